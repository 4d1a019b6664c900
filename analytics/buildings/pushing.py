"""The pushover of a stick, which is exact, since each storey is a polyline. kN, mm and s."""

from dataclasses import dataclass

import numpy as np

from shearbase.analytics.buildings.design import above
from shearbase.analytics.buildings.springs import FAR_MM, Spring, backbone, unloading_stiffness
from shearbase.analytics.buildings.stick import Stick
from shearbase.data_schema.arrays import Floats


@dataclass(frozen=True)
class Push:
    """The roof's displacement and the base shear at each corner of the curve.

    `yield_drift` is the peak shear over the initial stiffness, over the height. `failure` is the
    roof's displacement where 20% of the peak is lost, or else where a storey passes the last drift.
    """

    roof: Floats
    shear: Floats
    first_yield: float
    yield_drift: float
    failure: float


def _corners(springs: tuple[Spring, ...], leaning: float, sign: int) -> tuple[Floats, Floats]:
    """A storey's backbone less P-delta, with a last corner far beyond the others."""
    backbones = [backbone(spring, sign) for spring in springs]
    drifts = np.append(np.unique(np.concatenate([x[:-1] for x, _ in backbones])), FAR_MM)
    return drifts, np.sum([np.interp(drifts, *one) for one in backbones], axis=0) - leaning * drifts


def _drifts_at(shears: Floats, x: Floats, y: Floats) -> Floats:
    """Where a storey first carries each shear. It may snap through a dip to get there."""
    after = np.maximum(np.maximum.accumulate(y).searchsorted(shears), 1)
    share = (shears - y[after - 1]) / (y[after] - y[after - 1])
    return np.asarray(x[after - 1] + share * (x[after] - x[after - 1]))


def _one_way(stick: Stick, shares: Floats, height: float, last_drift: float, sign: int) -> Push:
    storeys = [_corners(*one, sign) for one in zip(stick.springs, stick.leaning, strict=True)]
    curves = [(x, y / share) for (x, y), share in zip(storeys, shares, strict=True)]
    weakest = int(np.argmin([y[:-1].max() for _, y in curves]))
    x, y = curves[weakest]
    peak, top = float(y[:-1].max()), int(y[:-1].argmax())
    shears = np.unique(
        [v for _, own in curves for v in np.minimum(np.maximum.accumulate(own), peak)]
    )
    drifts = np.array([_drifts_at(shears, *curve) for curve in curves])
    roofs = drifts.sum(axis=0)
    # Past the peak one storey falls, and the others unload.
    steepest = np.array([sum(map(unloading_stiffness, own)) for own in stick.springs])
    giving = np.delete(shares / (steepest - stick.leaning), weakest).sum()
    later = np.minimum(y[top + 1 :], peak)
    falling = roofs[-1] + x[top + 1 :] - x[top] - (peak - later) * giving
    roof, shear = np.maximum.accumulate(np.append(roofs, falling)), np.append(shears, later)
    own = np.append(drifts[weakest], x[top + 1 :])
    failure = float(np.interp(last_drift * stick.wall_heights[weakest], own, roof))
    if (lost := np.flatnonzero(later <= 0.8 * peak)).size:
        at = len(shears) + lost[0]
        failure = min(failure, np.interp(0.8 * peak, shear[[at, at - 1]], roof[[at, at - 1]]))
    end = max(last_drift * height, roofs[-1])
    return Push(
        np.append(roof[roof < end], end),
        np.maximum(np.append(shear[roof < end], np.interp(end, roof, shear)), 0),
        float(shears[1]),
        float(peak * roofs[1] / shears[1] / height),
        failure,
    )


def push(stick: Stick, pattern: Floats, height: float, last_drift: float) -> Push:
    """By floor forces of this pattern, in the weaker direction, to a drift of `height` in mm."""
    shares = above(pattern) / pattern.sum()
    both = (_one_way(stick, shares, height, last_drift, sign) for sign in (1, -1))
    return min(both, key=lambda one: one.shear.max())


def period_based_ductility(stick: Stick, pushed: Push, design_period: float) -> float:
    """mu = du / dy, with dy = C0 (Vmax / W) (g / 4 pi^2) max(T, T1)^2 (FEMA P695, recalled).

    C0 = sum(m f) / sum(m f^2), where f is the first mode with 1 at the roof.
    """
    mode, period = stick.first_mode, max(design_period, stick.periods[0])
    to_roof = (stick.masses @ mode) / (stick.masses @ mode**2)
    yielding = to_roof * pushed.shear.max() / stick.masses.sum() * (period / (2 * np.pi)) ** 2
    return float(pushed.failure / yielding)
