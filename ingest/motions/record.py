"""One earthquake record, and what physics asks of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.limits import MAX_MOTION_POINTS

# The 44 far-field records peak at under twice their tenth largest value.
_MOST_SPIKE = 4
# Processed records have a drift under 0.03, and even a random walk seldom has 3.
_MOST_DRIFT = 3
# The far-field records have mean periods of 0.14 to 0.44 s, and their velocities 0.49 to 3 s.
_LONGEST_PERIOD_S = 0.5
# Factors are meant to make peak velocities alike. The nearest two units differ by 9.81.
_MOST_SPREAD = 5


@dataclass(frozen=True)
class Record:
    """Its unit is no matter, since every record is scaled, unless a set has factors."""

    name: str
    accelerations: Floats
    dt_s: float
    normalization: float | None = None

    def __post_init__(self) -> None:
        values = self.accelerations
        if not 1e-4 <= self.dt_s <= 0.05:
            raise InputError(
                f"its time step is {self.dt_s:g} s, outside 0.0001 to 0.05. Give seconds."
            )
        if not 50 <= len(values) <= MAX_MOTION_POINTS:
            raise InputError(f"it has {len(values):,} values. Give 50 to {MAX_MOTION_POINTS:,}.")
        if len(gaps := np.flatnonzero(np.isnan(values))):
            raise InputError(f"its value number {gaps[0] + 1:,} is missing. Give a whole record.")
        if not values.min() < 0 < values.max():
            raise InputError("its values do not swing about zero. Give the ground's acceleration.")
        if abs(values[at := np.abs(values).argmax()]) > _MOST_SPIKE * np.sort(np.abs(values))[-10]:
            raise InputError(
                f"its value number {at + 1:,}, {values[at]:g}, stands far above the others, as "
                "no earthquake's does. Remove it if it is a count, a logger's code or a spike."
            )
        if self.drift > _MOST_DRIFT:
            raise InputError(
                f"its velocity drifts and never returns: the mean acceleration is "
                f"{values.mean():.3g}, not zero. Correct its baseline."
            )

    @property
    def drift(self) -> float:
        """The velocity left at the end, over the largest about a straight baseline."""
        values = self.accelerations
        return float(abs(values.sum()) / np.abs(np.cumsum(values - values.mean())).max())

    @property
    def seems_a_velocity(self) -> bool:
        """By Rice's mean period, 2 pi rms(a) / rms(da/dt). Very soft ground may also pass it."""
        values = self.accelerations
        return bool(
            2 * np.pi * self.dt_s * values.std() > _LONGEST_PERIOD_S * np.diff(values).std()
        )

    @property
    def peak_velocity(self) -> float:
        return float(np.abs(np.cumsum(self.accelerations)).max() * self.dt_s)


def _likeness(first: Floats, second: Floats) -> float:
    count = min(len(first), len(second))
    one, other = first[:count], second[:count]
    return float(abs(one @ other) / (np.linalg.norm(first) * np.linalg.norm(second) or 1))


def _outline(record: Record) -> Floats:
    """Its mean over each tenth of a second, at one step for all, with a norm of 1."""
    times = record.dt_s * np.arange(len(record.accelerations))
    speeds = np.interp(np.arange(0, times[-1] + 0.2, 0.01), times, np.cumsum(record.accelerations))
    means = speeds[10:] - speeds[:-10]
    return np.asarray(means / (np.linalg.norm(means) or 1))


def _copies(records: Sequence[Record]) -> dict[int, str]:
    """Whatever their unit, step and start, by the peak of their cross-correlation."""
    outlines = [_outline(record) for record in records]
    size = 1 << (2 * max(map(len, outlines), default=1)).bit_length()
    spectra, found = [np.fft.rfft(one, size) for one in outlines], {}
    for place, at in combinations(range(len(records)), 2):
        if (
            at not in found
            and np.abs(np.fft.irfft(spectra[at] * spectra[place].conj())).max() > 0.98
        ):
            found[at] = f"a copy of {records[place].name}"
    return found


def copies_among(records: Sequence[Record]) -> dict[int, str]:
    """By position: each record that only repeats another, in any unit or integrated, and how."""
    found = _copies(records)
    for at, record in enumerate(records):
        slope = np.gradient(record.accelerations)
        forms = {"velocity": slope, "displacement": np.gradient(slope)}
        for place, other in enumerate(records):
            if place == at or abs(other.dt_s / record.dt_s - 1) > 0.01:
                continue
            for kind, derived in forms.items():
                if _likeness(derived, other.accelerations) > 0.9:
                    found.setdefault(at, f"the {kind} of {other.name}")
    return found


def require_factors(records: Sequence[Record]) -> None:
    """Factors for all of the records or none, and then all of them in one unit."""
    lacking = [one.name for one in records if not one.normalization]
    if 0 < len(lacking) < len(records):
        raise InputError(f"{lacking[0]} has no normalization_factor. Give one for all, or none.")
    peaks = np.array([(one.normalization or 0) * one.peak_velocity for one in records])
    if not lacking and np.abs(spread := np.log(peaks / np.median(peaks))).max() > np.log(
        _MOST_SPREAD
    ):
        at = np.abs(spread).argmax()
        raise InputError(
            f"with its factor, {records[at].name} has {np.exp(spread[at]):.3g} times the usual "
            "peak velocity. Give all the records in one unit, and check their factors."
        )
