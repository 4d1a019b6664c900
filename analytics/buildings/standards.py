"""A standard's rules of design and of assessment, and its earthquake."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.checks import require_between, require_fields
from shearbase.data_schema.config import Strict
from shearbase.data_schema.errors import InputError

Pairs = tuple[tuple[float, float], ...]


def between(pairs: Pairs, at: float) -> float:
    """Linear between the pairs, and level beyond them."""
    return float(np.interp(at, *np.array(sorted(pairs)).T))


@dataclass(frozen=True, kw_only=True)
class Code(Strict):
    """The keys are explained in data/buildings/. A rule that is left out has no effect."""

    period_coefficient: float
    period_exponent: float
    period_height_unit_m: float = 1
    longest_period_share: float | None = None
    period_shares: Pairs | None = None
    least_period_s: float = 0
    higher_mode_factors: Pairs = ((0, 1),)
    floor_period_s: float | None = None
    cap_period_s: float = 0
    cap_share: float | None = None
    cap_least_rd: float = 0
    least_shear_share: float = 0
    least_sds_share: float = 0
    near_fault: tuple[float, float] | None = None
    height_exponents: Pairs = ((0, 1),)
    top_force_period_s: float = 0
    top_force_rate: float = 0
    top_force_most: float = 0
    snow_share: float = 0
    live_share: float = 0
    leaning_dead_share: float = 1
    torsion_share: float = 0
    notional_share: float = 0
    most_taper: float | None = None
    chord_overstrength: float = 0
    chord_tributary_m2: float = 0
    live_reduction: tuple[float, float] = (1, 0)
    drift_limit: float
    anchorage_slip_mm: float = 0
    chords: Pairs | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and (np.size(value) == 0 or np.min(value) < 0):
                raise InputError(f"{name} needs values, and none below zero.")
        shares = ("snow_share", "live_share", "torsion_share", "notional_share", "top_force_most")
        require_fields(
            self, **dict.fromkeys(shares, (0, 1)), most_taper=(1, 100), cap_share=(0.1, 10)
        )
        require_fields(self, period_coefficient=(0.005, 0.5), period_exponent=(0.1, 1.5))
        require_fields(self, period_height_unit_m=(0.01, 10), drift_limit=(0.001, 0.2))
        factors = (*self.higher_mode_factors, *(self.period_shares or ()))
        if not np.all(self.chords or 1) or not all(factor for _, factor in factors):
            raise InputError("chords, and factors by period or SD1, need values above zero.")


@dataclass(frozen=True, kw_only=True)
class Standard(Strict):
    """All of a standard but its `Code`, and so what a building's file cannot change."""

    title: str
    tested_strength: Literal["yield", "peak"]
    fit: Literal["stewart", "pinching4"]
    intensity: str
    intensity_share: float
    ductility: Literal["at-the-drift-limit", "period-based"]
    scaling: str
    drift_limit_pct: float
    damping_pct: float
    beta_total: float | None = None
    design_note: str
    sweep_note: str = ""
    caveat: str
    categories: dict[str, tuple[float, float]] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Spectrum(Strict):
    """5% damped, linear between its points and level beyond them."""

    periods_s: tuple[float, ...]
    accelerations_g: tuple[float, ...]

    def __post_init__(self) -> None:
        if not 1 < len(self.periods_s) == len(self.accelerations_g):
            raise InputError("give two or more periods_s, and as many accelerations_g.")
        if self.periods_s[0] < 0 or (np.diff(self.periods_s) <= 0).any():
            raise InputError("periods_s must rise.")
        for value in self.accelerations_g:
            require_between("accelerations_g", value, 0.001, 5)

    def at(self, periods: ArrayLike) -> Floats:
        return np.asarray(
            np.interp(np.asarray(periods, float), self.periods_s, self.accelerations_g)
        )


@dataclass(frozen=True)
class TwoPointSpectrum:
    """Sa = min(SDS, SD1 / T) in g, as the base shear and FEMA P695 take it (ASCE 7-16, 12.8)."""

    sds: float
    sd1: float

    def at(self, periods: ArrayLike) -> Floats:
        return np.asarray(np.minimum(self.sds, self.sd1 / np.maximum(periods, 1e-9)))
