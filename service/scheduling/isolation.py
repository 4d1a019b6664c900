"""One run in a process of its own, so that neither an abort nor a hang reaches the schedule."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from shearbase.command_line import TerminalVoice
from shearbase.data_schema.errors import ShearbaseError
from shearbase.data_schema.wording import Command, Setting, Text
from shearbase.reporting.runs import report

LIMIT_HOURS = 6.0
_LOG = TerminalVoice()
# Not multiprocessing, which would run the caller's own script a second time.
_START = (
    "import json, sys; job = json.loads(sys.argv[1]); sys.path[:] = job.pop('path'); "
    f"from {__name__} import work; work(**job)"
)


class Outcome(NamedTuple):
    is_complete: bool
    lines: list[str]


def _failed(reason: str) -> Outcome:
    return Outcome(False, [f"The run failed, and the last good report stays: {_LOG.say(reason)}"])


def work(config: str, db: str | None, out: str | None, answer: str) -> None:
    """The other process. It answers in a file, since a user's model may print."""
    for number in (signal.SIGINT, signal.SIGTERM):
        # A service manager signals every process, and a run under way is to finish.
        signal.signal(number, lambda *_: None)
    try:
        outcome = Outcome(True, list(map(_LOG.say, report(config, db=db, out=out).messages)))
    except BaseException as error:  # A panic in a Rust library is no Exception.
        outcome = _failed(error.message if isinstance(error, ShearbaseError) else repr(error))
    Path(answer).write_text(json.dumps(outcome), encoding="utf-8")


def _exit_code(job: dict[str, object], output: Path) -> int | None:
    """None where the time ran out."""
    with output.open("wb") as stream:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(job, default=str)],
            stdin=subprocess.DEVNULL,
            stdout=stream,
            stderr=stream,
            # Out of reach of the terminal's Ctrl+C.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    try:
        return process.wait(LIMIT_HOURS * 3600)
    except subprocess.TimeoutExpired:
        return None
    finally:
        if process.poll() is None:
            if sys.platform == "win32":
                process.kill()
            else:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def run_apart(config: str | Path, db: str | Path | None, out: str | Path | None) -> Outcome:
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            answer, output = Path(folder, "answer.json"), Path(folder, "output.txt")
            code = _exit_code(
                {"path": sys.path, "config": config, "db": db, "out": out, "answer": answer}, output
            )
            with suppress(OSError, ValueError):
                return Outcome(*json.loads(answer.read_bytes()))
            last_words = output.read_text(encoding="utf-8", errors="replace").strip().splitlines()
    except OSError as error:
        return _failed(f"it could not start ({error}). Check the free space and memory.")
    end = f"was stopped after {LIMIT_HOURS:g} hours" if code is None else f"crashed (code {code})"
    said = "".join(f", saying {line[:300]!r}" for line in last_words[-1:])
    again = Command("report", (Setting("config", str(config)),))
    return _failed(Text(f"it {end}{said}. To see where, run ", again, "."))
