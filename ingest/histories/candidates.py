"""Which channels could be the wall's force, or its displacement."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from shearbase.data_schema.headers import split_unit
from shearbase.ingest.histories import words
from shearbase.ingest.histories.channel_units import DIMENSIONS, written_units
from shearbase.ingest.histories.recording import Channel
from shearbase.ingest.lexicon import says


@dataclass(frozen=True)
class Candidates:
    """Positions from 0. One alone in `likely` is the choice, if it agrees with each of `twins`."""

    likely: tuple[int, ...]
    twins: tuple[int, ...] = ()


@dataclass(frozen=True)
class _Seen:
    """A channel that nothing rules out for a role. `place` is what of `text` says where."""

    at: int
    text: str
    has_unit: bool
    is_named: bool
    is_plain: bool
    is_drift: bool
    is_actuators: bool
    place: str
    may_measure: bool

    @property
    def is_axial(self) -> bool:
        return says(self.text, "axial")


def _possible(channels: Sequence[Channel], role: str, taken: Sequence[int]) -> list[_Seen]:
    dimensions = [{unit.dimension for unit in written_units(c, channels)} for c in channels]
    kept = {
        at: channel
        for at, channel in enumerate(channels)
        if at not in taken
        and (not dimensions[at] or dimensions[at] & set(DIMENSIONS[role]))
        and (dimensions[at] or not words.is_counter(words.words_of(channel.name)))
    }
    seen = []
    for at, channel in kept.items():
        labels = [one for one in map(words.words_of, channel.above) if not words.is_tag(one)]
        name = words.words_of(channel.name)
        roles = words.roles_in(name) or words.roles_in(" ".join(labels))
        if roles and role not in roles and not dimensions[at]:
            continue
        # A label over every candidate tells none of them apart.
        others = [kept[other] for other in kept if dimensions[other] or other == at]
        own = [
            words.words_of(label)
            for label in channel.above
            if not all(label in one.above for one in others)
        ]
        text = " ".join((*labels, name))
        seen.append(
            _Seen(
                at,
                text,
                bool(dimensions[at]),
                role in roles and (len(roles) == 1 or bool(dimensions[at])),
                words.is_plain(name) and all(words.is_plain(o) or words.is_tag(o) for o in own),
                says(text, "drift") or "drift" in dimensions[at],
                channel.is_actuators,
                " ".join((*filter(words.is_only_a_place, labels), name)),
                words.is_a_sensor(text)
                or bool(channel.unit_text or split_unit(channel.name).unknown_unit),
            )
        )
    return seen


def _is_aside(one: _Seen, is_axial_the_rig: bool) -> bool:
    return says(one.place, words.ELSEWHERE) or (says(one.place, "axial") and not is_axial_the_rig)


def _is_axial_the_rig(by_role: dict[str, list[_Seen]], role: str) -> bool:
    """A testing machine calls its actuator axial; a wall's own channels leave that to gravity."""
    own = {
        name: [one for one in seen if one.is_named and one.is_plain and not _is_aside(one, False)]
        for name, seen in by_role.items()
    }
    has_pair = all(any(one.is_axial for one in seen) for seen in by_role.values())
    is_outranked = any(words.is_lateral(one.text) for one in own[role])
    return not is_outranked and not all(own.values()) and (has_pair or not own[role])


@lru_cache(maxsize=256)
def candidates(channels: tuple[Channel, ...], role: str, taken: tuple[int, ...] = ()) -> Candidates:
    """`taken` holds the positions that the other role has."""
    by_role = {
        name: _possible(channels, name, taken if name == role else ()) for name in DIMENSIONS
    }
    possible, is_axial_the_rig = by_role[role], _is_axial_the_rig(by_role, role)
    near = [one for one in possible if not _is_aside(one, is_axial_the_rig)]
    named = [one for one in near if one.is_named]
    # A drift beside a displacement is the same measurement, and needs a height.
    whole = [one for one in named if not says(one.text, "component")]
    direct = [one for one in whole if not one.is_drift] or named
    # The actuator's force is the wall's. Its stroke, and an axial load, may not be.
    is_firm = len(direct) == 1 and direct[0].is_plain
    if is_firm and (not direct[0].is_axial or (role == "force" and direct[0].is_actuators)):
        first = direct[0]
        rig = [
            one
            for one in possible
            if one.is_actuators or (one in near and says(one.text, words.RIG))
        ]
        twins = [one.at for one in rig if one.has_unit and one != first]
        return Candidates((first.at,), () if words.is_lateral(first.text) else tuple(twins))
    if not any(one.is_plain and not one.is_axial for one in direct):
        # "Strap force", "Load 2" or "Uplift" competes with whatever else has the unit.
        named += [one for one in (near if named else possible) if one.has_unit and one not in named]
        if len(named) == 1 and (named[0] not in near or says(named[0].text, "component")):
            named += [one for one in near if one not in named]
        elif len(named) == 1 and named[0].is_named:
            named += [one for one in near if one not in named and one.may_measure]
    return Candidates(tuple(sorted(one.at for one in named)))


@lru_cache(maxsize=256)
def is_in_doubt(channels: tuple[Channel, ...], at: int) -> bool:
    """Whether its header keeps a channel from being taken unasked, even as the only candidate."""
    channel, others = channels[at], channels[:at] + channels[at + 1 :]
    name, header = channel.name, split_unit(channel.name)
    if not written_units(channel, channels) and not says(header.unknown_unit, words.NOT_THE_WALLS):
        name = header.name  # What stands in the brackets is asked about as the unit.
    for label in channel.above:
        # A label over several channels may name their specimen, and one of a pair be half a title.
        said, is_own = words.words_of(label), not any(label in other.above for other in others)
        if is_own and others and (others[1:] or says(said, words.NOT_THE_WALLS)):
            if words.is_qualified(said):
                return True
        if words.is_only_a_place(said) and says(said, words.ELSEWHERE):
            return True
    return words.is_qualified(words.words_of(name))


def could_be(channels: tuple[Channel, ...], role: str, taken: tuple[int, ...] = ()) -> list[int]:
    return [one.at for one in _possible(channels, role, taken)]
