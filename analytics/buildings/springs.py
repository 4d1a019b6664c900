"""What a building needs to know of a spring, whichever its kind. Units: kN and mm."""

from dataclasses import replace

import numpy as np

from shearbase.analytics.hysteresis.pinching4 import PINCHING, Pinching4
from shearbase.analytics.hysteresis.stewart import Stewart
from shearbase.data_schema.arrays import Floats

Spring = Stewart | Pinching4
# A displacement far beyond any collapse.
FAR_MM = 1e6


def scaled(spring: Spring, force: float, displacement: float) -> Spring:
    """With each of its forces, and each of its displacements, so many times as large."""
    if isinstance(spring, Pinching4):
        corners = np.multiply(spring.values[:PINCHING], (force, displacement) * 8)
        return Pinching4((*corners, *spring.values[PINCHING:]))
    forces = {name: force * getattr(spring, name) for name in ("fy_kn", "fu_kn", "fi_kn")}
    return replace(spring, k0_kn_per_mm=spring.k0_kn_per_mm * force / displacement, **forces)


def backbone(spring: Spring, sign: int = 1) -> tuple[Floats, Floats]:
    """The corners of one push from the origin, as magnitudes, with a last one at `FAR_MM`."""
    if isinstance(spring, Pinching4):
        y, x = np.abs(spring.values[:PINCHING]).reshape(2, 4, 2)[int(sign < 0)].T
        rise = max((y[3] - y[2]) / (x[3] - x[2]), 0) * (FAR_MM - x[3])
        return np.array([0, *x, FAR_MM]), np.array([0, *y, y[3] + rise])
    k0, fy, fu = spring.k0_kn_per_mm, spring.fy_kn, spring.fu_kn if spring.rf else spring.fy_kn
    top = fy / k0 + ((fu - fy) / (spring.rf * k0) if spring.rf else 0)
    return np.array([0, fy / k0, top + 1e-9, FAR_MM + top]), np.array([0, fy, fu, fu])


def initial_stiffness(spring: Spring) -> float:
    """That of the positive direction, as OpenSees takes it."""
    if isinstance(spring, Pinching4):
        return spring.values[0] / spring.values[1]
    return spring.k0_kn_per_mm


def unloading_stiffness(spring: Spring) -> float:
    """Undamaged, which is the steepest that the spring gets."""
    if isinstance(spring, Pinching4):
        return max(initial_stiffness(spring), spring.values[8] / spring.values[9])
    return spring.punl * spring.k0_kn_per_mm


def peak_force(spring: Spring) -> float:
    return float(min(backbone(spring, sign)[1][:-1].max() for sign in (1, -1)))


def keeps_strength(spring: Spring, displacement: float) -> bool:
    """Whether one push this far, either way, leaves it over 80% of its peak."""
    return any(
        np.interp(displacement, x, y) > 0.8 * y[x < displacement].max()
        for x, y in (backbone(spring, sign) for sign in (1, -1))
    )
