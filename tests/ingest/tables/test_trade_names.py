"""What researchers in the US and Canada type."""

import polars as pl
import pytest

import shearbase
from shearbase.analytics.configurations import with_configuration
from support import HEADER, TABLES, rows, wall_line, write

STUD, SHEET = "framing_nominal_thickness_mm", "sheathing_nominal_thickness_mm"


def test_the_table_as_typed_is_the_edited_one_once_20_gauge_is_settled(empty, tmp_path):
    typed = TABLES / "us_walls_as_typed.csv"
    problems = empty.ingest(typed, dry_run=True).problems
    assert [(one.row, one.value) for one in problems] == [(12, "20 ga")] * 2
    assert "30 or 33 mil" in problems[0].message
    lines = (
        f'vocabulary.{name}."20 ga" = "33 mil"' for name in (STUD, "track_nominal_thickness_mm")
    )
    empty.ingest(typed, mapping=write(tmp_path / "m.toml", *lines))
    assert set(empty.ingest(TABLES / "us_walls_edited.csv").tests["status"]) == {"unchanged"}
    (wood,) = rows("stats", "--db", empty.path, "--model", "s400-us", "--where", "origin=simulated")
    assert wood["n"] == 16


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Stud (mil)", "16 Ga.", {"framing_mils": 54}),
        ("Stud (mil)", "20 ga (33 mil)", {"framing_mils": 33}),
        ("Stud (mil)", "20-gauge structural", {"framing_mils": 33}),
        ("Stud (ga)", "18", {"framing_mils": 43}),
        ("Stud gauge", "18", {"framing_mils": 43}),
        ("Stud thickness (gage)", "18", {STUD: 1.0922}),
        ("Stud gauge,Stud (mil)", "20,33", {"framing_mils": 33}),
        ("Sheathing", "12.5 mm CSP", {"sheathing_material": "csp", SHEET: 12.5}),
        ("Sheathing", "OSB (11mm)", {"sheathing_material": "osb", SHEET: 11}),
        ("Sheathing", "7/16-in. OSB", {"sheathing_material": "osb", SHEET: 11.1125}),
        ("Sheathing", "0.030 in steel sheet", {"sheathing_material": "steel", SHEET: 0.762}),
        ("Sheathing", "Structural 1", {"sheathing_material": "structural-1-plywood"}),
        ("Sheathing,Panel (mm)", "7/16 OSB,11", {"sheathing_material": "osb", SHEET: 11}),
        ("Screw", "No. 8-18 x 1-1/4 in flat head", {"screw_size": 8}),
        ("Screw", "10-16", {"screw_size": 10}),
        ("Fastener", "#8 × 25 mm", {"screw_size": 8}),
        ("Screws", "12", {}),
        ("Strap Fy (ksi)", "50", {"strap_nominal_fy_mpa": 344.737864658}),
        ("Strap Fy (MPa)", "296", {"strap_fy_mpa": 296}),
        ("Measured strap Fy (MPa)", "345", {"strap_fy_mpa": 345}),
        ("Peak drift (rad)", "1/50", {"peak_drift_pct": 2}),
    ],
)
def test_what_is_understood(table_of, header, cell, expected):
    table = table_of(f"Specimen,{header}", f"A,{cell}")
    assert (table.problems, table.rows[0].given) == ([], {"specimen": "A"} | expected)


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("Stud gauge", "20", "30 or 33 mil"),
        ("Sheathing", "22 ga steel", "27 or 30 mil"),
        ("Stud", "17 ga", "no designation"),
        ("Stud", "18 ga (54 mil)", "disagree"),
        ("Sheathing,Sheathing thickness (in)", "7/16 OSB,15/32", "disagree"),
        ("Sheathing thickness (in),Sheathing", "15/32,7/16 OSB", "disagree"),
        ("Sheathing", "12.5 CSP", "no unit"),
        ("Screw", "#8/#10", "unit"),
        ("Screw", "#8 or #10", "unit"),
        ("Screw", "5 x 25 mm", "unit"),
        ("Peak load (kN)", "20/16", "two values"),
    ],
)
def test_what_is_refused(table_of, header, cell, message):
    (problem,) = table_of(f"Specimen,{header}", f"A,{cell}").problems
    assert message in problem.message


@pytest.mark.parametrize(
    ("header", "cell", "is_plain"),
    [
        ("Gypsum", "1/2 in", False),
        ("Back side", "OSB", False),
        ("Sheathing (side 2)", "OSB", False),
        ("Second face", "1", False),
        ("Interior finish", "stucco", False),
        ("Opening ratio (%)", "25", False),
        ("Door width (mm)", "900", False),
        ("Double-sided?", "1", False),
        ("Single sided", "no", False),
        ("Sheathed faces", "2", False),
        ("GWB", "?", False),
        ("Finish (front),Finish (back)", "none,stucco", False),
        ("Screw", "8d common", False),
        ("Screw,Fastener type", "8,nail", False),
        ("Nail size", "8", False),
        ("Gypsum", "None", True),
        ("Gypsum", "", True),
        ("Opening ratio", "0.0", True),
        ("Sheathed faces", "1", True),
        ("Single sided", "yes", True),
        ("Back-to-back chords", "yes", True),
        ("Interior stud spacing (in)", "24", True),
    ],
)
def test_what_makes_a_wall_other_than_plain(table_of, header, cell, is_plain):
    table = table_of(f"Specimen,{header}", f"A,{cell}")
    assert table.problems == []
    assert any(table.rows[0].modifications.values()) != is_plain


def test_a_second_face_keeps_a_wall_out_until_it_is_settled(empty, tmp_path):
    def counted():
        return rows("stats", "--db", empty.path, "--model", "s400-us")[0]["n"]

    lines = [f"{wall_line(n, 17 + n)},{cell}" for n, cell in enumerate(("no", "", "0", "steel"))]
    table = write(tmp_path / "t.csv", f"{HEADER},Back side", *lines)
    assert any("'Back side'" in note and "row 5" in note for note in empty.ingest(table).notes)
    assert counted() == 3
    empty.ingest(write(tmp_path / "u.csv", "program,specimen,modification", "Lab,3,"))
    assert counted() == 3
    empty.ingest(table, mapping=write(tmp_path / "m.toml", 'extras = ["Back side"]'))
    assert counted() == 4


def test_a_panel_is_named_by_its_own_thickness():
    tests = shearbase.open_database().select().tests.head(5)
    tests = tests.with_columns(
        pl.lit(None, pl.Int64).alias("sheathing_mils"),
        pl.Series(SHEET, [12.5, 11.1125, 11, 9.525, 1.25]),
    )
    names = with_configuration(tests)["configuration"].str.extract(r"([\d.]+) mm steel")
    assert names.to_list() == ["12.5", "11", "11", "9.5", "1.25"]
