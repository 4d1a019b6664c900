"""The pinched, degrading spring of Lowes, Mitra and Altoontash (2003). Units: kN and mm.

Its parameters are those of the OpenSees manual. Between the two backbones, a leg is a polyline
from the reversal, through the end of unloading and the start of reloading, to a target at the
largest earlier demand. Where the manual is silent on legs too short for all four corners, the
rules are those that OpenSees was seen to follow.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shearbase.analytics.compiling import compiled, inlined
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError

NAMES = (
    *(f"e{side}{kind}{point}" for side in "PN" for point in "1234" for kind in "fd"),
    *(f"{name}{side}" for side in "PN" for name in ("rDisp", "rForce", "uForce")),
    *(f"g{kind}{term}" for kind in "KDF" for term in ("1", "2", "3", "4", "Lim")),
    "gE",
)
PINCHING, STIFFNESS, RELOADING, STRENGTH, CAPACITY = 16, 22, 27, 32, 37
# A side is 0 for positive. Within a leg, `xs` and `ys` are in the sense of the movement.
SPRING = np.dtype(
    [("p", "f8", len(NAMES)), ("side", "i8"), ("xs", "f8", 4), ("ys", "f8", 4)]
    + [(name, "f8", 2) for name in ("elastic", "demands", "stiffnesses")]
    + [(name, "f8") for name in "ultimate capacity sign d f tried work strength".split()]
    + [(name, "f8") for name in ("softening", "widening", "weakening")]
)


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


def springs_of(parameters: Floats) -> NDArray[Any]:
    """Springs at rest, from a row of parameters each."""
    springs, corners = np.zeros(len(parameters), SPRING), parameters[:, :PINCHING]
    forces, moves = np.abs(corners).reshape(-1, 2, 4, 2).transpose(3, 0, 1, 2)
    heights = forces + np.concatenate((0 * forces[..., :1], forces[..., :3]), -1)
    areas = (heights * np.diff(moves, prepend=0) / 2).sum(-1)
    springs["p"], springs["demands"], springs["strength"] = parameters, moves[..., 0], 1
    springs["elastic"] = springs["stiffnesses"] = forces[..., 0] / moves[..., 0]
    springs["ultimate"] = moves[..., 3].max(-1)
    springs["capacity"] = parameters[:, CAPACITY] * areas.max(-1)
    return springs


@inlined
def _on_backbone(p: Any, side: int, x: float) -> tuple[float, float]:
    """Its force and slope, as magnitudes. Past its last point it rises on, or stays level."""
    x0 = y0 = 0.0
    for at in range(8 * side, 8 * side + 8, 2):
        y1, x1 = abs(p[at]), abs(p[at + 1])
        if x <= x1 or (at == 8 * side + 6 and y1 > y0):
            slope = (y1 - y0) / (x1 - x0)
            return y0 + slope * (x - x0), slope
        x0, y0 = x1, y1
    return y0, 0.0


@inlined
def _backbone(p: Any, side: int, x: float) -> float:
    return _on_backbone(p, side, x)[0]


@inlined
def _index(p: Any, at: int, demand: float, energy: float) -> float:
    """g1 demand^g3 + g2 energy^g4, at most its limit. Both are shares of their capacity."""
    worn = p[at + 1] * energy ** p[at + 3] if energy > 0 else 0.0
    return float(min(p[at] * demand ** p[at + 2] + worn, p[at + 4]))


@inlined
def _make_straight(xs: Any, ys: Any) -> None:
    for at in (1, 2):
        xs[at], ys[at] = xs[0] + (xs[3] - xs[0]) * at / 3, ys[0] + (ys[3] - ys[0]) * at / 3


@inlined
def _drop_corner(xs: Any, ys: Any, at: int) -> None:
    xs[at], ys[at] = (xs[at - 1] + xs[at + 1]) / 2, (ys[at - 1] + ys[at + 1]) / 2


@compiled()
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


@compiled()
def _damage(spring: Any) -> None:
    p, demands, elastic = spring.p, spring.demands, spring.elastic
    stored = spring.f * spring.f / (2 * spring.stiffnesses[0 if spring.d > 0 else 1])
    demand = max(demands[0], demands[1]) / spring.ultimate
    energy, is_spent = (spring.work - stored) / spring.capacity, spring.work >= spring.capacity
    positive = _backbone(p, 0, demands[0]) / demands[0] / elastic[0]
    secant = spring.strength * max(positive, _backbone(p, 1, demands[1]) / demands[1] / elastic[1])
    softening = p[STIFFNESS + 4] if is_spent else _index(p, STIFFNESS, demand, energy)
    spring.softening = min(softening, max(1 - secant, 0.0))
    spring.widening = p[RELOADING + 4] if is_spent else _index(p, RELOADING, demand, energy)
    spring.weakening = p[STRENGTH + 4] if is_spent else _index(p, STRENGTH, demand, energy)


@compiled()
def turn(spring: Any) -> None:
    """Lays out the leg that starts where the spring now is."""
    p, xs, ys, demands, stiffnesses = (
        spring.p,
        spring.xs,
        spring.ys,
        spring.demands,
        spring.stiffnesses,
    )
    if abs(spring.d) < spring.ultimate:  # Damage stops growing beyond the backbone's last point.
        _damage(spring)
    if spring.sign * spring.d > xs[3]:
        demands[spring.side] = max(abs(spring.d), demands[spring.side] * (1 + spring.widening))
    sign, side, strength = -spring.sign, 1 - spring.side, 1 - spring.weakening
    spring.sign, spring.side, spring.strength = sign, side, strength
    for at in range(2):
        stiffnesses[at] = spring.elastic[at] * (1 - spring.softening)
    xs[0], ys[0], xs[3] = sign * spring.d, sign * spring.f, demands[side] * (1 + spring.widening)
    ys[3] = strength * _backbone(p, side, xs[3])
    at, own = PINCHING + 3 * side, 8 * side
    ys[2] = p[at + 1] * ys[3]
    xs[2] = min(p[at] * xs[3], xs[3] - (ys[3] - ys[2]) / stiffnesses[side])
    strongest = p[own + 6] if demands[side] > abs(p[own + 5]) else p[own + 4]
    ys[1] = p[at + 2] * strength * abs(strongest)
    unloading = stiffnesses[0 if spring.d > 0 else 1]
    xs[1] = xs[0] + (ys[1] - ys[0]) / unloading
    _settle_corners(xs, ys, max(unloading, stiffnesses[side]), sign)


@inlined
def turns(spring: Any, d: float) -> bool:
    return bool(spring.sign * (d - spring.d) < 0)


@inlined
def trial(spring: Any, d: float) -> tuple[float, float]:
    """The force and the tangent at `d`, which lies ahead of the spring on its leg."""
    sign = spring.sign if spring.sign else 1.0 if d > 0 else -1.0
    x, xs, ys = sign * d, spring.xs, spring.ys
    if x >= xs[3]:
        force, slope = _on_backbone(spring.p, 0 if sign > 0 else 1, x)
        return sign * spring.strength * force, spring.strength * slope
    at = 0 if x < xs[1] else 1 if x < xs[2] else 2
    slope = (ys[at + 1] - ys[at]) / (xs[at + 1] - xs[at])
    return sign * (ys[at] + slope * (x - xs[at])), slope


@inlined
def commit(spring: Any, d: float, force: float, has_turned: bool) -> None:
    if spring.sign == 0 and d != 0:
        spring.sign, spring.side = (1.0, 0) if d > 0 else (-1.0, 1)
    elif not has_turned and abs(spring.d) < spring.ultimate <= abs(d):
        _damage(spring)
    spring.work += (force + spring.f) * (d - spring.d) / 2
    spring.d, spring.f = d, force


@compiled()
def _follow(springs: Any, moves: Any) -> Any:
    forces = np.empty((len(springs), len(moves)))
    for row in range(len(springs)):
        spring = springs[row]
        for at in range(len(moves)):
            has_turned = turns(spring, moves[at])
            if has_turned:
                turn(spring)
            forces[row, at] = trial(spring, moves[at])[0]
            commit(spring, moves[at], forces[row, at], has_turned)
    return forces


def batch_forces(parameters: Floats, moves: Floats) -> Floats:
    """A row of forces for each row of parameters."""
    return np.asarray(_follow(springs_of(parameters), moves))
