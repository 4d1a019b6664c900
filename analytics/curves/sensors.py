"""Faults of a sensor that show in its readings."""

import numpy as np
from numpy.typing import NDArray

from shearbase.analytics.curves.noise import gross_noise
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flag, Flags
from shearbase.data_schema.wording import worded

# Under this many, a record is digitized or an envelope, and its steps say nothing of a sensor.
_FEW_READINGS = 50
_LEAST_SPIKE = 0.02
_LEAST_HELD = 4
_LONGEST_BURST = 12


def find_spikes(values: Floats) -> list[int]:
    """Short runs of readings that leap away from a steady signal and straight back."""
    steps = np.abs(np.diff(values))
    if len(values) < _FEW_READINGS or steps.max() <= _LEAST_SPIKE * np.ptp(values):
        return []
    if np.count_nonzero(8 * steps >= steps.max()) > 0.15 * len(steps):
        return []  # No step stands out, which spares the slow percentiles.
    low, high = np.percentile(values, (1, 99))
    leaps = np.flatnonzero(steps > max(_LEAST_SPIKE * (high - low), 8 * np.percentile(steps, 90)))
    found: list[int] = []
    longest = min(max(3, len(values) // 150), _LONGEST_BURST)
    for before in leaps[leaps > 0]:
        for after in range(before + 2, min(before + longest + 2, len(values) - 1)):
            leap = np.abs(values[before + 1 : after] - values[before]).min()
            calm = max(abs(values[after] - values[before]), steps[before - 1], steps[after])
            if leap > 8 * calm and before not in found:
                found += range(before + 1, after)
                break
    return found


def _leaps(values: Floats) -> Floats:
    """The steps that gain over half the range at once, in a signal that is otherwise steady."""
    size = np.abs(values)
    gains = np.diff(size)
    if gains.max() <= 0.5 * size.max():
        return np.zeros(len(gains))
    usual = np.percentile(np.abs(np.diff(values)), 90)
    return np.where(gains > max(0.5 * size.max(), 20 * usual), np.diff(values), 0)


def _doubt_leaps(displacement: Floats, force: Floats, flags: Flags) -> None:
    size, first = np.abs(force), np.abs(np.diff(displacement[:12]))
    is_unloaded = size[1] < 0.05 * size.max()
    if is_unloaded and first[0] > max(0.02 * np.ptp(displacement), 20 * first[1:].max()):
        flags[Flag.ERRATIC] = "the displacement leaps under no load after its first row"
    if _leaps(displacement).any():
        flags[Flag.ERRATIC] = "the displacement leaps by over half its range in one step"
    if (leaps := _leaps(force)).any():
        # A stiff wall gains as much in one step, but only as it is pushed, or time after time.
        steps = np.abs(np.diff(displacement))
        if np.count_nonzero(leaps) < 3 and (steps[leaps != 0] <= 1.5 * np.median(steps)).any():
            flags[Flag.FORCE_JUMP] = "the force leaps by over half its range in one step"


def _doubt_slip(displacement: Floats, force: Floats, flags: Flags) -> None:
    """A loaded wall that is still elastic cannot move far with no change of load."""
    size = np.abs(force)
    end = int(np.argmax(size >= 0.6 * size.max()))
    if end < 20:
        return
    steps = np.abs(np.diff(displacement[: end + 1]))
    at = int(steps.argmax())
    reach = np.abs(displacement[: end + 1] - displacement[0]).max()
    if steps[at] > 0.2 * reach and size[at] > 0.03 * size.max():
        is_lone = steps[at] > 10 * np.delete(steps, at).max()
        if is_lone and abs(force[at + 1] - force[at]) < 0.03 * size.max():
            flags[Flag.ERRATIC] = worded(
                "the displacement slips by {slip:.3g mm} under a steady load", slip=steps[at]
            )


def _held_rows(values: Floats, noise: float) -> NDArray[np.intp]:
    """The rows at the largest value, if the readings pile up there.

    A coarse sensor rests on every level, and a smooth peak lingers just below its top too. A sensor
    at the end of its range does neither.
    """
    top = values.max()
    band = max(3e-4 * top, 6 * noise)
    is_top = values >= top - band
    if (count := np.count_nonzero(is_top)) < _LEAST_HELD or is_top.all():
        return np.empty(0, np.intp)
    rows, others = np.flatnonzero(is_top), values[~is_top]
    below = np.count_nonzero(others >= others.max() - band)
    is_drawn = count < 2 * _LEAST_HELD and rows[-1] - rows[0] < count
    is_chance = count < 3 * _LEAST_HELD and np.ptp(values[rows]) > 0
    return rows[:0] if is_drawn or is_chance or count < 4 * below else rows


def _doubt_ranges(displacement: Floats, force: Floats, noise: float, flags: Flags) -> None:
    size, travel = np.abs(force), np.abs(displacement)
    for signed in (force, -force, size):
        if signed.max() > 0.5 * size.max() and len(rows := _held_rows(signed, 0)):
            if np.ptp(travel[rows]) > 0.04 * travel.max():
                flags[Flag.SATURATED] = worded("the force sticks at {top:.4g kN}", top=signed.max())
    for signed in (displacement, -displacement):
        if signed.max() > 0.5 * travel.max() and len(rows := _held_rows(signed, noise)):
            held = size[rows]
            if (held - np.minimum.accumulate(held)).max() > 0.05 * size.max():
                flags[Flag.SENSOR_STANDS] = worded(
                    "the load rises at a fixed {end:.4g mm}", end=signed.max()
                )


def doubt_sensors(displacement: Floats, force: Floats, noise: float, flags: Flags) -> None:
    if len(force) >= _FEW_READINGS:
        _doubt_leaps(displacement, force, flags)
        _doubt_slip(displacement, force, flags)
    _doubt_ranges(displacement, force, noise, flags)
    if scatter := gross_noise(force, displacement):
        flags[Flag.NOISY_FORCE] = worded("the force scatters by {f:.2g kN}", f=scatter)


def require_order_of_time(displacement: Floats, force: Floats) -> None:
    """Loops that were sorted by displacement become one push whose load swings wildly."""
    steps = np.diff(displacement)
    if steps.min() < 0 < steps.max():
        return
    swings = np.diff(force)
    swings = swings[np.abs(swings) > 0.2 * np.abs(force).max()]
    if np.count_nonzero(swings[1:] * swings[:-1] < 0) >= 8:
        raise InputError(
            "its rows are out of order: the displacement never turns while the load swings up and "
            "down, as in loops that were sorted. Give the points in the order of the test, and "
            + worded("check {@displacement_column}.")
        )
