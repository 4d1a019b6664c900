"""The rows among a table's tests that are none: totals, footnotes and the headings of groups."""

import re
from statistics import median

from shearbase.data_schema.values import is_blank
from shearbase.ingest.lexicon import says
from shearbase.ingest.tables.column import Column
from shearbase.ingest.tables.grid import Line

FOOTNOTES = "footnotes"
_FOOTNOTE = re.compile(r"[*†‡§¹²³ᵃᵇᶜ]|\(?[a-z\d]\)\s|\S+\s+\S+\s+\S|.*\S:(\s|$)")


def _is_total(cells: list[str], naming: list[int], is_sparse: bool) -> bool:
    """A word such as "Average" stands where the name would, or in a row that has no name."""
    names = [cells[at] for at in naming if at < len(cells) and cells[at]]
    words = r"^(summary | mean) (link | article | test | specimen | wall | number | letter)*+$"
    # A program's name may be merged over its totals.
    labels = names if len(names) == len(naming) else [cell for cell in cells if cell][:3]
    return any(
        says(label, words) and (is_sparse or not any(map(str.isdigit, label))) for label in labels
    )


def strays_among(body: list[Line], columns: list[Column]) -> dict[int, str]:
    """By row number, what each is instead."""
    fields = {column.index: column.field for column in columns if column.field}
    naming = [at for name in ("program", "specimen") for at in fields if fields[at].name == name]
    measures = [at for at, field in fields.items() if field.is_numeric or field.group == "History"]
    counts = {number: sum(not is_blank(cell) for cell in cells) for number, cells in body}
    usual = median(sorted(counts.values())[len(counts) // 2 :] or [0])
    last = max((number for number, count in counts.items() if 2 * count > usual), default=0)
    after_gap = next((n for n in counts if n > last and n - 1 not in counts), float("inf"))
    strays = {}
    for number, cells in body:
        is_sparse = 2 * counts[number] <= usual
        if _is_total(cells, naming, is_sparse):
            strays[number] = "totals"
        elif is_sparse and not any(re.match(r"[\d.]+$", c) for c in _at(cells, measures)):
            is_prose = counts[number] <= 2 and any(map(_FOOTNOTE.match, cells))
            if number >= after_gap or is_prose:
                strays[number] = FOOTNOTES if number > last else "headings or remarks"
    return strays


def _at(cells: list[str], indexes: list[int]) -> list[str]:
    return [cells[at] for at in indexes if at < len(cells)]
