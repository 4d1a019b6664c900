"""The folder of runs: each run in its own, and a copy of the newest at the top."""

import json
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock
import polars as pl

from shearbase.data_schema.errors import InputError, StoreError
from shearbase.data_schema.messages import waiting, warning
from shearbase.data_schema.tables import Columns, frame_of
from shearbase.data_schema.wording import worded
from shearbase.data_schema.writing import replace_atomically, sync
from shearbase.reporting.results import Results, Row

RESULTS_VERSION = 1
FILES = ("report.pdf", "results.xlsx", "results.json", "index.html")
HEADLINE: Columns = {
    "run": pl.Int64,
    "created_at": pl.String,
    "snapshot": pl.Int64,
    "case": pl.String,
    "n": pl.Int64,
    **dict.fromkeys(("pm", "vp"), pl.Float64),
    "load_model": pl.String,
    **dict.fromkeys(
        ("beta", "phi", "phi_low", "phi_high", "current_phi", "beta_achieved"), pl.Float64
    ),
    "meets_target": pl.Boolean,
    "origin": pl.String,
    "verdict": pl.String,
}


def run_folders(out: Path) -> list[Path]:
    found = (
        path for path in (out / "runs").glob("*") if path.name.isascii() and path.name.isdigit()
    )
    return sorted(found, key=lambda path: int(path.name))


def read_results(folder: Path) -> Results:
    path = folder / "results.json"
    try:
        results: Results = json.loads(path.read_text(encoding="utf-8"))
        is_newer = results["format_version"] > RESULTS_VERSION
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"Cannot read {path} ({error}). Name a run's folder, or restore this one."
        ) from None
    if is_newer:
        raise InputError(f"{path} was written by a newer shearbase. Upgrade shearbase.")
    return results


def headline_rows(results: Results) -> list[Row]:
    run = dict(results["record"])
    rows = (
        {**(case["headline"] or {}), **run, "case": case["name"], "n": case["n"]}
        for case in results["cases"]
    )
    return [{name: row.get(name) for name in HEADLINE} for row in rows]


def headline_table(rows: list[Row]) -> pl.DataFrame:
    return frame_of(rows, HEADLINE)


def write_run(folder: Path, files: dict[str, bytes]) -> None:
    """The folder appears whole or not at all."""
    draft = folder.with_name(f".{folder.name}.draft")
    shutil.rmtree(draft, ignore_errors=True)
    try:
        for name, content in files.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(content)
            sync(draft / name)
        draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    sync(folder.parent)


def publish_newest(out: Path, folder: Path) -> list[str]:
    """A warning for each file that could not be replaced, as when Excel has it open."""
    warnings: list[str] = []
    for name in FILES:
        try:
            if (folder / name).exists():
                content = (folder / name).read_bytes()
                if not (out / name).exists() or (out / name).read_bytes() != content:
                    replace_atomically(out / name, content)
        except OSError as error:
            warnings.append(
                warning(
                    "not-replaced",
                    "{file} could not be replaced ({why}), so it may be out of date. The newest is "
                    "{newest}. Close any program that has it open, and the next run copies it.",
                    file=out / name,
                    why=error.strerror or error,
                    newest=folder / name,
                )
            )
    return warnings


@contextmanager
def locked(out: Path, on_wait: Callable[[str], None]) -> Iterator[None]:
    if not (out / "runs").is_dir() and (
        foreign := [name for name in FILES if (out / name).exists()]
    ):
        raise InputError(
            f"{out} already holds {foreign[0]}, which a report would replace. "
            + worded("Choose another {@out}.")
        )
    try:
        (out / "runs").mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(out / "runs" / ".lock")
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            on_wait(waiting("Waiting for another run in {out}", out=out))
            lock.acquire()
        try:
            yield
        finally:
            lock.release()
    except OSError as error:
        raise StoreError(
            f"Cannot write to {out}: {error.strerror or error}. Earlier runs are whole; free some "
            "space or check the permissions, and run again."
        ) from None
