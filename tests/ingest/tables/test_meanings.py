"""What a column or a cell means beyond its header's keywords."""

import pytest
import xlsxwriter

from shearbase.data_schema.errors import Problem, ValidationError
from shearbase.ingest.mapping import TableMapping
from shearbase.ingest.tables.reading import read_table
from support import HEADER, wall_line, write

SHEET = "sheathing_nominal_thickness_mm"


def is_plain(table):
    (row,) = table.rows
    assert table.problems == []
    stated = (row.given.get(name) for name in ("finish", "openings", "modification"))
    return not any((*row.modifications.values(), *stated))


@pytest.mark.parametrize(
    "case",
    [
        "Exterior=stucco", "Reverse=OSB", "Inner=gypsum", "Ouverture=porte", "Fenêtre=oui",
        "Sheathing area ratio=0.6", "Notes=gypsum on back", "Notes=no door; sheathed both sides",
        "Stud finish=stucco", "Panel layers=2", "Gypsum layers=3-ply", "Modification=unsheathed",
        "Back side=solid", "Finish=no tape on gypsum", "Variant=door",
    ],
)  # fmt: skip
def test_walls_that_are_not_plain(table_of, case):
    header, cell = case.split("=")
    assert not is_plain(table_of(f"Specimen,System,{header}", f"A,WSP,{cell}"))


@pytest.mark.parametrize(
    "case",
    [
        "Screw finish=zinc", "Stud finish=G60", "Date finished=2020-01-01", "Panel layers=4-ply",
        "Web perforations=yes", "Averaging window=5", "Back side=unsheathed", "Gypsum=without",
        "Side 2=not sheathed", "Gypse=non", "Finish=bare", "Openings=solid", "Notes=no gypsum",
        "Notes=no gypsum on back", "Notes=OSB crushed at corner", "Sheathing area ratio=1.0",
        "Exterior sheathing=OSB", "Failure side=back", "Reverse=unsheathed",
    ],
)  # fmt: skip
def test_walls_that_are_plain(table_of, case):
    header, cell = case.split("=")
    table = table_of(f"Specimen,System,{header}", f"A,WSP,{cell}")
    assert (is_plain(table), table.notes) == (True, [])


def test_the_web_of_a_plate_wall_is_its_plate(table_of):
    assert not is_plain(table_of("Specimen,System,Web perforations", "A,SPSW,yes"))


@pytest.mark.parametrize("note", ["gypsum cracked first", "both sides", "compare with door wall"])
def test_an_unclear_note_is_pointed_out(table_of, note):
    table = table_of("Specimen,System,Notes", f"A,WSP,{note}")
    assert is_plain(table)
    assert "may speak of" in table.notes[0]


def test_a_corrected_note_makes_the_wall_plain_again(empty, tmp_path):
    for note, expected in (("gypsum on back", "Notes: gypsum on back"), ("no gypsum", None)):
        empty.ingest(write(tmp_path / "t.csv", f"{HEADER},Notes", f"{wall_line(1)},{note}"))
        assert empty.table("tests")["modification"].to_list() == [expected]


@pytest.mark.parametrize(
    ("code", "peak"),
    [
        ('0.0" kip"', 20.017), (r"0\ \k\i\p", 20.017), ("0.0 [$kip]", 20.017), ('0" kN"', 4.5),
        ("#,##0.00_);[Red](#,##0.00)", 4.5), ("0.0E+00", 4.5), ("# ?/?", 4.5),
        ('0.0" tons"', None), ('0.0," kN"', None),
    ],
)  # fmt: skip
def test_a_unit_in_a_number_format_counts(tmp_path, code, peak):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["Specimen", "Peak load (kN)"])
        sheet.write("A2", "A")
        sheet.write("B2", 4.5, book.add_format({"num_format": code}))
    table = read_table(tmp_path / "t.xlsx", TableMapping())
    assert table.rows[0].given.get("peak_load_kn") == pytest.approx(peak, abs=1e-3)
    assert bool(table.problems) == (peak is None)
    assert bool(table.notes) == (peak == 20.017)


