"""The reversals of a history, and which excursions reach a new amplitude."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shearbase.analytics.curves.cleaning import Curve, Floats


@dataclass
class Excursion:
    """A movement one way, between two indexes. `reach` is its end's displacement times `sign`."""

    start: int
    end: int
    sign: int
    reach: float
    is_last: bool
    is_primary: bool = False


def least_movement(curve: Curve) -> float:
    """Below this, in mm, a turn of the displacement is noise."""
    return max(5 * curve.noise, 0.002 * float(np.abs(curve.displacement).max()))


def _turning_points(values: Floats, least: float) -> list[int]:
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
    """A slip is a short step back that keeps most of the load, or changes next to none."""
    d, f = curve.displacement[turns].tolist(), curve.force[turns].tolist()
    slack_force = 0.02 * float(np.abs(curve.force).max())
    small_step = 0.02 * float(np.abs(curve.displacement).max())
    kept: list[int] = []
    for new in range(len(turns)):
        kept.append(new)
        while len(kept) >= 4:
            first, tip, back, onward = kept[-4:]
            step = abs(d[back] - d[tip])
            is_made_up = step <= abs(d[onward] - d[back])
            shed = abs(f[back] - f[tip])
            keeps_load = shed < max(0.5 * abs(f[tip]), slack_force)
            # Near the start there is little travel to measure a step against.
            is_early_slip = step < small_step and shed < 0.25 * abs(f[tip])
            is_short = step < 0.25 * abs(d[tip] - d[first]) or is_early_slip
            if not (is_made_up and keeps_load and is_short):
                break
            if d[tip] * d[back] < 0 and f[tip] * f[back] < 0:
                break  # A small trailing cycle of a pinched wall.
            del kept[-3:-1]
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
    turns = _without_slips(_turning_points(d, least), curve)
    excursions = []
    for (start, before), (end, after) in pairwise(zip(turns, d[turns].tolist(), strict=True)):
        sign = 1 if after > before else -1
        excursions.append(Excursion(start, end, sign, sign * after, end == turns[-1]))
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
