"""The pinched, degrading spring of Lowes, Mitra and Altoontash (2003). Units: kN and mm.

Its parameters are those of the OpenSees manual. Between the two backbones, a leg is a polyline
from the reversal, through the end of unloading and the start of reloading, to a target at the
largest earlier demand. Where the manual is silent on legs too short for all four corners, the
rules are those that OpenSees was seen to follow.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError

NAMES = (
    *(f"e{side}{kind}{point}" for side in "PN" for point in "1234" for kind in "fd"),
    *(f"{name}{side}" for side in "PN" for name in ("rDisp", "rForce", "uForce")),
    *(f"g{kind}{term}" for kind in "KDF" for term in ("1", "2", "3", "4", "Lim")),
    "gE",
)
PINCHING, STIFFNESS, RELOADING, STRENGTH, CAPACITY = 16, 22, 27, 32, 37


@dataclass(frozen=True)
class Pinching4:
    """The 38 values of the OpenSees command in its order, with energy as the kind of damage."""

    values: tuple[float, ...]

    def __post_init__(self) -> None:
        """Refuses what OpenSees would take, and then treat otherwise than its manual says."""
        values = np.array(self.values, dtype=float)
        if values.shape != (len(NAMES),) or not np.isfinite(values).all():
            raise InputError(f"Pinching4 takes {len(NAMES)} numbers: {', '.join(NAMES)}.")
        object.__setattr__(self, "values", tuple(values.tolist()))
        forces, moves = (
            (values[:PINCHING] * np.repeat((1, -1), 8)).reshape(2, 4, 2).transpose(2, 0, 1)
        )
        _, reloading, unloading = values[PINCHING:STIFFNESS].reshape(2, 3).T
        limits = values[[STIFFNESS + 4, STRENGTH + 4]]
        rules = {
            "displacements must grow away from zero": (np.diff(moves, prepend=0) > 0).all(),
            "forces must have their side's sign": (forces > 0).all(),
            "neighbouring forces must differ": np.diff(forces).all(),
            "uForce must be below rForce": (reloading - unloading > 1e-6).all(),
            "damage terms cannot be negative": (values[STIFFNESS:] >= 0).all() and values[-1] > 0,
            "gKLim and gFLim must be below 1": (limits < 1).all(),
        }
        if broken := [rule for rule, holds in rules.items() if not holds]:
            raise InputError(f"In Pinching4, {broken[0]}.")

    def forces(self, displacements_mm: Floats) -> Floats:
        """From rest, through these displacements in turn."""
        moves = np.ascontiguousarray(displacements_mm, dtype=float)
        return np.asarray(batch_forces(np.array([self.values]), moves)[0])


@njit(cache=True, inline="always")
def _backbone(p: Any, side: int, x: float) -> float:
    """As magnitudes. Beyond its last point it goes on rising, or stays level."""
    x0 = y0 = 0.0
    for at in range(8 * side, 8 * side + 8, 2):
        y1, x1 = abs(p[at]), abs(p[at + 1])
        if x <= x1 or (at == 8 * side + 6 and y1 > y0):
            return float(y0 + (y1 - y0) * (x - x0) / (x1 - x0))
        x0, y0 = x1, y1
    return y0


@njit(cache=True, inline="always")
def _area(p: Any, side: int) -> float:
    area = x0 = y0 = 0.0
    for at in range(8 * side, 8 * side + 8, 2):
        area += (abs(p[at]) + y0) * (abs(p[at + 1]) - x0) / 2
        x0, y0 = abs(p[at + 1]), abs(p[at])
    return area


@njit(cache=True, inline="always")
def _index(p: Any, at: int, demand: float, energy: float) -> float:
    """g1 demand^g3 + g2 energy^g4, at most its limit. Both are shares of their capacity."""
    worn = p[at + 1] * energy ** p[at + 3] if energy > 0 else 0.0
    return float(min(p[at] * demand ** p[at + 2] + worn, p[at + 4]))


@njit(cache=True, inline="always")
def _make_straight(xs: Any, ys: Any) -> None:
    for at in (1, 2):
        xs[at], ys[at] = xs[0] + (xs[3] - xs[0]) * at / 3, ys[0] + (ys[3] - ys[0]) * at / 3


@njit(cache=True, inline="always")
def _drop_corner(xs: Any, ys: Any, at: int) -> None:
    xs[at], ys[at] = (xs[at - 1] + xs[at + 1]) / 2, (ys[at - 1] + ys[at + 1]) / 2


@njit(cache=True)
def _settle_corners(xs: Any, ys: Any, steepest: float, sign: float) -> None:
    """A leg advances and gains force all the way, and is nowhere stiffer than the spring."""
    middle = (ys[2] - ys[1]) / (xs[2] - xs[1]) if xs[2] != xs[1] else np.inf
    if xs[0] * xs[3] >= 0 or xs[2] < xs[0]:
        _make_straight(xs, ys)
    elif xs[1] < xs[0]:
        _drop_corner(xs, ys, 1)
    elif middle > steepest:
        _make_straight(xs, ys)
    elif xs[2] < xs[1] or middle < 0:
        if xs[1] > 0:
            _drop_corner(xs, ys, 1)
        elif xs[2] < 0:
            _drop_corner(xs, ys, 2)
        else:  # The two corners meet at about their mean force, along their own lines.
            mean = (ys[1] + ys[2]) / 2
            for at, end, level in ((1, 0, mean - abs(mean) / 100), (2, 3, mean + abs(mean) / 100)):
                if ys[at] != ys[end]:
                    xs[at] = xs[end] + (xs[at] - xs[end]) * (level - ys[end]) / (ys[at] - ys[end])
                ys[at] = level
    for at in range(3):
        if xs[at + 1] < xs[at] or ys[at + 1] < ys[at]:
            _make_straight(xs, ys)
            # Such a line never passes below the origin, in either direction of movement.
            if xs[0] < 0 and ys[0] < ys[3] and sign * (ys[0] * xs[3] - ys[3] * xs[0]) < 0:
                xs[1] = ys[1] = 0.0
                _drop_corner(xs, ys, 2)
            break


@njit(cache=True, nogil=True)
def _follow(p: Any, moves: Any, forces: Any) -> None:
    """A side is 0 for positive. Within a leg, `xs` and `ys` are in the sense of the movement."""
    elastic = np.array((p[0] / p[1], p[8] / p[9]))
    demands, strength = np.array((p[1], -p[9])), 1.0
    ultimate, capacity = max(p[7], -p[15]), p[CAPACITY] * max(_area(p, 0), _area(p, 1))
    xs, ys, stiffnesses = np.zeros(4), np.zeros(4), elastic.copy()
    sign, side, d, f, work = 0.0, 0, 0.0, 0.0, 0.0
    softening = widening = weakening = 0.0
    for step in range(len(moves)):
        move = moves[step]
        is_turn = sign * (move - d) < 0
        is_on_backbone = sign * d > xs[3]
        # Damage stops growing beyond the backbone's last point.
        if sign and (is_turn or abs(move) >= ultimate) and abs(d) < ultimate:
            stored = f * f / (2 * stiffnesses[0 if d > 0 else 1])
            demand, energy = demands.max() / ultimate, (work - stored) / capacity
            positive = _backbone(p, 0, demands[0]) / demands[0] / elastic[0]
            secant = strength * max(positive, _backbone(p, 1, demands[1]) / demands[1] / elastic[1])
            is_spent = work >= capacity
            softening = p[STIFFNESS + 4] if is_spent else _index(p, STIFFNESS, demand, energy)
            softening = min(softening, max(1 - secant, 0.0))
            widening = p[RELOADING + 4] if is_spent else _index(p, RELOADING, demand, energy)
            weakening = p[STRENGTH + 4] if is_spent else _index(p, STRENGTH, demand, energy)
        if is_turn:
            targets = demands * (1 + widening)
            if is_on_backbone:
                demands[side] = max(abs(d), targets[side])
            stiffnesses[:] = elastic * (1 - softening)
            sign, side = -sign, 1 - side
            strength = 1 - weakening
            xs[0], ys[0], xs[3] = sign * d, sign * f, targets[side]
            ys[3] = strength * _backbone(p, side, xs[3])
            at, own = PINCHING + 3 * side, 8 * side
            ys[2] = p[at + 1] * ys[3]
            xs[2] = min(p[at] * xs[3], xs[3] - (ys[3] - ys[2]) / stiffnesses[side])
            strongest = p[own + 6] if demands[side] > abs(p[own + 5]) else p[own + 4]
            ys[1] = p[at + 2] * strength * abs(strongest)
            unloading = stiffnesses[0 if d > 0 else 1]
            xs[1] = xs[0] + (ys[1] - ys[0]) / unloading
            _settle_corners(xs, ys, max(unloading, stiffnesses[side]), sign)
        elif sign == 0 and move != 0:
            sign, side = (1.0, 0) if move > 0 else (-1.0, 1)
        x = sign * move
        if x >= xs[3]:
            force = sign * strength * _backbone(p, side, x)
        else:
            at = 0 if x < xs[1] else 1 if x < xs[2] else 2
            force = sign * (ys[at] + (ys[at + 1] - ys[at]) * (x - xs[at]) / (xs[at + 1] - xs[at]))
        work += (force + f) * (move - d) / 2
        d, f, forces[step] = move, force, force


@njit(cache=True, nogil=True)
def batch_forces(parameters: Any, moves: Any) -> Any:
    """A row of forces for each row of parameters."""
    forces = np.empty((len(parameters), len(moves)))
    for row in range(len(parameters)):
        _follow(parameters[row], moves, forces[row])
    return forces
