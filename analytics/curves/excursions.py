"""The reversals of a history, and which excursions reach a new amplitude."""

from dataclasses import dataclass

import numpy as np

from shearbase.analytics.curves.cleaning import Curve
from shearbase.data_schema.arrays import Floats


@dataclass
class Excursion:
    """A movement one way, between two indexes. `reach` is its end's displacement times `sign`.

    `back` is where the movement that follows it ends.
    """

    start: int
    end: int
    back: int
    sign: int
    reach: float
    is_last: bool
    is_primary: bool = False


def least_movement(curve: Curve) -> float:
    """Below this, in mm, a turn of the displacement is noise."""
    return max(5 * curve.noise, 0.002 * float(np.abs(curve.displacement).max()))


def turning_points(values: Floats, least: float) -> list[int]:
    """The start, then each extreme from which the signal retreats by `least`, then the last."""
    rising = np.diff(values) > 0
    candidates = np.append(np.flatnonzero(rising[1:] != rising[:-1]) + 1, len(values) - 1)
    turns, sign, extreme, position = [0], 0, float(values[0]), 0
    for index, value in zip(candidates.tolist(), values[candidates].tolist(), strict=True):
        if sign == 0:
            if abs(value - extreme) > least:
                sign, extreme, position = (1 if value > extreme else -1), value, index
        elif sign * (value - extreme) > 0:
            extreme, position = value, index
        elif sign * (extreme - value) > least:
            turns.append(position)
            sign, extreme, position = -sign, value, index
    return [*turns, position] if sign else turns


def _without_slips(turns: list[int], curve: Curve) -> list[int]:
    """A slip is a short step back that keeps most of the load. No load follows hum."""
    d, f = curve.displacement[turns].tolist(), curve.force[turns].tolist()
    slack_force = 0.02 * float(np.abs(curve.force).max())
    small_step = 0.02 * float(np.abs(curve.displacement).max())

    def is_hum(one: int, other: int) -> bool:
        step = d[other] - d[one]
        followed = (f[other] - f[one]) * (1 if step > 0 else -1)
        return bool(abs(step) < 2 * small_step and followed < slack_force)

    def is_slip(first: int, tip: int, back: int) -> bool:
        if d[tip] * d[back] < 0 and f[tip] * f[back] < 0:
            return False  # A small trailing cycle of a pinched wall.
        step, shed = abs(d[back] - d[tip]), abs(f[back] - f[tip])
        # Near the start there is little travel to measure a step against.
        is_early = step < small_step and shed < 0.25 * abs(f[tip])
        is_short = step < 0.25 * abs(d[tip] - d[first]) or is_early
        return bool(is_short and shed < max(0.5 * abs(f[tip]), slack_force))

    kept: list[int] = []
    for new in range(len(turns)):
        kept.append(new)
        while len(kept) >= 4:
            first, tip, back, onward = kept[-4:]
            is_made_up = abs(d[back] - d[tip]) <= abs(d[onward] - d[back])
            if is_made_up and (is_hum(tip, back) or is_slip(first, tip, back)):
                del kept[-3:-1]
            elif is_hum(tip, back) and is_hum(back, onward):
                del kept[-2:]
            else:
                break
    # Hum before the test and after it has no larger movement around it to be lost in.
    while len(kept) > 2 and is_hum(*kept[:2]):
        del kept[0]
    while len(kept) > 2 and is_hum(*kept[-2:]):
        del kept[-1]
    return [turns[index] for index in kept]


def _mark_primaries(excursions: list[Excursion], least: float) -> None:
    """A repeat overshoots its amplitude a little, as the wall softens in a flexible rig."""
    furthest = last_primary = last_step = 0.0
    for excursion in excursions:
        overshoot = max(least * 0.8, min(0.05 * furthest, 0.25 * last_step))
        reach = excursion.reach
        if reach > furthest + overshoot or reach > max(1.15 * last_primary + least, furthest):
            excursion.is_primary = True
            last_step, last_primary = reach - furthest, reach
        furthest = max(furthest, reach)


def find_excursions(curve: Curve) -> list[Excursion]:
    least, d = least_movement(curve), curve.displacement
    turns = _without_slips(turning_points(d, least), curve)
    excursions = []
    for start, end, back in zip(turns, turns[1:], [*turns[2:], len(d) - 1], strict=False):
        sign = 1 if (tip := d.item(end)) > d.item(start) else -1
        excursions.append(Excursion(start, end, back, sign, sign * tip, end == turns[-1]))
    for sign in (1, -1):
        _mark_primaries([one for one in excursions if one.sign == sign], least)
    return excursions


def loaded_signs(curve: Curve, excursions: list[Excursion]) -> list[int]:
    """The directions that were tested, as opposed to touched by slack or by unloading."""
    reach, peak = np.abs(curve.displacement).max(), np.abs(curve.force).max()
    signs = []
    for sign in (1, -1):
        pushes = [one for one in excursions if one.sign == sign and one.is_primary]
        if pushes:
            loaded = curve.force[sign * curve.displacement > 0]
            least_reach = (0.02 if len(pushes) > 2 else 0.15) * reach
            if pushes[-1].reach > least_reach and (sign * loaded).max() > 0.1 * peak:
                signs.append(sign)
    return signs
