"""Histories found by their specimens' names, in folders and zips."""

import unicodedata
import zipfile

import openpyxl
import pytest

import shearbase
from shearbase.curation.upload import unpack
from support import HEADER, ROOT, history_lines, run, wall_line, write

ZIPS = ROOT / "tests" / "fixtures" / "zips"


def found(database, folder, specimens, files, **options):
    for name in files:
        write(folder / "data" / name, *history_lines())
    table = write(folder / "t.csv", HEADER, *map(wall_line, specimens))
    database.ingest(table, histories=folder / "data", **options)
    stored = database.table("reductions").select("test_id", "file")
    return {test_id.removeprefix("Lab/"): file for test_id, file in stored.iter_rows()}


@pytest.mark.parametrize(
    ("right", "others"),
    [
        ({"W1": "a/w1.DAT", "W11": "b/c/W11.txt"}, ["W1.png", "W111.txt", "SW1.txt"]),
        ({"W1": "2021-03-04_W-01.csv", "W1-a": "FD W1a.csv"}, []),
        ({"W1": "W1_cyclic.csv", "W2": "W2/specimen.dat"}, ["W1/notes.txt"]),
        ({"1": "wall 1.csv", "OSB-1": "OSB-1.csv"}, ["3-1.csv"]),
        ({"W1": "W1.csv"}, ["W1_retest.csv", "._W1.csv"]),
        ({"Prüf1": unicodedata.normalize("NFD", "Prüf1.csv")}, []),
        ({"W1": None, "W2": None}, ["W1a.csv", "W11.csv", "W2.csv", "W2.xlsx.txt", "x/W2.txt"]),
        ({"W+1": None, "W-1": "W-1.csv"}, []),
    ],
)
def test_each_row_takes_only_a_file_that_is_surely_its_own(empty, tmp_path, right, others):
    sure = {specimen: file for specimen, file in right.items() if file}
    assert found(empty, tmp_path, right, [*sure.values(), *others]) == sure
    assert empty.table("flags").filter(flag="missing-history").height == len(right) - len(sure)


def test_a_file_is_picked_for_a_row_that_is_left(empty, tmp_path):
    mapping = write(tmp_path / "m.toml", 'history.files."Lab/B" = "run7.csv"')
    files = found(empty, tmp_path, "AB", ["A.csv", "run7.csv"], mapping=mapping)
    assert files == {"A": "A.csv", "B": "run7.csv"}


@pytest.mark.parametrize("name", ["backslash", "cp850", "gbk", "mac_utf8_noflag", "nfd", "sjis"])
def test_a_zip_keeps_its_names(empty, name):
    empty.ingest(ZIPS / f"zip_{name}.zip")
    assert empty.select().tests["has_history"].all()


def test_powershells_folders_are_no_files(tmp_path):
    files = unpack([("a.zip", (ZIPS / "zip_powershell.zip").read_bytes())], tmp_path)
    assert files == ["data/histories/a.csv", "data/tests.csv"]


@pytest.mark.parametrize(
    ("name", "page"), [("Стена", "cp866"), ("Ściana", "cp852"), ("벽", "cp949")]
)
def test_the_table_beside_a_zip_shows_its_code_page(empty, tmp_path, name, page):
    raw = f"{name}1.csv".encode(page)
    with zipfile.ZipFile(packed := tmp_path / "h.zip", "w") as archive:
        archive.writestr("?" * len(raw), "\n".join(history_lines()))
    packed.write_bytes(packed.read_bytes().replace(b"?" * len(raw), raw))
    empty.ingest(write(tmp_path / "t.csv", HEADER, wall_line(f"{name}1")), histories=packed)
    assert empty.table("reductions")["file"].to_list() == [f"{name}1.csv"]


def test_histories_with_no_table_get_one(empty, tmp_path):
    for name in ("a/W1.txt", "W2.csv", "photo.jpg"):
        write(tmp_path / "data" / name, *history_lines())
    path, options = tmp_path / "t.xlsx", ("--system", "wood-panel", "--units", "us")
    run("template", path, "--histories", tmp_path / "data", *options)
    book = openpyxl.load_workbook(path)
    titles = [cell.value for cell in book["tests"][1]]
    assert "Height (ft)" in titles
    assert not [title for title in titles if "Strap" in title or "Hole" in title]
    for row in (2, 3):
        book["tests"].cell(row, 1, "Lab")
    book.save(path)
    empty.ingest(path)
    tests = empty.select().tests.select("specimen", "system", "has_history")
    assert sorted(tests.rows()) == [("W1", "wood-panel", True), ("W2", "wood-panel", True)]


def test_a_wrong_folder_is_named(empty, tmp_path):
    with pytest.raises(shearbase.InputError, match="nowhere, which is no folder"):
        empty.ingest(write(tmp_path / "t.csv", HEADER, wall_line("A")), histories="nowhere")
