"""Each model's parameters as a function of a point in the unit box, scaled to one test.

Every point of the box is a valid spring, so the search needs no constraints.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shearbase.data_schema.arrays import Floats

_SIGNS = np.array([1, -1])[:, None]
# The share of its peak at which a wall has failed, by ASTM E2126.
_SOFTENED = 0.8
_LEAST_STEP = 1e-3


@dataclass(frozen=True)
class Side:
    """Of a direction's envelope: kN, kN/mm at 0.4 of the peak, and mm at the peak and the end."""

    peak: float
    stiffness: float
    peak_at: float
    reach: float
    last_force: float


@dataclass(frozen=True)
class Space:
    """`decode` gives rows of parameters, and `backbones` their corners: (rows, side, point)."""

    guess: Floats
    decode: Callable[[Floats], Floats]
    backbones: Callable[[Floats], tuple[Floats, Floats]]


def _linear(share: Floats, low: float | Floats, high: float | Floats) -> Floats:
    return np.asarray(low + share * (high - low))


def _geometric(share: Floats, low: float | Floats, high: float | Floats) -> Floats:
    return np.asarray(low * (high / low) ** share)


def _least_last_force(side: Side, last: Floats) -> Floats:
    """Over the peak. A wall that did not fail does not, and one that did falls on as it began."""
    end = side.last_force / side.peak
    if end >= _SOFTENED:
        return np.full_like(last, _SOFTENED)
    slope = (1 - end) / max(side.reach - side.peak_at, 1e-9 * side.reach)
    return np.maximum(end - slope * np.maximum(last - side.reach, 0), 0.02)


def _pinching4_backbones(u: Floats, sides: list[Side]) -> tuple[Floats, Floats]:
    """Only the last segment goes beyond the test. It falls, since a rising one goes on for ever."""
    peak, stiffness, reach = (
        np.array([getattr(side, name) for side in sides]) for name in ("peak", "stiffness", "reach")
    )
    forces = [_linear(u[..., 0], 0.08, 0.9), _linear(u[..., 1], 0.3, 1.3)]
    forces += [_linear(u[..., 2], 0.3, 1.3)]
    # OpenSees skips a level segment, also one that rounding has made so.
    forces[1] = np.maximum(forces[1], forces[0] + _LEAST_STEP)
    is_level = np.abs(forces[2] - forces[1]) < _LEAST_STEP
    forces[2] = np.where(is_level, forces[1] + _LEAST_STEP, forces[2])
    first = np.minimum(forces[0] * peak / (stiffness * _geometric(u[..., 4], 0.5, 5)), 0.8 * reach)
    last = reach * _linear(u[..., 7], 0.85, 1.6)
    third = _geometric(_linear(u[..., 6], 0.2, 1), first, np.minimum(0.99 * last, reach))
    second = _geometric(_linear(u[..., 5], 0.05, 0.95), first, third)
    least = np.stack([_least_last_force(side, last[:, at]) for at, side in enumerate(sides)], -1)
    most = forces[2] - _LEAST_STEP
    forces.append(_linear(u[..., 3], np.minimum(least, most), most))
    return np.stack((first, second, third, last), -1), np.stack(forces, -1) * peak[:, None]


def _pinching4_guess(side: Side) -> list[float]:
    first = 0.4 * side.peak / side.stiffness
    span = np.log(max(side.peak_at / first, 1.5)) / np.log(max(side.reach / first, 2))
    return [0.39, 0.5, 0.7, 0.2, 0.3, 0.5, float(span - 0.2) / 0.8, 0.33]


def pinching4_space(sides: list[Side], energy: float) -> Space:
    """`energy` is the test's, in J. The capacity stays far above it, where damage would jump.

    One side given twice gets one backbone, mirrored.
    """

    def decode(u: Floats) -> Floats:
        rows = len(u)
        corners = u[:, :16].reshape(rows, 2, 8)[:, [0, 0 if sides[0] is sides[1] else 1]]
        moves, forces = _pinching4_backbones(corners, sides)
        pinch, damage = u[:, 16:22].reshape(rows, 2, 3), u[:, 22:].reshape(rows, 3, 5)
        reloading = _linear(pinch[..., 1], 0, 0.95)
        unloading = np.maximum(reloading - _linear(pinch[..., 2], 0.005, 1.2), -0.95)
        pinching = np.stack((_linear(pinch[..., 0], -0.6, 0.95), reloading, unloading), -1)
        heights = forces + np.concatenate((np.zeros((rows, 2, 1)), forces[..., :3]), -1)
        area = (np.diff(moves, prepend=0) * heights / 2).sum(-1).max(-1)
        capacity = np.maximum(10, 4 * energy / area)[:, None]
        # Under a lower power, the round-off in a first cycle's energy would count as damage.
        powers = _geometric(damage[..., 2:4], np.array((0.15, 0.4)), 3)
        # The energy term is searched as the damage that it has done by the end of the test.
        by_energy = (
            1.5 * damage[..., 1] ** 2 * (capacity * area[:, None] / energy) ** powers[..., 1]
        )
        terms = (1.5 * damage[..., 0] ** 2, by_energy, powers[..., 0], powers[..., 1])
        return np.hstack(
            (
                (np.stack((forces, moves), -1).reshape(rows, 2, 8) * _SIGNS).reshape(rows, 16),
                pinching.reshape(rows, 6),
                np.stack((*terms, _linear(damage[..., 4], 0.05, 0.95)), -1).reshape(rows, 15),
                capacity,
            )
        )

    def backbones(parameters: Floats) -> tuple[Floats, Floats]:
        corners = np.abs(parameters[:, :16]).reshape(-1, 2, 4, 2)
        return corners[..., 1], corners[..., 0]

    guess = [*_pinching4_guess(sides[0]), *_pinching4_guess(sides[1]), *[0.6, 0.3, 0.22] * 2]
    guess += [0.25, 0.25, 0.6, 0.45, 0.8] * 3
    return Space(np.clip(guess, 0, 1), decode, backbones)


def stewart_space(sides: list[Side], _: float) -> Space:
    """One backbone serves both directions. It levels off within the test."""
    reach = max(side.reach for side in sides)
    peak, stiffness = (np.mean([getattr(side, n) for side in sides]) for n in ("peak", "stiffness"))

    def decode(u: Floats) -> Floats:
        ultimate = peak * _linear(u[:, 3], 0.5, 1.25)
        yielding = ultimate * _linear(u[:, 1], 0.15, 0.99)
        initial, hardening = (
            stiffness * _geometric(u[:, 0], 0.4, 4),
            _geometric(u[:, 2], 0.005, 0.9),
        )
        reached = yielding + hardening * np.maximum(initial * reach - yielding, 1e-3 * yielding)
        return np.column_stack(
            (
                initial,
                yielding,
                hardening,
                np.minimum(ultimate, reached),
                yielding * _linear(u[:, 4], 0, 0.99),
                _linear(u[:, 5], 1, 4),
                _linear(u[:, 6], 1, 1.8),
                u[:, 7],
            )
        )

    def backbones(parameters: Floats) -> tuple[Floats, Floats]:
        k0, fy, rf, fu = parameters[:, :4].T
        moves = np.column_stack((fy / k0, fy / k0 + (fu - fy) / (rf * k0)))
        both = (slice(None), None, slice(None))
        return moves[both].repeat(2, 1), np.column_stack((fy, fu))[both].repeat(2, 1)

    return Space(np.array([0.4, 0.55, 0.65, 0.66, 0.2, 0.15, 0.15, 0.5]), decode, backbones)
