"""The rows that head a table, read whole: for each column, its cells from the top down."""

import re
from dataclasses import dataclass

from shearbase.data_schema.headers import recognize, split_unit
from shearbase.data_schema.trade_names import is_gauge_word
from shearbase.data_schema.units import find_unit
from shearbase.data_schema.values import is_blank
from shearbase.ingest.header_rows import is_units_row, spanned
from shearbase.ingest.lexicon import says_only
from shearbase.ingest.tables.grid import Grid, Line
from shearbase.ingest.tables.modification_headers import names_a_modification
from shearbase.ingest.tables.qualifiers import is_qualifier

COMMENT_MARKS = ("#", "%", "//")
_MOST_ROWS = 3
_NUMBER = re.compile(r"[-+−(]?[\d.,/: -]*\d\)?%?")


@dataclass(frozen=True)
class Heading:
    """`own` is the cell in the row that names most fields; `unit` is from a row of units."""

    parts: tuple[str, ...]
    own: str
    unit: str = ""

    @property
    def whole(self) -> str:
        return " ".join(self.parts)


def is_comment(cells: list[str], width: int) -> bool:
    """A specimen may be called #1, and its row may end early."""
    is_numbered = cells[0][1:2].isdigit()
    is_sparse = not any(cells[1:]) or (len(cells) < width and not is_numbered)
    return cells[0].startswith(COMMENT_MARKS) and is_sparse


def _naming_columns(cells: list[str]) -> list[int]:
    """The columns that no test leaves blank."""
    return [i for i, cell in enumerate(cells) if (found := recognize(cell)) and found[0].required]


def _is_upper(cells: list[str], header: list[str]) -> bool:
    """Whether a row heads groups of columns, and is no title or key with its value."""
    filled = [i for i, cell in enumerate(cells) if cell]
    if not filled or is_comment(cells, len(header)) or cells[filled[0]].endswith(":"):
        return False
    if len(filled) > 1 and len(cells) < len(header) and filled == list(range(len(filled))):
        # A title with a comma in it, unless it names the columns that the header leaves blank.
        return not any(header[: len(filled)])
    below = recognize(header[filled[-1]]) if filled[-1] < len(header) else None
    is_loose = filled == [0, 1] or (len(filled) == 1 and len(cells[filled[0]].split()) > 3)
    if is_loose and below and not below[0].group.startswith("Results"):
        return False
    over = [recognize(header[i]) for i in filled if i < len(header) and len(cells[i].split()) < 3]
    if any(found and found[0].group.startswith("Results") for found in over):
        return True
    return filled[-1] > max(_naming_columns(header)[:2], default=0)


def _names_result(cell: str) -> bool:
    return (found := recognize(cell)) is not None and found[0].group.startswith("Results")


def _is_lower(cells: list[str], rows: list[Line], mapped: list[int]) -> bool:
    if is_units_row(cells):
        return True
    if not any(cells[1:]) or any(map(_NUMBER.fullmatch, cells)):
        return False
    naming = {i: row[i] for _, row in rows for i in _naming_columns(row)} | dict.fromkeys(
        mapped, ""
    )
    if not naming:
        return len(_naming_columns(cells)) > 1
    below = {i: cells[i].strip("()[]") if i < len(cells) else "" for i in naming}
    return all(
        is_blank(c)
        or c.lower() in ("#", naming[i].lower())
        or says_only(c, "id | name | type")
        # "Test" names the specimen, except above a result.
        or (is_qualifier(naming[i]) and _names_result(cells[i]))
        for i, c in below.items()
    )


def _spanned(rows: list[Line], grid: Grid, width: int) -> list[list[str]]:
    """A merged cell spans its own range, and no blank cell beyond it."""
    filled = spanned([cells for _, cells in rows], width)
    for row, (number, cells) in zip(filled, rows, strict=True):
        for first, text in enumerate(cells[:width]):
            if text and (last := grid.merged_right.get((number, first))) is not None:
                end = next((i for i in range(first + 1, width) if cells[i]), width)
                row[first:end] = [text if i <= last else "" for i in range(first, end)]
    return filled


def _heading(cells: list[str], are_units: list[bool], own: str) -> Heading:
    parts: list[str] = []
    unit = ""
    for cell, is_unit_row in zip(cells, are_units, strict=True):
        if not cell:
            continue
        says_more = (
            is_qualifier(cell) or names_a_modification(cell) or split_unit(cell).name != cell
        )
        is_unit = find_unit(cell) or is_gauge_word(cell) or re.fullmatch(r"[(\[].*[)\]]", cell)
        if (
            parts
            and (is_unit_row or cell != own)
            and not is_qualifier(cell)
            and (is_unit or (is_unit_row and not says_more))
        ):
            unit = cell
        elif cell not in parts:
            parts.append(cell)
    return Heading(tuple(parts), own, unit)


def _holds_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell.strip("()[]"))]
    return is_units_row(cells) or all(find_unit(cell) or is_gauge_word(cell) for cell in filled)


def _without_dashes(cells: list[str]) -> list[str]:
    """A lone dash is the negative direction beside a plus, and otherwise a blank."""
    has_plus = any(cell.strip("()[] ") == "+" for cell in cells)
    return ["" if is_blank(cell.strip("()[] ")) and not has_plus else cell for cell in cells]


def split_header(grid: Grid, mapped: list[int]) -> tuple[list[Heading], list[Line], list[Line]]:
    """The headings, the header's rows, and the rows below it.

    `mapped` holds the columns that a mapping gives to the program or the specimen.
    """
    main, *below = grid.lines
    rows = [main]
    for line in reversed(grid.above[-_MOST_ROWS:]):
        if not _is_upper(line[1], main[1]):
            break
        rows.insert(0, line)
    for line in [one for one in below[:20] if not is_comment(one[1], len(main[1]))][:_MOST_ROWS]:
        if line[1] == main[1] or not _is_lower(line[1], rows, mapped):
            break
        rows.append(line)
        below.remove(line)
    width = max(len(cells) for number, cells in rows if number >= main[0])
    own = main[1] + [""] * (width - len(main[1]))
    filled = [_without_dashes(row) for row in _spanned(rows, grid, width)]
    are_units = [n > main[0] and _holds_units(cells) for n, cells in rows]
    headings = [_heading([row[i] for row in filled], are_units, own[i]) for i in range(width)]
    return headings, rows, below
