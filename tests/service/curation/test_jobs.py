"""Work on several cores: the same result as on one, and no loss when a process dies."""

import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import shearbase
from shearbase.curation import histories
from shearbase.data_schema.tables import SCHEMAS
from shearbase.data_schema.workers import count_workers, in_order
from shearbase.db.snapshot import open_snapshot
from shearbase.results import fits
from support import HEADER, collection, history_lines, run, wall_line, write
from worker_tasks import die_once, fit_or_die, square, work_or_die

# A user's script, with no guard, that stops halfway and names its workers.
STALLING = """
import pathlib, signal, time
import shearbase.cli.data

def stall(_):
    print(*(p.read_text() for p in pathlib.Path("/proc/self/task").glob("*/children")), flush=True)
    time.sleep(60)

signal.signal(signal.SIGINT, signal.default_int_handler)
shearbase.cli.data.Ticker = lambda: stall
shearbase.cli.main()
"""


def awkward_table(folder):
    header, *points = history_lines()
    pairs = [point.split(",") for point in points]
    write(folder / "good.csv", header, *points)
    write(folder / "flat.csv", header, *(f"{d},1" for d, _ in pairs))
    write(folder / "both.csv", "d (mm),A (kN),B (kN)", *(f"{d},{f},{f}1" for d, f in pairs))
    for name in ("asks", "answers", "asks-too", "open", "open-too"):
        loads = "Load 1 (kN),Load 2 (kN)" if "open" in name else "Force 1 (kN),Force 2 (kN)"
        lines = (f"{d},{f},{len(name) * float(f)}" for d, f in pairs)
        write(folder / f"{name}.csv", f"Displacement (mm),{loads}", *lines)
    links = (
        "good.csv, asks.csv, open.csv, both.csv,2 flat.csv, answers.csv,3 both.csv,3 "
        "open-too.csv, asks-too.csv, lost.csv,"
    ).split()
    lines = (f"{wall_line(f'w{n}', '')},{link}" for n, link in enumerate(links))
    return write(folder / "tests.csv", f"{HEADER},history_file,force_column", *lines)


def contents(database):
    return {name: database.table(name).drop("part", strict=False).rows() for name in SCHEMAS}


def test_any_number_of_jobs_gives_the_same(tmp_path):
    table, outcomes = awkward_table(tmp_path), []
    for jobs in (1, 2, 3):
        database = shearbase.init_database(tmp_path / f"db{jobs}", empty=True)
        report = database.ingest(table, keep_valid=True, jobs=jobs)
        stored = contents(database)
        assert not database.ingest(table, keep_valid=True, jobs=jobs).stored
        open_snapshot(database.path).paths("cycles")[0].unlink()
        shearbase.repair(database.path)
        database = shearbase.open_database(database.path)
        notes = database.recompute(jobs=jobs).notes
        assert contents(database) == stored
        said = (report.problems, report.notes, report.tests.rows(), report.flags.rows(), notes)
        outcomes.append((stored, said))
    assert outcomes[0] == outcomes[1] == outcomes[2]
    assert [problem.value for problem in report.problems] == [
        "open.csv",
        "flat.csv",
        "open-too.csv",
    ]
    assert "(As in open.csv.)" in report.problems[2].message
    assert database.select("specimen=w1").tests["peak_load_kn"].item() == pytest.approx(80)


def test_answers_keep_their_order_and_few_tasks_are_drawn_ahead():
    tasks = iter(range(30))
    with in_order(square, tasks, 2, pytest.fail, ahead=3) as results:
        assert [next(results) for _ in range(10)] == [(n, n**2) for n in range(10)]
        assert next(tasks) == 16


def test_an_error_in_a_worker_is_raised_as_itself():
    with in_order(square, [2, "a"], 2, pytest.fail) as results:
        assert next(results) == (2, 4)
        with pytest.raises(TypeError):
            next(results)


def test_little_work_starts_no_worker_unless_asked(empty):
    assert [count_workers(jobs, 5, 0.1) for jobs in (None, 1, 2, 9)] == [0, 0, 2, 5]
    with pytest.raises(shearbase.InputError, match="jobs"):
        empty.recompute(jobs=0)


def test_a_dead_workers_tasks_are_done_again(tmp_path):
    tasks = [None, tmp_path / "a", None, None, tmp_path / "b", None]
    with in_order(die_once, tasks, 2, pytest.fail, ahead=2) as results:
        assert list(results) == [(task, "done") for task in tasks]


def test_a_history_that_kills_its_worker_stores_nothing(empty, tmp_path, monkeypatch):
    table = collection(tmp_path, {"a": 20, "b": 21, "c": 22})
    monkeypatch.setattr(histories, "work_on", work_or_die)
    said = run("ingest", table, "--db", empty.path, "--jobs", 2, exit_code=1).stderr
    assert "b.txt was not reduced: its worker process died twice" in said
    assert "--jobs 1" in said
    assert shearbase.open_database(empty.path).snapshot == empty.snapshot


def test_a_fit_that_kills_its_worker_spares_the_others(empty, tmp_path, monkeypatch):
    empty.ingest(collection(tmp_path, {"a": 20, "b": 21, "c": 22}))
    alone = empty.select("specimen=a,c").fit("stewart", jobs=1)
    monkeypatch.setattr(fits, "_fit", fit_or_die)
    found = empty.select().fit("stewart", jobs=2)
    assert len(found.springs) == 2
    assert found.springs == alone.springs
    assert "died twice" in found.table["reason"][1]


def is_running(pid):
    try:
        return ") Z " not in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the workers in /proc")
@pytest.mark.parametrize(("name", "last_words"), [("SIGKILL", ""), ("SIGINT", "Aborted!")])
def test_a_killed_ingest_loses_nothing_and_leaves_no_worker(empty, tmp_path, name, last_words):
    empty.ingest(collection(tmp_path, {"old": 20}))
    table = collection(tmp_path, {f"w{n}": 20 + n for n in range(20)})
    script = write(tmp_path / "script.py", STALLING)
    with subprocess.Popen(
        [sys.executable, script, "ingest", table, "--db", empty.path, "--jobs", "2"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        workers = process.stdout.readline().split()
        process.send_signal(signal.Signals[name])
        assert process.stderr.read().strip() == last_words
    assert workers
    for _ in range(600):
        if not any(map(is_running, workers)):
            break
        time.sleep(0.05)
    else:
        pytest.fail("A worker outlived its parent.")
    assert contents(shearbase.open_database(empty.path)) == contents(empty)
    assert empty.ingest(table).stored
    assert shearbase.check(empty.path).table.is_empty()
