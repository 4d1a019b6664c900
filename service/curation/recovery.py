"""Checking a database for damage, and repairing it without deleting anything."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import polars as pl

from shearbase.curation.inbox import LEDGER, read_ledger
from shearbase.data_schema.assembly import sources_of
from shearbase.data_schema.errors import InputError, StoreError
from shearbase.data_schema.messages import Progress, warning
from shearbase.data_schema.tables import SCHEMAS, Columns
from shearbase.data_schema.writing import replace_atomically
from shearbase.db.inspection import Inspection, inspect
from shearbase.db.manifest import (
    MANIFEST,
    digest_of,
    encoded,
    read_manifest,
    snapshot_path,
)
from shearbase.db.snapshot import Snapshot, require_database
from shearbase.db.transaction import locked, parquet_of, set_aside, staging
from shearbase.results.result import Result

_FINDING: Columns = dict.fromkeys(("file", "problem", "snapshots", "tests", "remedy"), pl.String)
_STEP: Columns = dict.fromkeys(("status", "what", "detail"), pl.String)
# These follow from the tests and the histories.
_DERIVED = {"sources", "envelopes", "cycles"}
_BACKUP = "Restore it from a backup"


def _span(numbers: list[int]) -> str:
    """A restored snapshot takes a file up again, so its users may have gaps."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)


def _is_top_current(found: Inspection) -> bool:
    newest = found.snapshots.get(found.last)
    return bool(
        found.top
        and newest
        and replace(found.top, digests={}) == replace(newest.manifest, digests={})
    )


def _findings(found: Inspection) -> Iterator[tuple[str, ...]]:
    if not _is_top_current(found):
        problem = "it is not that of the newest snapshot" if found.top else "missing or damaged"
        yield MANIFEST, problem, str(found.last), "all", "Run `shearbase repair`"
    for number in found.lost:
        remedy = "Run `shearbase repair`" if number == found.last else _BACKUP
        tests = "all" if number == found.last else "all, in that snapshot alone"
        yield f"snapshots/{number:06d}.json", "missing or damaged", str(number), tests, remedy
    for name, reason in found.damaged.items():
        users, is_part = found.users_of(name), name.startswith("histories")
        tests = "; ".join(found.tests_in(name)["test_id"]) if is_part else "all"
        other = "ingest these tests again" if is_part else "run `shearbase repair`"
        remedy = (
            f"{_BACKUP}, or {other}" if found.last in users else f"{_BACKUP}; no newer one needs it"
        )
        yield f"data/{name}", reason, _span(users), tests, remedy
    try:
        read_ledger(found.root / LEDGER)
    except InputError:
        yield (
            LEDGER,
            "damaged",
            "none",
            "none",
            f"{_BACKUP}, or delete it to ingest the inbox again",
        )


def _unlisted_notes(found: Inspection) -> list[str]:
    said = warning(
        "unlisted-files",
        "{count} files in data/ belong to no snapshot. Either a write was interrupted, or a "
        "snapshot after {last} is lost. See in {$snapshots} that your last change is there, and if "
        "not, restore snapshots/ from a backup or make it again.",
        count=found.unlisted,
        last=found.last,
    )
    return [said] if found.unlisted and not found.lost else []


def check(root: Path, progress: Progress) -> Result:
    found = inspect(root, progress)
    table = pl.DataFrame(list(_findings(found)), _FINDING, orient="row")
    outcome = f"{table.height} are missing or damaged" if table.height else "all are whole"
    notes = [f"Checked {found.files + found.last + 1} files of {found.last} snapshots: {outcome}."]
    notes += _unlisted_notes(found)
    if found.undigested:
        notes.append(
            f"{found.undigested} files are of format 1 and have no digest, so a changed value in a "
            "table could pass. Those still in use gain one at the next write."
        )
    is_whole = (
        _is_top_current(found)
        and found.last not in found.lost
        and not found.damaged_tables(found.last)
        and LEDGER not in table["file"]
    )
    if is_whole and table.height:
        said = "earlier snapshots have lost files. The newest is whole, so the check passes."
        notes.append(warning("earlier-damage", said))
    provenance = {"database": str(root), "snapshot": found.last, "is_newest_whole": is_whole}
    return Result(table, tuple(notes), provenance)


