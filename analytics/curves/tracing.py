"""From a cleaned curve to its kind of loading, and the envelope of each direction."""

from dataclasses import dataclass

import numpy as np

from shearbase.analytics.curves.cleaning import Curve
from shearbase.analytics.curves.envelope import Push, push_of, trace_envelope
from shearbase.analytics.curves.excursions import Excursion, find_excursions, loaded_signs
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError

SIGNS = {"positive": 1, "negative": -1}
Envelope = tuple[Floats, Floats]


@dataclass(frozen=True)
class Traced:
    """`pushes` and `envelopes` are by direction. `second` is that which was loaded later."""

    curve: Curve
    loading: str
    excursions: list[Excursion]
    pushes: dict[str, list[Push]]
    envelopes: dict[str, Envelope]
    second: str | None


def _loading(excursions: list[Excursion], signs: list[int]) -> str:
    if len(signs) == 2:
        return "reversed-cyclic"
    pushes = [one for one in excursions if one.sign in signs and one.reach > 0]
    if len(pushes) == 2 and not pushes[-1].is_primary:
        pushes.pop()  # A rebound after unloading is no cycle.
    return "monotonic" if len(pushes) == 1 else "one-way-cyclic"


def _is_envelope_only(curve: Curve, excursions: list[Excursion]) -> bool:
    """Two pushes with no unloading logged between them."""
    if len(excursions) != 2:
        return False
    first = excursions[0]
    return bool(
        np.count_nonzero(first.sign * curve.displacement[first.end + 1 :] > 0.05 * first.reach) == 0
    )


def trace(curve: Curve) -> Traced:
    excursions = find_excursions(curve)
    signs = loaded_signs(curve, excursions)
    if not signs:
        raise InputError("it never moves under load beyond its noise; check the columns.")
    is_envelope = len(signs) == 2 and _is_envelope_only(curve, excursions)
    pushes, envelopes, second = {}, {}, None
    for direction in (direction for direction, sign in SIGNS.items() if sign in signs):
        primaries = [one for one in excursions if one.sign == SIGNS[direction] and one.is_primary]
        pushes[direction] = [push_of(curve, one) for one in primaries]
        is_second = not is_envelope and primaries[0] is not excursions[0] and len(signs) == 2
        envelopes[direction] = trace_envelope(pushes[direction], is_second, curve.noise)
        second = direction if is_second else second
    loading = "envelope" if is_envelope else _loading(excursions, signs)
    return Traced(curve, loading, excursions, pushes, envelopes, second)
