"""A building as its TOML file describes it."""

from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from shearbase.analytics.buildings.standards import Code, Spectrum, Standard, TwoPointSpectrum
from shearbase.analytics.hysteresis.pinching4 import Pinching4
from shearbase.analytics.hysteresis.stewart import Stewart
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
CANADIAN, US = "nbcc-2005", "asce7-16"
# The keys that each standard needs, and those that it may have. Neither takes the other's.
_KEYS = {
    CANADIAN: (("rd", "ro", "spectrum"), ()),
    US: (("r",), ("sds", "sd1", "s1", "ie", "redundancy", "ratings")),
}
Rating = Literal["superior", "good", "fair", "poor"]


@dataclass(frozen=True)
class Wall(Strict):
    """`length_mm` and `height_mm` are those of the wall that the spring stands for.

    `spring` is Stewart's. `failure_drift_pct` is where the tests of such walls failed.
    """

    strength_kn_per_m: float | None = None
    spring: Stewart | None = None
    test: str | None = None
    length_mm: float = 1220
    height_mm: float = 2440
    sheathing_mm: float | None = None
    stud_mm: float | None = None
    spacing_mm: float | None = None
    pinching4: tuple[float, ...] | None = None
    fit: Literal["stewart", "pinching4"] | None = None
    failure_drift_pct: float | None = None

    def __post_init__(self) -> None:
        if sum(one is not None for one in (self.spring, self.pinching4, self.test)) != 1:
            raise InputError(
                "give a spring, pinching4 or the id of a stored test: one, and not both."
            )
        if self.fit and not self.test:
            raise InputError("fit is for a stored test. Give test, or leave fit out.")
        if self.pinching4 is not None:
            Pinching4(self.pinching4)
        require_fields(
            self, strength_kn_per_m=(0.2, 500), length_mm=(100, 20_000), height_mm=(500, 10_000)
        )
        require_fields(self, sheathing_mm=(0.2, 3), stud_mm=(0.4, 4), spacing_mm=(20, 400))
        require_fields(self, failure_drift_pct=(0.05, 50))

    @property
    def law(self) -> Stewart | Pinching4:
        """Its spring, of either kind. A stored test must first be fitted."""
        return self.spring or Pinching4(self.pinching4 or ())


@dataclass(frozen=True)
class Ratings(Strict):
    """FEMA P695's, of the design requirements, the test data and the model."""

    design: Rating = "good"
    tests: Rating = "good"
    model: Rating = "good"


