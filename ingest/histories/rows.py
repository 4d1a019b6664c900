"""The one reader of rows of numbers. A format only says where they are, and how many columns."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
import polars as pl

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flag, add_flag
from shearbase.data_schema.limits import MAX_COLUMNS
from shearbase.data_schema.numbers import DecimalStyle, decimal_style
from shearbase.ingest.histories.cells import (
    WHITESPACE,
    cell_at,
    filled_width,
    is_comment,
    is_number,
    is_text,
    label_of,
    loose_number,
    numbers,
    sampled_lines,
    split_line,
)
from shearbase.ingest.histories.recording import Readings, Seam
from shearbase.ingest.histories.words import specimen_in

# A line's number, from 1, and its cells.
_Row = tuple[int, list[str]]
_NUMERALS = re.compile(r"[\d.,:/]+( [AP]M)?")
_RECENT_ROWS = 20


@dataclass(frozen=True)
class Piece:
    """A stretch of a file that starts on `line`, counted from 1."""

    text: str
    line: int
    label: str = ""

    def after(self, offset: int) -> "Piece":
        return Piece(self.text[offset:], self.line + self.text.count("\n", 0, offset), self.label)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its offset."""
        return ((match.start(), match[0]) for match in re.finditer(r".+", self.text))

    def cut_at(self, offsets: Sequence[int]) -> Iterator["Piece"]:
        """The stretch from each offset to the next."""
        line, previous = self.line, 0
        for start, end in zip(offsets, (*offsets[1:], len(self.text)), strict=False):
            line, previous = line + self.text.count("\n", previous, start), start
            yield Piece(self.text[start:end], line)


@dataclass(frozen=True)
class Dialect:
    """`given` is the user's decimal mark, and `stated` the file's own.

    Where it `has_comments`, anything may follow the readings of a row.
    """

    delimiter: str
    given: DecimalStyle | None = None
    stated: DecimalStyle | None = None
    has_comments: bool = False


def best_label(labels: list[str]) -> str:
    """The line that names a specimen, else one that is a single word."""
    named = filter(specimen_in, reversed(labels))
    return next(named, "") or next((one for one in labels if re.fullmatch(r"\w\S*", one)), "")


def _by_specimen(rows: list[_Row], column: int, found: Readings) -> list[_Row]:
    """In a long table, a column says whose each row is. A blank cell continues the one above."""
    groups: dict[str, list[_Row]] = {}
    name = ""
    for row in rows:
        name = cell_at(row[1], column) or name
        groups.setdefault(name, []).append(row)
    if not 1 < len(groups) <= len(rows) / 3:
        return rows
    starts = accumulate(map(len, groups.values()), initial=0)
    found.seams = {
        at: Seam(name, is_certain=True) for at, name in zip(starts, groups, strict=False)
    }
    return [row for own in groups.values() for row in own]


