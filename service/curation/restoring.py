"""Going back to an earlier snapshot's content, as a new snapshot that shares its files."""

from collections import Counter
from dataclasses import replace
from pathlib import Path

import polars as pl

from shearbase.data_schema.control_characters import one_line
from shearbase.data_schema.messages import Progress, note
from shearbase.db.snapshot import Snapshot, all_manifests, open_snapshot
from shearbase.db.transaction import locked, staging
from shearbase.results.result import Result

_STATUSES = ("added", "changed", "withdrawn")


def _source(root: Path, number: int) -> Snapshot:
    """A file of format 1 is verified by the digest that any later snapshot gave it."""
    manifest = open_snapshot(root, number).manifest
    digests = {name: d for one in all_manifests(root) for name, d in one.digests.items()}
    source = Snapshot(replace(manifest, digests=digests | manifest.digests), root)
    source.verify_all()
    return source


def _differences(now: Snapshot, then: Snapshot) -> pl.DataFrame:
    differing: set[str] = set()
    for name in ("tests", "responses", "reductions", "decisions"):
        # A history moves to another part when its neighbour is withdrawn.
        old, new = (set(one.table(name).drop("part", strict=False).rows()) for one in (now, then))
        differing |= {row[0] for row in old ^ new}
    present, restored = (set(one.table("tests")["test_id"]) for one in (now, then))
    rows = [
        (i, "added" if i not in present else "changed" if i in restored else "withdrawn")
        for i in sorted(differing)
    ]
    return pl.DataFrame(rows, {"test_id": pl.String, "status": pl.String}, orient="row")


def _result(tests: pl.DataFrame, number: int, newest: int, *, is_stored: bool) -> Result:
    counts = Counter(tests["status"])
    said = note(
        "restored",
        "{outcome} the content of snapshot {number}: {counts}. Nothing is deleted.",
        outcome=f"Stored snapshot {newest} with" if is_stored else "Not stored yet:",
        number=number,
        counts=", ".join(f"{counts[status]} {status}" for status in _STATUSES),
    )
    return Result(tests, (said,), {"snapshot": newest, "stored": is_stored})


def restore(root: Path, number: int, reason: str, dry_run: bool, progress: Progress) -> Result:
    if dry_run:
        tests = _differences(now := open_snapshot(root), _source(root, number))
        return _result(tests, number, now.manifest.snapshot, is_stored=False)
    with locked(root, progress):
        now, source = open_snapshot(root), _source(root, number)
        tests = _differences(now, source)
        base = replace(source, manifest=replace(source.manifest, snapshot=now.manifest.snapshot))
        message = ": ".join(filter(None, (f"Restored snapshot {number}", one_line(reason))))
        with staging(root, base) as transaction:
            tables = {"tests": source.table("tests")}
            stored = transaction.commit(tables, message, **Counter(tests["status"]))
    return _result(tests, number, stored.snapshot, is_stored=True)
