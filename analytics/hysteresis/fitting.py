"""Fitting a spring to a test, with no starting values."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shearbase.analytics.curves.reduction import Reduced
from shearbase.analytics.curves.tracing import SIGNS
from shearbase.analytics.hysteresis import pinching4, stewart
from shearbase.analytics.hysteresis.history import Loops, loops_of
from shearbase.analytics.hysteresis.search import minimize
from shearbase.analytics.hysteresis.spaces import Side, Space, pinching4_space, stewart_space
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError

Spring = pinching4.Pinching4 | stewart.Stewart
Forces = Callable[[Floats, Floats], Floats]
_LEAST_CYCLES = 2
# Beside the rms. Without the last, the backbone drifts by half at the same rms.
_ENERGY_AND_PEAKS, _BACKBONE = 0.25, 0.1
_DIGITS = 6


@dataclass(frozen=True)
class _Model:
    space: Callable[[list[Side], float], Space]
    forces: Forces
    spring: Callable[[list[float]], Spring]


MODELS = {
    "pinching4": _Model(
        pinching4_space, pinching4.batch_forces, lambda v: pinching4.Pinching4(tuple(v))
    ),
    "stewart": _Model(stewart_space, stewart.batch_forces, lambda v: stewart.Stewart(*v)),
}


@dataclass(frozen=True)
class Fitted:
    spring: Spring
    loops: Loops
    modelled: Floats
    errors: dict[str, float]
    is_one_sided: bool


def _secants(moves: Floats, forces: Floats, level: Floats) -> Floats:
    """Of backbones, where each first reaches `level`; at its largest force if it never does."""
    level = np.minimum(level, forces.max(axis=-1))[..., None]
    x, y = (np.concatenate((np.zeros_like(level), v), axis=-1) for v in (moves, forces))
    after = (y >= level).argmax(axis=-1)[..., None]
    x0, x1, y0, y1 = (np.take_along_axis(v, at, -1) for v in (x, y) for at in (after - 1, after))
    return np.asarray((level / (x0 + (x1 - x0) * (level - y0) / (y1 - y0)))[..., 0])


def _side(x: Floats, y: Floats) -> Side:
    top = int(y.argmax())
    stiffness = float(_secants(np.maximum(x[1:], 1e-4 * x[-1]), y[1:], np.array(0.4 * y[top])))
    return Side(float(y[top]), stiffness, float(x[top]), float(x[-1]), float(y[-1]))


def _checked_loops(reduced: Reduced) -> Loops:
    if "cyclic" not in reduced.loading:
        kind = "monotonic" if reduced.loading == "monotonic" else "an envelope alone"
        raise InputError(f"it is {kind}, and a spring is fitted to loops. Choose a cyclic test.")
    if len(reduced.cycles) < _LEAST_CYCLES:
        raise InputError(f"it has under {_LEAST_CYCLES} whole cycles. Give the whole record.")
    loops = loops_of(reduced.curve.displacement, reduced.curve.force)
    if loops.energy <= 0.01 * loops.peak * np.abs(loops.moves).max():
        raise InputError(
            "its loops take up no energy. Check the columns and the order of the rows."
        )
    return loops


def fit_spring(reduced: Reduced, name: str, seed: int, forces: Forces | None = None) -> Fitted:
    """`forces` stands in for the model's own, so that a benchmark can run the same search."""
    model, loops = MODELS[name], _checked_loops(reduced)
    tested = {direction: _side(*envelope) for direction, envelope in reduced.envelopes.items()}
    # A direction that was not tested is held to the other's backbone.
    sides = [tested.get(direction, next(iter(tested.values()))) for direction in SIGNS]
    space, respond = model.space(sides, loops.energy), forces or model.forces
    peaks, stiffnesses = np.array([(side.peak, side.stiffness) for side in sides]).T
    scale = np.sqrt(loops.weights) / loops.peak

    def backbone_errors(parameters: Floats) -> tuple[Floats, Floats]:
        moves, held = space.backbones(parameters)
        return _secants(moves, held, 0.4 * peaks) / stiffnesses - 1, held.max(axis=-1) / peaks - 1

    def residuals(points: Floats) -> Floats:
        parameters = space.decode(points)
        modelled = respond(parameters, loops.moves)
        energy = np.einsum("ij,j->i", modelled, loops.spans)[:, None] / loops.energy - 1
        misses = np.hstack((energy, loops.peak_errors(modelled)))
        # A small miss is pulled within 2%. One that the model cannot avoid costs no more for that.
        totals = np.hstack((_ENERGY_AND_PEAKS * misses, np.clip(np.abs(misses) - 0.02, 0, 0.02)))
        modelled -= loops.forces
        modelled *= scale
        return np.hstack((modelled, totals, _BACKBONE * np.hstack(backbone_errors(parameters))))

    best = space.decode(minimize(residuals, space.guess, seed)[None])[0]
    # The errors are those of the rounded values, which are the ones that a user will copy.
    values = [float(f"{value:.{_DIGITS}g}") for value in best]
    spring = model.spring(values)
    modelled = spring.forces(loops.moves)
    misses = backbone_errors(np.array([values]))[0][0, [d in tested for d in SIGNS]]
    stiffness = {"stiffness_error": float(misses[np.abs(misses).argmax()])}
    return Fitted(spring, loops, modelled, loops.errors(modelled) | stiffness, len(tested) == 1)
