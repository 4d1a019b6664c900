"""The cells of a line of readings, what separates them, and the number in each."""

import csv
import math
import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.numbers import DecimalStyle, parse_number
from shearbase.data_schema.values import is_blank
from shearbase.data_schema.vocabulary import SHEET_ERRORS

WHITESPACE = " "
MARKS: dict[str, DecimalStyle] = {".": "point", ",": "comma"}
_NUMBER = re.compile(r"[+\-−]?(\d[\d.,'’\xa0\u202f ]*|[.,]\d+)([eEdD][+-]?\d+)?%?", re.ASCII)
_NOT_FINITE = re.compile(r"[+-]?(nan(\(\w*\))?|inf|infinity|1[.,]#\w+)", re.IGNORECASE)
_ERRORS = "|".join(re.escape(error[1:]) for error in sorted((*SHEET_ERRORS, "#N/A")))
_COMMENT = re.compile(rf"\s*\"?(#(?!{_ERRORS})|%(?![,;\t]|$)|//|!)+\s*")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return is_blank(cell) or cell in SHEET_ERRORS or _NOT_FINITE.fullmatch(cell) is not None


def is_text(cell: str) -> bool:
    return re.match(r"[^\W\d]|\*", cell) is not None and not is_missing(cell)


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def uncommented(line: str) -> str:
    comment = _COMMENT.match(line)
    return ('"' if '"' in comment[0] else "") + line[comment.end() :] if comment else line


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == WHITESPACE:
        return [cell.strip('"') for cell in line.split()]
    if '"' in line and len(line) < 100_000:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def filled_width(cells: list[str]) -> int:
    count = len(cells)
    while count and not cells[count - 1]:
        count -= 1
    return count


def filled_cells(line: str, delimiter: str) -> list[str]:
    """Without the blank cells that a spreadsheet adds at the end."""
    cells = split_line(line, delimiter)
    return cells[: filled_width(cells)]


def cell_at(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def starts_with_text(line: str, delimiter: str) -> bool:
    return is_comment(line) or is_text(next(filter(None, split_line(line, delimiter)), ""))


def label_of(line: str, delimiter: str) -> str:
    return " ".join(filter(None, split_line(uncommented(line), delimiter)))


def loose_number(cell: str) -> float:
    """For a value that only guides the reading: NaN where it cannot be read."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def _reading(line: int, cell: str, style: DecimalStyle, is_percentage: bool) -> float:
    if is_missing(cell):
        return math.nan
    try:
        if style == "point" and re.fullmatch(r"[+-]?(0,\d+|\d+,(\d\d?|\d{4,}))", cell):
            raise InputError("this has a decimal comma among decimal points; make them alike.")
        value = parse_number(re.sub(r"(?<=\d)[dD](?=[+-]?\d+$)", "e", cell.rstrip("%")), style)
        if value and cell.endswith("%") != is_percentage:
            raise InputError("only some cells of its column are percentages; make them alike.")
        return value
    except InputError as error:
        raise InputError(f"line {line}, value {cell[:40]!r}: " + error.message) from None


def numbers(
    cells: list[str], lines: Sequence[int], style: DecimalStyle, is_percentage: bool = False
) -> Floats:
    """NaN where a reading is missing. Cells that are plainly numbers are converted at once."""
    texts = pl.Series(cells, dtype=pl.String)
    if style in ("comma", "mixed"):
        texts = texts.str.replace(".", "?", literal=True)
        texts = texts.str.replace(",", ".", literal=True) if style == "comma" else texts
    plain = texts.cast(pl.Float64, strict=False)
    values = plain.to_numpy(writable=True)
    for at in range(len(cells)) if is_percentage else plain.is_null().arg_true():
        values[at] = _reading(lines[at], cells[at], style, is_percentage)
    return np.where(np.isfinite(values), values, np.nan)


def sampled_lines(text: str) -> list[str]:
    """Whole lines from the later part of the file, which no preamble reaches."""
    if len(text) < 20_000:
        lines = text.split("\n")
        lines = lines[len(lines) // 3 if len(lines) > 30 else 0 :]
    else:
        starts = (len(text) // 2, len(text) * 3 // 4, len(text) - 5000)
        lines = [line for at in starts for line in text[at : at + 5000].split("\n", 12)[1:-1]]
    lines = [line for line in lines if re.search(r"\d", line) and not is_comment(line)]
    return lines[:: len(lines) // 30 | 1]


def sampled_rows(text: str) -> tuple[str, list[list[str]]]:
    """The delimiter, and some rows of two or more numbers.

    The comma comes last, since it may be the decimal mark under any of the others.
    """
    sample = sampled_lines(text)
    best: tuple[str, list[list[str]]] = ("", [])
    for delimiter in ("\t", ";", "|", WHITESPACE, ","):
        rows = [split_line(line, delimiter) for line in sample if delimiter in line]
        if delimiter == WHITESPACE:
            rows = [cells for cells in rows if not any("," in (c[:1], c[-1:]) for c in cells)]
        rows = [cells for cells in rows if sum(map(is_number, cells)) >= 2]
        if len(rows) > 1.5 * len(best[1]):
            best = (delimiter, rows)
        if len(rows) > 0.7 * len(sample):
            break
    return best
