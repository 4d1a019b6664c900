import json
import os
import queue
import re
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import polars as pl
import pytest

import shearbase
from shearbase.output.spreadsheet import to_xlsx
from shearbase.reporting.study import Schedule
from shearbase.scheduling import isolation
from shearbase.scheduling.times import next_time
from support import HEADER, run, wall_line, write


def study_at(path, cron, timezone="UTC"):
    case = '[[case]]\nname = "Sheet"\nsystem = "steel-sheet"\nload_models = ["chapter-k-lrfd"]'
    return write(path, f'[schedule]\ncron = "{cron}"\ntimezone = "{timezone}"', case)


def wait_for(lines, text):
    seen = []
    while not seen or text not in seen[-1]:
        seen.append(lines.get(timeout=120))
    return "\n".join(seen)


@contextmanager
def scheduled(study):
    lines, stop = queue.Queue(), threading.Event()
    thread = threading.Thread(
        target=shearbase.schedule, args=(study,), kwargs={"stop": stop, "log": lines.put}
    )
    thread.start()
    try:
        yield lines
    finally:
        stop.set()
        thread.join()


def test_the_story_of_three_runs(tmp_path):
    shearbase.init_database(tmp_path / "db")
    (tmp_path / "inbox").mkdir()
    study = study_at(tmp_path / "study.toml", "* * * * * *")
    study.write_text('database = "db"\ninbox = "inbox"\n' + study.read_text())
    walls = pl.read_csv(
        "\n".join((HEADER, *(wall_line(f"new-{n}", 10 + n) for n in range(4)))).encode()
    )
    (tmp_path / "new.xlsx").write_bytes(to_xlsx({"tests": walls}))
    with scheduled(study) as lines:
        assert "first run" in wait_for(lines, "Report:")
        (tmp_path / "new.xlsx").rename(tmp_path / "inbox" / "new.xlsx")
        assert "4 tests added" in wait_for(lines, "ALERT")
        wait_for(lines, "Nothing has changed since run 2")
    assert len(shearbase.list_runs(tmp_path / "report")) == 2
    page, second = (
        (tmp_path / "report" / "index.html").read_text(),
        shearbase.open_run(tmp_path / "report"),
    )
    assert all(f"Lab/new-{n}" in page for n in range(4))
    assert f"from 0.857 to {second.headline['phi'].item():.3f}" in page
    assert page.index("Alert.") < page.index("The question")


def test_a_failed_run_is_survived(tmp_path):
    study = study_at(tmp_path / "study.toml", "* * * * * *")
    shearbase.init_database(tmp_path / "db")
    study.write_text('database = "db"\ninbox = "inbox"\n' + study.read_text())
    with scheduled(study) as lines:
        assert "is no folder" in wait_for(lines, "The run failed")
        (tmp_path / "inbox").mkdir()
        wait_for(lines, "Report:")


def test_downtime_is_caught_up_once_and_a_signal_stops_cleanly(tmp_path):
    study = study_at(tmp_path / "study.toml", "0 0 29 2 *")
    write(
        tmp_path / "report" / "schedule.json", json.dumps({"last_run": "2001-01-01T00:00:00+00:00"})
    )
    command = [sys.executable, "-P", "-m", "shearbase", "schedule", "--config", study]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any("Report:" in line for line in process.stderr)
        finally:
            process.send_signal(signal.SIGTERM)
        assert (process.stderr.read(), process.wait()) == ("Stopped.\n", 0)
    with scheduled(study) as lines:
        assert "-02-29 00:00" in wait_for(lines, "first run is at")


@pytest.mark.parametrize(
    ("cron", "expected"),
    [
        ("0 6 * * 1", "Mon 04 06:00"),
        ("0 6 * * 0", "Sun 03 06:00"),
        ("30 6 * * 7", "Sun 03 06:30"),
        ("0 6 * * SAT-SUN", "Sat 02 06:00"),
        ("0 6 2 * mon", "Sat 02 06:00"),
        ("*/20 9-17 * * *", "Fri 01 09:00"),
    ],
)
def test_cron_is_read_as_cron_reads_it(cron, expected):
    due = next_time(Schedule(cron, "Asia/Tokyo"), datetime(2026, 12, 31, 22, tzinfo=UTC))
    assert f"{due.astimezone(ZoneInfo('Asia/Tokyo')):%a %d %H:%M}" == expected


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
@pytest.mark.parametrize("cron", ["0 6 * * mon", "*/15 8-10 1,15 jan-jun 5"])
def test_systemd_accepts_the_units(tmp_path, cron):
    study = study_at(tmp_path / '100% "odd" $dir' / "my study.toml", cron, "America/Toronto")
    _, *parts = re.split(
        r"^# (\S+)\n", run("schedule", "--config", study, "--print", "systemd").stdout, flags=re.M
    )
    units = [
        write(tmp_path / name, text) for name, text in zip(parts[::2], parts[1::2], strict=True)
    ]
    done = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert (len(units), done.returncode, "shearbase" in done.stderr) == (2, 0, False)


