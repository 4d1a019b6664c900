"""Where the reports that are built in the browser are kept."""

import os
import tempfile
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import shearbase


def reports_folder() -> Path:
    return Path(os.environ.get("SHEARBASE_REPORTS", "report"))


@cache
def _temporary() -> tempfile.TemporaryDirectory[str]:
    """Removed when the dashboard stops."""
    return tempfile.TemporaryDirectory(prefix="shearbase-")


def is_temporary(folder: Path) -> bool:
    return folder.is_relative_to(_temporary().name)


def new_folder(database: Path | None) -> Path:
    """One for each report: in a study's own series, it would move the baseline of its alerts."""
    home, stamp = reports_folder() / "browser", f"{datetime.now(UTC):%Y%m%d-%H%M%S-%f}-"
    if not (database and home.resolve().is_relative_to(database.resolve())):
        with suppress(OSError):
            home.mkdir(parents=True, exist_ok=True)
            (folder := home / f"{stamp}{os.getpid()}").mkdir()
            return folder
    return Path(tempfile.mkdtemp(prefix=stamp, dir=_temporary().name))


def runs() -> dict[str, Path]:
    """By a name that a link can hold, newest first."""
    homes = (reports_folder() / "browser", Path(_temporary().name))
    found = {
        out.name: run
        for home in homes
        for out in home.glob("2*")
        for run in shearbase.list_runs(out)
    }
    return dict(sorted(found.items(), reverse=True))


def title(name: str) -> str:
    with suppress(ValueError):
        built = datetime.strptime(name[:15] + "Z", "%Y%m%d-%H%M%S%z")
        return f"Built in the browser, {built:%Y-%m-%d %H:%M:%S} UTC"
    return name
