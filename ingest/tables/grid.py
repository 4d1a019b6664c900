"""A table file of any format as numbered rows of text cells."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import polars as pl

from shearbase.data_schema.control_characters import without_controls
from shearbase.data_schema.errors import InputError, describe_rows
from shearbase.data_schema.formula_guard import unguard
from shearbase.data_schema.limits import MAX_COLUMNS, TESTS
from shearbase.data_schema.wording import worded
from shearbase.ingest.code_pages import require_sure_code_page
from shearbase.ingest.text_file import decode, read_bytes
from shearbase.ingest.workbook import Sheet, Workbook, is_workbook

Line = tuple[int, list[str]]
HeaderScore = Callable[[list[str]], int]

_PREAMBLE_ROWS = 100
_SURE_HEADER = 8
_DELIMITERS = ",;\t|"


@dataclass(frozen=True)
class Remedies:
    """What the caller's user can do about a doubtful sheet or code page."""

    sheet: str = "Hide the others, or save that one alone."
    encoding: str = "Save it as UTF-8."


@dataclass
class Grid:
    """`lines` holds the rows that are not empty, from the header on, and `above` those before it.

    A cell is its (row number, column index). `merged` holds those filled from a merged cell
    above them; `merged_right`, `failed` and `formats` are as in a `Sheet`.
    """

    name: str
    lines: list[Line]
    above: list[Line]
    sheet: str | None = None
    delimiter: str = ""
    merged: set[tuple[int, int]] = field(default_factory=set)
    merged_right: dict[tuple[int, int], int] = field(default_factory=dict)
    failed: set[tuple[int, int]] = field(default_factory=set)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def _text_lines(text: str, delimiter: str, name: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield number, [unguard(cell.strip()) for cell in cells]
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, row {number}: {error}. Check the quotes there.") from None


def _best_header(lines: Iterator[Line], score: HeaderScore) -> tuple[int, int]:
    """The score and the number of the likeliest header row; the earliest wins a tie."""
    best = (0, 0)
    try:
        for number, cells in islice(lines, _PREAMBLE_ROWS):
            best = max(best, (points := score(cells[:MAX_COLUMNS]), -number))
            if points >= _SURE_HEADER:
                break
    except InputError:
        pass  # Quotes break under a wrong delimiter; under the right one they are met again.
    return best[0], -best[1]


def _sheet_lines(cells: pl.DataFrame) -> Iterator[Line]:
    return ((number, list(row)) for number, row in enumerate(cells.iter_rows(), 1))


def _sheet_header(book: Workbook, sheet: str, score: HeaderScore) -> tuple[int, int]:
    return _best_header(_sheet_lines(book.preview(sheet, _PREAMBLE_ROWS)), score)


def _choose_sheet(book: Workbook, name: str, score: HeaderScore, remedy: str) -> str:
    sheets = book.visible_sheets or book.sheets
    sheets = [sheet for sheet in sheets if not book.is_too_long(sheet)] or sheets
    if len(sheets) == 1:
        return sheets[0]
    scores = {s: _sheet_header(book, s, score)[0] for s in sheets}
    best = max(scores.values(), default=0)
    likely = [sheet for sheet, points in scores.items() if points >= min(max(best / 2, 3), best)]
    if len(likely) != 1:
        raise InputError(
            f"{name} may hold its tests in any of the sheets {', '.join(map(repr, likely))}. "
            + remedy
        )
    return likely[0]


def _from_header(lines: Iterator[Line], header_row: int, name: str) -> list[Line]:
    filled = (line for line in lines if line[0] >= header_row and any(line[1]))
    kept = list(islice(filled, TESTS.most + _PREAMBLE_ROWS + 1))
    if len(kept) > TESTS.most + _PREAMBLE_ROWS:
        raise TESTS.error(name)
    if not kept:
        raise InputError(f"{name} is empty. " + worded("{$template} writes a table to fill in."))
    if len(kept[0][1]) > MAX_COLUMNS:
        raise InputError(f"{name} is over the limit of {MAX_COLUMNS:,} columns. Remove some.")
    return kept


def _fill_merged(body: dict[int, list[str]], sheet: Sheet) -> set[tuple[int, int]]:
    """A cell that is merged over several rows holds for each of them."""
    filled = set()
    for (top, column), last in sheet.merged:
        for number in range(top + 2, min(last + 1, sheet.cells.height) + 1):
            if top + 1 in body and number in body and body[top + 1][column]:
                body[number][column] = body[top + 1][column]
                filled.add((number, column))
    return filled


def _hidden_notes(lines: list[Line], content: Sheet) -> Iterator[str]:
    hidden, header = set(content.hidden_rows), lines[0][1]
    if rows := [number for number, _ in lines if number - 1 in hidden]:
        yield f"Hidden, and read like the others: {describe_rows(rows)}. Delete any unwanted."
    if names := [header[i] for i in content.hidden_columns if 0 <= i < len(header) and header[i]]:
        yield f"Hidden, and read like the others: the columns {', '.join(map(repr, names))}."


def _sheet_grid(book: Workbook, name: str, sheet: str, start: int) -> Grid:
    name, content = f"{name} (sheet {sheet!r})", book.read(sheet, every_format=True)
    lines = _from_header(_sheet_lines(content.cells), start, name)
    grid = Grid(
        name,
        lines,
        [line for line in _sheet_lines(content.cells.head(lines[0][0] - 1)) if any(line[1])],
        sheet,
        merged=_fill_merged(dict(lines[1:]), content),
        merged_right={(row + 1, i): last for (row, i), last in content.merged_right.items()},
        failed={(row + 1, i) for row, i in content.failed},
        formats={(row + 1, i): code for (row, i), code in content.formats.items()},
    )
    if len(book.sheets) > 1:
        hidden = ", ".join(repr(one) for one in book.sheets if one not in book.visible_sheets)
        grid.notes.append(
            f"Read the sheet {sheet!r}." + (f" Hidden sheets: {hidden}." if hidden else "")
        )
    grid.notes += _hidden_notes(lines, content)
    return grid


def _lines_above(rows: list[str], delimiter: str) -> list[Line]:
    try:
        lines = list(_text_lines("\n".join(rows), delimiter, ""))
    except InputError:  # A title may hold a stray quote.
        lines = [
            (n, [c.strip(' "') for c in row.split(delimiter)]) for n, row in enumerate(rows, 1)
        ]
    return [line for line in lines if any(line[1])]


def _text_grid(text: str, name: str, score: HeaderScore, header_row: int | None) -> Grid:
    head = text[:2_000_000]
    found = {d: _best_header(_text_lines(head, d, name), score) for d in _DELIMITERS}
    delimiter = max(found, key=lambda d: (found[d][0], head.count(d)))
    start = header_row or found[delimiter][1]
    # What lies above the header is parsed apart, so that a stray quote in a title cannot matter.
    *above, rest = text.split("\n", max(start - 1, 0))
    lines = _from_header(_text_lines("\n" * (start - 1) + rest, delimiter, name), start, name)
    return Grid(name, lines, _lines_above(above, delimiter), None, delimiter)


def _remove_controls(grid: Grid) -> None:
    rows = []
    for number, cells in (*grid.above, *grid.lines):
        if (joined := "".join(cells)) != without_controls(joined):
            cells[:] = [without_controls(cell).strip() for cell in cells]
            rows.append(number)
    if rows:
        grid.notes.append(f"Control characters were removed from {describe_rows(rows)}.")


def read_grid(
    path: Path,
    score: HeaderScore,
    *,
    sheet: str | None = None,
    header_row: int | None = None,
    encoding: str | None = None,
    remedies: Remedies | None = None,
) -> Grid:
    """The header is the row, and for text the delimiter, that `score` likes best."""
    raw, name, remedies = read_bytes(path, TESTS), str(path), remedies or Remedies()
    if is_workbook(raw):
        book = Workbook(raw, name, TESTS)
        sheet = sheet or _choose_sheet(book, name, score, remedies.sheet)
        grid = _sheet_grid(book, name, sheet, header_row or _sheet_header(book, sheet, score)[1])
    else:
        text, inferred = decode(raw, name, encoding)
        if inferred:
            require_sure_code_page(raw, name, remedies.encoding)
        grid = _text_grid(text, name, score, header_row)
        if inferred:
            grid.notes.append(
                f"{name} is not UTF-8 and was read as {inferred}. Do names look wrong? "
                + remedies.encoding
            )
    _remove_controls(grid)
    return grid
