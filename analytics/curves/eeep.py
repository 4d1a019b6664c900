"""The equivalent energy elastic-plastic (EEEP) curve of an envelope."""

import math
from dataclasses import dataclass

import numpy as np

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.checks import require_between, require_positive
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Flag, Flags
from shearbase.data_schema.wording import worded

EEEP_VALUES = (
    "peak_load_kn yield_load_kn elastic_stiffness_kn_per_mm displacement_at_40pct_mm "
    "yield_displacement_mm peak_displacement_mm failure_displacement_mm ductility energy_j"
).split()
# A dip counts as failure once it lasts for this share of the displacement at which it began.
_SUSTAINED = 0.05
# A load that had this share of its peak before the last quarter of the travel has levelled off.
_LEVEL = 0.97


@dataclass(frozen=True)
class Parameters:
    stiffness_fraction: float = 0.4
    failure_fraction: float = 0.8
    displacement_cap_mm: float | None = None

    def __post_init__(self) -> None:
        require_between(worded("{@stiffness_fraction}"), self.stiffness_fraction, 0.01, 0.99)
        require_between(worded("{@failure_fraction}"), self.failure_fraction, 0.01, 0.99)
        if self.displacement_cap_mm is not None:
            require_positive(worded("{@displacement_cap_mm}"), self.displacement_cap_mm)


def eeep_yield(stiffness: float, failure_mm: float, area: float) -> float | None:
    """Py = Ke (du - sqrt(du^2 - 2A/Ke)), or None where the root is not real.

    Balh 2010, section 3.2, after ASTM E2126. Ke in kN/mm, du in mm, A in J, Py in kN.
    """
    discriminant = failure_mm**2 - 2 * area / stiffness
    if discriminant < -1e-12 * failure_mm**2:
        return None
    return stiffness * (failure_mm - math.sqrt(max(discriminant, 0)))


def _crossing(x: Floats, y: Floats, after: int, level: float) -> float:
    """Where the segment that ends at index `after` meets `level`."""
    share = (level - y[after - 1]) / (y[after] - y[after - 1])
    return float(x[after - 1] + share * (x[after] - x[after - 1]))


def _failure(x: Floats, y: Floats, top: int, fraction: float, flags: Flags) -> float:
    level = fraction * y[top]
    below = y[top:] <= level
    edges = top + 1 + np.flatnonzero(below[1:] != below[:-1])
    for index in range(0, len(edges), 2):
        failure = _crossing(x, y, edges[index], level)
        if index + 1 == len(edges):
            return failure
        if _crossing(x, y, edges[index + 1], level) > (1 + _SUSTAINED) * failure:
            flags[Flag.RECOVERS] = f"the load regains {fraction:.0%} of its peak after failure"
            return failure
    flags[Flag.FAILURE_NOT_REACHED] = (
        f"the load never falls to {fraction:.0%} of its peak, so the last point counts as failure"
    )
    return float(x[-1])


def elastic_displacement(x: Floats, y: Floats, fraction: float) -> float:
    """Where the envelope first reaches this fraction of its peak."""
    if (level := fraction * float(y.max())) <= 0:
        raise InputError("no load resists the displacement; check the columns and their zeros.")
    return _crossing(x, y, int((y >= level).argmax()), level)


def _is_still_rising(x: Floats, y: Floats, top: int) -> bool:
    """It gained load in the last quarter of its travel, and did not go on to show a peak.

    A load sags a little at the last tip of any test, so a fall must last to be a peak.
    """
    beyond, level = 1 - x[top] / x[-1], _LEVEL * y[top]
    has_peaked = beyond > 0.15 or (beyond > _SUSTAINED and y[-1] < level)
    return bool(y[: x.searchsorted(0.75 * x[-1]) or 1].max() < level and not has_peaked)


def area_up_to(x: Floats, y: Floats, limit: float) -> float:
    count = int(np.searchsorted(x, limit))
    end = np.interp(limit, x[count - 1 : count + 1], y[count - 1 : count + 1])
    return float(np.trapezoid(np.append(y[:count], end), np.append(x[:count], limit)))


def fit_eeep(x: Floats, y: Floats, parameters: Parameters, flags: Flags) -> dict[str, float]:
    """The response fields of one envelope, given as magnitudes from the origin."""
    top = int(np.argmax(y))
    peak, level = float(y[top]), parameters.stiffness_fraction * float(y[top])
    elastic = elastic_displacement(x, y, parameters.stiffness_fraction)
    failure = _failure(x, y, top, parameters.failure_fraction, flags)
    if Flag.FAILURE_NOT_REACHED in flags and _is_still_rising(x, y, top):
        flags[Flag.PEAK_NOT_REACHED] = "the load is still rising at the largest displacement"
    after = min(int(x.searchsorted(failure, "right")), len(x) - 1)
    if Flag.FAILURE_NOT_REACHED not in flags and (
        failure < 1.005 * x[top] or y[after] < 0.1 * peak
    ):
        flags[Flag.SUDDEN_DROP] = (
            "the load vanishes at once: a fracture, or a test or sensor stopped"
        )
    cap = parameters.displacement_cap_mm
    if cap is not None and cap < failure:
        failure = cap
        flags.pop(Flag.FAILURE_NOT_REACHED, None)
        before = ", before the peak" if cap < x[top] else ""
        flags[Flag.CAPPED] = (
            worded("the failure displacement is the cap of {cap:g mm}", cap=cap) + before
        )
    stiffness, area = level / elastic, area_up_to(x, y, failure)
    if area <= 0 or failure <= elastic:
        raise InputError(
            "the envelope ends before its elastic range does; check the columns and "
            + worded("{@displacement_cap_mm}.")
        )
    yield_load = eeep_yield(stiffness, failure, area)
    if yield_load is None:
        yield_load = 0.85 * peak
        flags[Flag.NO_EEEP_ROOT] = (
            "no EEEP curve has the envelope's area, so yield is 85% of the peak"
        )
    elif yield_load > peak * (1 + 1e-6):
        flags[Flag.NO_EEEP_ROOT] = "the envelope stiffens so much that EEEP yield exceeds its peak"
    found = (
        *(peak, yield_load, stiffness, elastic, yield_load / stiffness),
        *(float(x[top]), failure, failure * stiffness / yield_load, area),
    )
    return dict(zip(EEEP_VALUES, found, strict=True))
