"""A study run on its schedule by this process."""

import json
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from zoneinfo import ZoneInfo

from shearbase.data_schema.writing import replace_atomically
from shearbase.reporting.runs import locate
from shearbase.reporting.study import Schedule, load_study
from shearbase.scheduling.isolation import run_apart
from shearbase.scheduling.times import next_time, starts


def _first_time(state: Path, when: Schedule) -> datetime:
    """Now, if a time has passed since the study last ran to its end, or it never has."""
    now = datetime.now(UTC)
    try:
        last = datetime.fromisoformat(json.loads(state.read_text(encoding="utf-8"))["last_run"])
        return max(now, next_time(when, min(last, now)))
    except (OSError, ValueError, KeyError, TypeError, OverflowError):
        return now


def _wait_until(stop: threading.Event, due: datetime) -> datetime | None:
    while not stop.is_set():
        if (now := datetime.now(UTC)) >= due:
            return now
        # In short steps, since a sleep does not count time that the machine spent suspended.
        stop.wait(min(1, (due - now).total_seconds()))
    return None


def schedule(
    config: str | Path,
    *,
    db: str | Path | None = None,
    out: str | Path | None = None,
    stop: threading.Event | None = None,
    log: Callable[[str], None] = print,
) -> None:
    """Run a study on its schedule until `stop` is set; a run under way is finished first.

    The study is read again for each run, but a new schedule needs a restart.
    """
    study = load_study(Path(config))
    when, (_, folder) = study.required_schedule(), locate(study, db, out)
    folder.mkdir(parents=True, exist_ok=True)
    state = folder / "schedule.json"
    first = _first_time(state, when)
    local = first.astimezone(ZoneInfo(when.timezone))
    log(f"Scheduled; the first run is at {local:%Y-%m-%d %H:%M:%S %Z}.")
    try:
        for started in starts(when, first, partial(_wait_until, stop or threading.Event())):
            is_complete, lines = run_apart(config, db, out)
            if is_complete:
                record = json.dumps({"last_run": started.isoformat()})
                try:
                    replace_atomically(state, record.encode())
                except OSError as error:
                    lines.append(f"Warning: cannot write {state}: {error.strerror or error}.")
            for line in lines:
                with suppress(Exception):  # Nor may a full or closed log stop the next run.
                    log(f"{started:%Y-%m-%d %H:%M:%S} UTC  {line}")
    finally:
        log("Stopped.")
