"""Oversized input is refused before it is loaded."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import xlsxwriter

import shearbase
from shaking import record_folder
from shearbase.curation.upload import unpack
from shearbase.data_schema.limits import TESTS
from shearbase.ingest import workbook
from shearbase.ingest.motions.folder import read_records
from shearbase.ingest.tables import grid
from support import HEADER, wall_line, write


def never(*_, **__):
    pytest.fail("It was loaded.")


@pytest.mark.parametrize("is_nested", [False, True])
def test_a_small_mat_file_that_holds_too_much(tmp_path, is_nested):
    zeros = {"first": np.arange(3), "force": np.zeros(5_000_001, np.uint8)}
    variables = {"test": {"name": "W1", "data": zeros}} if is_nested else zeros
    scipy.io.savemat(path := tmp_path / "a.mat", variables, do_compression=True)
    with pytest.raises(shearbase.InputError, match="5,000,000 points in a vector"):
        shearbase.reduce_file(path)


def test_a_long_ground_motion(tmp_path, monkeypatch):
    (record_folder(tmp_path, 3) / "A.txt").write_bytes(b"0 1\n" * 2_100_000)
    monkeypatch.setattr(Path, "read_bytes", never)
    with pytest.raises(shearbase.InputError, match=r"A\.txt is over the limit of 2,000,000"):
        read_records(tmp_path)


def test_one_test_too_many(bundled, tmp_path):
    table = write(tmp_path / "t.csv", HEADER, *map(wall_line, range(100_001)))
    with pytest.raises(shearbase.InputError, match="100,000 tests"):
        bundled.ingest(table, dry_run=True)


def test_a_long_sheet(bundled, tmp_path, monkeypatch):
    with xlsxwriter.Workbook(path := tmp_path / "t.xlsx") as book:
        book.add_worksheet().write_column(0, 0, ["Specimen", *range(200)])
    monkeypatch.setattr(grid, "TESTS", TESTS._replace(most=50))
    monkeypatch.setattr(workbook, "repaired", never)
    with pytest.raises(shearbase.InputError, match="50 tests"):
        bundled.ingest(path, dry_run=True)


def test_a_zip_of_many_empty_files(tmp_path):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for number in range(25_000):
            archive.writestr(f"{number}.txt", "")
    with pytest.raises(shearbase.InputError, match="20,000 files"):
        unpack([("a.zip", content.getvalue())], tmp_path)
    assert not list(tmp_path.iterdir())
