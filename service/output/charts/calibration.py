"""Charts of test-to-predicted ratios and resistance factors."""

import polars as pl

from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.output.charts.style import (
    NEUTRAL,
    PALETTE,
    Chart,
    axis,
    data,
    guide,
    layered,
    series,
    tooltips,
)

_FREE = {"zero": False}


def tested_against_predicted(ratios: pl.DataFrame, units: str = "si", height: int = 260) -> Chart:
    shear = TEST_FIELDS["peak_shear_kn_per_m"]
    factor, unit = shear.shown_factor(units), shear.shown_unit(units)
    points = ratios.select(
        "test_id",
        "program",
        "ratio",
        tested=pl.col("tested_kn_per_m") * factor,
        predicted=pl.col("predicted_kn_per_m") * factor,
    )
    top = 1.08 * points.select(pl.max_horizontal("tested", "predicted").max()).item()
    scale = {"domain": [0, top], "nice": False}
    marks = {
        "data": data(points),
        "mark": {"type": "point", "filled": True, "size": 45, "opacity": 0.75},
        "encoding": {
            "x": axis("predicted", f"Predicted strength ({unit})", scale=scale),
            "y": axis("tested", f"Tested strength ({unit})", scale=scale),
            "color": series("program", columns=2),
            "shape": {"field": "program", "type": "nominal", "title": None},
            "tooltip": tooltips(points),
        },
    }
    return layered(marks, guide([(0, 0), (top, top)]), height=height)


def phi_against_beta(factors: pl.DataFrame, height: int = 260) -> Chart:
    """For one method: a line a load model, its interval as a band, the current factor dashed."""
    wanted = ("load_model", "load_ratio", "beta", "phi", "phi_low", "phi_high")
    points = factors.select(name for name in wanted if name in factors.columns)
    if "load_ratio" in points.columns:
        ratio = pl.concat_str(pl.lit("ratio "), "load_ratio")
        points = points.with_columns(
            pl.concat_str("load_model", ratio, separator=", ", ignore_nulls=True)
        )
    current = factors["current_phi"][0] if "current_phi" in factors.columns else None
    title = "Resistance factor φ" + (f" (dashed: current {current:.2f})" if current else "")
    ticks = {"values": points["beta"].unique().sort().to_list(), "format": "~g"}
    shared = {
        "x": axis(
            "beta",
            "Target reliability index β",
            scale=_FREE | {"nice": False, "padding": 8},
            axis=ticks,
        ),
        "color": series("load_model", sort=None),
    }
    line = shared | {"y": axis("phi", title), "tooltip": tooltips(points)}
    layers: list[Chart] = [{"mark": {"type": "line", "point": True}, "encoding": line}]
    if "phi_low" in points.columns:
        band = {"y": axis("phi_low", title), "y2": {"field": "phi_high"}}
        layers.insert(0, {"mark": {"type": "area", "opacity": 0.18}, "encoding": shared | band})
    if current:
        rule = {"type": "rule", "color": NEUTRAL, "strokeDash": [5, 4], "strokeWidth": 2}
        layers.append(
            {
                "data": {"values": [{"phi": current}]},
                "mark": rule,
                "encoding": {"y": axis("phi", title)},
            }
        )
    return layered(*layers, height=height) | {"data": data(points)}


def probability_plot(points: pl.DataFrame, height: int = 220) -> Chart:
    shown = points.select("test_id", "score", "ratio")
    fits = points.drop("ratio").unpivot(
        ["normal", "lognormal"], index="score", variable_name="fit", value_name="ratio"
    )
    place = {
        "x": axis("score", "Standard normal score", axis={"tickMinStep": 1}),
        "y": axis("ratio", "Tested / predicted", scale=_FREE),
    }
    dots = {"type": "point", "filled": True, "size": 30, "color": NEUTRAL, "opacity": 0.9}
    return layered(
        {"data": data(shown), "mark": dots, "encoding": place | {"tooltip": tooltips(shown)}},
        {
            "data": data(fits),
            "mark": {"type": "line", "strokeWidth": 1.5},
            "encoding": place | {"color": series("fit")},
        },
        height=height,
    )


def ratio_by_program(ratios: pl.DataFrame, height: int = 220) -> Chart:
    points = ratios.select("test_id", "program", "ratio")
    encoding = {
        "x": axis("ratio", "Tested / predicted", scale=_FREE | {"padding": 8}),
        "y": {
            "field": "program",
            "type": "nominal",
            "title": None,
            "axis": {"labelLimit": 140, "grid": True},
        },
        "tooltip": tooltips(points),
    }
    mark = {"type": "point", "filled": True, "size": 45, "opacity": 0.55, "color": PALETTE[0]}
    return {"data": data(points), "mark": mark, "encoding": encoding, "height": height}


def phi_across_runs(history: pl.DataFrame, height: int = 200) -> Chart:
    points = history.select("run", "created_at", "case", "n", "phi", "phi_low", "phi_high")
    shared = {
        "x": {
            "field": "run",
            "type": "ordinal",
            "title": "Run",
            "axis": {"labelAngle": 0, "labelOverlap": True},
        },
        "xOffset": {"field": "case", "scale": {"paddingOuter": 3}},
        "color": series("case"),
    }
    title = "Resistance factor φ"
    bars = shared | {"y": axis("phi_low", title, scale=_FREE), "y2": {"field": "phi_high"}}
    line = shared | {"y": axis("phi", title, scale=_FREE), "tooltip": tooltips(points)}
    return layered(
        {"mark": {"type": "rule", "strokeWidth": 7, "opacity": 0.3}, "encoding": bars},
        {"mark": {"type": "line", "point": True}, "encoding": line},
        height=height,
    ) | {"data": data(points)}


def ladder(rungs: pl.DataFrame, height: int = 130) -> Chart:
    """phi after each step, as a bar beside the current factor."""
    points = rungs.drop_nulls("phi").select("step", "n", "phi")
    current: float | None = rungs["current_phi"][0]
    title = "φ" + (f" (dashed: the current {current:.2f})" if current else "")
    labels = {"labelLimit": 200, "labelOverlap": False}
    top = 1.27 * max(*points["phi"], current or 0, 1)
    place = {
        "x": axis("phi", title, scale={"domain": [0, top], "nice": False}, axis={"tickCount": 6}),
        "y": {"field": "step", "type": "nominal", "sort": None, "title": None, "axis": labels},
    }
    colour = {"color": {"value": PALETTE[0]}, "tooltip": tooltips(points)}
    layers: list[Chart] = [
        {"mark": {"type": "bar", "height": {"band": 0.6}}, "encoding": place | colour},
        {
            "mark": {"type": "text", "align": "left", "dx": 4, "color": NEUTRAL, "fontSize": 12},
            "encoding": place | {"text": {"field": "phi", "format": ".2f"}},
        },
    ]
    if current:
        rule = {"type": "rule", "color": NEUTRAL, "strokeDash": [5, 4], "strokeWidth": 2}
        values = {"values": [{"phi": current}]}
        layers.append({"data": values, "mark": rule, "encoding": {"x": place["x"]}})
    return layered(*layers, height=height) | {"data": data(points)}
