"""What an import says before it stores: the outlook, suggestions and questions."""

import polars as pl
import pytest

import shearbase
from shearbase.curation.asking.answers import likely
from shearbase.data_schema.messages import with_code
from support import HEADER, ROOT, TABLES, run, wall_line, write

THESIS = ROOT / "tests" / "fixtures" / "thesis"
WORKBOOK, ZIP = THESIS / "Thesis Test Matrix.xlsx", THESIS / "Test Data.zip"


def said(report, code):
    return "\n".join(with_code(report.notes, code))


def answered(database, table, message, label):
    """Ingest again with one answer, written as the message spells it."""
    (answer,) = (one for one in message.values["answers"] if label in one.label)
    return database.ingest(table, mapping=write(table.with_suffix(".toml"), *answer.lines))


def test_no_suggestion_is_taken_unasked(empty):
    with pytest.raises(shearbase.ValidationError) as refusal:
        empty.ingest(WORKBOOK, histories=ZIP)
    assert "No screw size. Is it 'Fasteners Size' (#8, #10)?" in str(refusal.value)
    assert empty.snapshot == 1


def test_the_outlook_says_what_stops_the_tests(empty, tmp_path):
    mapping = write(tmp_path / "m.toml", 'columns.specimen = "Test ID"', 'constants.program = "P"')
    report = empty.ingest(WORKBOOK, mapping=mapping, dry_run=True)
    assert said(report, "outlook").startswith("0 of 30 will count.\n24 will not (rows 5-28)")
    assert "it lacks edge_spacing_mm, screw_size" in said(report, "outlook")


def test_the_thesis_counts_as_foretold(empty):
    report = empty.ingest(WORKBOOK, histories=ZIP, accept_suggestions=True)
    tests = empty.select().tests
    assert (tests.height, tests["has_history"].sum()) == (30, 30)
    assert set(tests["stud_spacing_mm"]) == {609.6}
    assert set(tests["edge_spacing_mm"].drop_nulls()) == {50.8, 76.2, 101.6, 152.4}
    assert empty.select().match("s400-us").stats().table["n"][0] == 24
    assert "24 of 30 will count: 24 for s400-us" in said(report, "outlook")
    assert "6 will not (rows 29-34): it lacks strap_nominal_fy_mpa, strap_count" in said(
        report, "outlook"
    )
    straps = tests.filter(system="strap-braced")
    assert set(straps["strap_mils"]) == {54}
    assert straps["sheathing_sides"].null_count() == 6
    empty.edit({"system": "strap-braced"}, {"strap_nominal_fy": "33 ksi", "strap_count": 2})
    assert empty.select().match("strap").stats().table["n"][0] == 6


def test_only_plain_walls_count(empty):
    empty.ingest(TABLES / "special_walls.csv")
    selection = empty.select(include_simulated=True)
    counted = {
        test_id
        for model in ("s400-us", "s400-canada", "effective-strip", "strap")
        for test_id in selection.match(model).details().table.drop_nulls("ratio")["test_id"]
    }
    assert counted == {"MADEUP/plain", "MADEUP/strap"}
    assert selection.match().stats().table["pm"][0] == pytest.approx(1.03, abs=0.005)


def test_a_number_under_a_header_with_modified_is_an_extra(empty):
    empty.ingest(TABLES / "modified_in_a_header.csv")
    tests = empty.select().tests
    assert tests["modification"].null_count() == 3
    assert tests["extras"].str.contains("Modified ductility index").all()


def test_a_test_with_no_result_is_not_sound(empty, tmp_path):
    report = empty.ingest(write(tmp_path / "t.csv", HEADER, wall_line("A"), wall_line("B", "")))
    assert report.verdicts == {"no result": 1, "sound": 1}


def test_stud_spacing_under_a_screws_header_is_asked_about(empty, tmp_path):
    header = "Program,Specimen,System,Spacing (in),Peak load (kN)"
    table = write(tmp_path / "t.csv", header, "P,A,OSB,24,20", "P,B,OSB,16,22")
    (asked,) = with_code(empty.ingest(table, dry_run=True).notes, "question")
    assert "The edge spacing is 406.4 to 609.6 mm in rows 2, 3 (column 'Spacing (in)')" in asked
    assert not said(answered(empty, table, asked, "stud spacing"), "question")
    assert empty.select().tests["stud_spacing_mm"].to_list() == [609.6, 406.4]


def test_a_schedule_the_wrong_way_round_is_asked_about(empty, tmp_path):
    lines = ("Program,Specimen,System,Screw schedule (in)", "P,A,OSB,12/4", "P,B,OSB,6/6")
    report = empty.ingest(write(tmp_path / "t.csv", *lines), dry_run=True)
    assert "In row 2 the screws are further apart on the edges" in said(report, "question")


