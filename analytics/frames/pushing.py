"""Gravity, and then a push of the roof in even steps. Units: N and mm."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from shearbase.analytics.frames.equilibrium import Balance, Frame
from shearbase.analytics.frames.mesh import Bar, Mesh
from shearbase.data_schema.arrays import Floats

STEPS, QUARTERINGS, _GRAVITY_STEPS = 200, 4, 2
_YIELDED = 1 - 1e-9


@dataclass(frozen=True)
class Pushed:
    """The curve has only steps that converged. `yields` has the roof's displacement at each first.

    `worst` has the bar that is most used at the peak, and its usage: in `bending` and by `squash`
    between hinges, and by the axial force that a yielded `hinge` ignores.
    """

    roof: Floats
    shear: Floats
    is_complete: bool
    yields: list[tuple[float, Bar]]
    worst: dict[str, tuple[float, Bar]]

    @property
    def strength(self) -> float | None:
        return float(self.shear.max()) if self.is_complete and self.shear.max() > 1 else None

    @property
    def stiffness(self) -> float | None:
        """The secant at 0.4 of the strength. Gravity slackens the strips, so no tangent serves."""
        if self.strength is None:
            return None
        at = int(np.argmax(self.shear >= (load := 0.4 * self.strength)))
        around = slice(max(at - 1, 0), at + 1)
        roof = float(np.interp(load, self.shear[around], self.roof[around]))
        return load / roof if roof else None


def _steps(frame: Frame, reach: float) -> Iterator[Balance]:
    """The roof is held while gravity comes on, since slack strips cannot steady a pinned frame."""
    last = frame.at_rest()
    rate = np.zeros_like(last.moves)
    for count in range(1, _GRAVITY_STEPS + 1):
        if (found := frame.balance(last, rate, 0, count / _GRAVITY_STEPS)) is None:
            return
        last = found
    yield last
    targets = [(roof, 0) for roof in np.linspace(reach, 0, STEPS, endpoint=False).tolist()]
    while targets:
        (roof, depth), now = targets.pop(), float(last.moves[frame.roof])
        if found := frame.balance(last, rate * (roof - now), roof, 1, depth == QUARTERINGS):
            rate, last = (found.moves - last.moves) / (roof - now), found
            yield last
        elif depth < QUARTERINGS:
            targets += [(at, depth + 1) for at in np.linspace(roof, now, 4, False).tolist()]
        else:
            return


def _first_yield(roofs: Floats, usages: Floats) -> float:
    """Within its step, from the rate at which the bar was nearing its yield."""
    at = int(np.argmax(usages >= _YIELDED))
    if at < 2 or (gain := usages[at - 1] - usages[at - 2]) <= 0:
        return float(roofs[at])
    ahead = (1 - usages[at - 1]) / gain * (roofs[at - 1] - roofs[at - 2])
    return float(min(roofs[at - 1] + ahead, roofs[at]))


def push(mesh: Mesh, reach: float) -> Pushed:
    frame = Frame(mesh)
    with np.errstate(all="ignore"):  # A diverging step is caught by its result.
        steps = [(b.moves[frame.roof], b.shear, b.state.forces) for b in _steps(frame, reach)]
    if not steps:
        return Pushed(np.zeros(1), np.zeros(1), False, [], {})
    roofs, shears, forces = (np.array(column) for column in zip(*steps, strict=True))
    shears[0] = np.round(shears[0], 3) + 0.0  # Or round-off would start the curve below zero.
    bars = frame.bars
    usages = np.array([bars.usage(one[:, 0], one[:, 1]) for one in forces])
    yields = [
        (_first_yield(roofs, usages[:, at]), mesh.bars[at])
        for at in (*bars.strips, *bars.hinges)
        if usages[:, at].max() >= _YIELDED
    ]
    peak, in_span = forces[shears.argmax()], np.array([bar.in_span for bar in mesh.bars])
    squashed, is_hinged = np.abs(peak[:, 0]) / bars.squash, usages.max(axis=0) >= _YIELDED
    excesses = {
        "bending": bars.usage(peak[:, 0], np.abs(peak[:, 1:]).max(axis=1)) * in_span,
        "squash": squashed * in_span,
        "hinge": squashed
        * is_hinged
        * [bool(bar.hinge) for bar in mesh.bars]
        * (1 - bars.interacts),
    }
    return Pushed(
        roofs,
        shears,
        bool(np.isclose(roofs[-1], reach, rtol=1e-6)),
        sorted(yields, key=lambda one: one[0]),
        {kind: (float(one.max()), mesh.bars[one.argmax()]) for kind, one in excesses.items()},
    )
