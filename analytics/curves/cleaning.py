"""A logged history made fit to reduce. The stored history is never altered."""

from dataclasses import dataclass

import numpy as np

from shearbase.analytics.curves.noise import noise_level, smoothed
from shearbase.analytics.curves.sensors import doubt_sensors, find_spikes, require_order_of_time
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flag, Flags
from shearbase.data_schema.wording import Setting, Text, worded

_FEW_POINTS = 10


@dataclass(frozen=True)
class Curve:
    """`noise` is the standard deviation of the displacement sensor, before smoothing."""

    displacement: Floats
    force: Floats
    noise: float


def _readings(displacement: Floats, force: Floats, flags: Flags) -> tuple[Floats, Floats]:
    whole = np.isfinite(displacement) & np.isfinite(force)
    if not whole.all():
        rows = np.flatnonzero(whole)
        if len(rows) and (gaps := rows[-1] - rows[0] + 1 - len(rows)):
            flags[Flag.GAPS] = f"{gaps} rows lack a reading and were bridged"
        displacement, force = displacement[whole], force[whole]
    if len(force) < 3:
        raise InputError(f"it has {len(force)} complete points, and a curve needs at least 3.")
    for name, values in (("displacement", displacement), ("force", force)):
        if not 0 < np.ptp(values) < 1e50:
            raise InputError(
                Text(f"the {name} is constant or absurd; check ", Setting(f"{name}_column"), ".")
            )
    if spikes := find_spikes(displacement) + find_spikes(force):
        flags[Flag.SPIKES] = f"{len(set(spikes))} isolated readings were ignored"
        displacement, force = np.delete(displacement, spikes), np.delete(force, spikes)
    if len(force) < _FEW_POINTS:
        flags[Flag.FEW_POINTS] = f"only {len(force)} points define the curve"
    return displacement, force


def _is_two_sided_envelope(displacement: Floats, force: Floats) -> bool:
    """One pass from failure in one direction to failure in the other."""
    reach, peak = np.abs(displacement).max(), np.abs(force).max()
    return bool(
        displacement[0] * displacement[-1] < 0
        and min(abs(displacement[0]), abs(displacement[-1])) > 0.05 * reach
        and abs(displacement[-1] - displacement[0]) > 0.9 * np.ptp(displacement)
        and min(force.max(), -force.min()) > 0.25 * peak
        and np.abs(np.diff(displacement)).sum() < 3 * np.ptp(displacement)
    )


def _from_the_origin(displacement: Floats, force: Floats) -> tuple[Floats, Floats]:
    """A two-sided envelope as two pushes, each from the origin."""
    outward = np.arange(len(force))[:: 1 if displacement[-1] > 0 else -1]
    sides = (outward[displacement[outward] > 0], outward[displacement[outward] < 0][::-1])
    d, f = (np.concatenate([[0, *v[side]] for side in sides]) for v in (displacement, force))
    return d, f


def _starts_on_the_curve(displacement: Floats, force: Floats) -> bool:
    """Whether the zeros are true, and only the origin is missing, as in a digitized curve.

    The first point's secant is then like that of the points which follow it.
    """
    size = np.abs(force)
    if not displacement[0] or size[0] < 0.005 * size.max():
        return False
    later = int(np.argmax(size >= min(max(2 * size[0], 0.3 * size.max()), 0.9 * size.max())))
    if not displacement[later]:
        return False
    ratio = force[0] / displacement[0] / (force[later] / displacement[later])
    return bool(0.7 < ratio < 3)


def _zeroed(d: Floats, f: Floats, noise: float, flags: Flags) -> tuple[Floats, Floats]:
    start, share = float(d[0]), abs(f[0]) / np.abs(f).max()
    if _is_two_sided_envelope(d, f):
        return _from_the_origin(d, f)
    if abs(start) > 4 * noise and _starts_on_the_curve(d, f):
        return np.append(0, d), np.append(0, f)
    if share > 0.05:
        if abs(start) > max(0.01 * np.ptp(d), 4 * noise) or share > 0.2:
            detail = worded(
                "it starts at {d:.4g mm} and {f:.4g kN}, and neither was zeroed", d=start, f=f[0]
            )
            flags[Flag.STARTS_LOADED] = detail
    elif abs(start) > 4 * noise:
        d = d - start
        if abs(start) > 0.01 * np.abs(d).max():
            flags[Flag.OFFSET] = worded(
                "displacement was counted from its first reading, {d:.4g mm}", d=start
            )
    return d, f


def _aligned(displacement: Floats, force: Floats, flags: Flags) -> Floats:
    """Judged under load, since a broken wall follows nothing."""
    is_loaded = np.abs(force) > 0.2 * np.abs(force).max()
    d, f = displacement[is_loaded], force[is_loaded]
    alignment = (d * f).sum()
    if abs(alignment) < 0.15 * np.sqrt((d * d).sum() * (f * f).sum()):
        flags[Flag.UNCORRELATED] = "force hardly follows displacement; check the columns"
    if alignment >= 0:
        return force
    flags[Flag.FORCE_REVERSED] = "force opposes displacement, so its sign was reversed"
    return -force


def clean(displacement: Floats, force: Floats, flags: Flags) -> Curve:
    """Force is never smoothed or shifted, so that the peak stays a value that was measured."""
    displacement, force = _readings(displacement, force, flags)
    require_order_of_time(displacement, force)
    noise = noise_level(displacement, force)
    doubt_sensors(displacement, force, noise, flags)
    displacement, force = _zeroed(smoothed(displacement, noise), force, noise, flags)
    return Curve(displacement, _aligned(displacement, force, flags), noise)
