"""Ground motions, their spectra, and scaling them to a design spectrum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shearbase.analytics.buildings.standards import Spectrum, TwoPointSpectrum
from shearbase.analytics.buildings.stepping import peak_drifts
from shearbase.analytics.buildings.stick import GRAVITY, oscillator
from shearbase.data_schema.arrays import Floats

LONGEST_STEP = 0.005
FITTED_PERIODS = np.geomspace(0.2, 2, 20)
_DAMPING = 0.05


@dataclass(frozen=True, eq=False)
class Motion:
    """`normalization` is the record's factor within its set, where the set gives one."""

    name: str
    accelerations_g: Floats
    dt_s: float
    normalization: float | None = None

    @cached_property
    def stepped(self) -> tuple[Floats, float]:
        """In mm/s2, interpolated linearly to a step of at most 0.005 s; and that step."""
        parts, count = math.ceil(self.dt_s / LONGEST_STEP - 1e-9), len(self.accelerations_g)
        at = np.arange((count - 1) * parts + 1) / parts
        return GRAVITY * np.interp(at, np.arange(count), self.accelerations_g), self.dt_s / parts

    def spectrum(self, periods: Floats) -> Floats:
        """The 5% damped pseudo-acceleration, omega^2 Sd, in g."""
        values = []
        for square in (2 * np.pi / periods) ** 2:
            elastic = oscillator(square, 1e6 * np.abs(self.stepped[0]).max())
            values.append(square * peak_drifts(elastic, *self.stepped, _DAMPING)[0] / GRAVITY)
        return np.array(values)

    @cached_property
    def fitted_spectrum(self) -> Floats:
        return self.spectrum(FITTED_PERIODS)

    @property
    def peak_velocity(self) -> float:
        return float(np.abs(np.cumsum(self.accelerations_g)).max() * self.dt_s)


def _geometric_mean(values: Floats) -> float:
    return float(np.exp(np.log(values).mean()))


def scales_to_spectrum(motions: Sequence[Motion], spectrum: Spectrum | TwoPointSpectrum) -> Floats:
    """Each record's geometric mean of S(T) / Sa(T), over 20 periods from 0.2 to 2 s."""
    target = spectrum.at(FITTED_PERIODS)
    return np.array([_geometric_mean(target / one.fitted_spectrum) for one in motions])


def normalized_spectrum(motions: Sequence[Motion], period: float) -> tuple[Floats, float]:
    """Each record's factor, and the geometric mean of the set's Sa in g (FEMA P695, Appendix A).

    A set that gives no factors is normalized by each record's own peak velocity.
    """
    given, velocities = (
        [one.normalization for one in motions],
        np.array([m.peak_velocity for m in motions]),
    )
    factors = np.array(given, dtype=float) if all(given) else np.median(velocities) / velocities
    accelerations = np.array([one.spectrum(np.array([period]))[0] for one in motions])
    return factors, _geometric_mean(factors * accelerations)


def scales_as_a_set(
    motions: Sequence[Motion], spectrum: Spectrum | TwoPointSpectrum, period: float
) -> Floats:
    factors, mean = normalized_spectrum(motions, period)
    return np.asarray(factors * spectrum.at(period) / mean)
