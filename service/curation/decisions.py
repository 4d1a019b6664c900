"""A curator's decisions to accept or exclude tests, each as a new snapshot."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from shearbase.data_schema.control_characters import without_controls
from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.flags import Flag
from shearbase.data_schema.tables import SCHEMAS, frame_of
from shearbase.data_schema.wording import worded
from shearbase.db.snapshot import Snapshot
from shearbase.db.transaction import writing
from shearbase.results.doubt import ACCEPTED, EXCLUDED, doubting
from shearbase.results.selected import source_of


def lapse(base: Snapshot, is_changed: pl.Expr) -> tuple[pl.DataFrame, list[str]]:
    """The decisions that still stand, and a note on each of the others."""
    decisions = base.table("decisions")
    notes = [
        f"{test_id} had been {decision} ({reason}). That has lapsed, since its data changed."
        for test_id, decision, reason, *_ in decisions.filter(is_changed).iter_rows()
    ]
    return decisions.filter(~is_changed), notes


def decide(
    root: Path, accept: list[str], exclude: list[str], reason: str, progress: Callable[[str], None]
) -> int:
    verdicts = dict.fromkeys(accept, ACCEPTED) | dict.fromkeys(exclude, EXCLUDED)
    if not verdicts:
        raise InputError(worded("Name a test to decide on, with {@accept} or {@exclude}."))
    if both := set(accept) & set(exclude):
        raise InputError(f"{min(both)} is both accepted and excluded. Choose one.")
    if not (reason := " ".join(without_controls(reason).split())):
        raise InputError(worded("A decision needs its reason, which reports cite. Give {@reason}."))
    with writing(root, progress) as transaction:
        base = transaction.base
        flags = dict(base.table("tests").select("test_id", "flags").iter_rows())
        if unknown := [test_id for test_id in verdicts if test_id not in flags]:
            raise InputError(
                f"There is no test {unknown[0]!r}, so nothing was decided. A test's id is "
                f"PROGRAM/SPECIMEN. {nearest(unknown[0], flags)}".strip()
            )
        stamp = {
            "reason": reason,
            "decided_at": datetime.now(UTC).isoformat(timespec="seconds"),
            "snapshot": base.manifest.snapshot + 1,
        }
        # An acceptance covers the flags that the curator saw, and no later one.
        source = source_of(base.table, root, base.manifest.snapshot)
        seen = set(source.copies).union(*source.suspects)
        before = base.table("decisions").filter(decision=ACCEPTED).select("test_id", "flags")
        seen |= {name for name, codes in before.rows() if Flag.REPEATED_TEST in doubting(codes)}
        flags |= {name: f"{flags[name] or ''}, {Flag.REPEATED_TEST}" for name in seen & set(flags)}
        rows = [
            {"test_id": test_id, "decision": verdict, "flags": ", ".join(doubting(flags[test_id]))}
            | stamp
            for test_id, verdict in verdicts.items()
        ]
        kept = base.table("decisions").filter(~pl.col("test_id").is_in(verdicts))
        decisions = pl.concat([kept, frame_of(rows, SCHEMAS["decisions"])]).sort("test_id")
        done = "; ".join(
            f"{verb} {', '.join(ids)}"
            for verb, ids in (("Accepted", accept), ("Excluded", exclude))
            if ids
        )
        tables = {"tests": base.table("tests"), "decisions": decisions}
        return transaction.commit(tables, f"{done}: {reason}").snapshot
