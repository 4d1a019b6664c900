"""A building as one mass a floor and one spring a storey (Balh 2010, section 5.2). kN, mm and s."""

from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from shearbase.analytics.buildings.design import Design, above
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError

GRAVITY = 9806.65


@dataclass(frozen=True)
class Stick:
    """From the ground up. `springs` has a row of Stewart's parameters for each storey.

    `leaning` is the stiffness that P-delta takes from a storey.
    """

    masses: Floats
    springs: Floats
    leaning: Floats
    wall_heights: Floats

    @cached_property
    def periods(self) -> Floats:
        """Elastic and without P-delta, the longest first."""
        count = len(self.masses)
        drifts = (np.eye(count) - np.eye(count, k=-1)) / np.sqrt(self.masses)
        squares = np.linalg.eigvalsh(drifts.T @ (self.springs[:, :1] * drifts))
        return np.asarray(2 * np.pi / np.sqrt(squares))

    def rayleigh(self, ratio: float) -> tuple[float, float]:
        """The factors on mass and on initial stiffness that damp the first two modes so."""
        first, second = 2 * np.pi / self.periods[[0, min(1, len(self.masses) - 1)]]
        return 2 * ratio * first * second / (first + second), 2 * ratio / (first + second)


@dataclass(frozen=True)
class Push:
    """The roof's displacement and the base shear at each corner of the curve."""

    roof: Floats
    shear: Floats
    first_yield: float
    yield_drift: float


def stick_of(design: Design) -> Stick:
    building, rows = design.building, []
    for storey, count, height in zip(
        building.storey, design.walls, design.wall_heights, strict=True
    ):
        wall = building.wall_of(storey)
        assert wall.spring is not None
        strength = count * building.wall_length_mm / wall.length_mm
        stiffness = strength * wall.height_mm / (1000 * height)
        rows.append(
            np.multiply(astuple(wall.spring), (stiffness, strength, 1, strength, strength, 1, 1, 1))
        )
    leaning = above(design.leaning_loads) / (1000 * design.heights)
    if (unstable := np.flatnonzero(leaning >= np.array(rows)[:, 0])).size:
        raise InputError(
            f"Storey {unstable[0] + 1} of {building.name} cannot stand under its gravity load. "
            "Check its wall's k0_kn_per_mm and the loads."
        )
    return Stick(design.weights / GRAVITY, np.array(rows), leaning, 1000 * design.wall_heights)


def _corners(spring: Floats, leaning: float) -> tuple[Floats, Floats]:
    """A storey's backbone less P-delta, with a last corner far down its falling branch."""
    k0, fy, rf, fu = spring[:4]
    top = fy / k0 + ((fu - fy) / (rf * k0) if rf else 0)
    drifts = np.array([0, fy / k0, top + 1e-9, top + 1e6])
    return drifts, np.array([0, fy, *[fu if rf else fy] * 2]) - leaning * drifts


def push(stick: Stick, pattern: Floats, height: float, last_drift: float) -> Push:
    """Exact, since each storey is a polyline. Past the peak one storey falls and the others unload.

    The yield drift is the peak shear over the initial stiffness, over `height` in mm (FEMA P695).
    """
    shares = above(pattern) / pattern.sum()
    storeys = [_corners(*one) for one in zip(stick.springs, stick.leaning, strict=True)]
    curves = [
        (x, y / share, int(y[:3].argmax()) + 1)
        for (x, y), share in zip(storeys, shares, strict=True)
    ]
    weakest = int(np.argmin([y[:3].max() for _, y, _ in curves]))
    peak = float(curves[weakest][1][:3].max())
    shears = np.unique([min(value, peak) for _, y, rising in curves for value in y[:rising]])
    roofs = np.sum([np.interp(shears, y[:rising], x[:rising]) for x, y, rising in curves], axis=0)
    unloading = shares / (stick.springs[:, 0] * stick.springs[:, 5] - stick.leaning)
    x, y, rising = curves[weakest]
    falling = (
        roofs[-1]
        + x[rising:]
        - x[rising - 1]
        - (peak - y[rising:]) * np.delete(unloading, weakest).sum()
    )
    roof, shear = np.maximum.accumulate(np.append(roofs, falling)), np.append(shears, y[rising:])
    end = max(last_drift * height, roofs[-1])
    kept = np.append(roof[roof < end], end)
    return Push(
        kept,
        np.maximum(np.append(shear[roof < end], np.interp(end, roof, shear)), 0),
        float(shears[1]),
        float(peak * roofs[1] / shears[1] / height),
    )
