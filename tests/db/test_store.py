import errno
import json
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import polars as pl
import pytest

import shearbase
from support import HEADER, ROOT, collection, wall_line, write

FORMAT_1 = ROOT / "tests" / "fixtures" / "format-1"

# Dies, with no clean-up, at the given flush to disk.
DYING_WRITER = """
import os, sys, shearbase
left, flush = int(sys.argv[2]), os.fsync
def dying(descriptor):
    global left
    left -= 1
    os._exit(9) if left < 0 else flush(descriptor)
os.fsync = dying
shearbase.open_database(sys.argv[1]).withdraw("specimen=a")
"""


@pytest.mark.parametrize("folder", [FORMAT_1, FORMAT_1.with_name("format-2")], ids=["1", "2"])
def test_a_database_of_each_format_opens_whole(folder):
    assert shearbase.check(folder / "db").table.is_empty()
    expected = json.loads((folder / "expected.json").read_text())
    for snapshot, tables in expected.items():
        database = shearbase.open_database(folder / "db", snapshot=int(snapshot))
        for name, (rows, sums) in tables.items():
            table = database.table(name)
            assert table.height == rows
            assert {column: table[column].abs().sum() for column in sums} == pytest.approx(sums)


def test_a_database_of_format_1_takes_new_tests(tmp_path):
    database = shearbase.open_database(shutil.copytree(FORMAT_1 / "db", tmp_path / "db"))
    points = database.table("histories").height
    assert database.ingest(collection(tmp_path, {"a": 20})).snapshot == 4
    assert database.table("histories").height == points + 600
    manifest = json.loads((database.path / "manifest.json").read_text())
    assert set(manifest["digests"]) == {name for own in manifest["files"].values() for name in own}


def test_a_newer_format_is_refused(empty):
    manifest = empty.path / "manifest.json"
    manifest.write_text(json.dumps({"format_version": 3}))
    with pytest.raises(shearbase.StoreError, match="Upgrade"):
        shearbase.open_database(empty.path)


def test_init_leaves_other_files_alone(tmp_path, empty):
    for folder in (tmp_path, empty.path):
        with pytest.raises(shearbase.StoreError, match="another `db`"):
            shearbase.init_database(folder)


def test_a_damaged_file_is_named(empty, tmp_path):
    empty.ingest(collection(tmp_path, {"a": 20}))
    next(empty.path.glob("data/histories*")).write_bytes(b"junk")
    with pytest.raises(shearbase.StoreError, match=r"histories-.*damaged"):
        empty.table("histories")


def test_a_writer_killed_at_any_step_leaves_a_whole_snapshot(empty, tmp_path):
    empty.ingest(collection(tmp_path, {"a": 20, "b": 21}))
    outcomes = set()
    for step in range(30):
        copy = shutil.copytree(empty.path, tmp_path / f"copy{step}")
        code = subprocess.run(
            [sys.executable, "-P", "-c", DYING_WRITER, copy, str(step)]
        ).returncode
        database = shearbase.open_database(copy)
        outcomes.add((len(database.select()), database.table("histories").height))
        assert database.withdraw("specimen=b") == ["Lab/b"]
        if code == 0:
            break
        assert code == 9
    assert code == 0
    assert outcomes == {(2, 1200), (1, 600)}


def test_a_full_disk_stores_nothing_and_the_next_run_works(empty, tmp_path, monkeypatch):
    table = collection(tmp_path, {"a": 20})

    def full(path, content):
        with path.open("wb") as half:
            half.write(content[:4])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(type(tmp_path), "write_bytes", full)
        with pytest.raises(shearbase.StoreError, match="No space left"):
            empty.ingest(table)
    assert shearbase.open_database(empty.path).snapshot == 1
    assert empty.ingest(table).snapshot == 2


def test_a_part_that_fails_in_the_background_stores_nothing(empty, tmp_path, monkeypatch):
    table = collection(tmp_path, {"a": 20, "b": 21, "c": 22})
    write_parquet, failures = pl.DataFrame.write_parquet, [OSError(errno.EIO, "Input/output error")]

    def fail_once(frame, path, **options):
        if failures:
            raise failures.pop()
        write_parquet(frame, path, **options)

    monkeypatch.setattr("shearbase.db.transaction._PART_ROWS", 1)
    monkeypatch.setattr(pl.DataFrame, "write_parquet", fail_once)
    with pytest.raises(shearbase.StoreError, match="Input/output error"):
        empty.ingest(table)
    assert empty.ingest(table).snapshot == 2
    assert empty.table("reductions")["part"].n_unique() == 3
    assert empty.table("histories")["test_id"].n_unique() == 3


def test_ingests_at_once_all_land(empty, tmp_path):
    tables = [write(tmp_path / f"{n}.csv", HEADER, wall_line(n)) for n in range(3)]
    with ThreadPoolExecutor(3) as pool:
        reports = list(
            pool.map(lambda table: shearbase.open_database(empty.path).ingest(table), tables)
        )
    assert sorted(report.snapshot for report in reports) == [2, 3, 4]
    assert len(shearbase.open_database(empty.path).select()) == 3


def test_a_withdrawn_test_stays_in_earlier_snapshots(empty, tmp_path):
    empty.ingest(collection(tmp_path, {"a": 20, "b": 21}))
    empty.withdraw({"specimen": "a"}, reason="slipped")
    assert empty.query("SELECT DISTINCT test_id FROM histories").item() == "Lab/b"
    assert shearbase.open_database(empty.path, snapshot=2).table("histories").height == 1200
    assert "slipped" in empty.snapshots()["message"][-1]
    with pytest.raises(shearbase.InputError, match="Say what"):
        empty.withdraw([])


def test_a_failed_init_can_be_tried_again_without_its_lock_file(tmp_path, monkeypatch):
    from shearbase.db import transaction

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(transaction, "publish", full)
        with pytest.raises(shearbase.StoreError, match="No space"):
            shearbase.init_database(tmp_path / "db")
    (tmp_path / "db" / "writer.lock").unlink(missing_ok=True)
    assert shearbase.init_database(tmp_path / "db").snapshot == 1
