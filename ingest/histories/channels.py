"""The columns of a block that are the force and the displacement: named, or the only candidate."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flag, Flags
from shearbase.data_schema.headers import split_unit
from shearbase.data_schema.units import Unit, unit_symbols
from shearbase.data_schema.wording import Setting, Text, worded
from shearbase.ingest.histories.candidates import candidates, could_be, is_in_doubt
from shearbase.ingest.histories.channel_units import DIMENSIONS, clear_unit, given_unit, is_scaled
from shearbase.ingest.histories.recording import Block, Channel
from shearbase.ingest.mapping import ColumnChoice

Terms = tuple[int, ...]
_OVERRIDDEN = {
    "force": Flag.FORCE_UNIT_OVERRIDDEN,
    "displacement": Flag.DISPLACEMENT_UNIT_OVERRIDDEN,
}
_LISTED = 24
# An actuator's stroke exceeds the wall's displacement by the play of the rig.
_ALIKE = 0.15


def column_setting(role: str) -> Text:
    return Text(Setting(f"{role}_column"))


class UnsettledError(InputError):
    """The file leaves a setting open. Another file with the same header has the same answer."""

    def __init__(self, message: str, setting: str, header: Sequence[Channel]) -> None:
        super().__init__(message)
        self.setting, self.header = setting, tuple(header)


@dataclass(frozen=True)
class Quantity:
    """A sum of channels, by their positions from 0, with the unit of each."""

    terms: Terms
    units: tuple[Unit, ...]
    description: str


def _title(block: Block, at: int) -> str:
    title = block.channels[at].title
    return f"{at + 1} ({title})" if title else str(at + 1)


def _range(block: Block, at: int) -> str:
    with suppress(InputError):
        values = block.read([at]).columns[0]
        if len(values := values[np.isfinite(values)]):
            return f": {values.min():.4g} to {values.max():.4g} {block.channels[at].unit_text}"
    return ""


def describe(block: Block, at: int) -> str:
    return f"{_title(block, at)}{_range(block, at)}".strip()


def listing(block: Block, positions: Sequence[int]) -> str:
    shown = [describe(block, at) for at in positions[:_LISTED]]
    more = [f"and {len(positions) - _LISTED} more"] if len(positions) > _LISTED else []
    return "; ".join(shown + more)


def _spelling(text: str) -> list[str]:
    return text.casefold().split()


def _matches(channels: Sequence[Channel], text: str) -> list[int]:
    """By position, else by the whole title, else by a cell of it; with its unit or without."""
    if re.fullmatch(r"-?\d{1,6}", text):
        position = int(text)
        is_inside = 1 <= abs(position) <= len(channels)
        return [(position - (position > 0)) % len(channels)] if is_inside else []
    spellings = [
        [(c.title, c.name), (split_unit(c.title).name, split_unit(c.name).name), c.above]
        for c in channels
    ]
    for level in zip(*spellings, strict=True):
        found = [at for at, own in enumerate(level) if _spelling(text) in map(_spelling, own)]
        if found:
            return found
    return []


def named_terms(channels: Sequence[Channel], wanted: ColumnChoice) -> list[list[int]]:
    """What each term of the sum matches, for the first of the choices that the header has."""
    for choice in wanted if isinstance(wanted, tuple) else (wanted,):
        for parts in ([str(choice)], str(choice).split("+")):
            if all(found := [_matches(channels, part.strip()) for part in parts]):
                return found
    return []


def _named(block: Block, role: str, wanted: ColumnChoice) -> Terms:
    found = named_terms(block.channels, wanted)
    if not found or any(len(matches) > 1 for matches in found):
        among = max(found, key=len, default=range(len(block.channels)))
        raise UnsettledError(
            column_setting(role)
            + f" {wanted!r} names no single column. Give a name or a position among "
            f"{listing(block, among)}. -1 is the last.",
            f"{role}_column",
            block.channels,
        )
    terms = tuple(matches[0] for matches in found)
    if len(set(terms)) < len(terms):
        raise InputError(
            column_setting(role) + f" {wanted!r} counts a column twice. Name each once."
        )
    return terms


def _are_alike(block: Block, first: int, second: int) -> bool:
    units = [clear_unit(block.channels[at], block.channels) for at in (first, second)]
    columns = zip(block.read([first, second]).columns, units, strict=True)
    one, other = (values * (unit.factor if unit else 1) for values, unit in columns)
    if not (whole := np.isfinite(one + other)).any():
        return False
    one, other = one[whole], other[whole]
    return bool(min(np.ptp(one - other), np.ptp(one + other)) <= _ALIKE * np.ptp(one))


def choose(block: Block, role: str, wanted: ColumnChoice | None, taken: Terms = ()) -> Terms:
    """`taken` holds the positions that are known to be something else."""
    if wanted is not None:
        return _named(block, role, wanted)
    channels = tuple(block.channels)
    found = candidates(channels, role, taken)
    left = [
        *found.likely,
        *(at for at in found.twins if not _are_alike(block, found.likely[0], at)),
    ]
    if not left:
        left = could_be(channels, role, taken)
        if len(channels) - len(taken) != 1 and len(left) == 1:
            left = []
    if len(left) == 1 and is_in_doubt(channels, left[0]):
        raise UnsettledError(
            f"by its header, column {describe(block, left[0])} may not be the wall's own {role}. "
            "Give "
            + column_setting(role)
            + f" to confirm it or name another. {block.remark}".rstrip(),
            f"{role}_column",
            channels,
        )
    if len(left) != 1:
        among = sorted(left) or [at for at in range(len(channels)) if at not in taken]
        raise UnsettledError(
            f"cannot tell which column is the {role}: {listing(block, among)}. Give "
            + column_setting(role)
            + f". {block.remark}".strip(),
            f"{role}_column",
            channels,
        )
    return (left[0],)


def choose_both(block: Block, wanted: dict[str, ColumnChoice | None]) -> dict[str, Terms]:
    chosen = {role: _named(block, role, w) for role, w in wanted.items() if w is not None}
    for role in DIMENSIONS:
        if role not in chosen:
            chosen[role] = choose(block, role, None, next(iter(chosen.values()), ()))
    if set(chosen["force"]) & set(chosen["displacement"]):
        raise InputError(worded("{@force_column} and {@displacement_column} name the same column."))
    return chosen


def evident_roles(block: Block) -> dict[int, str]:
    roles = {}
    for role in DIMENSIONS:
        with suppress(InputError):
            roles[choose(block, role, None)[0]] = role
    return roles


def _unit(block: Block, at: int, role: str, given: str | None, flags: Flags) -> Unit:
    channel = block.channels[at]
    written = clear_unit(channel, block.channels)
    if given is not None:
        unit = given_unit(given, role)
        if written and written != unit:
            detail = f"the file says {written.symbol}, but {unit.symbol} was given"
            flags[_OVERRIDDEN[role]] = detail
        return unit
    if written is None:
        is_ton = re.search(r"\b(t|tonf?s?)\b", f"{channel.title} {channel.unit_text}", re.I)
        advice = "A metric ton is tf, and a US one us-tonf." if is_ton else ""
        if is_scaled(f"{channel.title} {channel.unit_text}"):
            advice = "The header seems to scale it: if so, give the multiple."
        raise UnsettledError(
            Text(
                f"the {role} in column {_title(block, at)} has no clear unit. Give ",
                Setting(f"{role}_unit"),
                f": {unit_symbols(*DIMENSIONS[role])}, or a multiple such as '0.01 "
                f"{'kN' if role == 'force' else 'mm'}'. {advice}".strip(),
            ),
            f"{role}_unit",
            block.channels,
        )
    if written.dimension not in DIMENSIONS[role]:
        raise InputError(
            f"column {_title(block, at)} is in {written.symbol}, so it is no {role}. "
            + worded("Check {column}.", column=column_setting(role))
        )
    return written


def quantity(block: Block, terms: Terms, role: str, given: str | None, flags: Flags) -> Quantity:
    units = tuple(_unit(block, at, role, given, flags) for at in terms)
    if len({unit.dimension for unit in units}) > 1:
        raise InputError(
            column_setting(role) + " adds columns of different kinds. Check their units."
        )
    parts = (f"{_title(block, at)} in {u.symbol}" for at, u in zip(terms, units, strict=True))
    return Quantity(terms, units, f"column {' plus '.join(parts)}")
