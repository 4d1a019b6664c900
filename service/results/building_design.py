"""A building's design, its periods and its pushover."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from shearbase.analytics.buildings.description import Building, Wall, load_building
from shearbase.analytics.buildings.design import Design, code_period, design
from shearbase.analytics.buildings.stick import Stick, push, stick_of
from shearbase.analytics.collapse import shape_factor
from shearbase.analytics.hysteresis.stewart import UNCONFIRMED, Stewart
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.messages import note, warning
from shearbase.data_schema.wording import Term, Text, worded
from shearbase.output.charts import buildings as charts
from shearbase.output.charts.style import save
from shearbase.results.fits import Fits
from shearbase.results.result import Result

# The thesis takes its 2:1 tests for walls of up to 2.75:1.
_SLENDERER = 1.4
# For a test's id: its fields as an analysis may count them, and its Stewart fit.
FitTest = Callable[[str], tuple[dict[str, Any], Fits]]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BuildingDesign(Result):
    """`table` has a row a storey, `summary` one for the building, and `pushover` its curve."""

    summary: pl.DataFrame
    pushover: pl.DataFrame

    def save_plot(self, path: str | Path, *, units: str = "si") -> None:
        """The pushover curve, as .png, .svg or .pdf."""
        name, shear, origin = self.summary.select("building", "base_shear_kn", "origin").row(0)
        title = ("SIMULATED DATA, " if origin == "simulated" else "") + name
        save(charts.pushover(self.pushover, shear, units) | {"title": title}, Path(path))


@dataclass(frozen=True)
class Loaded:
    """With every wall's spring and strength at hand. `failures` has each test's drift in %."""

    building: Building
    notes: list[str]
    origin: str
    failures: dict[str, float]

    def failure_warnings(self, drift_limit_pct: float) -> list[str]:
        return [
            warning(
                "past-failure",
                "{test} failed or ended at a drift of {drift:.2f}%, and its spring keeps its "
                "strength up to {limit:g}%, which is unsafe. Lower the drift limit.",
                test=test_id,
                drift=drift,
                limit=drift_limit_pct,
            )
            for test_id, drift in self.failures.items()
            if drift < drift_limit_pct
        ]


def _tested_wall(wall: Wall, test: dict[str, Any], fits: Fits) -> tuple[Wall, str]:
    row, strength = (
        fits.table.row(0, named=True),
        wall.strength_kn_per_m or test["yield_shear_kn_per_m"],
    )
    if row["reason"] or not (test["height_mm"] and test["length_mm"] and strength):
        why = row["reason"] or "it lacks a height, a length or a yield load that counts."
        raise InputError(f"{wall.test} gives no wall: {why}")
    spring = fits.springs[row["test_id"]]
    assert isinstance(spring, Stewart)
    whose = "as given" if wall.strength_kn_per_m else "its yield, not scaled to the specified steel"
    said = note(
        "fitted-spring",
        "{label}The spring of {test} was fitted with an rms of {rms:.1%} and a peak error of "
        "{error:+.1%}. Its strength, {strength:.3g kN/m}, is {whose}.{warning}",
        label="SIMULATED DATA: " if test["origin"] == "simulated" else "",
        test=wall.test,
        rms=row["rms"],
        error=row["peak_error"],
        strength=strength,
        whose=whose,
        warning=f" {row['warning']}" if row["warning"] else "",
    )
    sizes = {name: test[name] for name in ("height_mm", "length_mm")}
    return replace(wall, spring=spring, strength_kn_per_m=strength, **sizes), said


def load(name: str | Path, fit_test: FitTest) -> Loaded:
    building = load_building(name)
    walls, notes, origin = dict(building.wall), [], "analysis"
    failures = {}
    for key, wall in building.wall.items():
        try:
            if wall.test and wall.spring:
                raise InputError("give a spring or a test, and not both.")
            if wall.test:
                test, fits = fit_test(wall.test)
                walls[key], said = _tested_wall(wall, test, fits)
                notes.append(said)
                failures[wall.test] = test["failure_drift_pct"] or math.inf
                origin = "simulated" if test["origin"] == "simulated" else origin
        except InputError as error:
            raise InputError(f"{name}: wall.{key}.test: " + error.message) from None
        spring, strength = walls[key].spring, walls[key].strength_kn_per_m or 0
        if (
            spring
            and not 0.9 < (share := spring.fu_kn * 1000 / walls[key].length_mm / strength) < 2.5
        ):
            notes.append(
                f"Warning: the spring of wall {key} has {share:.2g} times its nominal strength."
            )
    return Loaded(replace(building, wall=walls), notes, origin, failures)


def summary_of(
    found: Design, stick: Stick, drift_limit: float
) -> tuple[dict[str, Any], pl.DataFrame]:
    """The building's values, and its pushover curve."""
    building, height = found.building, 1000 * float(found.heights.sum())
    pushed = push(stick, found.forces, height, drift_limit)
    peak, ductility = float(pushed.shear.max()), drift_limit / pushed.yield_drift
    values = {
        "building": building.name,
        "phi": float(building.phi),
        "design_period_s": float(found.period),
        "period_s": float(stick.periods[0]),
        "base_shear_kn": found.base_shear,
        "top_force_kn": found.top_force * (building.top_force == "applied"),
        "peak_shear_kn": peak,
        "overstrength": peak / found.base_shear,
        "peak_over_first_yield": peak / pushed.first_yield,
        "yield_drift_pct": 100 * pushed.yield_drift,
        "ductility": ductility,
        "ssf": shape_factor(found.period, ductility, building.category),
        "walls_fit": bool(found.walls.max() <= building.most_walls)
        if building.most_walls
        else None,
    }
    curve = {"roof_drift_pct": 100 * pushed.roof / height, "base_shear_kn": pushed.shear}
    return values, pl.DataFrame(curve)


