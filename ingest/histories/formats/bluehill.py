"""Instron Bluehill exports: parameters and results tables, then readings for each specimen."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from shearbase.ingest.histories.cells import cell_at, filled_cells, is_number, starts_with_text
from shearbase.ingest.histories.formats.known import File, Format
from shearbase.ingest.histories.recording import Block, Channel
from shearbase.ingest.histories.rows import Dialect, Piece, Rows

_HEAD_CHARACTERS = 100_000
_UNIT = r'"?\([^()\n]*\)"?'
_UNITS_ROW = re.compile(rf"\n[,;\t]*{_UNIT}(?:[,;\t]+{_UNIT})*[,;\t ]*(?=\n)")
_RESULTS_TITLE = re.compile(r'^"?Results Table \d', re.MULTILINE)
_PARAMETER = re.compile(r'^"?[^\W\d][^,;\t\n:]* : [^,;\t\n]+[,;\t]', re.MULTILINE)
_LABEL = re.compile(r"(?:^|: )specimen (?:label|name|id)$", re.IGNORECASE)


@dataclass(frozen=True)
class _Table:
    """`above` holds the lines of text over the names, as cells."""

    above: list[list[str]]
    names: list[str]
    units: list[str]
    body: Piece
    delimiter: str

    def rows(self, count: int | None = None) -> list[list[str]]:
        return [filled_cells(line, self.delimiter) for _, line in islice(self.body.lines(), count)]

    @property
    def holds_readings(self) -> bool:
        """A results table numbers its rows under a blank name; parameters have one row."""
        rows = self.rows(2)
        title = cell_at(self.above[-1], 0) if self.above else ""
        return (
            len(rows) == 2
            and len(self.units) <= len(self.names)
            and all(sum(map(is_number, row)) >= 2 for row in rows)
            and not starts_with_text(next(self.body.lines())[1], self.delimiter)
            and bool(self.names[0] or not rows[0][0])
            and (not _RESULTS_TITLE.match(title) or "(s)" in self.units[:2])
        )


def _text_at_end(text: str, delimiter: str) -> int:
    """Where the closing lines that hold no readings begin."""
    end = len(text)
    while end:
        start = text.rfind("\n", 0, end - 1) + 1
        line = text[start:end].rstrip("\n")
        if filled_cells(line, delimiter) and not starts_with_text(line, delimiter):
            break
        end = start
    return end


def _tables(text: str) -> Iterator[_Table]:
    # The readings after the last bracket are most of a file, and need no search.
    stop = text.find("\n", text.rfind(")") + 1) + 1 or len(text)
    units_rows = list(_UNITS_ROW.finditer(text, 0, stop))
    starts = [text.rfind("\n", 0, row.start()) + 1 for row in units_rows]
    between = text[: starts[0]] if starts else ""
    for row, start, piece in zip(units_rows, starts, Piece(text, 1).cut_at(starts), strict=True):
        found = re.search(r"[,;\t]", re.sub(_UNIT, "", row[0]))
        delimiter = found[0] if found else ","
        above = between[_text_at_end(between, delimiter) :].split("\n")[:-1]
        body = piece.after(row.end() + 1 - start)
        between = body.text
        if title := _RESULTS_TITLE.search(body.text):
            body = replace(body, text=body.text[: title.start()])
        if title or start != starts[-1]:
            body = replace(body, text=body.text[: _text_at_end(body.text, delimiter)])
        yield _Table(
            [filled_cells(line, delimiter) for line in above],
            filled_cells(text[start : row.start()], delimiter),
            filled_cells(row[0][1:], delimiter),
            body,
            delimiter,
        )


def _recognizes(file: File) -> bool:
    head = file.text[:_HEAD_CHARACTERS]
    table = next((table for table in _tables(head) if table.holds_readings), None)
    if table is None:
        return False
    # Bluehill puts no second row of names over its own; one that somebody added must be read.
    upper = table.above[-1] if table.above else []
    if len(upper) > 1 and " : " not in upper[0]:
        return False
    is_quoted = table.body.text.lstrip(table.delimiter).startswith('"')
    return is_quoted or bool(_RESULTS_TITLE.search(head) or _PARAMETER.search(head))


def _labels_by_number(results: _Table) -> dict[str, str]:
    columns = [index for index, name in enumerate(results.names) if _LABEL.search(name)]
    rows = results.rows() if columns else []
    return {row[0]: cell_at(row, columns[0]) for row in rows if row}


def _read_bluehill(file: File) -> list[Block]:
    blocks: list[Block] = []
    labels: dict[str, str] = {}
    for table in _tables(file.text):
        if not table.holds_readings:
            labels |= _labels_by_number(table)
            continue
        # With several specimens, each one's number heads a blank first column.
        number = table.names[0] if table.names[0].isdigit() else ""
        names = ["Specimen", *table.names[1:]] if number else table.names
        own = [cell_at(row, 1) for row in table.above if row and _LABEL.search(row[0])]
        rows = Rows([table.body], len(names), Dialect(table.delimiter, file.form.decimal))
        channels = [
            Channel(name, cell_at(table.units, index)[1:-1]) for index, name in enumerate(names)
        ]
        label = cell_at(own[-1:], 0) or labels.get(number) or number
        blocks.append(Block(channels, rows.read, label))
    return blocks


BLUEHILL = Format("Instron Bluehill", _recognizes, _read_bluehill)
