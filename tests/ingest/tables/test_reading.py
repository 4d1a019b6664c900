import io
import zipfile

import polars as pl
import pytest

import shearbase
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.tables import columns_of, frame_of
from shearbase.ingest import workbook
from shearbase.ingest.mapping import TableMapping
from shearbase.ingest.published import published_records
from shearbase.ingest.tables import reading
from shearbase.ingest.tables.reading import read_table
from shearbase.output.spreadsheet import to_xlsx
from support import HEADER, run, wall_line, write

CLEAN = (
    "Program,Specimen,System,Test date,Height (mm),Peak load (kN)\n"
    "Université,W-1,steel sheet,2021-03-25,2440,17.25\n"
    "Université,W-2,wood panel,2021-04-02,2750,31.5\n"
)
SAVED_AGAIN = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "title": f'Tests of 8" studs, 2021\n\n{CLEAN}'.encode(),
    "comments": CLEAN.replace("\n", "\n# checked\n").encode(),
    "empty rows": CLEAN.replace("\n", "\n,,,,,\n\n").encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "dates": CLEAN.replace("2021-03-25", "25/03/2021").replace("2021-04-02", "02/04/2021").encode(),
    "units row": CLEAN.replace(" (mm),Peak load (kN)", ",Peak load\n,,,,mm,kN").encode(),
    "upper case": (CLEAN[:60].upper() + CLEAN[60:]).encode(),
    "xlsx": to_xlsx(
        {
            "notes": pl.DataFrame({"a": [1]}),
            "tests": pl.read_csv(CLEAN.encode(), try_parse_dates=True),
        }
    ),
}


def given(path, content):
    path.write_bytes(content)
    table = read_table(path, TableMapping())
    assert table.problems == []
    return [row.given for row in table.rows]


@pytest.mark.parametrize("way", SAVED_AGAIN)
def test_a_table_saved_again_reads_the_same(tmp_path, way):
    clean = given(tmp_path / "clean.csv", CLEAN.encode())
    assert clean[0]["peak_load_kn"] == 17.25
    assert given(tmp_path / "other", SAVED_AGAIN[way]) == clean


def test_a_refusal_lists_every_problem_and_stores_nothing(empty, tmp_path):
    table = write(
        tmp_path / "t.csv",
        "program,specimen,system,height_mm,peak_load_kn,yield_load_kn",
        "Lab,good,steel-sheet,2440,10,9",
        "Lab,twin,steel-sheet,2440,10,9",
        "Lab,twin,steel-sheet,2440,10,9",
        "Lab,term,straw,8,10,9",
        "Lab,sense,steel-sheet,tall,10,11",
        "Lab,,steel-sheet,2440,10,9",
    )
    with pytest.raises(shearbase.ValidationError) as refusal:
        empty.ingest(table)
    assert {(p.row, p.column, p.value) for p in refusal.value.problems} == {
        (3, "specimen", "twin"),
        (4, "specimen", "twin"),
        (5, "system", "straw"),
        (5, "height_mm", "8"),
        (6, "height_mm", "tall"),
        (6, "yield_load_kn", "11"),
        (7, "specimen", ""),
    }
    assert shearbase.open_database(empty.path).snapshot == 1
    assert len(empty.ingest(table, keep_valid=True).problems) == 7
    assert empty.select().tests["specimen"].to_list() == ["good"]


def test_hundreds_of_faults_are_all_refused(empty, tmp_path):
    table = write(
        tmp_path / "t.csv", HEADER, *(wall_line(n, -1) for n in range(450)), wall_line("good")
    )
    empty.ingest(table, keep_valid=True)
    assert len(empty.select()) == 1


def test_the_bundled_tests_pass_the_suite():
    from shearbase.ingest.tables.suite import find_faults

    records = published_records()
    assert len(records) == 122
    assert (
        find_faults(frame_of(records, {"test_id": pl.String} | columns_of(INPUT_FIELDS.values())))
        == []
    )


def test_the_same_data_changes_nothing_and_a_change_is_listed(empty, tmp_path):
    table = write(tmp_path / "t.csv", HEADER, wall_line("a"), wall_line("b"))
    empty.ingest(table)
    assert not empty.ingest(table).stored
    write(table, "program,specimen,peak_shear_kn_per_m", "Lab,a,17", "Lab,b,18")
    report = empty.ingest(table)
    assert report.tests.select("status", "changes").rows() == [
        ("unchanged", ""),
        ("changed", "peak_load_kn, peak_shear_kn_per_m"),
    ]
    assert empty.select("specimen=b").tests.select("framing_mils", "peak_load_kn").row(0) == (
        43,
        21.96,
    )