def _empty_twins(found: Inspection) -> Iterator[tuple[Path, bytes]]:
    """A table with no rows can be written again, to the byte."""
    for table, schema in SCHEMAS.items():
        content = parquet_of(pl.DataFrame(schema=schema))
        for path, snapshot in {
            p: s for s in found.snapshots.values() for p in s.paths(table)
        }.items():
            if path.name in found.damaged and snapshot.digest(path) == digest_of(content):
                yield path, content


def _last_usable(found: Inspection) -> int:
    for number in reversed(found.snapshots):
        if set(found.damaged_tables(number)) <= {*_DERIVED, "histories"}:
            return number
    raise StoreError(
        f"No snapshot of {found.root} is whole, and nothing was changed. Restore the files that "
        "`shearbase check` lists from a backup, or ingest the sources into a new database."
    )


def _commit_again(found: Inspection, number: int, lost_tables: set[str]) -> None:
    source = found.snapshots[number]
    tables = {name: pl.DataFrame(schema=SCHEMAS[name]) for name in lost_tables}
    tables |= {"tests": source.table("tests"), "sources": sources_of(source.table("tests"))}
    files = {name: own for name, own in source.manifest.files.items() if name not in lost_tables}
    base = Snapshot(replace(source.manifest, snapshot=found.last, files=files), found.root)
    with staging(found.root, base) as transaction:
        set_aside(found.root, found.root / MANIFEST)
        transaction.commit(tables, f"Repaired, from snapshot {number}")


def _repair(found: Inspection, is_real: bool) -> Iterator[tuple[str, str, str]]:
    root, done = found.root, "done" if is_real else "would be done"

    def rewrite(path: Path, content: bytes) -> None:
        if is_real:
            path.parent.mkdir(exist_ok=True)
            set_aside(root, path)
            replace_atomically(path, content)

    twins = list(_empty_twins(found))
    for path, _ in twins:
        del found.damaged[path.name]
    number = _last_usable(found)
    for path, content in twins:
        rewrite(path, content)
        yield done, f"data/{path.name}", "written again; it held no rows"
    if found.top and found.top.snapshot in found.lost:
        rewrite(path := snapshot_path(root, found.top.snapshot), encoded(found.top))
        yield done, f"snapshots/{path.name}", f"restored from {MANIFEST}"
    lost_tables = set(found.damaged_tables(number)) - {"histories"}
    if number < found.last or lost_tables:
        if is_real:
            _commit_again(found, number, lost_tables)
        yield (
            done,
            f"snapshot {found.last + 1}",
            f"made from snapshot {number}, the last usable one",
        )
    elif not _is_top_current(found):
        rewrite(root / MANIFEST, encoded(read_manifest(snapshot_path(root, number))))
        yield done, MANIFEST, f"restored from snapshot {number}"
    for later in range(number + 1, found.last + 1):
        what = found.snapshots[later].manifest.message if later in found.snapshots else "unknown"
        yield "do again", f"snapshot {later}", what
    if lost_tables - {"sources"}:
        yield "run", "shearbase recompute", f"it rebuilds {' and '.join(sorted(lost_tables))}"
    for part in found.snapshots[number].manifest.files.get("histories", []):
        if part in found.damaged:
            for test_id, file in found.tests_in(part).select("test_id", "file").iter_rows():
                yield "ingest again", test_id, f"its history, {file}, was in data/{part}"


def repair(root: Path, dry_run: bool, progress: Progress) -> Result:
    require_database(root)
    if dry_run:
        steps = list(_repair(found := inspect(root, progress), is_real=False))
    else:
        with locked(root, progress):
            steps = list(_repair(found := inspect(root, progress), is_real=True))
    table = pl.DataFrame(steps, _STEP, orient="row")
    notes = ["Nothing was deleted." if steps else "The newest snapshot needs no repair."]
    if not table.height and (found.damaged or found.lost):
        notes.append(
            "Earlier ones are damaged, and only a backup restores them; see `shearbase check`."
        )
    notes += _unlisted_notes(found)
    if "do again" in table["status"]:
        notes.append("A study's inbox applies no row twice, so ingest those tables yourself.")
    return Result(table, tuple(notes), {"database": str(root)})