def test_crontab_and_windows(tmp_path):
    study = study_at(tmp_path / "a b" / "study.toml", "0 6 * * 1,4")
    assert (
        f"\n0 6 * * 1,4 {sys.executable} -m shearbase report --config '{study}'"
        in shearbase.schedule_text(study, "crontab")
    )
    assert "/SC WEEKLY /D MON,THU /ST 06:00" in shearbase.schedule_text(study, "windows")
    with pytest.raises(shearbase.InputError, match="cannot follow"):
        shearbase.schedule_text(study_at(study, "0 6,7 1 * *"), "windows")


@pytest.mark.parametrize(
    ("cron", "fields"),
    [
        ("0 6 * * sat-sun", "0 6 * * 0,6"),
        ("0/15 * * * *", "0,15,30,45 * * * *"),
        ("0 6 * JAN-mar,dec 7", "0 6 * 1-3,12 0"),
        ("0 30 6 * * mon-fri", "30 6 * * 1-5"),
        ("@weekly", "0 0 * * 0"),
        ("0 6 1,15 * fri", "0 6 1,15 * 5"),
        ("0 6 1-31 * fri", "0 6 * * *"),
        ("0 6 30 feb fri", "0 6 * 2 5"),
        ("0 6 */2 * mon", "0 6 */2 * 1"),
        ("0 6 13 * */3", "0 6 13 * */3"),
    ],
)
def test_a_crontab_is_in_plain_numbers(tmp_path, cron, fields):
    text = shearbase.schedule_text(study_at(tmp_path / "study.toml", cron), "crontab")
    assert text.splitlines()[-1].startswith(f"{fields} {sys.executable}")


def test_a_windows_task_fits_its_limit(tmp_path):
    def lines(length, **options):
        folder = tmp_path / ("f" * (length - len(str(tmp_path))))
        text = shearbase.schedule_text(study_at(folder / "s.toml", "@daily"), "windows", **options)
        assert len(re.search(r'/TR "(.*)"', text)[1]) <= 261
        return text.splitlines()[1:]

    assert len(lines(110)) == 1
    script, task = lines(220, out=tmp_path / "elsewhere")
    assert script.endswith(f'--out "{tmp_path / "elsewhere"}"')
    assert script.split('"')[1] in task
    with pytest.raises(shearbase.InputError, match="shorter path"):
        lines(260)


def study_whose_model_does(tmp_path, statement):
    """Only in a scheduled run's own process, and only until the file `mended` exists."""
    write(
        tmp_path / "mine.py",
        "import os, pathlib, time",
        "from shearbase.analytics.models.catalogue import find_model",
        f"is_mended = pathlib.Path({str(tmp_path / 'mended')!r}).exists()",
        f"if os.getpid() != {os.getpid()} and not is_mended:",
        f"    {statement}",
        "MODEL = find_model('s400-us')",
    )
    study = study_at(tmp_path / "study.toml", "* * * * * *")
    return write(study, study.read_text(), 'model = "mine.py:MODEL"')


def test_an_abort_does_not_stop_the_next_run(tmp_path):
    with scheduled(study_whose_model_does(tmp_path, "os.abort()")) as lines:
        assert "crashed" in wait_for(lines, "The run failed")
        (tmp_path / "mended").touch()
        wait_for(lines, "Report:")


def test_a_run_that_hangs_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr(isolation, "LIMIT_HOURS", 2 / 3600)
    outcome = isolation.run_apart(study_whose_model_does(tmp_path, "time.sleep(600)"), None, None)
    assert (outcome.is_complete, "was stopped after" in outcome.lines[0]) == (False, True)