def test_a_symbol_without_its_unit_is_an_extra(empty, tmp_path):
    empty.ingest(
        write(tmp_path / "t.csv", "program,specimen,system,SU,H [mm]", "Lab,a,other,NR,1200")
    )
    assert empty.select().tests.select("extras", "height_mm").row(0) == ('{"SU": "NR"}', 1200)


def test_a_mapping_covers_what_headers_do_not(empty, tmp_path):
    table = write(tmp_path / "t.csv", "Name,Kind,Tall,Screws", "a,SSW,8,4/12")
    mapping = write(
        tmp_path / "m.toml",
        'columns = { specimen = "Name", system = "Kind", height_mm = "Tall", edge_spacing_mm '
        '= "Screws" }',
        'units = { height_mm = "ft", edge_spacing_mm = "in" }',
        'constants = { program = "Lab" }',
        'vocabulary.system = { SSW = "steel-sheet" }',
    )
    empty.ingest(table, mapping=mapping)
    stored = empty.select().tests.select(
        "test_id", "system", "height_mm", "edge_spacing_mm", "field_spacing_mm"
    )
    assert stored.row(0) == ("Lab/a", "steel-sheet", 2438.4, 101.6, 304.8)


def test_a_dry_run_writes_a_mapping_that_loads(empty, tmp_path):
    table, mapping = (
        write(tmp_path / "t.csv", f'{HEADER},"odd ""one"""', wall_line("a") + ",x"),
        tmp_path / "m.toml",
    )
    assert "extra" in run("ingest", table, "--db", empty.path, "--write-mapping", mapping).stdout
    assert shearbase.open_database(empty.path).snapshot == 1
    assert empty.ingest(table, mapping=mapping).stored


@pytest.mark.parametrize("units", ["si", "us"])
def test_every_column_of_the_template_is_understood(tmp_path, units):
    table = read_table(shearbase.write_template(tmp_path / "t.xlsx", units=units), TableMapping())
    assert table.problems == []
    assert len({column.field.name for column in table.columns}) == len(table.columns) > 80


def test_input_beyond_the_limits_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "TESTS", reading.TESTS._replace(most=3))
    with pytest.raises(shearbase.InputError, match="limit"):
        read_table(write(tmp_path / "t.csv", HEADER, *map(wall_line, range(9))), TableMapping())
    monkeypatch.setattr(workbook, "MAX_FILE_BYTES", 1000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", "0" * 2000)
    with pytest.raises(shearbase.InputError, match="unpacks"):
        workbook.Workbook(packed.getvalue(), "book.xlsx")


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        ("Stud", "350S162-43", {"framing_nominal_thickness_mm": 1.0922}),
        ("Screw schedule (in)", "2-1/2/12", {"edge_spacing_mm": 63.5, "field_spacing_mm": 304.8}),
        ("Peak load (kN) (-)", "-18", {"negative_peak_load_kn": 18}),
    ],
)
def test_more_of_what_engineers_type(tmp_path, header, cell, expected):
    path = write(tmp_path / "t.csv", f"Specimen,Program,{header},Note", f"#1,Lab,{cell}")
    (row,) = read_table(path, TableMapping()).rows
    assert row.given == {"specimen": "#1", "program": "Lab", "note": None} | expected


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (("Program,Specimen,Note", "Lab,A,x", "#Lab,B,excluded"), "commented out"),
        (("Specimen;Peak load (kN);Ductility", "A;21,450;4.5"), "thousands separator"),
        (("Specimen,Screw schedule (in)", "A,2024-06-12 00:00:00"), "made this a date"),
    ],
)
def test_a_doubtful_row_is_refused(tmp_path, lines, message):
    (problem,) = read_table(write(tmp_path / "t.csv", *lines), TableMapping()).problems
    assert message in problem.message


def test_constants_read_as_cells_do_and_an_overridden_unit_is_noted(tmp_path):
    mapping = TableMapping(
        units={"peak_load_kn": "kip"}, constants={"edge_spacing_mm": '6"/12"', "protocol": "CUREE"}
    )
    table = read_table(write(tmp_path / "t.csv", "Specimen,Peak load (kN)", "A,2"), mapping)
    given = table.rows[0].given
    assert (given["field_spacing_mm"], given["protocol_name"]) == (304.8, "CUREE")
    assert "was read in kip" in table.notes[0]


def test_correcting_one_direction_keeps_the_other(empty, tmp_path):
    header = "program,specimen,system,positive_peak_load_kn"
    empty.ingest(write(tmp_path / "a.csv", f"{header},negative_peak_load_kn", "L,A,other,20,18"))
    empty.ingest(write(tmp_path / "b.csv", header, "L,A,other,21"))
    assert empty.select().tests["peak_load_kn"].item() == 19.5
