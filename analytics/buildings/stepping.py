"""Newmark's average acceleration method with Newton's iterations, compiled. kN, mm and s."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shearbase.analytics.buildings.springs import backbone, unloading_stiffness
from shearbase.analytics.buildings.stick import Stick
from shearbase.analytics.compiling import compiled, inlined
from shearbase.analytics.hysteresis import pinching4, stewart
from shearbase.data_schema.arrays import Floats

STOOD, PASSED_LIMIT, DIVERGED = 0, 1, 2
_NEWTON_STEPS, _MOST_STEPS, _TOLERANCE = 12, 200, 1e-9
# A storey, and the floor above it. `pivot` and `carry` hold the factored matrix.
_OWN = "mass leaning damper limit steepest u v a step tangent force residual pivot carry peak"
# Where a storey's own springs lie in the list of each kind.
_PLACES = ("stewarts_from", "stewarts_to", "pinchings_from", "pinchings_to")
_STOREY = np.dtype([(name, "f8") for name in _OWN.split()] + [(name, "i8") for name in _PLACES])


class Model(NamedTuple):
    """What `shake` changes, and its constants. `on_mass` is Rayleigh's factor."""

    storeys: NDArray[Any]
    stewarts: NDArray[Any]
    pinchings: NDArray[Any]
    on_mass: float
    tolerance: float

    def copy(self) -> "Model":
        return Model(self[0].copy(), self[1].copy(), self[2].copy(), *self[3:])


def at_rest(stick: Stick, damping: float, drift_limit: float) -> Model:
    storeys = np.zeros(len(stick.masses), _STOREY)
    on_mass, on_stiffness = stick.rayleigh(damping)
    storeys["mass"], storeys["leaning"] = stick.masses, stick.leaning
    storeys["tangent"], storeys["damper"] = stick.stiffnesses, on_stiffness * stick.stiffnesses
    storeys["limit"] = drift_limit * stick.wall_heights
    storeys["steepest"] = [sum(map(unloading_stiffness, own)) for own in stick.springs]
    stewarts: list[Sequence[float]] = []
    pinchings: list[Sequence[float]] = []
    for at, own in enumerate(stick.springs):
        storeys["stewarts_from"][at], storeys["pinchings_from"][at] = len(stewarts), len(pinchings)
        stewarts += [[*vars(one).values()] for one in own if isinstance(one, stewart.Stewart)]
        pinchings += [one.values for one in own if isinstance(one, pinching4.Pinching4)]
        storeys["stewarts_to"][at], storeys["pinchings_to"][at] = len(stewarts), len(pinchings)
    return Model(
        storeys,
        stewart.springs_of(np.array(stewarts, float).reshape(-1, 8)),
        pinching4.springs_of(np.array(pinchings)) if pinchings else np.zeros(0, pinching4.SPRING),
        float(on_mass),
        _TOLERANCE * float(backbone(stick.springs[0][0])[1][1]),
    )


@inlined
def _factor(storeys: Any, inertia: float, rate: float) -> None:
    upper = coupling = 0.0
    for at in range(len(storeys) - 1, -1, -1):
        one = storeys[at]
        link = one.tangent - one.leaning + rate * one.damper
        one.pivot = 1 / (inertia * one.mass + link + upper - coupling)
        one.carry = link * one.pivot
        upper, coupling = link, link * one.carry


@inlined
def _balance(storeys: Any, ground: float, on_mass: float, rate: float) -> float:
    """Sets each floor's unbalanced force, swept down from the roof, and gives the largest."""
    largest = shear_above = swept = 0.0
    for at in range(len(storeys) - 1, -1, -1):
        one = storeys[at]
        speed = rate * one.step - one.v
        drift, drift_speed = one.u + one.step, speed
        if at:
            below = storeys[at - 1]
            drift -= below.u + below.step
            drift_speed -= rate * below.step - below.v
        shear = one.force - one.leaning * drift + one.damper * drift_speed
        acceleration = rate * (speed - one.v) - one.a
        residual = shear_above - shear - one.mass * (ground + acceleration + on_mass * speed)
        one.residual = residual + swept
        largest, shear_above, swept = max(largest, abs(residual)), shear, one.residual * one.carry
    return largest


