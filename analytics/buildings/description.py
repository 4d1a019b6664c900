"""A building as its TOML file describes it."""

from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from shearbase.analytics.hysteresis.stewart import Stewart
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.checks import require_between, require_fields
from shearbase.data_schema.config import (
    Strict,
    build_config,
    load_config,
    read_toml,
    refuse_switches,
)
from shearbase.data_schema.errors import InputError, nearest, require_choice

_DATA = Path(__file__).parent.parent / "data" / "buildings"
_SPECTRA = ("vancouver",)


@dataclass(frozen=True)
class Code(Strict):
    """The keys are explained in data/buildings/nbcc-2005.toml."""

    period_coefficient: float
    period_exponent: float
    longest_period_share: float
    higher_mode_factors: tuple[tuple[float, float], ...]
    floor_period_s: float
    cap_period_s: float
    cap_share: float
    cap_least_rd: float
    top_force_period_s: float
    top_force_rate: float
    top_force_most: float
    snow_share: float
    live_share: float
    torsion_share: float
    notional_share: float
    most_taper: float
    chord_overstrength: float
    chord_tributary_m2: float
    live_reduction: tuple[float, float]
    drift_limit: float
    anchorage_slip_mm: float
    chords: tuple[tuple[float, float], ...]

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if np.size(value) == 0 or np.min(value) < 0:
                raise InputError(f"{name} needs values, and none below zero.")
        shares = ("snow_share", "live_share", "torsion_share", "notional_share", "top_force_most")
        require_fields(
            self, **dict.fromkeys(shares, (0, 1)), most_taper=(1, 100), cap_share=(0.1, 10)
        )
        require_fields(self, period_coefficient=(0.005, 0.5), period_exponent=(0.1, 1.5))
        if not np.all(self.chords) or not np.all(self.higher_mode_factors):
            raise InputError("chords and higher_mode_factors need values above zero.")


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
class Wall(Strict):
    """`length_mm` and `height_mm` are those of the wall that the spring stands for."""

    strength_kn_per_m: float | None = None
    spring: Stewart | None = None
    test: str | None = None
    length_mm: float = 1220
    height_mm: float = 2440
    sheathing_mm: float | None = None
    stud_mm: float | None = None
    spacing_mm: float | None = None

    def __post_init__(self) -> None:
        if not self.test and not (self.spring and self.strength_kn_per_m):
            raise InputError("give strength_kn_per_m and a spring, or the id of a stored test.")
        require_fields(
            self, strength_kn_per_m=(0.2, 500), length_mm=(100, 20_000), height_mm=(500, 10_000)
        )
        require_fields(self, sheathing_mm=(0.2, 3), stud_mm=(0.4, 4), spacing_mm=(20, 400))


@dataclass(frozen=True)
class Storey(Strict):
    """The loads are those on the level above it."""

    height_m: float
    dead_kpa: float
    wall: str
    live_kpa: float = 0
    snow_kpa: float = 0
    area_m2: float | None = None

    def __post_init__(self) -> None:
        require_fields(self, height_m=(1.5, 10), dead_kpa=(0.05, 15), area_m2=(5, 1e5))
        require_fields(self, live_kpa=(0, 20), snow_kpa=(0, 20))


@dataclass(frozen=True, kw_only=True)
class Building(Strict):
    """The thesis has `top_force` "dropped" (taken from the others, and not added) or "ignored".

    Its P-delta ignores the gravity load that rests on the walls' own chords.
    """

    name: str
    area_m2: float
    rd: float
    ro: float
    phi: float
    spectrum: Spectrum
    code: Code
    storey: tuple[Storey, ...]
    wall: dict[str, Wall] = field(default_factory=dict)
    group: str = "all"
    period_s: float | None = None
    period_factor: float = 1
    top_force: Literal["applied", "dropped", "ignored"] = "applied"
    gravity_on_walls: Literal["counted", "ignored"] = "counted"
    most_walls: int | None = None
    wall_length_mm: float = 1220
    floor_depth_m: float = 0.3
    category: Literal["B", "C", "Dmin", "Dmax"] = "C"

    def __post_init__(self) -> None:
        require_fields(
            self, area_m2=(5, 1e5), rd=(1, 10), ro=(1, 4), phi=(0.05, 2), period_s=(0.02, 10)
        )
        require_fields(
            self, period_factor=(0.2, 4), wall_length_mm=(300, 20_000), floor_depth_m=(0, 1)
        )
        require_fields(self, most_walls=(1, 1e5))
        if not 1 <= len(self.storey) <= 30:
            raise InputError("storey: give from 1 to 30 storeys.")
        if self.period_s and self.period_factor != 1:
            raise InputError("give period_s or period_factor, and not both.")

    def wall_of(self, storey: Storey) -> Wall:
        return self.wall[storey.wall]


def built_in_names() -> list[str]:
    return sorted(path.stem for path in _DATA.glob("balh-*.toml"))


def example_text() -> str:
    example, code = ((_DATA / f"{n}.toml").read_text("utf-8") for n in ("example", "nbcc-2005"))
    rules = "".join(f"# {line.removeprefix('# ')}\n" for line in code.splitlines())
    return f"{example}\n# [code]  # Any of these rules may be changed.\n{rules}"


@cache
def _balhs_walls() -> dict[str, Wall]:
    content = read_toml(_DATA / "walls.toml")
    return {name: build_config(Wall, values, name) for name, values in content.items()}


def _completed(content: dict[str, Any], path: Path) -> dict[str, Any]:
    """With the code's rules, and a named spectrum's values."""
    if isinstance(name := content.get("spectrum"), str):
        require_choice(f"spectrum in {path}", name, _SPECTRA)
        content["spectrum"] = load_config(Spectrum, _DATA / f"{name}.toml")
    if isinstance(own := content.setdefault("code", {}), dict):
        content["code"] = read_toml(_DATA / "nbcc-2005.toml") | own
    return {"name": path.stem} | content


def load_building(name: str | Path) -> Building:
    """By a built-in name, or from a file."""
    path = _DATA / f"{name}.toml" if str(name) in built_in_names() else Path(name)
    if path.suffix.lower() != ".toml":
        hint = nearest(str(name), built_in_names())
        raise InputError(f"Unknown building {str(name)!r}. {hint} Or give FILE.toml.")
    refuse_switches(content := read_toml(path), (), str(path))
    building = build_config(Building, _completed(content, path), str(path))
    walls = _balhs_walls() | building.wall
    for number, storey in enumerate(building.storey, 1):
        if storey.wall not in walls:
            raise InputError(
                f"{path}: storey[{number}].wall: there is no wall {storey.wall!r}. "
                + nearest(storey.wall, walls)
            )
    return replace(building, wall={one.wall: walls[one.wall] for one in building.storey})
