"""A header is read whole, and a column is taken only where it alone is left."""

import pytest
import xlsxwriter

from shearbase.ingest.mapping import TableMapping
from shearbase.ingest.tables.reading import read_table
from shearbase.ingest.tables.starter import starter_mapping
from support import TABLES

PEAK = {"peak_load_kn": 20}
BOTH = {"positive_peak_load_kn": 20, "negative_peak_load_kn": 16}


def values(table):
    assert table.problems == []
    (row,) = table.rows
    assert (row.given.pop("program"), row.given.pop("specimen")) == ("L", "A")
    return {name: value for name, value in row.given.items() if value is not None}


@pytest.mark.parametrize("name", ["table_groups.csv", "table_signs.csv"])
def test_the_tested_peak_is_stored(empty, name):
    empty.ingest(TABLES / name)
    expected = [20, 22] if "groups" in name else [18, 20]
    assert empty.table("tests")["peak_load_kn"].to_list() == expected


@pytest.mark.parametrize(
    ("above", "header", "below", "cells", "expected"),
    [
        ("FE,Test", "Peak load (kN),Peak load (kN)", "", "15,20", PEAK),
        ("Nominal,,Measured", "Ke (kN/mm),Peak (kN),Peak (kN)", "", "2,15,20", PEAK),
        ("", "Peak load (kN),", "Calculated,Test", "15,20", PEAK),
        ("", "Peak load (kN),", "Exp.,Abaqus", "20,15", PEAK),
        ("", "Peak load,Peak load", "kN,Predicted", "20,15", PEAK),
        ("", "Tested,Predicted", "Pmax (kN),Pmax (kN)", "20,15", PEAK),
        ("Tested and predicted,", "Peak (kN),Peak (kN)", "Test,Model", "20,15", PEAK),
        ("", "Peak load (FE),Peak load (test)", "", "15 kN,20 kN", PEAK),
        ("", "Predicted peak load (kN),Pmax_test (kN)", "", "15,20", PEAK),
        ("", "Peak load (kN) calc.", "", "15", {}),
        ("Predicted", "Peak load (kN)", "", "15", {}),
        ("Hold-down,Wall", "Peak load (kN),Peak load (kN)", "", "40,20", PEAK),
        ("EEEP model results", "Peak load (kN)", "", "20", PEAK),
        ("", "Peak load (kN),Ductility", "Test,-", "20,4", PEAK | {"ductility": 4}),
        ("", "Peak load (kN),Test axial load (kN)", "", "20,5", PEAK),
        ("", "Peak load (kN)", "Pu", "20", PEAK),
        ("", "Peak load (kN),", "Push,Pull", "20,(16)", BOTH),
        ("", "Peak load (kN),", "Push,Pull", "-16,20", BOTH),
        ("", "Peak load (kN),", "+,-", "20,-16", BOTH),
        ("", "Peak load (kN),", "(+),(-)", "20,-16", BOTH),
        ("", "Peak load (kN),", "+ve,-ve", "20,16", BOTH),
        ("", "Peak load (kN),,", "Pos.,Neg.,Average", "20,16,18", BOTH | {"peak_load_kn": 18}),
        ("Positive direction,Negative direction", "Pmax,Pmax", "kN,kN", "20,16", BOTH),
        ("Peak load,", "Positive,Negative", "kN,kN", "20,16", BOTH),
        ("", "Peak load push (kN),Peak load (kN) (pull)", "", "20,−16", BOTH),
        ("", "Peak load (kN)", "", "+20/-16", BOTH),
        ("Size (m),", "Height,Length", "", "2,1", {"height_mm": 2000, "length_mm": 1000}),
        ("Wall,Door", "Height (m),Height (m)", "", "3,2", {"height_mm": 3000}),
        ("Strap", "Width (mm)", "", "70", {"strap_width_mm": 70}),
        ("Measured", "Stud (mm)", "", "1.1", {"framing_thickness_mm": 1.1}),
        ("", "Spacing (mm),", "Edge,Field", "50,", {"edge_spacing_mm": 50}),
    ],
)  # fmt: skip
def test_a_header_is_read_whole(table_of, above, header, below, cells, expected):
    lines = [f",,{above}", f"Program,Specimen,{header}", f",,{below}", f"L,A,{cells}"]
    assert values(table_of(*lines)) == expected


