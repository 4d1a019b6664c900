"""LabVIEW measurement text (.lvm): a file header, then segments, each with or without its own."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

import numpy as np

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flag
from shearbase.ingest.histories.cells import MARKS, cell_at, loose_number
from shearbase.ingest.histories.formats.clocks import Clock, sampled_together
from shearbase.ingest.histories.formats.known import File, Format
from shearbase.ingest.histories.recording import (
    Block,
    Channel,
    Readings,
    concatenated,
    have_same_channels,
)
from shearbase.ingest.histories.rows import Dialect, Piece, Rows

_SIGNATURE = "LabVIEW Measurement"
_END_OF_HEADER = "***End_of_Header***"
_X = "X_Value"
_SPECIAL = re.compile(r"\*\*\*Start_Special\*\*\*.*?\*\*\*End_Special\*\*\*", re.DOTALL)
# A header begins with a tag and its value, unless the file is cut there. Other text is a note.
_HEADER = re.compile(
    r"^(?!NaN|Inf)(?:\*{3}|[A-Za-z][\w/]*(?:[\t,;]|\Z)).*(?:\n[\t,; ]*$|\n(?!NaN|Inf)[A-Za-z*].*)*",
    re.MULTILINE,
)
_ESCAPE = re.compile(r"\\([0-9A-Fa-f]{2})")
_UNIT_TAGS = ("Y_Unit_Label", "X_Unit_Label", "X_Dimension")

_Tags = dict[str, list[str]]


@dataclass(frozen=True)
class _Layout:
    """`x_of` gives each channel's column of x values; `groups` were sampled together."""

    channels: tuple[Channel, ...]
    x_of: dict[int, int]
    groups: list[list[int]]
    specimen: str
    has_unequal_lengths: bool


def _dialect(file: File) -> Dialect:
    head = file.text.partition(_END_OF_HEADER)[0]
    separator = re.search(r"^Separator([\t -~])", head, re.MULTILINE)
    mark = re.search(r"^Decimal_Separator.([.,])", head, re.MULTILINE)
    return Dialect(
        separator[1] if separator and separator[1] not in '" ' else "\t",
        file.form.decimal,
        MARKS[mark[1] if mark else "."],
        has_comments=True,
    )


def _tags(header: str, delimiter: str) -> _Tags:
    """Each line under its tag. The tag stays first, so that a value keeps its channel's column."""
    rows = (
        [_ESCAPE.sub(lambda m: chr(int(m[1], 16)), cell).strip() for cell in line.split(delimiter)]
        if "\\" in line
        else list(map(str.strip, line.split(delimiter)))
        for line in header.split("\n")
    )
    return {cells[0]: cells for cells in rows}


def _layout(tags: _Tags) -> _Layout:
    def value(tag: str, column: int = 1) -> str:
        return cell_at(tags.get(tag, ()), column)

    names = list(tags[_X])
    while names[-1] in ("", "Comment") and len(names) > 1:
        if names.pop() == "Comment":
            break
    channels, x_of, x_column = [], {}, 0
    for column, name in enumerate(names):
        if name == _X:
            x_column, is_time = column, value("X_Dimension", column + 1) in ("Time", "")
            unit = value("X_Unit_Label", column + 1) or ("s" if is_time else "")
        else:
            x_of[column], unit = x_column, value("Y_Unit_Label", column)
        channels.append(Channel(name, unit))
    clocks = {
        column: Clock(*(loose_number(value(tag, column)) for tag in ("Samples", "Delta_X", "X0")))
        for column in x_of
    }
    groups = sampled_together({c: clock for c, clock in clocks.items() if clock.count != 0})
    specimen = f"{value('UUT_Name')} {value('UUT_S/N')}".strip()
    counts = {value("Samples", column) for column in x_of}
    return _Layout(tuple(channels), x_of, groups, specimen, len(counts) > 1)


def _segments(text: str, delimiter: str) -> Iterator[tuple[_Layout, Piece]]:
    headers, known = list(_HEADER.finditer(text)), _Tags()
    pieces = Piece(text, 1).cut_at([header.start() for header in headers])
    for header, piece in zip(headers, pieces, strict=True):
        tags, body = _tags(header[0], delimiter), piece.after(len(header[0]))
        has_rows = bool(body.text.strip(f"\n {delimiter}"))
        if _END_OF_HEADER in tags and _X in tags:
            # Units belong to the names that they came with.
            known = {tag: cells for tag, cells in known.items() if tag not in _UNIT_TAGS}
        known |= tags
        if not has_rows:
            continue
        if _X not in known or not (_END_OF_HEADER in tags or _X in tags):
            raise InputError(
                f"the text from line {piece.line} is no whole LabVIEW header, which ends in a "
                f"line of names from {_X!r} on. Correct it."
            )
        yield _layout(known), replace(body, label=cell_at(known.get("Test_Name", ()), 1))


def _read(rows: Rows, layout: _Layout, columns: list[int], indexes: Sequence[int]) -> Readings:
    wanted = [columns[index] for index in indexes]
    x_columns = sorted({layout.x_of[column] for column in wanted if column in layout.x_of})
    if len(x_columns) > 1:
        first, *others = rows.read(x_columns).columns
        steps = np.abs(np.diff(first[np.isfinite(first)]))
        if len(steps) and any((np.abs(x - first) > np.median(steps)).any() for x in others):
            raise InputError(
                f"its channels were not sampled at the same times, by their {_X} columns. "
                "Resample them to one time column."
            )
    return rows.read(wanted)


def _parts(layout: _Layout, rows: Rows) -> Iterator[Block]:
    for group in layout.groups:
        columns = (
            sorted({*group, *(layout.x_of[column] for column in group)})
            if len(layout.groups) > 1
            else list(range(rows.width))
        )
        yield Block(
            [layout.channels[column] for column in columns],
            partial(_read, rows, layout, columns),
            label=rows.pieces[0].label,
            remark=("sampled at other times than other channels" if len(layout.groups) > 1 else ""),
        )


def _flagged(block: Block, detail: str, indexes: Sequence[int]) -> Readings:
    readings = block.read(indexes)
    return replace(readings, flags=readings.flags | {Flag.CUT_SHORT: detail})


def _read_lvm(file: File) -> list[Block]:
    dialect = _dialect(file)
    text = _SPECIAL.sub(lambda block: "\n" * block[0].count("\n"), file.text)
    series: list[tuple[str, list[Block]]] = []
    for layout, segments in groupby(_segments(text, dialect.delimiter), key=lambda one: one[0]):
        # Else a short row comes from a write with fewer channels, and nothing says which.
        filled = 0 if layout.has_unequal_lengths else None
        rows = Rows([piece for _, piece in segments], len(layout.channels), dialect, filled)
        for part in _parts(layout, rows):
            for specimen, parts in series:
                if specimen == layout.specimen and have_same_channels(parts[0], part):
                    parts.append(part)
                    break
            else:
                series.append((layout.specimen, [part]))
    if not series:
        raise InputError("it holds a LabVIEW header and no readings. Check that it is whole.")
    blocks = [
        replace(concatenated(parts), label=specimen or parts[0].label) for specimen, parts in series
    ]
    if _HEADER.match(text[text.rstrip().rfind("\n") + 1 :]):
        detail = "the file ends in a header with no readings below it"
        return [replace(block, read=partial(_flagged, block, detail)) for block in blocks]
    return blocks


LVM = Format("LabVIEW .lvm", lambda file: file.text.startswith(_SIGNATURE), _read_lvm)
