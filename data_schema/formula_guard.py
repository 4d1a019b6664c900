"""Keeps text in a CSV file from being run as a formula by a spreadsheet, reversibly."""

import re

import polars as pl

_RISKY = r"^('*[=+\-@\t\r])"
_GUARDED = re.compile(r"'+[=+\-@\t\r]")


def guard_formulas(frame: pl.DataFrame) -> pl.DataFrame:
    """Put an apostrophe before text, headers included, that starts as a formula does."""
    guarded = frame.with_columns(pl.col(pl.String).str.replace(_RISKY, "'${1}"))
    return guarded.rename(lambda name: re.sub(_RISKY, r"'\1", name))


def unguard(cell: str) -> str:
    return cell[1:] if _GUARDED.match(cell) else cell