def design_warnings(found: Design) -> Iterator[str]:
    building, code = found.building, found.building.code
    warn = partial(warning, name=building.name, factor=building.phi)
    if found.top_force and building.top_force != "applied":
        said = "{name} leaves out the top force Ft of {force:.1f kN}, as the thesis did."
        yield note("top-force", said, name=building.name, force=found.top_force)
    if found.period > (longest := code.longest_period_share * code_period(building)) * 1.001:
        said = "the design period of {name} is over the code's limit of {longest:.2f} s."
        yield warn("long-period", said, longest=longest)
    (first, *_, last), needed = building.spectrum.periods_s, max(found.period, 2)
    if first > 0.2 or last < needed:
        said = (
            "the spectrum of {name} runs from {first:g} to {last:g} s, and was taken as level "
            "beyond. The design and the records need 0.2 to {needed:.3g} s."
        )
        yield warn("short-spectrum", said, first=first, last=last, needed=needed)
    for number, (storey, height) in enumerate(
        zip(building.storey, found.wall_heights, strict=True), 1
    ):
        wall, ratio = building.wall_of(storey), 1000 * height / building.wall_length_mm
        if ratio > max(_SLENDERER * (own := wall.height_mm / wall.length_mm), 2):
            said = (
                "the walls of storey {number} of {name} are {ratio:.1f}:1, and their spring is of "
                "a wall of {own:.1f}:1. Their strength was not reduced for it."
            )
            yield warn("slender", said, number=number, ratio=ratio, own=own)
    if building.most_walls and found.walls.max() > building.most_walls:
        said = "at {phi} = {factor:g}, {name} needs {count:.0f} walls in a storey, and {most} fit."
        yield warn("walls-do-not-fit", said, count=found.walls.max(), most=building.most_walls)
    if (found.drifts > code.drift_limit).any():
        said = "at {phi} = {factor:g}, a design drift of {name} is over {limit:.1%}."
        yield warn("large-drift", said, limit=code.drift_limit)


def design_building(loaded: Loaded, phi: float | None) -> BuildingDesign:
    building = loaded.building if phi is None else replace(loaded.building, phi=phi)
    stick = stick_of(found := design(building))
    values, curve = summary_of(found, stick, building.code.drift_limit)
    table = pl.DataFrame(
        {
            "storey": range(1, len(found.walls) + 1),
            "wall": [storey.wall for storey in building.storey],
            "weight_kn": found.weights,
            "force_kn": found.forces,
            "shear_kn": found.shears,
            "walls": found.walls.astype(int),
            "chord_force_kn": found.chord_forces,
            "leaning_load_kn": found.leaning_loads,
            "drift_pct": 100 * found.drifts,
            "stability": found.stability,
            "period_s": values["period_s"],
            "origin": loaded.origin,
        }
    ).fill_nan(None)
    notes = [
        *loaded.notes,
        *loaded.failure_warnings(100 * building.code.drift_limit),
        f"{building.name}: Rd = {building.rd:g}, Ro = {building.ro:g}, "
        + worded("{phi} = {value:g}, by ", value=building.phi)
        + "the 2005 NBCC as Balh (2010) applies it. Shears include torsion and notional loads. "
        + Text(Term("period_s", "The period"), " is the model's first, without P-delta."),
        "The drifts are by AISI S213's equation for steel sheet, which is unconfirmed; they are "
        "blank for a wall with no sheathing_mm, stud_mm and spacing_mm.",
        f"The springs lose no strength, and ductility is taken at a roof drift of "
        f"{building.code.drift_limit:.0%}. {UNCONFIRMED}",
        *design_warnings(found),
    ]
    summary = pl.DataFrame([values | {"origin": loaded.origin}])
    return BuildingDesign(
        table,
        tuple(notes),
        {"building": building.name, "phi": building.phi},
        summary=summary,
        pushover=curve,
    )
