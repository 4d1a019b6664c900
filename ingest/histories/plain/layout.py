"""Where the numbers of a text start, and what heads them."""

from collections import Counter
from dataclasses import dataclass

from shearbase.data_schema.errors import InputError
from shearbase.ingest.histories.cells import (
    WHITESPACE,
    filled_width,
    is_comment,
    is_missing,
    is_number,
    sampled_rows,
    split_line,
)
from shearbase.ingest.histories.plain.header import Header, header_cells, is_header, read_header

_HEAD_LINES = 2000
NO_READINGS = (
    "it holds no rows of two or more numbers. A history has a column of displacement and a "
    "column of force."
)


@dataclass(frozen=True)
class Layout:
    """`skipped` numbers the lines of the preamble that look in part like data."""

    delimiter: str
    width: int
    header: Header
    preamble: list[str]
    sample: list[list[str]]
    skipped: list[int]

    @property
    def percentages(self) -> set[int]:
        return {i for row in self.sample for i, cell in enumerate(row) if cell.endswith("%")}

    def body(self, text: str) -> str:
        return text[sum(map(len, self.preamble)) + len(self.preamble) :]


def _first_run(lines: list[str], delimiter: str, numeric: list[int]) -> tuple[int, list[int]]:
    """The first of three data lines with no text between them, and the data lines before it."""
    run: list[int] = []
    strays: list[int] = []
    for index, line in enumerate(lines):
        cells = split_line(line, delimiter)
        if is_comment(line) or not any(cells):
            continue
        own = [cells[column] if column < len(cells) else "" for column in numeric]
        numbers = sum(map(is_number, own))
        if (
            numbers >= (1 if run else 2)
            and numbers >= len(own) - sum(map(is_missing, own)) - len(own) // 4
        ):
            run.append(index)
            if len(run) == 3:
                break
        elif not all(map(is_missing, own)):
            strays, run = strays + run, []
    return (run or strays or [0])[0], strays


def _is_count(text: str, start: int, rows: list[list[str]]) -> bool:
    """Whether the first of the rows gives the number of the others, out of line with them."""
    if len(rows) < 3:
        return False
    for cells in zip(*rows, strict=False):
        try:
            count, second, third = (float(cell.replace(",", ".")) for cell in cells)
        except ValueError:
            continue
        if cells[0].isdecimal() and count > 3 and abs(count - second) > 3 * abs(third - second):
            filled = sum(bool(line.strip()) for line in text.split("\n")[start:])
            if count in (filled - 2, filled - 1, filled):
                return True
    return False


def find_layout(text: str) -> Layout:
    delimiter, sample = sampled_rows(text)
    if not sample:
        raise InputError(NO_READINGS)
    width = Counter(map(len, sample)).most_common(1)[0][0]
    rows = [cells for cells in sample if len(cells) == width]
    numeric = [c for c in range(width) if sum(is_number(r[c]) for r in rows) > len(rows) / 2]
    for count in (12, _HEAD_LINES):
        lines = text[: 1000 * count].split("\n", count)[:count]
        start, strays = _first_run(lines, delimiter, numeric)
        if 0 < start < count - 4 or (
            start == 0 and sum(map(is_number, split_line(lines[0], delimiter))) > 1
        ):
            break
    first = [split_line(line, delimiter) for line in lines[start : start + 3]]
    filled = max(map(filled_width, rows))
    if delimiter != WHITESPACE and len(first) == 3:
        width = max(width, min(map(len, first)))  # Side by side, the last columns may end early.
    above = {i: header_cells(lines[i], delimiter, filled) for i in range(start) if i not in strays}
    # Numbers above a header are a table of their own. Text below a header is a fault in the data.
    last = max((i for i, cells in above.items() if is_header(cells)), default=None)
    if last is not None:
        start = next((index for index in strays if index > last), start)
        floor = max((index for index in strays if index < last), default=-1)
        above = {index: cells for index, cells in above.items() if floor < index < start}
    header = read_header(above, delimiter, filled, width, lines[start])
    skipped = [
        index + 1
        for index in range(0 if header.misfit_names else header.line + 1, start)
        if index in strays
        or (
            not is_comment(lines[index])
            and len(above.get(index, ())) == filled
            and any(map(is_number, above[index]))
        )
    ]
    if _is_count(text, start, first):
        start += 1
        skipped.append(start)
    return Layout(delimiter, width, header, lines[:start], rows, skipped)
