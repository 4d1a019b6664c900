"""A building as one mass a floor and springs in each storey (Balh 2010, 5.2). kN, mm and s."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shearbase.analytics.buildings.design import Design, above
from shearbase.analytics.buildings.springs import Spring, initial_stiffness, scaled
from shearbase.analytics.hysteresis.stewart import Stewart
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError

GRAVITY = 9806.65


@dataclass(frozen=True)
class Stick:
    """From the ground up. The `springs` of a storey act side by side, its shear walls' first.

    `leaning` is the stiffness that P-delta takes from a storey.
    """

    masses: Floats
    springs: tuple[tuple[Spring, ...], ...]
    leaning: Floats
    wall_heights: Floats

    @cached_property
    def stiffnesses(self) -> Floats:
        return np.array([sum(map(initial_stiffness, own)) for own in self.springs], dtype=float)

    @cached_property
    def _modes(self) -> tuple[Floats, Floats]:
        count = len(self.masses)
        drifts = (np.eye(count) - np.eye(count, k=-1)) / np.sqrt(self.masses)
        squares, shapes = np.linalg.eigh(drifts.T @ (self.stiffnesses[:, None] * drifts))
        return 2 * np.pi / np.sqrt(squares), shapes[:, 0] / np.sqrt(self.masses)

    @property
    def periods(self) -> Floats:
        """Elastic and without P-delta, the longest first."""
        return self._modes[0]

    @property
    def first_mode(self) -> Floats:
        """With 1 at the roof."""
        return np.asarray(self._modes[1] / self._modes[1][-1])

    def rayleigh(self, ratio: float) -> tuple[float, float]:
        """The factors on mass and on initial stiffness that damp the first two modes so."""
        first, second = 2 * np.pi / self.periods[[0, min(1, len(self.masses) - 1)]]
        return 2 * ratio * first * second / (first + second), 2 * ratio / (first + second)


def oscillator(stiffness: float, strength: float) -> Stick:
    """A unit mass on an elastic-plastic spring."""
    spring = Stewart(stiffness, strength, 0, strength, 0, alpha=0)
    return Stick(np.ones(1), ((spring,),), np.zeros(1), np.ones(1))


def stick_of(design: Design, bias: float = 1) -> Stick:
    """`bias` multiplies the forces of the shear walls' springs. A taller wall keeps its drifts."""
    building, springs = design.building, []
    for storey, count, height in zip(
        building.storey, design.walls, design.wall_heights, strict=True
    ):
        main = building.wall_of(storey)
        walls = [(main, bias * count * building.wall_length_mm / main.length_mm)]
        walls += [(building.wall[name], n) for name, n in storey.other_walls.items() if n]
        springs.append(tuple(scaled(w.law, n, 1000 * height / w.height_mm) for w, n in walls))
    leaning = above(design.leaning_loads) / (1000 * design.heights)
    stick = Stick(design.weights / GRAVITY, tuple(springs), leaning, 1000 * design.wall_heights)
    if (unstable := np.flatnonzero(leaning >= stick.stiffnesses)).size:
        raise InputError(
            f"Storey {unstable[0] + 1} of {building.name} cannot stand under its gravity load. "
            "Check its wall's stiffness and the loads."
        )
    return stick