@compiled()
def _shake(
    storeys: Any, stewarts: Any, pinchings: Any, on_mass: float, tolerance: float,
    ground: Any, scale: float, dt: float,
) -> int:  # fmt: skip
    rate = 2 / dt
    inertia = rate * (rate + on_mass)
    # A trial may turn back and the next one not, so a turn is tried on a copy, once a step.
    turned, turned_at = pinchings.copy(), np.zeros(len(pinchings), np.int64)
    for at in range(len(storeys)):
        storeys[at].a = -scale * ground[0]
    _factor(storeys, inertia, rate)
    for now in range(1, len(ground)):
        _balance(storeys, scale * ground[now], on_mass, rate)
        for iteration in range(_MOST_STEPS):
            solved = below = miss = 0.0
            has_bent = False
            for at in range(len(storeys)):
                one = storeys[at]
                change = one.residual * one.pivot + one.carry * solved
                one.step += change
                level = one.u + one.step
                force = tangent = 0.0
                for k in range(one.stewarts_from, one.stewarts_to):
                    share, slope = stewart.trial(stewarts[k], level - below)
                    stewarts[k].tried = share
                    force, tangent = force + share, tangent + slope
                for k in range(one.pinchings_from, one.pinchings_to):
                    spring = pinchings[k]
                    if pinching4.turns(spring, level - below):
                        if turned_at[k] != now:
                            turned[k], turned_at[k] = spring, now
                            pinching4.turn(turned[k])
                        spring = turned[k]
                    share, slope = pinching4.trial(spring, level - below)
                    spring.tried = share
                    force, tangent = force + share, tangent + slope
                miss = max(miss, abs(force - one.force - one.tangent * (change - solved)))
                # Newton can cycle between two branches, where the steepest slope always converges.
                tangent = tangent if iteration < _NEWTON_STEPS else one.steepest
                has_bent |= tangent != one.tangent
                one.force, one.tangent, solved, below = force, tangent, change, level
            if has_bent:
                _factor(storeys, inertia, rate)
            # All else is linear, so the floors are in balance if the springs did as foreseen.
            if miss <= tolerance:
                break
            _balance(storeys, scale * ground[now], on_mass, rate)
        else:
            return DIVERGED
        below, outcome = 0.0, STOOD
        for at in range(len(storeys)):
            one = storeys[at]
            speed = rate * one.step - one.v
            one.u, one.a = one.u + one.step, rate * (speed - one.v) - one.a
            one.v, one.step = speed, 0.0
            drift, below = one.u - below, one.u
            for k in range(one.stewarts_from, one.stewarts_to):
                stewart.commit(stewarts[k], drift, stewarts[k].tried)
            for k in range(one.pinchings_from, one.pinchings_to):
                has_turned = pinching4.turns(pinchings[k], drift)
                if has_turned:
                    pinchings[k] = turned[k]
                pinching4.commit(pinchings[k], drift, pinchings[k].tried, has_turned)
            one.peak = max(one.peak, abs(drift))
            if not abs(drift) <= one.limit:
                outcome = PASSED_LIMIT if np.isfinite(drift) else DIVERGED
        if outcome != STOOD:
            return outcome
    return STOOD


def shake(model: Model, ground: Floats, scale: float, dt: float) -> int:
    """Runs the model on from its state, and stops at a drift limit. `ground` is in mm/s2."""
    return _shake(*model, ground, float(scale), dt)


def peak_drifts(stick: Stick, ground: Floats, dt: float, damping: float) -> Floats:
    """Each storey's largest drift over its wall's height; NaN if the run diverged."""
    model = at_rest(stick, damping, np.inf)
    has_diverged = shake(model, ground, 1, dt) == DIVERGED
    return np.asarray(model.storeys["peak"] / stick.wall_heights * (np.nan if has_diverged else 1))