@pytest.mark.parametrize(
    "title",
    [
        "Tested and predicted strengths",
        "Walls, as predicted, and more",
        "Design code:,AISI S400,,",
        "Design code,AISI S400,,",
        ",,Walls for the design of a school,",
    ],
)
def test_a_title_is_no_header(table_of, title):
    table = table_of(title, "Program,Specimen,System,Peak load (kN)", "L,A,,20")
    assert values(table) == PEAK


def test_competing_columns_are_listed_with_their_ranges_and_a_mapping_chooses(table_of):
    lines = (",First cycle,Third cycle", "Specimen,Peak (kN),Peak (kN)", "A,20,9", "B,22,15")
    table = table_of(*lines)
    (problem,) = table.problems
    for part in ("'First cycle Peak (kN)' (20 to 22)", "(9 to 15)", "columns.peak_load_kn"):
        assert part in problem.message
    assert "\npeak_load_kn" not in starter_mapping(table)
    assert table_of(*lines, columns={"peak_load_kn": "Peak (kN)"}).problems
    chosen = table_of(*lines, columns={"peak_load_kn": "First cycle Peak (kN)"})
    assert [row.given["peak_load_kn"] for row in chosen.rows] == [20, 22]


@pytest.mark.parametrize(
    "header",
    [(",Hold-down", "Specimen,Peak load (kN)"), ("Specimen,Peak load (kN)", ",Std. deviation")],
)
def test_a_lone_candidate_that_may_be_something_else_is_asked_about(table_of, header):
    (problem,) = table_of(*header, "A,40").problems
    assert "columns.peak_load_kn" in problem.message


def test_a_mapping_takes_a_prediction_only_by_its_whole_header(table_of):
    lines = (",FE", "Specimen,Fu (kN)", "A,15")
    assert "peak_load_kn" not in table_of(*lines, columns={"peak_load_kn": "Fu (kN)"}).rows[0].given
    assert (
        table_of(*lines, columns={"peak_load_kn": "FE Fu (kN)"}).rows[0].given["peak_load_kn"] == 15
    )


def test_a_merged_cell_spans_its_range_and_no_more(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("B1:B2", "Program")
        sheet.merge_range("C1:C2", "Specimen")
        sheet.merge_range("D1:E1", "Predicted")
        sheet.write_row("D2", ["Ke (kN/mm)", "Peak load (kN)", "Peak load (kN)"])
        sheet.write_row("B3", ["L", "A", 2, 15, 20])
    assert values(read_table(tmp_path / "t.xlsx", TableMapping())) == PEAK


@pytest.mark.parametrize(
    "lines",
    [
        ("Specimen,Peak load (kN),Vtest (kN)", "A,15,20"),
        (",Smith,Tested", "Specimen,Peak load (kN),Pult (kN)", "A,15,20"),
        ("Specimen,Peak load (kN),", "A,20,-16"),
        ("Specimen,,Peak load (kN)", ",Negative,Positive", "A,-16,20"),
        ("Specimen,Panel thickness (in),Panel thickness (mm)", "A,7/16,11.4"),
    ],
)
def test_the_first_or_the_better_spelled_column_does_not_win(table_of, lines):
    (problem,) = table_of(*lines).problems
    assert problem.message.startswith("2 columns could be")


def test_results_may_stand_before_the_names(table_of):
    lines = ("Tested,Predicted,,", "Peak (kN),Peak (kN),Program,Specimen", "20,15,L,A")
    assert values(table_of(*lines)) == PEAK
