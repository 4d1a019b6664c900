"""The Stewart spring, with the parameters of Balh (2010, Appendix E). Units: kN and mm.

The thesis only names its parameters, so these rules are unconfirmed. The backbone rises at K0 to
Fy and at Rf K0 to Fu, and is then level. Unloading runs at Punl K0 to the pinch force Fi. Leaving
the backbone at d sets a target at beta d, through which reloading runs at K0 (dy / target)^alpha,
and no less than the secant.
"""

from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shearbase.analytics.compiling import compiled, inlined
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.checks import require_between, require_positive
from shearbase.data_schema.config import Strict
from shearbase.data_schema.errors import InputError

UNCONFIRMED = "The Stewart rules are unconfirmed: the thesis names only their parameters."
_PARAMETERS = ("k0", "fy", "rf", "fu", "fi", "punl", "beta", "alpha")
_SIDE = ("target", "target_force", "reloading")
# One record, since a compiled function takes that far faster than arrays and an index.
SPRING = np.dtype(
    [(name, "f8") for name in (*_PARAMETERS, "d", "f", "tried")]
    + [(name, "f8", 2) for name in _SIDE]
)


@dataclass(frozen=True)
class Stewart(Strict):
    k0_kn_per_mm: float
    fy_kn: float
    rf: float
    fu_kn: float
    fi_kn: float
    punl: float = 1.0
    beta: float = 1.0
    alpha: float = 0.5

    def __post_init__(self) -> None:
        for name in ("k0_kn_per_mm", "fy_kn"):
            require_positive(name, getattr(self, name))
        for name, low, high in (("rf", 0, 0.99), ("punl", 1, 10), ("beta", 1, 3), ("alpha", 0, 1)):
            require_between(name, getattr(self, name), low, high)
        if not 0 <= self.fi_kn <= self.fy_kn <= self.fu_kn:
            raise InputError("the forces must rise from 0 through fi_kn and fy_kn to fu_kn.")

    def forces(self, displacements_mm: Floats) -> Floats:
        """From rest, through these displacements in turn."""
        moves = np.ascontiguousarray(displacements_mm, dtype=float)
        return np.asarray(batch_forces(np.array([astuple(self)], dtype=float), moves)[0])


def springs_of(parameters: Floats) -> NDArray[Any]:
    """Springs at rest, from a row of parameters each."""
    springs = np.zeros(len(parameters), SPRING)
    for name, column in zip(_PARAMETERS, parameters.T, strict=True):
        springs[name] = column
    return springs


@inlined
def _backbone(spring: Any, x: float) -> tuple[float, float]:
    if x * spring.k0 <= spring.fy:
        return x * spring.k0, spring.k0
    hardened = spring.fy + spring.rf * (x * spring.k0 - spring.fy)
    return (hardened, spring.rf * spring.k0) if hardened < spring.fu else (spring.fu, 0.0)


@inlined
def _ceiling(spring: Any, side: int, x: float) -> tuple[float, float]:
    """The pinch line, then the reloading line, then the backbone, in the sense of the movement."""
    if x >= spring.target[side] or spring.target[side] == 0:
        force, slope = _backbone(spring, x)
    else:
        slope = spring.reloading[side]
        force = spring.target_force[side] + slope * (x - spring.target[side])
    return (force, slope) if force > spring.fi else (spring.fi, 0.0)


@inlined
def trial(spring: Any, d: float) -> tuple[float, float]:
    """The force and the tangent at `d`, whatever the size of the step to it."""
    sign, side = (1.0, 0) if d >= spring.d else (-1.0, 1)
    x, before = sign * d, sign * spring.f
    if spring.target[0] == 0 and spring.target[1] == 0:
        force, slope = _backbone(spring, x)
        return sign * force, slope
    limit, slope = _ceiling(spring, side, x)
    if before > _ceiling(spring, side, sign * spring.d)[0] + 1e-9 * spring.fy:
        limit, slope = _backbone(spring, x)  # After a small unloading, it goes back the same way.
    unloading = spring.punl * spring.k0
    force = before + unloading * (x - sign * spring.d)
    return (sign * force, unloading) if force < limit else (sign * limit, slope)


@inlined
def commit(spring: Any, d: float, force: float) -> None:
    spring.d, spring.f = d, force
    side, x = (0 if d > 0 else 1), abs(d)
    is_further = x * spring.k0 > spring.fy and spring.beta * x > spring.target[side]
    if is_further and force * d / x >= _backbone(spring, x)[0] - 1e-9 * spring.fy:
        target = spring.target[side] = spring.beta * x
        held = spring.target_force[side] = _backbone(spring, target)[0]
        softened = spring.k0 * (spring.fy / spring.k0 / target) ** spring.alpha
        spring.reloading[side] = max(softened, held / target)


@compiled()
def _follow(springs: Any, moves: Any) -> Any:
    forces = np.empty((len(springs), len(moves)))
    for row in range(len(springs)):
        spring = springs[row]
        for at in range(len(moves)):
            forces[row, at] = trial(spring, moves[at])[0]
            commit(spring, moves[at], forces[row, at])
    return forces


def batch_forces(parameters: Floats, moves: Floats) -> Floats:
    """A row of forces for each row of parameters, which are in the order of `Stewart`."""
    return np.asarray(_follow(springs_of(parameters), moves))
