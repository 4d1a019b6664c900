"""The cells of a line, and what separates them."""

import csv
import re

from shearbase.data_schema.values import is_blank
from shearbase.data_schema.vocabulary import SHEET_ERRORS

WHITESPACE = " "
_NUMBER = re.compile(r"[+\-−]?(\d[\d.,'’\xa0\u202f ]*|[.,]\d+)([eEdD][+-]?\d+)?%?", re.ASCII)
_ERRORS = "|".join(re.escape(error[1:]) for error in sorted((*SHEET_ERRORS, "#N/A")))
_COMMENT = re.compile(rf"\s*\"?(#(?!{_ERRORS})|%(?![,;\t]|$)|//|!)+\s*")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return is_blank(cell) or cell in SHEET_ERRORS


def is_text(cell: str) -> bool:
    return re.match(r"[^\W\d]", cell) is not None and not is_missing(cell)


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


def _sample(text: str) -> list[str]:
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
    sample = _sample(text)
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
