"""The unit of a channel: as the file states it beyond doubt, or as the user gives it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.headers import split_unit
from shearbase.data_schema.numbers import parse_number
from shearbase.data_schema.units import Unit, find_unit, require_unit
from shearbase.data_schema.wording import Setting, Text
from shearbase.ingest.histories.recording import Channel
from shearbase.ingest.histories.words import roles_in, words_of
from shearbase.ingest.lexicon import says

DIMENSIONS = {"force": ("force", "force per length"), "displacement": ("length", "drift")}
_SCALE = re.compile(r"(?<![a-z])[x×*/] ?1[0e]|10 ?(\^|\*\*|⁻|³)|\b1e[+-]?\d|\b0?[.,]0*1\b", re.I)
_TENS = re.compile(r"(?<![^\s_])10+[\s_]*[^\W\d]+$")
_SUFFIX = re.compile(r"(.+)[\s_]([^\W\d]|in|out)", re.IGNORECASE)
_SCALED = re.compile(r"([\d.][\d./eE+-]*?)\s*([^\d\s./+-].*)")


def _is_position(name: str, unit: Unit, channels: Sequence[Channel]) -> bool:
    """The letter of `Disp_M` may say where the sensor is, as in `Disp_N` and `Disp_S`."""
    if not (own := _SUFFIX.fullmatch(name)):
        return False
    roles = roles_in(words_of(name))
    if roles and not any(unit.dimension in DIMENSIONS[role] for role in roles):
        return True
    if own[2] == "M" and not name.isupper():
        return True
    others = (_SUFFIX.fullmatch(channel.name) for channel in channels)
    siblings = [find_unit(other[2]) for other in others if other and other[1] == own[1]]
    return any(other is None or other.dimension != unit.dimension for other in siblings)


def is_scaled(text: str) -> bool:
    """`Load 10 N` may count in tens; `Load cell 100 kN` gives the sensor's range."""
    is_range = says(words_of(text), "sensor | actuator | jack | channel")
    return bool(_SCALE.search(text) or (_TENS.search(text) and not is_range))


def written_units(channel: Channel, channels: Sequence[Channel]) -> set[Unit]:
    own = split_unit(channel.name).unit
    if own and _is_position(channel.name, own, channels):
        own = None
    # An upper cell's unit holds only where the column has none of its own.
    units = {own, find_unit(channel.unit_text)} - {None} or {
        split_unit(cell).unit for cell in channel.above if cell.endswith((")", "]"))
    }
    return {unit for unit in units if unit}


def clear_unit(channel: Channel, channels: Sequence[Channel]) -> Unit | None:
    """None where two units disagree, where the header scales one, or where a ton may be short."""
    units, texts = written_units(channel, channels), (channel.name, channel.unit_text)
    if len(units) != 1 or any(map(is_scaled, texts)) or any(map(_SCALE.search, channel.above)):
        return None
    if any("tonf" in text.lower() for text in (*texts, *channel.above)):
        others = {unit.symbol for one in channels for unit in written_units(one, channels)}
        if others & {"in", "ft", "lbf", "kip"}:
            return None
    return units.pop()


def given_unit(text: str, role: str) -> Unit:
    """A unit, or a multiple of one such as `0.01 mm`."""
    if not (scaled := _SCALED.fullmatch(text.strip())):
        return require_unit(text, *DIMENSIONS[role])
    unit, scale = require_unit(scaled[2], *DIMENSIONS[role]), parse_number(scaled[1])
    if scale <= 0:
        raise InputError(
            Text(Setting(f"{role}_unit"), f" {text!r} has a scale of zero. Give a positive one.")
        )
    return replace(unit, symbol=f"{scale:g} {unit.symbol}", factor=scale * unit.factor)
