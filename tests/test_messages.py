"""Messages are data: each front end words them for its reader, and none reads their English."""

import ast
import json
import pickle
import re

import polars as pl
import pytest

import shearbase
from shearbase.analytics.configurations import series_names
from shearbase.cli import cli
from shearbase.command_line import TerminalVoice, option_of
from shearbase.dashboard.voice import PageVoice
from shearbase.data_schema.filters import filters_text
from shearbase.data_schema.messages import warning, with_code
from shearbase.data_schema.registry import DESIGN_FIELDS, TEST_FIELDS
from shearbase.data_schema.wording import worded
from support import FOLDERS, HEADER, ROOT, run, wall_line, write

# These write for a shell.
SPELL_OPTIONS = ("service/cli/", "service/command_line.py")
TEMPLATED = {"worded": 0, "counting": 0, "waiting": 0, "note": 1, "warning": 1, "problem": 1}


def nodes(kind):
    for folder in FOLDERS:
        for path in sorted((ROOT / folder).rglob("*.py")):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            docstrings = {id(n.value) for n in ast.walk(tree) if isinstance(n, ast.Expr)}
            for node in ast.walk(tree):
                if isinstance(node, kind) and id(node) not in docstrings:
                    yield path.relative_to(ROOT).as_posix(), node


def strings():
    return [(file, n.value) for file, n in nodes(ast.Constant) if isinstance(n.value, str)]


def test_only_the_command_line_spells_an_option():
    spelled = {file for file, text in strings() if re.search(r"(?<![\w-])--[a-z]", text)}
    assert [file for file in spelled if not file.startswith(SPELL_OPTIONS)] == []


def test_every_setting_and_command_in_a_message_exists():
    options = {name for one in cli.commands.values() for p in one.params for name in p.opts}
    every = " ".join(text for _, text in strings())
    settings, commands = (set(re.findall(rf"\{{{mark}(\w+)", every)) for mark in ("@", r"\$"))
    assert len(settings) > 30
    assert {option_of(name) for name in settings} - options == set()
    assert commands - set(cli.commands) == set()


def test_no_template_is_built_from_users_text():
    built = [
        f"{file}:{call.lineno}"
        for file, call in nodes(ast.Call)
        if (at := TEMPLATED.get(getattr(call.func, "id", None))) is not None
        and isinstance(call.args[at], ast.JoinedStr | ast.BinOp)
    ]
    assert built == []


def test_one_note_is_worded_for_each_reader(mixed):
    (note,) = with_code(mixed.select().match().stats().notes, "simulated-left-out")
    assert (note.level, note.settings, note.values) == (
        "note",
        ("include_simulated",),
        {"count": 15},
    )
    assert note.what == "15 simulated tests were left out."
    assert note == "15 simulated tests were left out; `include_simulated` adds them."
    assert TerminalVoice().say(note).endswith("; --include-simulated adds them.")
    assert PageVoice().say(note).endswith("; “Include simulated tests” adds them.")


def test_a_page_drops_a_remedy_that_it_has_no_control_for(bundled):
    with pytest.raises(shearbase.InputError) as caught:
        bundled.select().design_values(by="program").as_model()
    assert (
        PageVoice().say(caught.value.message) == "A strength table needs groups by configuration."
    )
    assert TerminalVoice().say(caught.value.message).endswith(" Leave --by out.")


def test_a_message_is_a_string_that_keeps_its_parts():
    said = warning("odd", "{name} at {phi}[[; try {@slender=apart}]].", name="{@x} [[phi]] 5 mm")
    assert json.loads(json.dumps(said)) == said == f"{said}"
    copy = pickle.loads(pickle.dumps("> " + said))
    assert PageVoice("us").say(copy) == (
        "> Warning: {@x} [[phi]] 5 mm at φ; try “Walls over 2:1” (apart)."
    )


