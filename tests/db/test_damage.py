"""Whatever happens to a file, the outcome is the right answer or an error that names it."""

import json
import random
import shutil

import polars as pl
import pytest

import shearbase
from shearbase.data_schema.tables import SCHEMAS
from support import CASE, ROOT, collection, rows, run, write

KINDS = ["manifest.json", "snapshots/000002.json", "snapshots/000004.json", *SCHEMAS]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    database = shearbase.init_database(folder / "db", empty=True)
    database.ingest(collection(folder / "first", {"a": 20, "b": 21}, reported=17))
    database.ingest(collection(folder / "second", {"c": 22}))
    database.decide(accept="Lab/a", reason="checked")
    return folder


@pytest.fixture
def root(source, tmp_path):
    return shutil.copytree(source / "db", tmp_path / "db")


def newest_file(root, kind):
    files = json.loads((root / "manifest.json").read_text())["files"]
    return root / "data" / files[kind][0] if kind in SCHEMAS else root / kind


def readings(root):
    def opened(number=None):
        return shearbase.open_database(root, snapshot=number)

    yield from (lambda name=name: opened().table(name).rows() for name in SCHEMAS)
    yield lambda: opened().select().match().stats().table.rows()
    yield (
        lambda: (
            opened().query("SELECT count(*), sum(force_kn::DECIMAL(18, 9)) FROM histories").rows()
        )
    )
    yield lambda: opened(2).table("tests").rows()


def harms(content, rng):
    for _ in range(6):
        flipped = bytearray(content)
        flipped[rng.randrange(len(content))] ^= 1 << rng.randrange(8)
        yield bytes(flipped)
    yield from (content[: rng.randrange(len(content))], b"", None)


@pytest.mark.parametrize("kind", KINDS)
def test_damage_is_never_read_silently(root, kind):
    right, path = [read() for read in readings(root)], newest_file(root, kind)
    for content in harms(path.read_bytes(), random.Random(kind)):
        path.unlink() if content is None else path.write_bytes(content)
        errors = 0
        for read, expected in zip(readings(root), right, strict=True):
            try:
                assert read() == expected
            except shearbase.StoreError as error:
                assert path.name in str(error) and "backup" in str(error)
                errors += 1
        listed = [name for name in shearbase.check(root).table["file"] if path.name in name]
        assert listed or not errors
        assert listed or kind not in SCHEMAS


@pytest.mark.parametrize("kind", KINDS)
def test_repair_and_its_advice_bring_everything_back(root, source, kind):
    right = {name: shearbase.open_database(root).table(name) for name in ("tests", "histories")}
    newest_file(root, kind).write_bytes(b"junk")
    before = {path.read_bytes() for path in root.rglob("*") if path.is_file()}
    is_earlier = kind == "snapshots/000002.json"
    assert run("check", "--db", root, exit_code=0 if is_earlier else 1).stdout
    planned = rows("repair", "--db", root, "--dry-run")
    assert {path.read_bytes() for path in root.rglob("*") if path.is_file()} == before
    steps = rows("repair", "--db", root)
    assert [step["what"] for step in steps] == [step["what"] for step in planned]
    assert {path.read_bytes() for path in root.rglob("*") if path.is_file()} >= before
    database = shearbase.open_database(root)
    if any(step["status"] != "done" for step in steps):
        for name in ("first", "second"):
            database.ingest(source / name / "tests.csv")
        database.recompute()
    database.verify()
    assert database.table("tests").equals(right["tests"])
    assert database.table("histories").sort("test_id", "step").equals(right["histories"])
    assert database.table("envelopes")["test_id"].n_unique() == 3


def test_an_older_manifest_loses_nothing(root):
    newer = (root / "snapshots" / "000003.json").read_bytes()
    shutil.copy(root / "snapshots" / "000002.json", root / "manifest.json")
    database = shearbase.open_database(root)
    database.withdraw("specimen=a")
    assert (database.snapshot, len(database.select())) == (5, 2)
    assert (root / "snapshots" / "000003.json").read_bytes() == newer


def test_a_lost_manifest_advises_repair(root):
    (root / "manifest.json").unlink()
    for command in ("stats", "init"):
        assert "shearbase repair" in run(command, "--db", root, exit_code=1).stderr


def test_a_damaged_old_snapshot_is_listed(root):
    (root / "snapshots" / "000002.json").write_text("{")
    assert "000002.json is missing or damaged" in rows("snapshots", "--db", root)[1]["message"]


def test_a_lost_history_stops_only_what_needs_it(root, source, tmp_path):
    newest_file(root, "histories").unlink()
    assert rows("query", "SELECT count(*) AS n FROM tests", "--db", root) == [{"n": 3}]
    assert shearbase.check(root).table["tests"].to_list() == ["Lab/a; Lab/b"]
    study = write(tmp_path / "study.toml", 'database = "db"', CASE)
    assert "histories-" in run("report", "--config", study, exit_code=1).stderr
    database = shearbase.open_database(root)
    report = database.ingest(source / "first" / "tests.csv")
    assert report.tests["changes"].to_list() == ["history restored"] * 2
    assert database.table("decisions").height == 1
    assert shearbase.check(root).table.is_empty()


def test_a_part_that_comes_back_doubles_no_history(root, tmp_path):
    path = newest_file(root, "histories")
    content = path.read_bytes()
    path.unlink()
    database = shearbase.open_database(root)
    database.ingest(collection(tmp_path, {"a": 20}, reported=17))
    path.write_bytes(content)
    assert database.query("SELECT count(*) FROM histories").item() == 1800


def test_a_history_of_format_1_is_checked_by_its_fingerprint(tmp_path):
    root = shutil.copytree(ROOT / "tests" / "fixtures" / "format-1" / "db", tmp_path / "db")
    path = newest_file(root, "histories")
    pl.read_parquet(path.read_bytes()).with_columns(pl.col("force_kn") / 2).write_parquet(path)
    assert shearbase.check(root).table["file"].to_list() == [f"data/{path.name}"]
    database = shearbase.open_database(root)
    for read in (database.verify, lambda: database.query("SELECT max(force_kn) FROM histories")):
        with pytest.raises(shearbase.StoreError, match=path.name):
            read()
    database.ingest(collection(tmp_path / "more", {"new": 20}))
    assert shearbase.check(root).table["file"].to_list() == [f"data/{path.name}"]


def test_a_study_goes_on_after_a_repair(root, source, tmp_path):
    shearbase.report(db=root, out=tmp_path / "out")
    newest_file(root, "tests").unlink()
    shearbase.repair(root)
    shearbase.open_database(root).ingest(source / "second" / "tests.csv")
    assert shearbase.report(db=root, out=tmp_path / "out", force=True).is_new


def test_a_snapshot_lost_with_its_manifest_is_noticed(root):
    for name in ("manifest.json", "snapshots/000004.json"):
        (root / name).unlink()
    for found in (shearbase.repair(root), shearbase.check(root)):
        assert "a snapshot after 3 is lost" in " ".join(found.notes)


def test_check_reads_the_inboxs_ledger(root):
    (root / "inbox.json").write_text("{")
    assert shearbase.check(root).table["file"].to_list() == ["inbox.json"]
