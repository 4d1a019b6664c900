"""Each direction of a test as a witness of the other."""

from itertools import permutations

import numpy as np

from shearbase.analytics.curves.tracing import SIGNS, Traced
from shearbase.data_schema.flags import Flag, Flags
from shearbase.data_schema.wording import worded

Values = dict[str, float]
# A direction that goes under this share of the other's travel was not pushed as far.
_AS_FAR = 0.6
_OF_FAILURE = ("failure_displacement_mm", "failure_drift_pct", "ductility", "energy_j")


def _failed_when_pushed_as_far(traced: Traced, own: str, values: Values, flags: Flags) -> bool:
    """A side that is only nudged loses its load too, as the other side's cycles wear the wall."""
    if Flag.FAILURE_NOT_REACHED in flags:
        return False
    moves, failure = SIGNS[own] * traced.curve.displacement, values["failure_displacement_mm"]
    return bool(failure > _AS_FAR * -moves[: int(np.argmax(moves >= failure)) + 1].min())


def _is_hardly_pushed(traced: Traced, own: str, other: str) -> bool:
    """It stopped where the other direction had yet to show its strength, and that one went on."""
    (x, y), (far, loads) = traced.envelopes[own], traced.envelopes[other]
    there = max(np.interp(x[-1], far, loads), loads[: far.searchsorted(x[-1], "right")].max())
    return bool(x[-1] < _AS_FAR * far[-1] and max(there, y.max()) < 0.95 * loads.max())


def averaged_directions(
    traced: Traced, responses: dict[str, Values], flags: dict[str, Flags]
) -> list[str]:
    """A direction that was hardly pushed says nothing of the wall, and its flags nothing either."""
    for own, other in permutations(traced.envelopes, 2):
        if _is_hardly_pushed(traced, own, other):
            if not _failed_when_pushed_as_far(traced, own, responses[own], flags[own]):
                reach = traced.envelopes[own][0][-1]
                said = worded("it stops at {d:.4g mm}, and is not averaged", d=reach)
                flags[own] = {Flag.HARDLY_PUSHED: said}
                return [other]
    return list(traced.envelopes)


def average(sides: dict[str, Values], flags: dict[str, Flags]) -> Values:
    """The mean of the directions. A wall that has peaked or failed either way has done so.

    The last point of an unfailed direction stands for its failure, unless it is so far short of
    the other's that it would move their mean by a tenth.
    """
    mean = {
        name: sum(side[name] for side in sides.values()) / len(sides)
        for name in next(iter(sides.values()))
        if all(name in side for side in sides.values())
    }
    if not all(Flag.PEAK_NOT_REACHED in flags[direction] for direction in sides):
        for direction in sides:
            flags[direction].pop(Flag.PEAK_NOT_REACHED, None)
    for own, other in permutations(sides, 2):
        if Flag.FAILURE_NOT_REACHED in flags[own] and Flag.FAILURE_NOT_REACHED not in flags[other]:
            last, failure = (sides[one][_OF_FAILURE[0]] for one in (own, other))
            is_short = last < 0.8 * failure
            mean |= {name: sides[other][name] for name in _OF_FAILURE if is_short and name in mean}
            del flags[own][Flag.FAILURE_NOT_REACHED]
            flags[own][Flag.FAILED_ONE_WAY] = worded(
                "it ends unfailed at {last:.4g mm}, which {counts} as its failure",
                last=last,
                counts="is too short to count" if is_short else "counts",
            )
            break
    return mean