@pytest.mark.parametrize(
    ("text", "us"),
    [
        (worded("{t:g mm} thick", t=0.762), "0.030 in thick"),
        (worded("{v:g kN/m} and {e:,.0f MPa}", v=11, e=200_000), "754 plf and 29,008 ksi"),
        (
            filters_text(["edge_spacing<=150", "program=50 mm"]),
            "edge spacing ≤ 6 in; program is 50 mm",
        ),
        (filters_text(["height_mm=2440", "length>4 ft"]), "height is 8 ft; length > 4 ft"),
    ],
)
def test_quantities_follow_the_units(text, us):
    assert PageVoice("us").say(text) == us


def test_a_walls_name_is_wholly_in_the_readers_units(bundled):
    found = bundled.select("test_id=Balh 2010/1C-a").qualify()
    name = found.table["series"].item()
    assert name.endswith("at 150 mm, 2440 x 1220 mm, cyclic")
    assert PageVoice("us").say(found.phrases[name]).endswith("at 6 in, 8 x 4 ft, cyclic")


def test_a_commands_units_reach_its_errors():
    wall = "--height 8 --length 4 --sheathing-mils 27 --framing-mils 33 --edge-spacing 12".split()
    result = run("predict", "--model", "effective-strip", "--units", "us", *wall, exit_code=1)
    assert "is 12 in, outside the range 2 to 6 in" in result.stderr


def test_a_problem_has_a_code_and_its_options(empty, tmp_path):
    lines = (HEADER.replace("height_mm", "Height"), wall_line("A"))
    (found,) = empty.ingest(write(tmp_path / "t.csv", *lines), dry_run=True).problems
    assert (found.message.code, found.message.level) == ("unit", "error")
    assert "mapping" in found.message
    assert "mapping" not in PageVoice().say(found.message)
    with pytest.raises(shearbase.ValidationError) as caught:
        empty.ingest(tmp_path / "t.csv")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.problems) == (str(caught.value), (found,))


@pytest.mark.parametrize("field", [f for f in DESIGN_FIELDS if f.is_numeric], ids=lambda f: f.name)
def test_walls_that_differ_in_any_design_field_are_not_identical(bundled, field):
    pair = pl.concat([bundled.select("test_id=Balh 2010/1C-a").tests] * 2)
    values = {"sheathing_sides": (1, 2)}.get(field.name) or (
        (230, 345) if field.unit == "MPa" else (field.bounds[1] // 2, field.bounds[1])
    )
    pair = pair.with_columns(pl.Series(field.name, values).cast(pair.schema[field.name]))
    if field.name.endswith("_nominal_thickness_mm"):  # A designation would say it.
        pair = pair.with_columns(sheathing_mils=pl.lit(None, pl.Int64))
    assert len(set(series_names(pair))) == 2


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("framing_nominal_fu_mpa", [310, 310.264]),
        ("stud_spacing_mm", [600, 609.6]),
        ("hold_down", ["S/HD10S", "s/hd10s"]),
    ],
)
def test_two_spellings_of_a_detail_part_no_series(bundled, name, values):
    pair = pl.concat([bundled.select("test_id=Balh 2010/1C-a").tests] * 2)
    assert (
        len(set(series_names(pair.with_columns(pl.Series(name, values, pair.schema[name]))))) == 1
    )


def test_what_was_measured_or_noted_parts_no_series(bundled):
    pair = pl.concat([bundled.select("test_id=Balh 2010/1C-a").tests] * 2)
    own = [name for name, field in TEST_FIELDS.items() if field.is_per_specimen]
    assert {"sheathing_fu_mpa", "strap_thickness_mm", "failure_mode"} <= set(own)
    varied = pair.with_columns(pl.Series(name, [300, 310]).cast(pair.schema[name]) for name in own)
    assert len(set(series_names(varied))) == 1


def test_the_help_has_a_whole_line_for_each_command():
    listed = dict(re.findall(r"(?m)^  ([a-z][\w-]+) {2,}(.*)$", run("--help").stdout))
    assert set(listed) == set(cli.commands)
    assert [line for line in listed.values() if not re.fullmatch(r"[A-Z].*[^.]\.", line)] == []
