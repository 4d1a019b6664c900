"""Incremental dynamic analysis (Balh 2010, section 5.5.1). Intensity multiplies a scaled record."""

import math
from dataclasses import dataclass

import numpy as np

from shearbase.analytics.buildings.motions import Motion
from shearbase.analytics.buildings.stepping import DIVERGED, STOOD, at_rest, shake
from shearbase.analytics.buildings.stick import Stick
from shearbase.data_schema.arrays import Floats

STEP, HIGHEST, _BISECTIONS = 0.2, 20.0, 6


@dataclass(frozen=True)
class Trace:
    """`intensity` is infinite if the building stood up to the highest. A run that diverges fails.

    `points` has the intensity and the largest drift of each run that stood.
    """

    intensity: float
    storey: int | None
    diverged: int
    points: list[tuple[float, float]]


def trace(stick: Stick, motion: Motion, scale: float, damping: float, drift_limit: float) -> Trace:
    """Steps up to the first crossing of the drift limit, and then bisects."""
    resting = at_rest(stick, damping, drift_limit)
    (ground, dt), points, failures = motion.stepped, [(0.0, 0.0)], []

    def stands(intensity: float) -> bool:
        outcome = shake(model := resting.copy(), ground, scale * intensity, dt)
        drifts = model.storeys["peak"] / stick.wall_heights
        if outcome == STOOD:
            points.append((intensity, float(drifts.max())))
        else:
            failures.append(None if outcome == DIVERGED else int(drifts.argmax()) + 1)
        return bool(outcome == STOOD)

    levels = (STEP * count for count in range(1, round(HIGHEST / STEP) + 1))
    if (high := next((level for level in levels if not stands(level)), None)) is None:
        return Trace(math.inf, None, 0, points)
    low = high - STEP
    for _ in range(_BISECTIONS):
        low, high = (
            ((low + high) / 2, high) if stands((low + high) / 2) else (low, (low + high) / 2)
        )
    return Trace((low + high) / 2, failures[-1], failures.count(None), points)


def median_interval(values: Floats, confidence: float = 0.95) -> tuple[float, float] | None:
    """Two order statistics that hold the true median at least so often, for any distribution."""
    count, ordered = len(values), np.sort(values)
    tails = np.cumsum([math.comb(count, below) / 2**count for below in range(count // 2)])
    if not (rank := int((tails <= (1 - confidence) / 2).sum())):
        return None
    return float(ordered[rank - 1]), float(ordered[-rank])
