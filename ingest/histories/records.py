"""The records of a file, one a specimen, and the choice among them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.wording import Quantity, Text, joined, worded
from shearbase.ingest.histories import words
from shearbase.ingest.histories.candidates import could_be
from shearbase.ingest.histories.channels import named_terms
from shearbase.ingest.histories.recording import Block
from shearbase.ingest.histories.series import Series, series_of, wanted_columns
from shearbase.ingest.histories.specimens import specimen_starts
from shearbase.ingest.mapping import HistoryFormat

_WHOLE = "all"
_LISTED = 30


@dataclass(frozen=True)
class _Record:
    """A fault in one record is no obstacle to another."""

    label: str
    content: Series | InputError

    def described(self) -> str:
        label = f" ({self.label})" if self.label else ""
        if isinstance(self.content, InputError):
            return label
        peak = np.nan_to_num(np.abs(self.content.loads)).max(initial=0)
        unit = "kN" if self.content.force.units[0].dimension == "force" else "kN/m"
        return Text(
            f"{label}: {len(self.content.loads):,} points up to ", Quantity((peak,), unit, ".4g")
        )

    def is_called(self, name: str) -> bool:
        own = (self.label, words.specimen_in(self.label))
        return bool(name) and name.casefold() in map(str.casefold, own)


def _is_results_table(block: Block) -> bool:
    """By its names; or by having none, as numbers that were worked out above a header."""
    names = [one.name for one in block.channels if one.name]
    return not names or any(words.is_summary(words.words_of(name)) for name in names)


def usable_blocks(blocks: list[Block], form: HistoryFormat, roles: set[str]) -> list[Block]:
    """Without those that cannot hold the roles, and without a table of results beside readings."""

    def could_hold(block: Block) -> bool:
        channels, wanted = tuple(block.channels), wanted_columns(form)
        return len(channels) >= len(roles) and all(
            could_be(channels, role) if choice is None else named_terms(channels, choice)
            for role, choice in wanted.items()
            if role in roles
        )

    if not blocks:
        raise InputError("it holds no readings. Check that the logger saved them.")
    if len(blocks) == 1:
        return blocks
    if not (usable := list(filter(could_hold, blocks))):
        groups = "; ".join(
            ", ".join(c.title or "unnamed" for c in b.channels[:12]) for b in blocks[:8]
        )
        raise InputError(
            f"none of its groups of columns holds the {' and the '.join(sorted(roles))}: {groups}. "
            + worded(
                "Check {@force_column} and {@displacement_column}, or export both at one rate as "
                "CSV."
            )
        )
    longest = max(map(_length, usable)) if any(map(_is_results_table, usable)) else 0
    return [one for one in usable if not (_is_results_table(one) and 3 * _length(one) < longest)]


def _length(block: Block) -> int:
    try:
        return len(block.read([len(block.channels) - 1]).columns[0])
    except InputError:
        return 0


def _records_of(block: Block, form: HistoryFormat, optional: frozenset[str]) -> list[_Record]:
    try:
        series = series_of(block, form, optional)
    except InputError as error:
        return [_Record(block.label, error)]
    is_whole = str(form.record).lower() == _WHOLE
    starts = (
        [0] if is_whole else specimen_starts(series.moves, series.loads, series.seams, block.label)
    )
    labels = {0: block.label} | {row: seam.label for row, seam in series.seams.items()}
    return [
        _Record(labels.get(start, ""), series.rows(start, stop))
        for start, stop in pairwise((*starts, len(series.loads)))
    ]


def _picked(records: list[_Record], wanted: str | int | None, specimen: str) -> int | None:
    """A bare number is a place. A specimen that is called by one says nothing of its place."""
    text = "" if wanted is None else str(wanted).strip()
    if len(records) == 1 and text.lower() in ("", _WHOLE):
        return 0
    name = text or ("" if specimen.isdecimal() else specimen)
    named = [at for at, record in enumerate(records) if record.is_called(name)]
    if text.isdecimal() and len(text) < 9 and 1 <= int(text) <= len(records):
        return int(text) - 1
    return named[0] if len(named) == 1 else None


def choose_record(
    blocks: list[Block], form: HistoryFormat, optional: frozenset[str], specimen: str
) -> tuple[Series, str]:
    """The series, and a sentence on which it is where the file holds more."""
    usable = usable_blocks(blocks, form, {"force", "displacement"})
    records = [record for block in usable for record in _records_of(block, form, optional)]
    faults = [record.content for record in records if isinstance(record.content, InputError)]
    if (at := _picked(records, form.record, specimen)) is None:
        if (
            len(faults) == len(records)
            and len({(type(one), one.message.settings) for one in faults}) == 1
        ):
            raise faults[0]
        listed = joined(
            "; ", (str(at) + one.described() for at, one in enumerate(records[:_LISTED], 1))
        )
        unknown = "" if form.record is None else f", and {form.record!r} is not one of them"
        whole = f", or {_WHOLE} if they are one test" if len(usable) == 1 < len(records) else ""
        raise InputError(
            f"it holds {len(records)} record(s){unknown}: "
            + listed
            + worded(". Give {@record} with the place or name of one{whole}.", whole=whole)
        )
    if isinstance(content := records[at].content, InputError):
        raise content
    sentences = [f"Record {at + 1} of {len(records)} was read."] if len(records) > 1 else []
    if others := len(blocks) - len(usable):
        sentences.append(f"{others} other group(s) of columns were passed over.")
    return content, " ".join(sentences)
