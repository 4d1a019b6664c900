"""Withdrawing tests, as a new snapshot."""

from collections.abc import Callable
from pathlib import Path

import polars as pl

from shearbase.curation.cross_flags import quality_flags
from shearbase.data_schema.assembly import assemble
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.filters import apply_filters
from shearbase.data_schema.wording import worded
from shearbase.db.transaction import writing

PER_TEST_TABLES = ("responses", "flags", "envelopes", "cycles", "decisions")


def withdraw_tests(
    root: Path, conditions: tuple[str, ...], reason: str, progress: Callable[[str], None]
) -> tuple[list[str], int]:
    if not conditions:
        raise InputError(worded("Say what to withdraw: give {@test}, {@source} or {@where}."))
    with writing(root, progress) as transaction:
        base = transaction.base
        ids = apply_filters(base.table("tests"), conditions)["test_id"].to_list()
        if not ids:
            raise InputError(
                f"No test meets {'; '.join(conditions)}, so nothing was withdrawn. "
                + worded("{$tests} lists their ids.")
            )
        stays = ~pl.col("test_id").is_in(ids)
        tables = {name: base.table(name).filter(stays) for name in PER_TEST_TABLES}
        reductions = base.table("reductions")
        parts = set(reductions.filter(~stays)["part"])
        tables["reductions"] = transaction.purge_histories(parts, reductions.filter(stays))
        tables["flags"] = quality_flags(base.table("tests").filter(stays), tables)
        message = f"Withdrew {'; '.join(conditions)}" + (f": {reason}" if reason else "")
        tables = assemble(base.table("tests").filter(stays), tables)
        return ids, transaction.commit(tables, message, withdrawn=len(ids)).snapshot
