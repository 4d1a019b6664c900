"""What the reader of any format gives: blocks of named channels, read when they are wanted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flags
from shearbase.data_schema.headers import split_unit
from shearbase.data_schema.units import Unit, find_unit
from shearbase.data_schema.values import is_blank


@dataclass(frozen=True)
class Channel:
    """`above` holds the header's other cells over or under the name, `unit_text` its unit's cell.

    `is_actuators` is set where the format itself says that the channel is the actuator's.
    """

    name: str
    unit_text: str = ""
    above: tuple[str, ...] = ()
    is_actuators: bool = False

    @property
    def title(self) -> str:
        return " ".join(filter(None, (*self.above, self.name)))


@dataclass(frozen=True)
class Seam:
    """Where another specimen may begin. The readings decide, unless `is_certain`."""

    label: str = ""
    is_certain: bool = False


@dataclass
class Readings:
    """Columns of one length, NaN where a reading is missing. `seams` is keyed by row, from 0."""

    columns: list[Floats]
    seams: dict[int, Seam] = field(default_factory=dict)
    flags: Flags = field(default_factory=dict)


@dataclass(frozen=True)
class Block:
    """Channels that were logged together. Two blocks of one file are never joined.

    `read` takes positions in `channels`, from 0, so that a fault in another column is no obstacle.
    """

    channels: list[Channel]
    read: Callable[[Sequence[int]], Readings]
    label: str = ""
    remark: str = ""
    is_simulated: bool = False


def stated_unit(channel: Channel) -> Unit | None:
    return find_unit(channel.unit_text) or split_unit(channel.name).unit


def _keys(block: Block) -> list[tuple[str, int]]:
    """A channel's name without its unit, and how many before it have the same."""
    names = [
        " ".join((*one.above, split_unit(one.name).name if stated_unit(one) else one.name))
        .casefold()
        .strip()
        for one in block.channels
    ]
    return [(name, names[:index].count(name)) for index, name in enumerate(names)]


def have_same_channels(first: Block, second: Block) -> bool:
    return set(_keys(first)) == set(_keys(second))


def _rescaling(source: Channel, target: Channel) -> float:
    if (source.name, source.unit_text) == (target.name, target.unit_text):
        return 1.0
    was, now = stated_unit(target), stated_unit(source)
    if was and now and was.dimension == now.dimension:
        return now.factor / was.factor
    if not (was or now) and is_blank(source.unit_text) and is_blank(target.unit_text):
        return 1.0
    raise InputError(
        f"the unit of {target.title!r} changes from {was.symbol if was else target.unit_text!r} to "
        f"{now.symbol if now else source.unit_text!r}. Save the parts as separate files."
    )


def _read_parts(
    parts: Sequence[Block], channels: dict[tuple[str, int], Channel], indexes: Sequence[int]
) -> Readings:
    wanted = [list(channels)[index] for index in indexes]
    whole, start = Readings([]), 0
    pieces: list[list[Floats]] = [[np.empty(0)] for _ in wanted]
    for part in parts:
        at = {key: index for index, key in enumerate(_keys(part))}
        if not (own := [key for key in wanted if key in at]):
            continue
        found = part.read([at[key] for key in own])
        rows, columns = len(found.columns[0]), dict(zip(own, found.columns, strict=True))
        for piece, key in zip(pieces, wanted, strict=True):
            scale = _rescaling(part.channels[at[key]], channels[key]) if key in at else 1.0
            piece.append(columns[key] * scale if key in at else np.full(rows, np.nan))
        whole.seams |= {start: Seam(part.label)} if start else {}
        whole.seams |= {start + row: seam for row, seam in found.seams.items()}
        whole.flags = found.flags | whole.flags
        start += rows
    return replace(whole, columns=list(map(np.concatenate, pieces)))


def concatenated(parts: Sequence[Block]) -> Block:
    """Parts that a logger wrote one after another, with a seam between each two.

    Channels pair by name, whatever their order, and take the unit in which they first appear.
    """
    if len(parts) == 1:
        return parts[0]
    channels: dict[tuple[str, int], Channel] = {}
    for part in parts:
        for key, channel in zip(_keys(part), part.channels, strict=True):
            channels.setdefault(key, channel)
    return replace(
        parts[0], channels=list(channels.values()), read=partial(_read_parts, parts, channels)
    )