@pytest.mark.parametrize("other", ["Peak load (-) (kN)", "Peak load neg (kN)"])
def test_a_plain_peak_beside_one_direction_is_asked_about(table_of, other):
    lines = (f"Specimen,Peak load (kN),{other}", "A,20,-16", "B,20,", "C,20,-20")
    (problem,) = table_of(*lines).problems
    assert problem.row == 2 and "positive direction or the mean" in problem.message
    assert table_of(*lines, columns={"peak_load_kn": "Peak load (kN)"}).problems == []


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Sheathing Fy (MPa),Stud Fy (MPa)", "300,345",
         {"sheathing_fy_mpa": 300, "framing_fy_mpa": 345}),
        ("Stud Fy (MPa)", "345", {"framing_fy_mpa": 345}),
        ("Sheathing Fy (MPa),Stud Fy (MPa)", "230,345",
         {"sheathing_nominal_fy_mpa": 230, "framing_nominal_fy_mpa": 345}),
        ("Sheathing", "15/32 4-ply Struct I",
         {"sheathing_material": "structural-1-plywood", SHEET: 11.90625}),
        ("Sheathing", "OSB/3 11mm",
         {"sheathing_material": "osb", SHEET: 11}),
        ("Stud (mil)", "(2) 350S162-43", {"framing_mils": 43}),
        ("Stud (mil)", "362S162-33 (50 ksi)",
         {"framing_mils": 33, "framing_nominal_fy_mpa": 344.737864658}),
        ("Screw", "1/4-14 x 1", {"screw_size": None, "screw_diameter_mm": 6.35}),
        ("Screw spacing (in)", "2 staggered", {"edge_spacing_mm": 50.8}),
        ("Screw spacing", "4/12 in. o.c.", {"edge_spacing_mm": 101.6, "field_spacing_mm": 304.8}),
        ("Screw spacing (mm)", "100/300 c/c", {"edge_spacing_mm": 100, "field_spacing_mm": 300}),
        ("Screw spacing", "100 mm o/c", {"edge_spacing_mm": 100}),
        ("Disp at peak (mm)", "40", {"peak_displacement_mm": 40}),
        ("Design,Test\n,Peak load (kN),Peak load (kN)", "15,20", {"peak_load_kn": 20}),
        ("Peak load,\n,kN,kip", "20,4.5", {"peak_load_kn": 20}),
    ],
)  # fmt: skip
def test_what_is_read(table_of, header, cells, expected):
    table = table_of(f"Specimen,{header}", f"A,{cells}")
    assert (table.problems, table.rows[0].given) == ([], {"specimen": "A"} | expected)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Peak load (kN),Peak load (kip)", "20,3.5"),
        ("Peak load (kN),Peak load (kip)", ",4.5"),
        ("Stud,Nominal stud Fy (ksi)", "362S162-33 (50 ksi),33"),
    ],
)
def test_cells_that_disagree_are_refused(table_of, header, cells):
    assert len(table_of(f"Specimen,{header}", f"A,{cells}").problems) == 1


@pytest.mark.parametrize(
    "line",
    [
        wall_line("Total"),
        wall_line(2, program="Total"),
        "Total,,,,,,,,,,17",
    ],
)
def test_a_total_is_no_test(empty, tmp_path, line):
    report = empty.ingest(write(tmp_path / "t.csv", HEADER, wall_line(1), line))
    assert report.tests["test_id"].to_list() == ["Lab/1"]
    assert "Skipped as totals: row 3." in report.notes


def test_a_height_with_a_thousands_point_is_refused(empty, tmp_path):
    line = wall_line(2).replace("2440", "2.440")
    with pytest.raises(ValidationError, match="row 3"):
        empty.ingest(write(tmp_path / "t.csv", HEADER, wall_line(1), line))


def test_a_single_problem_gives_its_remedy_once():
    problem = Problem(2, "Stud", "x", "correct one.")
    assert str(ValidationError("t.csv", [problem], has_valid=False)).endswith("correct one.")
