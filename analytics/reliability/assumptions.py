"""Named sets of assumptions on the resistance side."""

import tomllib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from shearbase.analytics.reliability.closed_form import MIN_TESTS, correction_factor
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.checks import (
    require_between,
    require_positive,
    require_switch,
    require_variation,
)
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.wording import worded

_FILE = Path(__file__).parent.parent / "data" / "assumptions.toml"


@dataclass(frozen=True)
class Assumptions:
    """`limit_state` is `member` or `connection`, which sets the standard's target."""

    name: str
    citation: str
    mm: float
    vm: float
    fm: float
    vf: float
    correction: bool
    vp_floor: float
    title: str = field(default="", compare=False)
    edition: str = field(default="", compare=False)
    limit_state: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        for name in ("mm", "fm"):
            require_between(name, require_positive(name, getattr(self, name)), 0.01, 10)
        for name in ("vm", "vf", "vp_floor"):
            require_variation(name, getattr(self, name))
        require_switch("correction", self.correction)

    def cp(self, n: int | None) -> float:
        if not self.correction:
            return 1.0
        if n is None:
            raise InputError(
                worded("The sample-size correction CP needs the number of tests: give {@n}.")
            )
        return correction_factor(n)

    def resistance(
        self, pm: ArrayLike, vp: ArrayLike, n: int | Floats | None
    ) -> tuple[Floats, Floats]:
        """Mean and variation of resistance over nominal strength (Balh 2010, Eq. 3-6)."""
        if isinstance(n, np.ndarray):  # What a jackknife leaves, which may be under three tests.
            cp: float | Floats = np.array([self.cp(max(int(one), MIN_TESTS)) for one in n])
        else:
            cp = self.cp(n)
        variance = self.vm**2 + self.vf**2 + cp * np.maximum(vp, self.vp_floor) ** 2
        return np.asarray(self.mm * self.fm * np.asarray(pm)), np.sqrt(variance)


@cache
def assumption_sets() -> dict[str, Assumptions]:
    content = tomllib.loads(_FILE.read_text(encoding="utf-8"))
    return {name: Assumptions(name, **values) for name, values in content.items()}
