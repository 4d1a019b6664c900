"""A test's history as a model is judged on it, and the three errors. Units: kN and mm."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from shearbase.analytics.curves.excursions import turning_points
from shearbase.data_schema.arrays import Floats

_LEAST_RETREAT = 0.01
_STEPS = 2000


@dataclass(frozen=True)
class Loops:
    """Even steps with no false reversal, since one of those moves a spring's force far."""

    moves: Floats
    forces: Floats

    @cached_property
    def weights(self) -> Floats:
        """Half the path on either side of each point, as a share of the whole."""
        steps = np.abs(np.diff(self.moves))
        return np.asarray((np.append(steps, 0) + np.append(0, steps)) / (2 * steps.sum()))

    @cached_property
    def spans(self) -> Floats:
        """Work is the sum of these times the forces, by the trapezoidal rule."""
        steps = np.diff(self.moves)
        return np.asarray((np.append(steps, 0) + np.append(0, steps)) / 2)

    @cached_property
    def energy(self) -> float:
        return float((self.spans * self.forces).sum())

    @cached_property
    def peak(self) -> float:
        return float(np.abs(self.forces).max())

    @cached_property
    def loaded_signs(self) -> list[int]:
        return [sign for sign in (1, -1) if (sign * self.forces).max() > 0.1 * self.peak]

    def peak_errors(self, modelled: Floats) -> Floats:
        """For each direction that was loaded, in the last axis."""
        errors = [
            (s * modelled).max(axis=-1) / (s * self.forces).max() - 1 for s in self.loaded_signs
        ]
        return np.stack(errors, axis=-1)

    def errors(self, modelled: Floats) -> dict[str, float]:
        """The rms over the largest force, and the excess of energy and of the worse peak."""
        peaks = self.peak_errors(modelled)
        return {
            "rms": float(np.sqrt((self.weights * (modelled - self.forces) ** 2).sum())) / self.peak,
            "energy_error": float((self.spans * modelled).sum()) / self.energy - 1,
            "peak_error": float(peaks[np.abs(peaks).argmax()]),
        }


def loops_of(displacement: Floats, force: Floats) -> Loops:
    """A reversal counts once the displacement retreats by 1% of its largest magnitude."""
    turns = turning_points(displacement, _LEAST_RETREAT * float(np.abs(displacement).max()))
    step = np.abs(np.diff(displacement[turns])).sum() / _STEPS
    moves, forces = [displacement[:1]], [force[:1]]
    for start, end in pairwise(turns):
        sign = np.sign(displacement[end] - displacement[start])
        x, y = sign * displacement[start : end + 1], force[start : end + 1]
        advances = np.append(True, x[1:] > np.maximum.accumulate(x)[:-1])
        even = np.linspace(x[0], x[-1], max(round((x[-1] - x[0]) / step), 1) + 1)[1:]
        moves.append(sign * even)
        forces.append(np.interp(even, x[advances], y[advances]))
    return Loops(np.concatenate(moves), np.concatenate(forces))
