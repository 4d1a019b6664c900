"""Newmark's average acceleration method with Newton's iterations, compiled. kN, mm and s."""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from shearbase.analytics.buildings.stick import Stick
from shearbase.analytics.hysteresis.stewart import SPRING, commit, springs_of, trial
from shearbase.data_schema.arrays import Floats

STOOD, PASSED_LIMIT, DIVERGED = 0, 1, 2
_NEWTON_STEPS, _MOST_STEPS, _TOLERANCE = 12, 200, 1e-9
# A storey's spring, and the floor above it. `pivot` and `carry` hold the factored matrix.
_OWN = "mass leaning damper limit u v a step tangent force residual pivot carry peak"
_STOREY = np.dtype(SPRING.descr + [(name, "f8") for name in _OWN.split()])


def storeys_of(stick: Stick, damping: float, drift_limit: float) -> tuple[NDArray[Any], float]:
    """At rest, and the Rayleigh factor on mass."""
    storeys, springs = np.zeros(len(stick.masses), _STOREY), springs_of(stick.springs)
    for name in SPRING.names or ():
        storeys[name] = springs[name]
    on_mass, on_stiffness = stick.rayleigh(damping)
    storeys["mass"], storeys["leaning"], storeys["tangent"] = (
        stick.masses,
        stick.leaning,
        storeys["k0"],
    )
    storeys["damper"], storeys["limit"] = (
        on_stiffness * storeys["k0"],
        drift_limit * stick.wall_heights,
    )
    return storeys, on_mass


@njit(cache=True, inline="always")
def _factor(storeys: Any, inertia: float, rate: float) -> None:
    upper = coupling = 0.0
    for at in range(len(storeys) - 1, -1, -1):
        one = storeys[at]
        link = one.tangent - one.leaning + rate * one.damper
        one.pivot = 1 / (inertia * one.mass + link + upper - coupling)
        one.carry = link * one.pivot
        upper, coupling = link, link * one.carry


@njit(cache=True, inline="always")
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


@njit(cache=True, nogil=True)
def shake(storeys: Any, on_mass: float, ground: Any, scale: float, dt: float) -> int:
    """Runs `storeys` on from their state, and stops at a drift limit. `ground` is in mm/s2."""
    rate = 2 / dt
    inertia, tolerance = rate * (rate + on_mass), _TOLERANCE * storeys[0].fy
    for at in range(len(storeys)):
        storeys[at].a = -scale * ground[0]
    _factor(storeys, inertia, rate)
    for now in range(1, len(ground)):
        _balance(storeys, scale * ground[now], on_mass, rate)
        for iteration in range(_MOST_STEPS):
            solved = below = miss = 0.0
            has_turned = False
            for at in range(len(storeys)):
                one = storeys[at]
                change = one.residual * one.pivot + one.carry * solved
                one.step += change
                level = one.u + one.step
                force, tangent = trial(one, level - below)
                miss = max(miss, abs(force - one.force - one.tangent * (change - solved)))
                # Newton can cycle between two branches, where the steepest slope always converges.
                tangent = tangent if iteration < _NEWTON_STEPS else one.punl * one.k0
                has_turned |= tangent != one.tangent
                one.force, one.tangent, solved, below = force, tangent, change, level
            if has_turned:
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
            one.u, one.a, one.v, one.step = (
                one.u + one.step,
                rate * (speed - one.v) - one.a,
                speed,
                0.0,
            )
            drift, below = one.u - below, one.u
            commit(one, drift, one.force)
            one.peak = max(one.peak, abs(drift))
            if not abs(drift) <= one.limit:
                outcome = PASSED_LIMIT if np.isfinite(drift) else DIVERGED
        if outcome != STOOD:
            return outcome
    return STOOD


def peak_drifts(stick: Stick, ground: Floats, dt: float, damping: float) -> Floats:
    """Each storey's largest drift over its wall's height; NaN if the run diverged."""
    storeys, on_mass = storeys_of(stick, damping, np.inf)
    has_diverged = shake(storeys, on_mass, ground, 1.0, dt) == DIVERGED
    return np.asarray(storeys["peak"] / stick.wall_heights * (np.nan if has_diverged else 1))
