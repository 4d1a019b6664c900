"""Least squares over a unit box, from many seeded starts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from shearbase.analytics.compiling import compiled
from shearbase.data_schema.arrays import Floats

# A row of residuals for each row of points.
Residuals = Callable[[Floats], Floats]
# (starts kept, difference step, iterations). Wide steps first, since a spring's response jumps.
_ROUNDS = ((24, 0.06, 7), (8, 0.04, 12), (4, 0.015, 20), (2, 0.004, 20))
_DAMPINGS = np.array([0.03, 0.2, 1, 6, 40])
_SCATTER = 0.18


@dataclass(frozen=True)
class _Point:
    cost: float
    place: Floats


@compiled(fastmath=True)
def _normal_equations(residuals: Any, steps: Any) -> tuple[Any, Any]:
    """Row 0 is at the point, and row i a step along axis i. BLAS would sum by its thread count."""
    count, length = len(steps), residuals.shape[1]
    slopes = np.empty((count, length))
    matrix, gradient = np.empty((count, count)), np.empty(count)
    for i in range(count):
        total = 0.0
        for at in range(length):
            slopes[i, at] = (residuals[i + 1, at] - residuals[0, at]) / steps[i]
            total += slopes[i, at] * residuals[0, at]
        gradient[i] = total
        for j in range(i + 1):
            total = 0.0
            for at in range(length):
                total += slopes[i, at] * slopes[j, at]
            matrix[i, j] = matrix[j, i] = total
    return matrix, gradient


def _costs(residuals: Floats) -> Floats:
    return np.asarray(np.nan_to_num(np.einsum("ij,ij->i", residuals, residuals), nan=np.inf))


def _descend(
    residuals: Residuals, start: _Point, width: float, iterations: int, rng: np.random.Generator
) -> _Point:
    """Levenberg-Marquardt on whole batches; SciPy's spends longer on its SVD than on the spring."""
    best, damping, stalls, axes = start, 1e-3, 0, np.eye(len(start.place))
    for _ in range(iterations):
        place = best.place
        steps = width * rng.choice((-1, 1), len(place))
        steps = np.where(np.abs(place + steps - 0.5) > 0.5, -steps, steps)
        matrix, gradient = _normal_equations(
            residuals(np.vstack((place, place + axes * steps))), steps
        )
        is_free = ~(((place == 0) & (gradient > 0)) | ((place == 1) & (gradient < 0)))
        dampings = damping * _DAMPINGS
        matrices = matrix * np.outer(is_free, is_free) + dampings[:, None, None] * axes
        moves = np.linalg.solve(matrices, -(gradient * is_free)[None, :, None])[..., 0]
        tried = np.clip(place + np.nan_to_num(moves), 0, 1)
        costs = _costs(residuals(tried))
        at = int(costs.argmin())
        stalls = 0 if costs[at] < 0.999 * best.cost else stalls + 1
        if costs[at] < best.cost:
            best, damping = _Point(float(costs[at]), tried[at]), max(float(dampings[at]), 1e-7)
        else:
            damping *= 10
        if stalls == 3:
            break
    return best


def minimize(residuals: Residuals, guess: Floats, seed: int) -> Floats:
    """Starts scatter about `guess`, and after each round only the best go on."""
    rng = np.random.default_rng(seed)
    places = np.clip(guess + _SCATTER * rng.standard_normal((4 * _ROUNDS[0][0], len(guess))), 0, 1)
    places[0] = guess
    points = list(map(_Point, _costs(residuals(places)).tolist(), places))
    for kept, width, iterations in _ROUNDS:
        points = sorted(points, key=lambda point: point.cost)[:kept]
        points = [_descend(residuals, point, width, iterations, rng) for point in points]
    return min(points, key=lambda point: point.cost).place
