"""MTS 793 data (.dat): sections under titles, each with its own names and units."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from shearbase.data_schema.errors import InputError
from shearbase.ingest.histories.cells import (
    MARKS,
    cell_at,
    filled_cells,
    is_missing,
    is_number,
    loose_number,
    starts_with_text,
)
from shearbase.ingest.histories.formats.acquisitions import Section, blocks_of
from shearbase.ingest.histories.formats.known import File, Format
from shearbase.ingest.histories.recording import Block, Channel
from shearbase.ingest.histories.rows import Dialect, Piece, Rows
from shearbase.ingest.histories.words import roles_in
from shearbase.ingest.lexicon import says

_HEAD_CHARACTERS = 20_000
_HEAD_LINES = 500
_SIGNATURE = "MTS793|"
_DECIMAL_FIELD = 5
_ACQUISITION = r'"?(?:(?:Data|Cyclic) Acquisition|Data Header:)'
# A title ends in the time of writing, as "Time: 41.5 Sec" in the station's language.
_STAMP = r'{0}[^\W\d]+:{0}"?([\d.,]+)"?{0}[^\W\d]'
_STAMPED_ACQUISITION = re.compile(rf"\n{_ACQUISITION}.*" + _STAMP.format(r"[\t,;]"))
_SPECIMEN = re.compile(
    r'^"?(?:specimen|sample)(?: (?:id|name|label|no\.?|number))? *(?::|(?=["\t,;]))[\s"\t,;]*?'
    r'([^\s",;][^\t\n",;]*)',
    re.IGNORECASE | re.MULTILINE,
)
_CONTROL_CHANNEL = re.compile(r"(axial|ch|channel|actuator) ?\d*")
_IN_PLANE = "lateral | shear | wall"


def _is_reading(cells: list[str]) -> bool:
    count = sum(map(is_number, cells))
    leads = bool(cells) and (cells[0][:1].isdigit() or is_number(cells[0]) or is_missing(cells[0]))
    return leads and count >= 2 and 2 * (count + sum(map(is_missing, cells))) > len(cells)


def _delimiter(head: str) -> str | None:
    """The comma comes last, since it may be the decimal mark under the others."""
    lines = head.split("\n")
    for delimiter in "\t;,":
        rows = (filled_cells(line, delimiter) for line in lines if delimiter in line)
        if any(map(_is_reading, rows)):
            return delimiter
    return None


def _recognizes(file: File) -> bool:
    head = file.text[:_HEAD_CHARACTERS]
    if not (head.startswith(_SIGNATURE) or _STAMPED_ACQUISITION.search(f"\n{head}")):
        return False
    # Columns that spaces separate are left to the general reader.
    return _delimiter(head) is not None


def _titled(text: str, delimiter: str) -> Iterator[tuple[str, float, Piece]]:
    """Each title without its time, that time, and what stands below it."""
    stamp = re.compile(_STAMP.format(delimiter))
    title = re.compile(rf'\n(?![-\d])(?:{_ACQUISITION}|MTS793\||"?[^\W\d].*{stamp.pattern})')
    offsets = [0, *(match.start() + 1 for match in title.finditer(text))]
    for piece in Piece(text, 1).cut_at(offsets):
        line = piece.text[: piece.text.find("\n") + 1]
        found = stamp.search(line)
        words = filled_cells(line[: found.start() if found else -1], delimiter)
        yield (
            "" if line.startswith(_SIGNATURE) else " ".join(filter(None, words)),
            loose_number(found[1] if found else ""),
            piece.after(len(line)),
        )


def _head_and_body(piece: Piece, delimiter: str) -> tuple[list[list[str]], Piece | None]:
    head: list[list[str]] = []
    lines = list(islice(piece.lines(), _HEAD_LINES))
    for index, (offset, line) in enumerate(lines):
        cells = filled_cells(line, delimiter)
        # Sensors may be named by their serial numbers, but then units follow.
        if _is_reading(cells) and not (
            not any(len(row) > 1 for row in head)
            and any(starts_with_text(below, delimiter) for _, below in lines[index + 1 : index + 2])
        ):
            return head, piece.after(offset)
        head += [cells] if cells else []
    return head, None


def _channels(head: list[list[str]], line: int) -> list[Channel]:
    rows = [cells for cells in head[-2:] if len(cells) > 1 and not cells[0].endswith(":")]
    names, units = (*rows, [], [])[:2]
    if len(units) > len(names) or any(is_number(unit) and unit != "1" for unit in units):
        raise InputError(
            f"the lines above line {line} are no row of names and row of units. Correct them."
        )
    return [Channel(name, cell_at(units, index)) for index, name in enumerate(names)]


def _sections(text: str, dialect: Dialect) -> Iterator[Section]:
    specimen = ""
    titles: list[tuple[str, float]] = []
    channels: list[Channel] = []
    for title, written_s, piece in _titled(text, dialect.delimiter):
        # The operator's entries close with their title again, and a word for "end".
        closing = title and re.search(
            rf"^.{{0,8}}{re.escape(' '.join(title.split()[:2]))}.*",
            piece.text[:_HEAD_CHARACTERS],
            re.MULTILINE,
        )
        entries = piece.text[: closing.end()] if closing else ""
        head, body = _head_and_body(piece.after(len(entries)), dialect.delimiter)
        above = piece.text[: len(piece.text) - len(body.text)] if body else piece.text
        if named := _SPECIMEN.search(
            entries or "\n".join(above.split("\n")[: -3 if body else None])
        ):
            specimen = named[1].strip()
        titles = [] if closing else [*titles, (title, written_s)]
        if body is None:
            titles = [] if head else titles
            continue
        if not (channels := _channels(head, body.line) or channels):
            width = len(filled_cells(next(body.lines())[1], dialect.delimiter))
            channels = [Channel("")] * width
        yield Section(
            " ".join(words for words, _ in titles).strip(),
            next((time for _, time in reversed(titles) if time >= 0), written_s),
            specimen,
            channels,
            Rows([body], len(channels), dialect),
        )
        titles = []


def _with_actuator(channels: list[Channel]) -> list[Channel]:
    """A control channel gives its name to a force and a displacement.

    In a wall's rig it may carry the gravity load, so any sign of a second one leaves it unmarked.
    """
    stems: dict[str, set[str]] = {"force": set(), "displacement": set()}
    signals = [channel.name.lower().rpartition(" ") for channel in channels]
    for stem, _, last in signals:
        for role in roles_in(last) if stem else ():
            stems[role].add(stem)
    pairs = stems["force"] & stems["displacement"]
    controlled = set(filter(_CONTROL_CHANNEL.fullmatch, stems["force"]))
    if len(pairs) != 1 or pairs != controlled or any(says(c.name, _IN_PLANE) for c in channels):
        return channels
    return [
        replace(channel, is_actuators=stem in pairs and bool(roles_in(last)))
        for channel, (stem, _, last) in zip(channels, signals, strict=True)
    ]


def _read_mts(file: File) -> list[Block]:
    head = file.text[:_HEAD_CHARACTERS]
    fields = head.partition("\n")[0].split("|") if head.startswith(_SIGNATURE) else []
    stated = MARKS.get(cell_at(fields, _DECIMAL_FIELD))
    dialect = Dialect(_delimiter(head) or "\t", file.form.decimal, stated)
    if not (sections := list(_sections(file.text, dialect))):
        raise InputError("it holds an MTS header and no readings. Check that it is whole.")
    return [replace(one, channels=_with_actuator(one.channels)) for one in blocks_of(sections)]


MTS = Format("MTS 793", _recognizes, _read_mts)
