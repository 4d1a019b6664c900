"""A building's design, its periods and its pushover."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from shearbase.analytics.buildings.description import US, Building
from shearbase.analytics.buildings.design import Design, design, longest_period
from shearbase.analytics.buildings.pushing import period_based_ductility, push
from shearbase.analytics.buildings.stick import Stick, stick_of
from shearbase.analytics.collapse import shape_factor
from shearbase.data_schema.messages import note, warning
from shearbase.data_schema.wording import Term, Text
from shearbase.output.charts import buildings as charts
from shearbase.output.charts.style import save
from shearbase.results.building_walls import Loaded
from shearbase.results.result import Result

_OTHER_WALLS = "Only the shear walls are counted. The period and the pushover include the others."
# The thesis takes its 2:1 tests for walls of up to 2.75:1.
_SLENDERER = 1.4
# No Canadian system has a larger Rd.
_LARGEST_RD = 5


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


def summary_of(
    found: Design, stick: Stick, drift_limit: float
) -> tuple[dict[str, Any], pl.DataFrame]:
    """The building's values, and its pushover curve."""
    building, height = found.building, 1000 * float(found.heights.sum())
    if building.rules.ductility == "period-based":
        pushed = push(stick, stick.masses * stick.first_mode, height, drift_limit)
        ductility = period_based_ductility(stick, pushed, found.period)
        yielding, shaped = pushed.failure / ductility / height, min(ductility, 8)
    else:
        pushed = push(stick, found.forces, height, drift_limit)
        yielding = pushed.yield_drift
        shaped = ductility = drift_limit / yielding
    peak = float(pushed.shear.max())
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
        "yield_drift_pct": 100 * yielding,
        "ductility": ductility,
        "ssf": shape_factor(found.period, shaped, building.category),
        "walls_fit": bool(found.walls.max() <= building.most_walls)
        if building.most_walls
        else None,
        "standard": building.standard,
    }
    curve = {"roof_drift_pct": 100 * pushed.roof / height, "base_shear_kn": pushed.shear}
    return values, pl.DataFrame(curve)


def design_warnings(found: Design) -> Iterator[str]:
    building, code = found.building, found.building.code
    warn = partial(warning, name=building.name, factor=building.phi)
    if found.top_force and building.top_force != "applied":
        said = "{name} leaves out the top force Ft of {force:.1f kN}, as the thesis did."
        yield note("top-force", said, name=building.name, force=found.top_force)
    if found.period > (longest := longest_period(building)) * 1.001:
        said = "the design period of {name} is over the code's limit of {longest:.2f} s."
        yield warn("long-period", said, longest=longest)
    if (building.rd or 0) > _LARGEST_RD:
        said = (
            '{name} is designed to Canadian rules, with an Rd like a US R. Is its standard "{us}"?'
        )
        yield warn("likely-us", said, us=US)
    if not code.snow_share and any(storey.snow_kpa for storey in building.storey):
        said = (
            "the seismic weight of {name} leaves out its snow. Where the standard counts a part "
            "of it, set snow_share under [code]."
        )
        yield warn("snow-left-out", said)
    if (building.sd1 or 0) > (building.sds or 0):
        yield warn("odd-spectrum", "the SD1 of {name} is above its SDS. Are they swapped?")
    first, *_, last = building.spectrum.periods_s if building.spectrum else (0, math.inf)
    if first > 0.2 or last < max(found.period, 2):
        said = (
            "the spectrum of {name} runs from {first:g} to {last:g} s, and was taken as level "
            "beyond. The design and the records need 0.2 to {needed:.3g} s."
        )
        yield warn("short-spectrum", said, first=first, last=last, needed=max(found.period, 2))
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


def standard_note(building: Building) -> str:
    factors = {"Rd": building.rd, "Ro": building.ro, "R": building.r}
    factors |= {"Ie": building.r and building.ie, "SDS": building.sds, "SD1": building.sd1}
    return note(
        "standard",
        "{name}: {factors}, {phi} = {value:g}, by {title}. "
        "An intensity of 1 is {intensity}.{category}",
        category=f" Its seismic category is {building.category}." if building.sds else "",
        name=building.name,
        factors=", ".join(f"{name} = {value:g}" for name, value in factors.items() if value),
        value=building.phi,
        title=building.rules.title,
        intensity=building.rules.intensity,
    )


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
            "standard": building.standard,
        }
    ).fill_nan(None)
    notes = [
        *loaded.notes,
        standard_note(building),
        building.rules.design_note,
        *([_OTHER_WALLS] if building.has_other_walls else []),
        Text(Term("period_s", "The period"), " is the model's first, without P-delta."),
        *(
            ["Ductility is taken where 20% of the strength is lost.", building.rules.caveat]
            if building.rules.ductility == "period-based"
            else [f"Ductility is taken at a roof drift of {building.code.drift_limit:.0%}."]
        ),
        *loaded.spring_notes(100 * building.code.drift_limit),
        *design_warnings(found),
    ]
    summary = pl.DataFrame([values | {"origin": loaded.origin}])
    return BuildingDesign(
        table,
        tuple(notes),
        {"building": building.name, "phi": building.phi, "standard": building.standard},
        summary=summary,
        pushover=curve,
    )
