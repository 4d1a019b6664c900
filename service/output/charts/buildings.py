"""Charts of a building's pushover, its IDA curves, its fragility, and collapse against phi."""

import numpy as np
import polars as pl

from shearbase.analytics.collapse import collapse_probability
from shearbase.data_schema.units import conversion_factor, display_unit
from shearbase.output.charts.style import (
    NEUTRAL,
    PALETTE,
    Chart,
    axis,
    data,
    guide,
    layered,
    series,
)

_PERCENT = {"axis": {"format": ".0%"}}


def pushover(curve: pl.DataFrame, design_shear_kn: float, units: str = "si") -> Chart:
    unit = display_unit("kN", units)
    factor = conversion_factor("kN", unit)
    points = curve.select("roof_drift_pct", shear=pl.col("base_shear_kn") * factor)
    encoding = {
        "x": axis("roof_drift_pct", "Roof drift (%)"),
        "y": axis("shear", f"Base shear ({unit}); dashed: design"),
    }
    line = {
        "data": data(points),
        "mark": {"type": "line", "color": PALETTE[0]},
        "encoding": encoding,
    }
    level = design_shear_kn * factor
    return layered(line, guide([(0, level), (curve["roof_drift_pct"][-1], level)]))


def ida_curves(
    points: pl.DataFrame, s_ct: float | None, limit_pct: float, earthquake: str
) -> Chart:
    encoding = {
        "x": axis("drift_pct", "Largest storey drift (%)"),
        "y": axis("intensity", f"Intensity, over {earthquake}; dashed: median"),
        "detail": {"field": "record"},
        "order": {"field": "intensity"},
    }
    mark = {"type": "line", "color": PALETTE[0], "strokeWidth": 1, "opacity": 0.5}
    lines = {
        "data": data(points.select("record", "intensity", "drift_pct")),
        "mark": mark,
        "encoding": encoding,
    }
    return layered(lines, *([guide([(0, s_ct), (limit_pct, s_ct)])] if s_ct else []))


def fragility(
    intensities: pl.Series, acmr: float | None, uncertainty: float, earthquake: str
) -> Chart:
    found = intensities.drop_nulls().sort().to_numpy()
    shares = (np.arange(len(found)) + 0.5) / len(intensities)
    titles = ("The records", f"With SSF and β = {uncertainty:.2f}")
    colour = series("kind", scale={"domain": list(titles), "range": [NEUTRAL, PALETTE[0]]})
    place = {
        "x": axis("x", f"Intensity, over {earthquake}"),
        "y": axis("y", "Probability of collapse", **_PERCENT),
        "color": colour,
    }
    dots = pl.DataFrame({"x": found, "y": shares}).with_columns(kind=pl.lit(titles[0]))
    layers: list[Chart] = [
        {"data": data(dots), "mark": {"type": "point", "filled": True}, "encoding": place}
    ]
    if acmr:
        grid = np.linspace(0.02, max(2.5 * acmr, *found), 100)
        chances = [collapse_probability(acmr / x, uncertainty) for x in grid]
        curve = pl.DataFrame({"x": grid, "y": chances, "kind": titles[1]})
        layers.append({"data": data(curve), "mark": "line", "encoding": place})
    return layered(*layers, guide([(1, 0), (1, 1)]))


def probability_against_phi(table: pl.DataFrame, target: float) -> Chart:
    points = table.select("building", "phi", "^collapse_probability.*$")
    title = f"Probability of collapse; dashed: {target:.0%}"
    shared = {
        "x": axis(
            "phi", "Resistance factor φ", scale={"zero": False, "nice": False, "padding": 12}
        ),
        "color": series("building", columns=4),
    }
    band = {
        "y": axis("collapse_probability_low", title, **_PERCENT),
        "y2": {"field": "collapse_probability_high"},
    }
    line = {"y": axis("collapse_probability", title, **_PERCENT)}
    phis, crowded = table["phi"].to_list(), points.filter(~table["walls_fit"].fill_null(True))
    alone = points.drop_nulls("collapse_probability_walls_alone").with_columns(
        pl.format("{}, shear walls alone", "building"),
        collapse_probability="collapse_probability_walls_alone",
    )
    words = {"type": "text", "text": "walls do not fit", "align": "left", "dx": 4, "dy": 16}
    return layered(
        {
            "data": data(points),
            "mark": {"type": "area", "opacity": 0.15},
            "encoding": shared | band,
        },
        {
            "data": data(pl.concat([points, alone])),
            "mark": {"type": "line", "point": True},
            "encoding": shared | line,
        },
        {"data": data(crowded), "mark": words, "encoding": shared | line},
        guide([(min(phis), target), (max(phis), target)]),
    )