@dataclass(frozen=True)
class Storey(Strict):
    """The loads are those on the level above it."""

    height_m: float
    dead_kpa: float
    wall: str
    live_kpa: float = 0
    snow_kpa: float = 0
    area_m2: float | None = None
    other_walls: dict[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for name, count in self.other_walls.items():
            require_between(f"other_walls.{name}", count, 0, 1e5)
        require_fields(self, height_m=(1.5, 10), dead_kpa=(0.05, 15), area_m2=(5, 1e5))
        require_fields(self, live_kpa=(0, 20), snow_kpa=(0, 20))


@dataclass(frozen=True, kw_only=True)
class Building(Strict):
    """The thesis has `top_force` "dropped" (taken from the others, and not added) or "ignored".

    Its P-delta ignores the gravity load that rests on the walls' own chords.
    """

    name: str
    area_m2: float
    phi: float
    standard: str = CANADIAN
    rd: float | None = None
    ro: float | None = None
    spectrum: Spectrum | None = None
    r: float | None = None
    sds: float | None = None
    sd1: float | None = None
    s1: float = 0
    ie: float = 1
    redundancy: float = 1
    ratings: Ratings = Ratings()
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
    category: Literal["B", "Bmin", "Bmax", "C", "Cmin", "Cmax", "Dmin", "Dmax"] = "C"

    def __post_init__(self) -> None:
        require_fields(
            self, area_m2=(5, 1e5), rd=(1, 10), ro=(1, 4), phi=(0.05, 2), period_s=(0.02, 10)
        )
        require_fields(
            self, period_factor=(0.2, 4), wall_length_mm=(300, 20_000), floor_depth_m=(0, 1)
        )
        require_fields(self, most_walls=(1, 1e5), r=(1, 10), ie=(1, 1.5), redundancy=(1, 1.3))
        require_fields(self, sds=(0.01, 4), sd1=(0.005, 4), s1=(0, 3))
        if not 1 <= len(self.storey) <= 30:
            raise InputError("storey: give from 1 to 30 storeys.")
        if lacking := [key for key in _KEYS[self.standard][0] if getattr(self, key) is None]:
            raise InputError(f"{lacking[0]}: this key is required by {self.standard}.")
        if self.period_s and self.period_factor != 1:
            raise InputError("give period_s or period_factor, and not both.")

    def wall_of(self, storey: Storey) -> Wall:
        return self.wall[storey.wall]

    @property
    def rules(self) -> Standard:
        return standard_named(self.standard)

    @property
    def force_reduction(self) -> float:
        """Rd Ro, or R / Ie."""
        return self.r / self.ie if self.r else (self.rd or 1) * (self.ro or 1)

    @property
    def design_spectrum(self) -> Spectrum | TwoPointSpectrum:
        return self.spectrum or TwoPointSpectrum(self.sds or 0, self.sd1 or 0)

    @property
    def has_other_walls(self) -> bool:
        return any(count for one in self.storey for count in one.other_walls.values())

    def with_shear_walls_alone(self) -> "Building":
        return replace(self, storey=tuple(replace(one, other_walls={}) for one in self.storey))


@cache
def standard_named(name: str) -> Standard:
    return build_config(Standard, read_toml(_DATA / f"{name}.toml")["standard"], name)


def built_in_names() -> list[str]:
    """Of Balh's buildings."""
    return sorted(path.stem for path in _DATA.glob("balh-*.toml"))


BUILT_IN = [*built_in_names(), "us-example"]


def example_text() -> str:
    example, code = ((_DATA / f"{n}.toml").read_text("utf-8") for n in ("example", "nbcc-2005"))
    lines = code.partition("\n[standard]")[0].splitlines()
    rules = "".join(f"# {line.removeprefix('# ')}\n" for line in lines)
    return f"{example}\n# [code]  # Any of these rules may be changed.\n{rules}"


@cache
def _balhs_walls() -> dict[str, Wall]:
    content = read_toml(_DATA / "walls.toml")
    return {name: build_config(Wall, values, name) for name, values in content.items()}


def _refuse_foreign_keys(content: dict[str, Any], standard: str, path: Path) -> None:
    for other in _KEYS.keys() - {standard}:
        if foreign := [key for keys in _KEYS[other] for key in keys if key in content]:
            raise InputError(
                f'{path}: {", ".join(foreign)}: for standard = "{other}", and this file is to '
                f"{standard}. Set its standard, or give {', '.join(_KEYS[standard][0])} instead."
            )


def _with_ground_motion(content: dict[str, Any], path: Path) -> dict[str, Any]:
    """SDS and SD1 are given, or those of a category. The other sets only the shape factor."""
    categories = standard_named(US).categories
    if "sds" not in content and "sd1" not in content:
        if str(content.get("category")) not in categories:
            raise InputError(f"{path}: give sds and sd1, or a category: {', '.join(categories)}.")
        return content | dict(zip(("sds", "sd1"), categories[content["category"]], strict=True))
    given = [content.get(key) for key in ("sds", "sd1")]
    if not all(isinstance(one, int | float) for one in given):
        raise InputError(f"{path}: give both sds and sd1, in g, or a category alone.")
    is_strongest = all(np.array(given) >= categories["Dmax"])
    return {"category": "Dmax" if is_strongest else "Dmin"} | content


def _completed(content: dict[str, Any], path: Path) -> dict[str, Any]:
    """With the standard's rules, and the values of a named spectrum or category."""
    standard = require_choice(f"standard in {path}", str(content.get("standard", CANADIAN)), _KEYS)
    _refuse_foreign_keys(content, standard, path)
    if isinstance(name := content.get("spectrum"), str):
        require_choice(f"spectrum in {path}", name, _SPECTRA)
        content["spectrum"] = load_config(Spectrum, _DATA / f"{name}.toml")
    if isinstance(own := content.setdefault("code", {}), dict):
        rules = read_toml(_DATA / f"{standard}.toml")
        content["code"] = {key: rules[key] for key in rules if key != "standard"} | own
    return {"name": path.stem} | (_with_ground_motion(content, path) if standard == US else content)


def load_building(name: str | Path) -> Building:
    """By a built-in name, or from a file."""
    path = _DATA / f"{name}.toml" if str(name) in BUILT_IN else Path(name)
    if path.suffix.lower() != ".toml":
        hint = nearest(str(name), BUILT_IN)
        raise InputError(f"Unknown building {str(name)!r}. {hint} Or give FILE.toml.")
    refuse_switches(content := read_toml(path), (), str(path))
    building = build_config(Building, _completed(content, path), str(path))
    walls = _balhs_walls() | building.wall
    used = {}
    for number, storey in enumerate(building.storey, 1):
        for key, name in (("wall", storey.wall), *(("other_walls", n) for n in storey.other_walls)):
            if name not in walls:
                raise InputError(
                    f"{path}: storey[{number}].{key}: there is no wall {name!r}. "
                    + nearest(name, walls)
                )
            used[name] = walls[name]
        if not (walls[storey.wall].strength_kn_per_m or walls[storey.wall].test):
            raise InputError(f"{path}: wall.{storey.wall}: a shear wall needs strength_kn_per_m.")
    return replace(building, wall=used)
