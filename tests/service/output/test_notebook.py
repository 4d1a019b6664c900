"""What a notebook shows."""

import os
import sys
from html.parser import HTMLParser
from pathlib import Path

import nbclient
import nbformat
import pytest

import shearbase
from support import HEADER, ROOT, history_lines, wall_line, write

MARKUP = "<script>alert(1) $x$ <i>Lab"


class Shown(HTMLParser):
    def __init__(self, thing):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(thing._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, text):
        self.texts.append(text)


def test_a_result_shows_its_table_and_notes(bundled):
    result = bundled.select("protocol=cyclic").match().calibrate(betas=[2.5])
    shown = Shown(result)
    assert shown.tags.count("tr") == result.table.height + 1
    assert {"0.857", "meets", *result.notes} <= set(shown.texts)


def test_matched_tests_show_their_statistics(bundled):
    assert "35" in repr(matched := bundled.select("protocol=cyclic").match())
    assert Shown(matched).tags.count("tr") == min(matched.details().table.height, 30) + 1


def test_a_long_table_says_that_it_is_cut(bundled):
    assert "The first 30 of 122 rows." in Shown(bundled.select()).texts


def test_users_text_stays_text(empty, tmp_path):
    lines = (wall_line(f"<i>{n}", 15 + n, MARKUP) for n in range(3))
    report = empty.ingest(write(tmp_path / "t.csv", HEADER, *lines))
    matched = empty.select().match()
    for thing in (empty, empty.select(), report, matched.stats(by="program")):
        assert any(MARKUP in text for text in Shown(thing).texts)
        assert not {"script", "i"} & set(Shown(thing).tags)


def test_simulated_tests_are_labelled(mixed):
    for thing in (mixed, mixed.select(include_simulated=True)):
        assert any("SIMULATED" in text for text in Shown(thing).texts)


@pytest.mark.parametrize("read", [shearbase.reduce_file, shearbase.fit_file])
def test_a_reduction_or_a_fit_shows_its_plot(tmp_path, read):
    assert Shown(read(write(tmp_path / "wall.csv", *history_lines()))).tags.count("img") == 1


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook = nbformat.read(ROOT / "docs" / "examples" / "calibration.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    outputs = [one for cell in notebook.cells for one in cell.get("outputs", ())]
    assert all("text/html" in one.get("data", ()) for one in outputs)
    shown = "".join(one["data"]["text/html"] for one in outputs)
    assert "0.857" in shown
    assert shown.count("<img") == 2
