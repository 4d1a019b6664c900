"""The rows above the readings, read whole, as channels."""

import csv
import re
from dataclasses import dataclass

from shearbase.ingest.header_rows import is_units_row, spanned
from shearbase.ingest.histories.cells import (
    WHITESPACE,
    filled_width,
    is_number,
    split_line,
    uncommented,
)
from shearbase.ingest.histories.recording import Channel
from shearbase.ingest.histories.words import (
    is_note,
    is_preamble_key,
    names_a_channel,
    names_a_place,
)

_QUOTED_NAMES = re.compile(r'(\s*"[^"]*"){2,}\s*')
_NAME_WITH_UNIT = re.compile(r"\S+(?:\s+[(\[][^)\]]*[)\]])?")
_WORDS_UP_TO_UNIT = re.compile(r"\S.*?[)\]]|\S+")


@dataclass(frozen=True)
class Header:
    """`line` is that of the names. `misfit_names` counts them where they do not fit the data."""

    channels: list[Channel]
    line: int = -1
    misfit_names: int = 0


def header_cells(line: str, delimiter: str, width: int) -> list[str]:
    """Between spaces, a name may have several words: take the split that fits the data."""
    line = uncommented(line)
    splits = [split_line(line, delimiter)]
    if delimiter == WHITESPACE and _QUOTED_NAMES.fullmatch(line):
        splits = [re.findall(r'"([^"]*)"', line)]
    elif delimiter in (WHITESPACE, "\t"):
        splits += [
            next(csv.reader([line.strip()[:100_000]], delimiter=" ", skipinitialspace=True), []),
            re.split(r"\s{2,}|\t", line.strip()),
            _NAME_WITH_UNIT.findall(line),
            _WORDS_UP_TO_UNIT.findall(line[:2000]),
        ] if delimiter == WHITESPACE or "\t" not in line else []  # fmt: skip
        if delimiter == WHITESPACE and not is_units_row(splits[0]):
            splits = [s for s in splits if not any(c[:1] in "([" for c in s)] or splits
    cells = next((cells for cells in splits if filled_width(cells) == width), splits[0])
    return cells[: filled_width(cells)]


def is_header(cells: list[str]) -> bool:
    if len(cells) < 2 or any(map(is_number, cells)):
        return False
    return is_units_row(cells) or sum(map(names_a_channel, cells)) >= 2


def _labels_columns(cells: list[str], width: int, is_aligned: bool) -> bool:
    """As opposed to a title, a row of settings, or a key with its value."""
    if not 1 < len(cells) <= width or any(map(is_number, cells)):
        return False
    if not is_aligned and len(cells) != width:
        return False
    is_key = cells[0].endswith((":", "=")) or is_preamble_key(cells[0])
    return len(cells) > 2 or not cells[0] or (names_a_place(cells[1]) and not is_key)


def _names_line(rows: dict[int, list[str]], width: int) -> int:
    """The row that names most, and the lowest of equals."""
    named = (i for i, cells in rows.items() if len(cells) > 1 and not is_units_row(cells))
    return max(
        named,
        key=lambda i: (min(sum(map(names_a_channel, rows[i])), 2), len(rows[i]) == width, i),
        default=-1,
    )


def read_header(
    rows: dict[int, list[str]], delimiter: str, filled: int, width: int, first_reading: str
) -> Header:
    """`rows` are by line. The readings have `width` cells, of which `filled` are used."""
    is_aligned = delimiter != WHITESPACE
    units = next((cells for cells in reversed(rows.values()) if is_units_row(cells)), [])
    units = units if len(units) == width or (is_aligned and len(units) < width) else []
    line = _names_line(rows, filled)
    names = rows.get(line, [])
    if len(names) == filled - 1 and re.match(r'"1"\s+[^"]', first_reading):
        names = ["index", *names]  # R numbers its rows, and gives them no header.
    elif len(names) == width + 1 and is_note(names[-1]):
        names = names[:-1]
    top = line
    while rows.get(top - 1):
        top -= 1
    kept = {
        at: names if at == line else cells
        for at, cells in rows.items()
        if at == line
        or (at >= top and not is_units_row(cells) and _labels_columns(cells, width, is_aligned))
    }
    reach = max(map(len, kept.values()), default=0) if is_aligned else len(names)
    if line < 0 or len(names) > width or reach < filled:
        return Header([Channel("", unit) for unit in units], line, len(names))
    count = max(reach, len(units))
    *levels, units = spanned([*kept.values(), units], count)
    own = levels.pop(list(kept).index(line))
    if len(kept) == 1:
        own = names + [""] * count  # A name alone spans nothing: its neighbour has none.
    return Header(
        [
            Channel(
                own[at],
                units[at],
                tuple(level[at] for level in levels if level[at] not in ("", own[at])),
            )
            for at in range(count)
        ],
        line,
    )