def test_a_wall_far_from_its_prediction_is_asked_about_once(empty, tmp_path):
    table = write(tmp_path / "t.csv", HEADER, wall_line("A"), wall_line("B", 17 * 4.448))
    with pytest.raises(shearbase.InputError, match="Nothing was stored"):
        empty.ingest(table, confirm=lambda questions: False)
    assert shearbase.open_database(empty.path).snapshot == 1
    assert "The strength in row 3 is far from its prediction" in said(
        empty.ingest(table), "question"
    )
    assert not said(empty.ingest(table), "question")


def test_an_unknown_column_that_tells_walls_apart_is_asked_about_once(empty, tmp_path):
    lines = (
        f"{wall_line(n)},{kind}" for n, kind in zip("ABC", ("std", "std", "zigzag"), strict=True)
    )
    table = write(tmp_path / "t.csv", f"{HEADER},Variant", *lines)
    (asked,) = with_code(empty.ingest(table).notes, "question")
    assert not said(empty.ingest(table), "question")
    answered(empty, table, asked, "with 'std'")
    assert empty.select().match().stats().table["n"][0] == 2


@pytest.mark.parametrize(
    ("header", "cells", "field", "value"),
    [
        ("Col 7", ("#8", "#10"), "screw_size", 8),
        ("Nailing (mm)", ("100/300", "150/300"), "edge_spacing_mm", 100),
        ("Member", ("600S162-54", "362S162-43"), "framing_mils", 54),
        ("How", ("monotonic push", "CUREE"), "protocol", "monotonic"),
        ("Height", ("8", "9"), "height_mm", 2438.4),
    ],
)
def test_values_suggest_a_field_or_unit(empty, tmp_path, header, cells, field, value):
    lines = (f"P,W{n},steel sheet,{cell}" for n, cell in enumerate(cells))
    empty.ingest(
        write(tmp_path / "t.csv", f"Program,Specimen,System,{header}", *lines),
        accept_suggestions=True,
    )
    assert empty.select().tests[field][0] == value


@pytest.mark.parametrize(
    "header", ["Hold-down peak load (kN)", "Predicted peak load (kN)", "Actuator capacity (kN)"]
)
def test_another_load_is_no_likely_peak(empty, tmp_path, header):
    table = write(tmp_path / "t.csv", f"Program,Specimen,System,{header}", "P,A,OSB,20")
    assert not likely(with_code(empty.ingest(table, dry_run=True).notes, "suggestion"))


def test_totals_and_chosen_rows_are_no_tests(empty, tmp_path):
    lines = (
        wall_line("A"),
        wall_line("B"),
        wall_line("C"),
        ",Average,,,,,,,,,17",
        "* Sheet slipped",
    )
    mapping = write(tmp_path / "m.toml", "skip_rows = [3]")
    empty.ingest(write(tmp_path / "t.csv", HEADER, *lines), mapping=mapping)
    assert empty.select().tests["specimen"].to_list() == ["A", "C"]


def test_a_starter_mapping_holds_the_suggestions_switched_off(tmp_path):
    run("ingest", WORKBOOK, "--write-mapping", starter := tmp_path / "m.toml", exit_code=1)
    assert '# screw_size = "Fasteners Size"  # suggested' in starter.read_text()
    lines = [
        line.removeprefix("# ") if line.endswith("suggested") else line
        for line in starter.read_text().splitlines()
    ]
    report = shearbase.open_database().ingest(
        WORKBOOK, mapping=write(starter, *lines), dry_run=True
    )
    assert report.tests.filter(pl.col("status") == "added").height == 30


@pytest.mark.parametrize(
    ("marked", "footnote"),
    [
        (wall_line("B*"), "* Sheathed on both sides"),
        (wall_line("B", "17ᵃ"), "a: centre-sheathed"),
        (wall_line("B", "17 (b)"), "(b) Two-storey wall"),
    ],
)
def test_a_footnote_describes_the_wall_that_bears_its_mark(empty, tmp_path, marked, footnote):
    empty.ingest(write(tmp_path / "t.csv", HEADER, wall_line("A"), marked, footnote))
    assert empty.select().tests["peak_shear_kn_per_m"].to_list() == [17, 17]
    assert empty.select().match().ratios["test_id"].to_list() == ["Lab/A"]


@pytest.mark.parametrize(
    "lines",
    [
        (f"{wall_line('B')},double sided",),
        (wall_line("B"), "Note: all walls had gypsum on the back"),
    ],
)
def test_an_unclear_remark_is_asked_about(empty, tmp_path, lines):
    table = write(tmp_path / "t.csv", f"{HEADER},Notes", wall_line("A"), *lines)
    assert "may say how" in said(empty.ingest(table, dry_run=True), "question")
