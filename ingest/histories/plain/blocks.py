"""A text as blocks of channels: one, or more where a header stands among the readings."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flag, add_flag
from shearbase.data_schema.headers import split_unit
from shearbase.data_schema.numbers import DecimalStyle
from shearbase.ingest.histories.cells import (
    WHITESPACE,
    filled_width,
    is_comment,
    is_number,
    is_text,
    label_of,
    sampled_rows,
    split_line,
)
from shearbase.ingest.histories.plain.header import header_cells, is_header
from shearbase.ingest.histories.plain.layout import NO_READINGS, Layout, find_layout
from shearbase.ingest.histories.recording import (
    Block,
    Channel,
    Readings,
    concatenated,
    have_same_channels,
)
from shearbase.ingest.histories.rows import Dialect, Piece, Rows, best_label
from shearbase.ingest.histories.words import is_scale, lists_specimens

SIMULATED_MARK = "# SIMULATED"
_WORDY_LINE = re.compile(r'\n([ \t",;]*+[^\d\s",;.+-].*)')


def _wordy_lines(text: str) -> list[int]:
    """The slow search ends where every later line starts with a digit or a minus."""
    codes = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    firsts = codes[starts := np.flatnonzero(codes[:-1] == ord("\n")) + 1]
    others = starts[((firsts < ord("0")) | (firsts > ord("9"))) & (firsts != ord("-"))]
    end = text.find("\n", others.max(initial=0)) + 1 or len(text)
    return [found.start() for found in _WORDY_LINE.finditer(text, 0, end)]


def _section_starts(text: str) -> list[int]:
    """The lines on which the text that leads to a further header begins, from 0."""
    wordy = _wordy_lines(text)
    if not wordy or text.count("\n", 0, wordy[-1]) - len(wordy) < 2:
        return []
    delimiter, sample = sampled_rows(text)
    if not sample:
        return []
    is_led_by_text, width = is_text(sample[-1][0]), filled_width(sample[-1])
    starts, seen, rows, after_rows = [], set(), 0, 0
    for index, line in enumerate(text.split("\n")):
        cells = split_line(line, delimiter)
        if sum(map(is_number, cells)) >= 2 and not is_comment(line):
            if is_led_by_text or not is_text(cells[0]):
                rows, after_rows = rows + 1, index + 1
        elif line in seen or is_header(header_cells(line, delimiter, width)):
            if rows >= (1 if line in seen else 3):
                starts.append(after_rows)
            seen.add(line)
            rows = 0
    return starts


def _channels(body: str, layout: Layout) -> list[Channel]:
    """A reading that wraps onto a second line has columns beyond those of the first."""
    head = body[:2000].split("\n", 4)[:-1]
    rows = [*layout.sample, *(split_line(line, layout.delimiter) for line in head)]
    width = max(filled_width(row) for row in rows if len(row) <= layout.width or not row[0])
    channels = layout.header.channels + [Channel("")] * (width - len(layout.header.channels))
    for at in layout.percentages:  # A sign in the cells outranks the header.
        channels[at] = replace(channels[at], name=split_unit(channels[at].name).name, unit_text="%")
    return channels


def _stated_scales(layout: Layout, columns: Sequence[int]) -> list[str]:
    rows = (split_line(line, layout.delimiter) for line in layout.preamble)
    return [
        cell
        for row in rows
        if row and is_scale(row[0][:200])
        for at, cell in enumerate(row)
        if at in columns and is_number(cell) and not re.fullmatch(r"1([.,]0*)?", cell)
    ]


def _block(text: str, offset: int, layout: Layout, decimal: DecimalStyle | None) -> Block:
    body, names = layout.body(text), [channel.name for channel in layout.header.channels]
    rows = Rows(
        [Piece(body, offset + len(layout.preamble) + 1)],
        layout.width,
        Dialect(layout.delimiter, decimal),
        layout.width if layout.delimiter == WHITESPACE else min(map(filled_width, layout.sample)),
        layout.preamble,
        layout.percentages,
        next((at for at, name in enumerate(names) if lists_specimens(name)), None),
    )

    def read(columns: Sequence[int]) -> Readings:
        found = rows.read(columns)
        if layout.skipped:
            line = offset + layout.skipped[-1]
            add_flag(
                found.flags, Flag.SKIPPED_LINES, f"numbers on line {line} were taken as preamble"
            )
        if scales := _stated_scales(layout, columns):
            found.flags[Flag.SCALE_STATED] = f"the header gives a factor of {scales[0]}"
        return found

    misfit = layout.header.misfit_names
    return Block(
        _channels(body, layout),
        read,
        best_label([label_of(line, layout.delimiter) for line in layout.preamble]),
        f"The header was not used: it has {misfit} names." if misfit else "",
        any(line.startswith(SIMULATED_MARK) for line in layout.preamble),
    )


def _sections(text: str) -> list[tuple[int, str, Layout]]:
    """A section that has no header of its own belongs to the one above."""
    if not (starts := _section_starts(text)):
        return [(0, text, find_layout(text))]
    lines = text.split("\n")
    sections: list[tuple[int, str, Layout]] = []
    for start, stop in pairwise((0, *starts, len(lines))):
        part = "\n".join(lines[start:stop]) + ("\n" if stop < len(lines) else "")
        try:
            layout = find_layout(part)
        except InputError:
            layout = None
        if layout and (not sections or any(one.name for one in layout.header.channels)):
            sections.append((start, part, layout))
        elif sections:
            sections[-1] = (sections[-1][0], sections[-1][1] + part, sections[-1][2])
    return sections or [(0, text, find_layout(text))]


def _single_column(text: str, decimal: DecimalStyle | None) -> Block:
    cells = [line.strip(' \t",;') for line in text.rstrip().split("\n")]
    start = next((at for at, cell in enumerate(cells) if is_number(cell)), None)
    if start is None:
        raise InputError(NO_READINGS)

    body = Piece("\n".join(cells[start:]) + ("\n" if text[-1:].isspace() else ""), start + 1)
    channel = Channel(" ".join(cells[max(start - 2, 0) : start]))
    return Block([channel], Rows([body], 1, Dialect("\t", decimal)).read)


def read_plain(text: str, decimal: DecimalStyle | None, *, is_half: bool = False) -> list[Block]:
    """`is_half` admits a single column, for a file that holds only one of the two quantities."""
    if is_half and not sampled_rows(text)[1]:
        return [_single_column(text, decimal)]
    runs: list[list[Block]] = []
    for offset, part, layout in _sections(text):
        block = _block(part, offset, layout, decimal)
        if runs and have_same_channels(runs[-1][0], block):
            runs[-1].append(block)
        else:
            runs.append([block])
    return list(map(concatenated, runs))
