"""The manual's examples print what the manual shows."""

import runpy
from types import SimpleNamespace

import pytest

from support import ROOT

examples = SimpleNamespace(**runpy.run_path(str(ROOT / "docs" / "run_examples.py")))
COUNT = '$ shearbase query "SELECT count(*) AS tests FROM tests"'
RANGE = '$ shearbase query "FROM range(5) t(n)"'


def block(language, *lines):
    return "\n".join((f"```{language}", *lines, "```"))


@pytest.mark.parametrize("page", examples.pages(), ids=lambda page: page.name)
def test_the_examples_print_what_is_shown(page):
    text = page.read_text(encoding="utf-8")
    assert text == examples.with_outputs(text), "If it is right, run: python docs/run_examples.py"


def test_the_pages_are_found():
    assert ROOT / "docs" / "getting-started.md" in examples.pages()


@pytest.mark.parametrize("shown", [(), ("tests", "-----", "   64"), ("...",)])
def test_a_missing_wrong_or_hidden_table_is_put_right(shown):
    right = block("console", COUNT, "tests", "-----", "  122")
    assert examples.with_outputs(block("console", COUNT, *shown)) == right


def test_lines_on_both_sides_of_those_left_out_are_compared():
    wrong = block("console", RANGE, "n", "-", "7", "...", "7")
    assert examples.with_outputs(wrong) == block("console", RANGE, "n", "-", "0", "...", "4")


def test_a_wide_table_is_cut_between_columns():
    wide = "$ shearbase query \"SELECT 1 AS a, repeat('7', 200) AS b\""
    assert examples.with_outputs(block("console", wide)) == block(
        "console", wide, "a  ...", "-", "1"
    )


@pytest.mark.parametrize("shown", ["", "\n\n" + block("text", "5")])
def test_what_python_prints_follows_it(shown):
    code = block("python", "print(2 + 2)")
    assert examples.with_outputs(code + shown) == f"{code}\n\n{block('text', '4')}"


@pytest.mark.parametrize(
    "page",
    [
        block("bash", "shearbase models"),
        block("console", "shearbase models"),
        block("console", "$ shearbase stats --model unknown"),
        block("console", "$ shearbase models  # exits with 1"),
    ],
)
def test_an_unshown_table_or_another_exit_code_is_refused(page):
    with pytest.raises(examples.ExampleError):
        examples.with_outputs(page)
