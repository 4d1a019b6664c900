"""A table of tests, read into records in stored units, with every unreadable cell listed."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from shearbase.data_schema.derivation import Record
from shearbase.data_schema.designations import grade_ksi, same_panel_thickness, steel_designation
from shearbase.data_schema.errors import InputError, Problem, describe_rows
from shearbase.data_schema.limits import TESTS
from shearbase.data_schema.units import find_unit
from shearbase.data_schema.values import parse_option
from shearbase.data_schema.wording import in_file, worded
from shearbase.ingest.mapping import MAPPABLE, TableMapping
from shearbase.ingest.number_formats import shown_words
from shearbase.ingest.tables.cells import (
    FAILED_FORMULA,
    NAMES,
    SHEATHING_THICKNESS,
    CellReader,
    fields_in,
)
from shearbase.ingest.tables.column import Column, Row
from shearbase.ingest.tables.columns import (
    EXTRA_PREFIX,
    header_score,
    identify_columns,
    same_header,
)
from shearbase.ingest.tables.construction import mark_construction
from shearbase.ingest.tables.directions import doubtful_means
from shearbase.ingest.tables.footnotes import FOOTNOTE, attach_footnotes
from shearbase.ingest.tables.grid import Grid, Line, Remedies, read_grid
from shearbase.ingest.tables.headings import COMMENT_MARKS, Heading, is_comment, split_header
from shearbase.ingest.tables.shown import shown_measure, shown_name
from shearbase.ingest.tables.strays import FOOTNOTES, strays_among


@dataclass
class Table:
    path: Path
    name: str
    header_row: int
    columns: list[Column]
    rows: list[Row]
    problems: list[Problem]
    notes: list[str]
    sheet: str | None
    footnotes: Sequence[str] = ()

    def column_of(self, name: str) -> Column | None:
        return next((c for c in self.columns if c.field and c.field.name == name), None)


def _constants(mapping: TableMapping) -> Record:
    constants: Record = {}
    for name, value in mapping.constants.items():
        target = MAPPABLE[name]
        unit = find_unit(mapping.units.get(name, target.unit))
        found = fields_in(target, str(value), partial(parse_option, unit=unit))
        constants = found | constants | ({name: found[name]} if name in found else {})
    return constants


def _contradicts(name: str, first: object, second: object) -> bool:
    """Of one field that two cells of a row give."""
    if name == SHEATHING_THICKNESS.name and isinstance(first, float) and isinstance(second, float):
        mils = steel_designation(first)
        return not (
            same_panel_thickness(first, second) or (mils and mils == steel_designation(second))
        )
    if isinstance(first, float) and isinstance(second, float):
        if name.endswith("_nominal_fy_mpa"):
            return grade_ksi(first) != grade_ksi(second)
        if name == "screw_diameter_mm":
            return not math.isclose(first, second, rel_tol=0.02)
    return name == "sheathing_material" and first != second


def _read_cell(row: Row, column: Column, grid: Grid, reader: CellReader) -> None:
    assert column.field is not None
    own, place = column.field.name, (row.number, column.index)
    if place in grid.failed:
        raise InputError(FAILED_FORMULA)
    if column.field.unit and place in grid.formats:
        row.cells[column.index] = shown_measure(row.cells[column.index], grid.formats[place])
    values = reader.read(column, column.field, row.cells[column.index])
    if own in NAMES and place in grid.formats:
        row.cells[column.index] = shown_name(row.cells[column.index], grid.formats[place])
        values = reader.read(column, column.field, row.cells[column.index])
    for name, value in values.items():
        earlier = row.given.get(name)
        if None not in (earlier, value) and _contradicts(name, earlier, value):
            raise InputError(
                f"this and another cell of the row disagree on the {MAPPABLE[name].label.lower()}; "
                "correct one."
            )
        if earlier is None or (name == own and value is not None):
            row.given[name] = value


def _read_row(
    line: Line, columns: list[Column], grid: Grid, reader: CellReader, problems: list[Problem]
) -> Row:
    number, cells = line
    row = Row(number, cells + [""] * (len(columns) - len(cells)))
    if surplus := [cell for cell in cells[len(columns) :] if cell]:
        message = "the row has more cells than the header; quote text that holds the delimiter."
        problems.append(Problem(number, f"after {columns[-1].header}", surplus[0], message))
    for column, text in zip(columns, row.cells, strict=False):
        if column.field is None:
            row.extras[column.header.removeprefix(EXTRA_PREFIX)] = text or None
        elif not column.fault:
            try:
                _read_cell(row, column, grid, reader)
            except InputError as error:
                problems.append(
                    Problem(number, column.header, row.cells[column.index], error.message)
                )
    return row


def _unsure_means(rows: list[Row], columns: list[Column]) -> Iterator[Problem]:
    for column, other, question in doubtful_means(columns):
        assert column.field and other.field
        for row in rows:
            plain, directed = row.given.get(column.field.name), row.given.get(other.field.name)
            # Where the two are equal, so is the mean under either reading.
            if None not in (plain, directed) and plain != directed:
                yield Problem(row.number, column.header, row.cells[column.index], question)


def _format_notes(grid: Grid, rows: list[Row], columns: list[Column]) -> Iterator[str]:
    for column in columns:
        if column.unit and (
            numbers := [
                row.number
                for row in rows
                if (code := grid.formats.get((row.number, column.index)))
                and any(find_unit(word) not in (None, column.unit) for word in shown_words(code))
            ]
        ):
            yield (
                f"Column {column.header!r} was read in the unit that the cells show, and not in "
                f"{column.unit.symbol}, in {describe_rows(numbers)}."
            )


def _misplaced(grid: Grid, body: list[Line], columns: list[Column]) -> Iterator[Problem]:
    """Rows and cells that would pass for results of their own."""
    plain = {cells[0] for _, cells in body if not cells[0].startswith(COMMENT_MARKS)} - {""}
    for number, cells in body:
        if cells[0] not in plain and cells[0].lstrip("#%/ ") in plain:
            message = "the row seems commented out; remove the row, or the mark."
            yield Problem(number, columns[0].header, cells[0], message)
    tests = {number for number, _ in body}
    for number, index in sorted(grid.merged):
        if (
            number in tests
            and (target := columns[index].field)
            and target.group.startswith("Results")
        ):
            message = "one result is merged over several tests; give each its own, or none."
            yield Problem(number, columns[index].header, "", message)


def _below(lines: list[Line], header: list[Line], grid: Grid) -> list[Line]:
    width, repeats = len(grid.lines[0][1]), [cells for _, cells in header]
    body, skipped = [], []
    for number, cells in lines:
        if cells in repeats or is_comment(cells, width):
            skipped.append(str(number))
        else:
            body.append((number, cells))
    if skipped:
        grid.notes.append(f"Skipped as comments or repeated headers: rows {', '.join(skipped)}.")
    if short := [str(number) for number, cells in body if len(cells) < width]:
        grid.notes.append(
            f"Shorter than the header, so taken to end in blanks: rows {', '.join(short[:20])}."
        )
    return body


def _tests_and_columns(
    grid: Grid, headings: list[Heading], body: list[Line], mapping: TableMapping
) -> tuple[list[Line], list[Column], list[str]]:
    """With the footnotes that no row bears.

    The columns show which rows are no tests, and are then read again without them.
    """
    if unknown := set(mapping.skip_rows) - {number for number, _ in body}:
        raise InputError(f"skip_rows has {min(unknown)}, which is no row of tests in {grid.name}.")
    rough = identify_columns(replace(grid, notes=[]), headings, [c for _, c in body], mapping)
    strays = strays_among(body, rough) | dict.fromkeys(mapping.skip_rows, "asked")
    for kind in dict.fromkeys(strays.values()):
        rows = describe_rows(number for number in strays if strays[number] == kind)
        grid.notes.append(f"Skipped as {kind}: {rows}.")
    below = [
        " ".join(dict.fromkeys(filter(None, c))) for n, c in body if strays.get(n) == FOOTNOTES
    ]
    body = [line for line in body if line[0] not in strays]
    measures = {c.index for c in rough if c.field and c.field.kind != "text"}
    borne, loose = attach_footnotes(body, below, measures)
    if any(borne) and all(len(cells) <= len(headings) for _, cells in body):
        for (_, cells), text in zip(body, borne, strict=True):
            cells += [*[""] * (len(headings) - len(cells)), text]
        headings = [*headings, Heading((FOOTNOTE,), FOOTNOTE)]
    return body, identify_columns(grid, headings, [cells for _, cells in body], mapping), loose


def _remedies(has_sheet_option: bool) -> Remedies:
    either = worded("Name one with {@sheet}[[, or as `sheet`{in_a_mapping}]].")
    return Remedies(
        sheet=either if has_sheet_option else "Name one as `sheet` in a mapping.",
        encoding=worded("Save it as UTF-8, or set {key}{in_a_mapping}.", key=in_file("`encoding`")),
    )


def read_table(path: Path, mapping: TableMapping, *, has_sheet_option: bool = True) -> Table:
    grid = read_grid(
        path,
        partial(header_score, mapping),
        sheet=mapping.sheet,
        header_row=mapping.header_row,
        encoding=mapping.encoding,
        remedies=_remedies(has_sheet_option),
    )
    header_row, main = grid.lines[0]
    names = [mapping.columns[name] for name in NAMES if name in mapping.columns]
    naming = [i for i, cell in enumerate(main) if any(same_header(cell, name) for name in names)]
    headings, header, lines = split_header(grid, naming)
    if len(header) > 1:
        grid.notes.append(f"The header is {describe_rows(number for number, _ in header)}.")
    if len(lines) > TESTS.most:
        raise TESTS.error(grid.name)
    body, columns, loose = _tests_and_columns(grid, headings, _below(lines, header, grid), mapping)
    # Competing columns share one fault, which names them all.
    faults = {(c.field, c.fault): c for c in reversed(columns) if c.fault}
    problems = [Problem(header_row, c.header, "", c.fault) for c in reversed(faults.values())]
    problems += _misplaced(grid, body, columns)
    if marked := [str(n) for n, cells in body if re.match(r"(#|%|//)\D", cells[0])]:
        grid.notes.append(f"Read as tests despite a comment mark: rows {', '.join(marked[:20])}.")
    reader, constants = CellReader(grid, body, columns, mapping), _constants(mapping)
    rows = [_read_row(line, columns, grid, reader, problems) for line in body]
    long = [r.number for r in rows if re.fullmatch(r"\d{15,}0", r.given.get("specimen") or "")]
    if long and grid.sheet:
        grid.notes.append(f"A sheet keeps 15 digits, so check the name in {describe_rows(long)}.")
    problems += _unsure_means(rows, columns)
    grid.notes += _format_notes(grid, rows, columns)
    for row in rows:
        row.given |= {name: v for name, v in constants.items() if row.given.get(name) is None}
    grid.notes += mark_construction(rows, columns, mapping)
    return Table(
        path, grid.name, header_row, columns, rows, problems, grid.notes, grid.sheet, loose
    )
