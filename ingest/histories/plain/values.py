"""The numbers of some columns: at once where the text is regular, else line by line."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flag
from shearbase.data_schema.numbers import DecimalStyle, decimal_style, parse_number
from shearbase.ingest.histories.plain.cells import (
    WHITESPACE,
    filled_width,
    is_comment,
    is_missing,
    is_number,
    is_text,
    split_line,
    uncommented,
)
from shearbase.ingest.histories.plain.layout import Layout
from shearbase.ingest.histories.recording import Readings, Seam
from shearbase.ingest.histories.words import lists_specimens, specimen_in

_Row = tuple[int, list[str]]
_NUMERALS = re.compile(r"[\d.,:/]+( [AP]M)?")


@dataclass(frozen=True)
class Body:
    """The lines of readings. `first_line` counts in the whole file, from 1."""

    text: str
    first_line: int
    layout: Layout
    decimal: DecimalStyle | None


def label_of(line: str, delimiter: str) -> str:
    return " ".join(filter(None, split_line(uncommented(line), delimiter)))


def parse_reading(line: int, cell: str, style: DecimalStyle, is_percentage: bool = False) -> float:
    if is_missing(cell) or cell.lower().lstrip("+-") in ("inf", "nan"):
        return math.nan
    try:
        value = parse_number(re.sub(r"(?<=\d)[dD](?=[+-]?\d+$)", "e", cell.rstrip("%")), style)
        if value and cell.endswith("%") != is_percentage:
            raise InputError("only some cells of its column are percentages; make them alike.")
        return value
    except InputError as error:
        raise InputError(f"line {line}, value {cell[:40]!r}: " + error.message) from None


def _regular(body: Body, columns: Sequence[int]) -> list[Floats] | None:
    """None where anything is irregular, since only the slow way can say what and where."""
    text, layout = body.text, body.layout
    if max(columns) >= len(layout.sample[0]):
        return None
    shown = decimal_style(row[column] for row in layout.sample for column in columns)
    if layout.delimiter == ";" and shown == "unknown" and "." in text:
        return None
    has_commas = (body.decimal or shown) == "comma"
    if shown == "mixed" or '"' in text or (has_commas and ("." in text or layout.delimiter == ",")):
        return None
    data = text.rstrip().encode()
    if layout.delimiter == WHITESPACE:
        data = b"\n".join(b" ".join(line.split()) for line in data.split(b"\n"))
    numeric = {*columns, *([0] if is_number(layout.sample[0][0]) else [])}
    schema = {str(i): pl.Float64 if i in numeric else pl.String for i in range(layout.width)}
    try:
        frame = pl.read_csv(
            data,
            has_header=False,
            separator=layout.delimiter,
            schema=schema,
            decimal_comma=has_commas,
        )
    except pl.exceptions.PolarsError:
        return None
    last = frame.to_series(max(map(filled_width, layout.sample)) - 1)
    if last.null_count() or any(frame.to_series(index).null_count() for index in columns):
        return None
    return [frame.to_series(index).to_numpy() for index in columns]


def _lines(body: Body, breaks: dict[int, str]) -> list[_Row]:
    """The lines with content. `breaks` gains the others, by line number, with any text."""
    layout = body.layout
    repeated = set(layout.preamble)
    # A logger that writes in blocks repeats its preamble with a new time.
    restated = {_NUMERALS.sub("", line) for line in repeated if re.match(r"[^\W\d]{4}", line)}
    lines = []
    for number, line in enumerate(body.text.split("\n"), body.first_line):
        if (
            is_comment(line)
            or line in repeated
            or (line[:1].isalpha() and _NUMERALS.sub("", line) in restated)
            or not any(cells := split_line(line, layout.delimiter))
        ):
            breaks[number] = label_of(line, layout.delimiter)
        else:
            lines.append((number, cells))
    return lines


def _rows(body: Body, columns: Sequence[int], found: Readings) -> list[_Row]:
    """The lines of readings. `found` gains the flags, and a seam wherever a line was skipped."""
    layout, flags = body.layout, found.flags
    breaks: dict[int, str] = {}
    lines = _lines(body, breaks)
    leading = (0, *columns) if is_number(layout.sample[0][0]) else columns

    def has_text(cells: list[str]) -> bool:
        return any(is_text(cell) for at in leading for cell in cells[at : at + 1])

    while lines and has_text(lines[-1][1]):
        flags[Flag.FOOTER] = f"text from line {lines.pop()[0]} on was skipped"
    if lines and len(lines[-1][1]) < min(map(filled_width, layout.sample)):
        flags[Flag.CUT_SHORT] = f"line {lines.pop()[0]}, the last, is cut short and was skipped"
    rows: list[_Row] = []
    for number, cells in lines:
        if is_text(cells[0]) or has_text(cells):
            label = " ".join(filter(None, cells))
            if filled_width(cells) == 1 or (specimen_in(label) and filled_width(cells) <= 3):
                detail = f"text alone on a line was skipped, first at line {number}"
                flags.setdefault(Flag.REMARKS, detail)
                breaks[number] = label
                continue
        is_shifted = layout.delimiter == WHITESPACE and 1 < len(cells) != layout.width
        if is_shifted or (filled_width(cells) > layout.width and cells[0]):
            raise InputError(
                f"line {number} has {len(cells)} cells where the others have {layout.width}. "
                "Correct it; write NaN for a missing reading."
            )
        if rows and number > rows[-1][0] + 1:
            labels = [breaks[between] for between in range(rows[-1][0] + 1, number)]
            found.seams[len(rows)] = Seam(best_label(labels))
        # Between spaces, there is no telling which reading is the missing one.
        rows.append((number, [] if layout.delimiter == WHITESPACE and len(cells) == 1 else cells))
    tail = [at for at, text in breaks.items() if text and len(rows) > 10 and at > rows[-3][0]]
    is_only_remark = len(tail) == sum(map(bool, breaks.values()))
    if tail and is_only_remark and min(tail) < rows[-1][0]:  # A heading over a line of totals.
        flags[Flag.FOOTER] = f"text from line {min(tail)} on was skipped"
        rows = [row for row in rows if row[0] < min(tail)]
    return rows


def best_label(labels: list[str]) -> str:
    """The line that names a specimen, else one that is a single word."""
    named = filter(specimen_in, reversed(labels))
    return next(named, "") or next((one for one in labels if re.fullmatch(r"\w\S*", one)), "")


def _by_specimen(rows: list[_Row], column: int, found: Readings) -> list[_Row]:
    """In a long table, a column says whose each row is. A blank cell continues the one above."""
    groups: dict[str, list[_Row]] = {}
    name = ""
    for row in rows:
        name = "".join(row[1][column : column + 1]) or name
        groups.setdefault(name, []).append(row)
    if not 1 < len(groups) <= len(rows) / 3:
        return rows
    rows, found.seams = [], {}
    for name, own in groups.items():
        found.seams[len(rows)] = Seam(name, is_certain=True)
        rows += own
    return rows


def read_columns(body: Body, columns: Sequence[int]) -> Readings:
    names = [channel.name for channel in body.layout.header.channels]
    owner = next((at for at, name in enumerate(names) if lists_specimens(name)), None)
    if owner is None and (regular := _regular(body, columns)):
        return Readings(regular)
    found = Readings([])
    rows = _rows(body, columns, found)
    if owner is not None:
        rows = _by_specimen(rows, owner, found)
    cells = [[row[at] if at < len(row) else "" for _, row in rows] for at in columns]
    style = body.decimal or decimal_style(cell for column in cells for cell in column)
    if style == "unknown" and body.layout.delimiter == ";":
        style = "mixed"  # Semicolons speak for decimal commas, so 20.000 is in doubt.
    for at, column in zip(columns, cells, strict=True):
        is_percentage = at in body.layout.percentages
        pairs = zip(rows, column, strict=True)
        found.columns.append(
            np.array([parse_reading(row[0], cell, style, is_percentage) for row, cell in pairs])
        )
    return found
