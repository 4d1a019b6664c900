"""Reducing the stored histories afresh by today's method, as a new snapshot."""

from collections.abc import Callable
from pathlib import Path

import polars as pl

from shearbase.analytics.curves.eeep import EEEP_VALUES
from shearbase.curation.cross_flags import quality_flags
from shearbase.curation.decisions import lapse
from shearbase.curation.histories import Intake
from shearbase.data_schema.assembly import assemble
from shearbase.data_schema.flags import METHOD_VERSION
from shearbase.db.snapshot import Snapshot
from shearbase.db.transaction import writing
from shearbase.ingest.mapping import ReductionMapping
from shearbase.results.doubt import ACCEPTED, is_outdated
from shearbase.results.result import Result

RECOMPUTED = "Recomputed the histories"
Tables = dict[str, pl.DataFrame]
# A smaller change is none that a reader would see.
_LEAST_CHANGE = 0.001


def _afresh(base: Snapshot, progress: Callable[[str], None], jobs: int | None) -> Tables:
    intake, walls = Intake(base, ReductionMapping(), None, jobs), base.table("tests")
    intake.retake(walls, progress)
    tables = intake.merged_tables(walls["test_id"].to_list())
    tables["responses"] = tables["responses"].sort("test_id", "basis", "direction")
    tables["flags"] = quality_flags(walls, tables)
    return assemble(walls, tables)


def _moved(base: Snapshot, tables: Tables) -> pl.DataFrame:
    """A row for each average value that moved, and for each test whose flags did."""
    before, after = (
        responses.filter(basis="computed", direction="average").unpivot(
            EEEP_VALUES, index="test_id", variable_name="quantity", value_name=when
        )
        for when, responses in (("before", base.table("responses")), ("after", tables["responses"]))
    )
    change = pl.col("after") / pl.col("before") - 1
    is_blanked = pl.col("before").is_null() != pl.col("after").is_null()
    values = (
        before.join(after, on=["test_id", "quantity"], maintain_order="left")
        .with_columns(change_pct=100 * change)
        .filter((change.abs() >= _LEAST_CHANGE) | is_blanked)
    )
    flags = (
        base.table("tests")
        .select("test_id", quantity=pl.lit("flags"), flags_before="flags")
        .join(tables["tests"].select("test_id", flags_after="flags"), on="test_id")
        .filter(pl.col("flags_before").ne_missing(pl.col("flags_after")))
    )
    return pl.concat([values, flags], how="diagonal").sort("test_id", maintain_order=True)


def _account(base: Snapshot, moved: pl.DataFrame, outcome: list[str], snapshot: int) -> Result:
    reductions = base.table("reductions")
    counts = (
        f"{reductions.height} histories were reduced by method {METHOD_VERSION}; "
        f"{reductions.filter(is_outdated()).height} had rested on an older one. "
        f"{moved['test_id'].n_unique()} tests moved by {_LEAST_CHANGE:.1%} or more, "
        "or in their flags."
    )
    return Result(moved, (counts, *outcome), {"snapshot": snapshot})


def preview_recompute(base: Snapshot, progress: Callable[[str], None], jobs: int | None) -> Result:
    moved = _moved(base, _afresh(base, progress, jobs))
    return _account(base, moved, ["Nothing was stored."], base.manifest.snapshot)


def recompute(root: Path, progress: Callable[[str], None], jobs: int | None) -> Result:
    with writing(root, progress) as transaction:
        base = transaction.base
        tables = _afresh(base, progress, jobs)
        moved = _moved(base, tables)
        is_whole = all(tables[n].height == base.table(n).height for n in ("envelopes", "cycles"))
        if (
            is_whole
            and moved.is_empty()
            and base.table("reductions").filter(is_outdated()).is_empty()
        ):
            return _account(base, moved, ["Nothing was stored."], base.manifest.snapshot)
        # An exclusion is about the test, and an acceptance about its numbers.
        renumbered = moved.filter(pl.col("quantity") != "flags")["test_id"].implode()
        tables["decisions"], notes = lapse(
            base, pl.col("test_id").is_in(renumbered) & (pl.col("decision") == ACCEPTED)
        )
        message = f"{RECOMPUTED} by method {METHOD_VERSION}"
        number = transaction.commit(tables, message, changed=moved["test_id"].n_unique()).snapshot
        return _account(base, moved, [*notes, f"Stored snapshot {number}."], number)
