"""The numbers in delimited cells, under one decimal mark that every cell must bear out."""

import re
from collections.abc import Iterable
from typing import Literal

import numpy as np
import polars as pl

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.numbers import decimal_style
from shearbase.data_schema.values import is_blank
from shearbase.data_schema.vocabulary import SHEET_ERRORS
from shearbase.data_schema.wording import worded

Mark = Literal["point", "comma"]
MARKS: dict[str, Mark] = {".": "point", ",": "comma"}
_NUMBER = re.compile(r"[+-]?(\d[\d.,'’ \xa0\u202f]*|[.,]\d+)([eE][+-]?\d+)?")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|1[.,]#\w+)", re.IGNORECASE)
_SAMPLE_CELLS = 300


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return is_blank(cell) or cell in SHEET_ERRORS or _NOT_FINITE.fullmatch(cell) is not None


def loose_number(cell: str) -> float:
    """For a value that only guides the reading: NaN where it cannot be read."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def choose_mark(cells: pl.Series, others: Iterable[str], stated: Mark | None) -> Mark:
    """What a column shows outranks what a header states: LabVIEW may mix the marks in one file.

    `others` are cells of any column, which tell only where this one leaves it open.
    """
    with_commas = cells.filter(cells.str.contains(",", literal=True))
    if stated and with_commas.is_empty():
        return "point"  # No format that states its mark groups thousands.
    sample = [
        cell
        for some in (cells, with_commas)
        for cell in some.gather_every(len(some) // _SAMPLE_CELLS + 1)
        if is_number(cell)
    ]
    shown = decimal_style(sample)
    if shown == "unknown":
        shown = stated if stated == "comma" else decimal_style(filter(is_number, others))
    if shown in ("unknown", "mixed") and any("," in cell for cell in sample):
        raise InputError(
            "its commas may be decimal marks or thousands separators. "
            + worded("Give {@decimal=comma} or {@decimal=point}.")
        )
    return "comma" if shown == "comma" else "point"


def _numbers_or_nulls(cells: pl.Series, mark: Mark) -> pl.Series:
    if mark == "point" and not (plain := cells.cast(pl.Float64, strict=False)).has_nulls():
        return plain
    decimal, group = (r"\.", ",") if mark == "point" else (",", ".")
    separator = f"[{group}'’ \xa0\u202f]"
    cell = pl.col("cell")
    is_grouped = cell.str.contains(rf"^[+-]?[1-9]\d{{0,2}}({separator}\d{{3}})+({decimal}\d*)?$")
    text = (
        pl.when(~cell.str.contains(separator))
        .then(cell)
        .when(is_grouped)
        .then(cell.str.replace_all(separator, ""))
    )
    number = text.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    return cells.to_frame("cell").select(number).to_series()


def numbers(cells: pl.Series, lines: pl.Series, mark: Mark) -> Floats:
    """`lines` holds each cell's line in the file."""
    values = _numbers_or_nulls(cells, mark)
    for cell in cells.filter(values.is_null()).unique(maintain_order=True):
        if not is_missing(cell):
            remedy = (
                f"this is not a number with a decimal {mark}. "
                + worded("Correct it, or check {@decimal}.")
                if is_number(cell)
                else "this is not a number; type one, or leave it blank."
            )
            raise InputError(
                f"line {lines.filter(cells == cell)[0]}, value {cell[:40]!r}: " + remedy
            )
    floats = values.to_numpy()
    return np.where(np.isfinite(floats), floats, np.nan)