@dataclass
class Rows:
    """Pieces with the same `width` columns, and a seam between each two.

    `filled` is how many cells every row has, where later columns may end early. `preamble` is text
    that a logger may write again among the rows, and `owner` the column of specimens' names.
    """

    pieces: list[Piece]
    width: int
    dialect: Dialect
    filled: int | None = None
    preamble: Collection[str] = ()
    percentages: Collection[int] = ()
    owner: int | None = None

    def _split(self, line: str) -> list[str]:
        if self.dialect.has_comments:  # A quote is then part of a comment.
            return [cell.strip() for cell in line.split(self.dialect.delimiter)]
        return split_line(line, self.dialect.delimiter)

    def _has_open_quote(self, line: str) -> bool:
        is_odd = line.count('"') % 2 and not self.dialect.has_comments
        return bool(
            is_odd and re.search(rf'(^|{re.escape(self.dialect.delimiter)}) *"[^"]*$', line)
        )

    @cached_property
    def _sample(self) -> list[list[str]]:
        return list(map(self._split, sampled_lines(self.pieces[0].text)))

    @cached_property
    def _is_led_by_text(self) -> bool:
        return 2 * sum(is_text(cell_at(row, 0)) for row in self._sample) > len(self._sample)

    @cached_property
    def _style(self) -> DecimalStyle:
        """The decimal mark of the whole file, for a column that leaves it open."""
        shown = decimal_style(filter(is_number, (cell for row in self._sample for cell in row)))
        if shown == "unknown" and self.dialect.delimiter == ";":
            shown = "mixed"  # Semicolons speak for decimal commas, so 20.000 is in doubt.
        return self.dialect.given or shown

    def _style_of(self, cells: list[str]) -> DecimalStyle:
        """What a column shows outranks what a header states: LabVIEW may mix the marks."""
        given, stated = self.dialect.given, self.dialect.stated
        if given or (stated and not any("," in cell for cell in cells)):
            return given or "point"  # No format that states its mark groups thousands.
        shown = decimal_style(set(cells))
        return shown if shown != "unknown" else "comma" if stated == "comma" else self._style

    @cached_property
    def _is_cut_in_a_cell(self) -> bool:
        """An editor may drop the last line end, but a cut number is short, and jumps."""
        *lines, last = self.pieces[-1].text.rsplit("\n", _RECENT_ROWS)
        if self._has_open_quote(last):
            return True
        if not last.strip() or (at := len(self._split(last))) > self.width or last[-1] in '" ':
            return False
        *earlier, own = [cell_at(self._split(line), at - 1) for line in (*lines[1:], last)]
        earlier = list(filter(is_number, earlier))
        if re.fullmatch(r"[+-]?[\d.,]+[eE][+-]?", own):
            return True
        if len(earlier) < 2 or is_text(own) or (own and not is_number(own) and own[-1:].isalpha()):
            return False
        tails = {len(re.sub(r"^[^.,]*", "", cell)) for cell in earlier}
        if len(tails) == 1 and (tail := tails.pop()):  # Written to a fixed number of decimals.
            is_short = len(re.sub(r"^[^.,]*", "", own)) < tail
        else:
            is_short = len(own.lstrip("+-")) < len(earlier[-1].lstrip("+-"))
        steps = np.abs(np.diff(list(map(loose_number, (*earlier, own)))))
        return is_short and not steps[-1] <= 2 * np.fmax.reduce(steps[:-1])

    def _at_once(self, columns: Sequence[int]) -> Readings | None:
        """None where anything is irregular, since only the slow way can say what and where."""
        delimiter, texts = self.dialect.delimiter, [one.text.strip("\n") for one in self.pieces]
        text, has_commas = "\n".join(texts), self._style == "comma"
        count = len(first := self._split(text.partition("\n")[0]))
        if self.owner is not None or self.percentages or self._is_cut_in_a_cell:
            return None
        is_unclear = self._style in ("comma", "mixed") and "." in text
        if is_unclear or (has_commas and delimiter == ",") or count < max(self.width, *columns):
            return None
        data = text.encode()
        if delimiter == WHITESPACE:
            data = b"\n".join(b" ".join(line.split()) for line in data.split(b"\n"))
        numeric = {*columns, *([0] if is_number(first[0]) else [])}
        schema = {str(at): pl.Float64 if at in numeric else pl.String for at in range(count)}
        try:
            frame = pl.read_csv(
                data, has_header=False, separator=delimiter, schema=schema, decimal_comma=has_commas
            )
        except pl.exceptions.PolarsError:
            return None
        starts = list(accumulate(one.count("\n") + 1 for one in texts))
        blanks, whole = frame.null_count().row(0), {*columns, (self.filled or self.width) - 1}
        if max(whole) >= count or any(blanks[at] for at in whole) or frame.height != starts[-1]:
            return None
        if not self.dialect.has_comments and any(n < frame.height for n in blanks[self.width :]):
            return None
        values = (frame.to_series(at).to_numpy() for at in columns)
        seams = {row: Seam(one.label) for row, one in zip(starts, self.pieces[1:], strict=False)}
        return Readings([np.where(np.isfinite(one), one, np.nan) for one in values], seams)

    @cached_property
    def _lines(self) -> tuple[list[_Row], dict[int, str]]:
        """The lines with content; and the others by their number, each with any text."""
        # A logger that writes in blocks repeats its preamble with a new time.
        repeated = {line for line in self.preamble if line.strip()}
        restated = {_NUMERALS.sub("", line) for line in repeated if re.match(r"[^\W\d]{4}", line)}
        lines, breaks = [], {}
        for piece in self.pieces:
            for number, line in enumerate(piece.text.rstrip("\n").split("\n"), piece.line):
                cells = self._split(line)
                if (
                    (not any(cells) and self.width > 1)
                    or is_comment(line)
                    or line in repeated
                    or (line[:1].isalpha() and _NUMERALS.sub("", line) in restated)
                ):
                    breaks[number] = label_of(line, self.dialect.delimiter)
                else:
                    lines.append((number, ['"'] if self._has_open_quote(line) else cells))
        return lines, breaks

    def _require_regular(self, rows: list[_Row]) -> None:
        """A cell too many or too few would shift a reading into another channel."""
        least = self.width if self.filled is None else self.filled
        may_end_early = self.filled is not None and self.dialect.delimiter != WHITESPACE
        whole_until = max((n for n, cells in rows if len(cells) >= least), default=0)
        for number, cells in rows:
            if len(cells) == self.width and cells != ['"']:
                continue
            # A note beside the readings starts with a blank or a word; so does a wrapped line.
            is_long = is_number(cell_at(cells, self.width)) and cell_at(cells, 0) != ""
            is_short = 1 < len(cells) < least and not (may_end_early and number > whole_until)
            if cells == ['"'] or is_short or (is_long and not self.dialect.has_comments):
                counts = f"{len(cells)} cells where the others have {self.width}"
                fault = "a quote that is not closed" if cells == ['"'] else counts
                raise InputError(
                    f"line {number} has {fault}. Correct it; write NaN for a missing reading."
                )

    def _rows(self, columns: Sequence[int], found: Readings) -> list[_Row]:
        """The lines of readings. `found` gains the flags, and a seam where a line was skipped."""
        lines, breaks, flags = list(self._lines[0]), dict(self._lines[1]), found.flags
        leading = columns if self._is_led_by_text else (0, *columns)
        footer = remark = 0
        while lines and any(is_text(cell_at(lines[-1][1], at)) for at in leading):
            footer = lines.pop()[0]
        if len(lines) > 1:
            last, is_unended = lines[-1][1], not self.pieces[-1].text.endswith("\n")
            least = self.width if self.filled is None else self.filled
            is_short = len(last) < max(least, len(lines[-2][1]) if is_unended and not least else 0)
            if is_short or (self._is_cut_in_a_cell and not footer):
                flags[Flag.CUT_SHORT] = (
                    f"line {lines.pop()[0]}, the last, is cut short and was skipped"
                )
        rows: list[_Row] = []
        labels = {piece.line: piece.label for piece in self.pieces}
        for number, cells in lines:
            label = " ".join(filter(None, cells)) if cells and not cells[0][:1].isdigit() else ""
            if self.width > 1 and is_text(label):
                if filled_width(cells) == 1 or (specimen_in(label) and filled_width(cells) <= 3):
                    remark, breaks[number] = remark or number, label
                    continue
            if rows and number > rows[-1][0] + 1:
                skipped = range(rows[-1][0] + 1, number + 1)
                own = next(filter(None, map(labels.get, skipped)), "")
                found.seams[len(rows)] = Seam(
                    own or best_label([breaks.get(n, "") for n in skipped])
                )
            # Between spaces, there is no telling which reading is the missing one.
            is_lone = self.dialect.delimiter == WHITESPACE and len(cells) == 1 < self.width
            rows.append((number, [] if is_lone else cells))
        tail = [at for at, text in breaks.items() if text and len(rows) > 10 and at > rows[-3][0]]
        is_only_remark = len(tail) == sum(map(bool, breaks.values()))
        if tail and is_only_remark and min(tail) < rows[-1][0]:  # A heading over a line of totals.
            footer, rows = min(tail), [row for row in rows if row[0] < min(tail)]
        if remark:
            flags[Flag.SKIPPED_LINES] = f"text alone on a line was skipped, first at line {remark}"
        if footer:
            add_flag(flags, Flag.SKIPPED_LINES, f"text from line {footer} on was skipped")
        self._require_regular(rows)
        return rows if self.owner is None else _by_specimen(rows, self.owner, found)

    def texts(self, column: int) -> list[str]:
        """The cells of a column that holds no numbers, such as a time stamp."""
        return [cell_at(cells, column) for _, cells in self._rows((), Readings([]))]

    def read(self, columns: Sequence[int]) -> Readings:
        if self.width > MAX_COLUMNS:
            raise InputError(f"it is over the limit of {MAX_COLUMNS:,} columns. Export fewer.")
        if columns and (found := self._at_once(columns)):
            return found
        rows = self._rows(columns, found := Readings([]))
        lines = [number for number, _ in rows]
        for at in columns:
            cells = [cell_at(row, at) for _, row in rows]
            found.columns.append(
                numbers(cells, lines, self._style_of(cells), at in self.percentages)
            )
        return found

    def in_reading_order(self) -> Floats:
        """Every cell, line after line, where one series is wrapped over several columns."""
        pairs = [(number, cell) for number, cells in self._lines[0] for cell in cells if cell]
        cells = [cell for _, cell in pairs]
        return numbers(cells, [number for number, _ in pairs], self._style_of(cells))
