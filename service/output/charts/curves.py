"""Charts of histories, envelopes and cycles."""

import polars as pl

from shearbase.analytics.curves.envelope import thinned
from shearbase.analytics.curves.tracing import SIGNS
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.output.charts.colouring import Colouring
from shearbase.output.charts.style import (
    NEUTRAL,
    PALETTE,
    Chart,
    axis,
    data,
    layered,
    series,
    tooltips,
)

_HISTORY_POINTS = 4000
_LAYERS = {
    "History": NEUTRAL,
    "Envelope": PALETTE[0],
    "EEEP": PALETTE[5],
    "Published points": PALETTE[2],
}


def _measure(field: str, label: str, units: str) -> tuple[float, str]:
    """The factor from the stored unit, and the axis title."""
    shown = TEST_FIELDS[field]
    return shown.shown_factor(units), f"{label} ({shown.shown_unit(units)})"


def _force_against_displacement(parts: dict[str, pl.DataFrame], units: str, height: int) -> Chart:
    x_factor, x_title = _measure("peak_displacement_mm", "Displacement", units)
    y_factor, y_title = _measure("peak_load_kn", "Force", units)
    parts = {name: frame for name, frame in parts.items() if frame.height}
    scale = {"domain": list(parts), "range": [_LAYERS[name] for name in parts]}
    marks: dict[str, Chart] = {
        "History": {"type": "line", "strokeWidth": 0.7, "opacity": 0.8},
        "Envelope": {"type": "line", "strokeWidth": 2.2},
        "EEEP": {"type": "line", "strokeWidth": 1.8, "strokeDash": [6, 3]},
        "Published points": {
            "type": "point",
            "filled": True,
            "size": 110,
            "tooltip": {"content": "data"},
        },
    }
    layers = []
    for name, frame in parts.items():
        points = frame.select(
            pl.col("^point$"),
            x=(pl.col("displacement_mm") * x_factor).round_sig_figs(5),
            y=(pl.col("force_kn") * y_factor).round_sig_figs(5),
        ).with_row_index("step")
        encoding = {
            "x": axis("x", x_title),
            "y": axis("y", y_title),
            "order": {"field": "step", "type": "quantitative"},
            "color": {"datum": name, "scale": scale, "legend": {"orient": "bottom", "title": None}},
        }
        layers.append({"data": data(points), "mark": marks[name], "encoding": encoding})
    return layered(*layers, height=height)


def _through_the_origin(sides: dict[str, pl.DataFrame]) -> pl.DataFrame:
    ordered = [sides["negative"].reverse()] if "negative" in sides else []
    ordered += [sides["positive"]] if "positive" in sides else []
    return pl.concat(ordered) if ordered else pl.DataFrame()


def loops(history: pl.DataFrame) -> pl.DataFrame:
    """Few enough points to draw, with every peak among them."""
    history = history.drop_nulls()
    x, y = history["displacement_mm"].to_numpy(), history["force_kn"].to_numpy()
    return history[thinned(x, y, _HISTORY_POINTS)]


def hysteresis(
    history: pl.DataFrame,
    envelope: pl.DataFrame,
    results: pl.DataFrame,
    units: str = "si",
    height: int = 480,
) -> Chart:
    """Loops, thinned without losing a peak, under the envelope and the EEEP curve."""
    eeep = {
        row["direction"]: pl.DataFrame(
            {
                "displacement_mm": [
                    0.0,
                    row["yield_displacement_mm"],
                    row["failure_displacement_mm"],
                ],
                "force_kn": [0.0, row["yield_load_kn"], row["yield_load_kn"]],
            }
        )
        * SIGNS[row["direction"]]
        for row in results.iter_rows(named=True)
        if row["direction"] in SIGNS
    }
    sides = {str(key[0]): rows for key, rows in envelope.group_by("direction")}
    parts = {
        "History": loops(history),
        "Envelope": _through_the_origin(sides),
        "EEEP": _through_the_origin(eeep),
    }
    return _force_against_displacement(parts, units, height)


def published_points(
    results: pl.DataFrame, height_mm: float | None, length_mm: float | None, units: str = "si"
) -> Chart | None:
    """Reported points alone. No line joins them, since no curve is known."""
    rows = results.filter(pl.col("direction") != "average")
    points = []
    for row in (
        rows if rows["peak_displacement_mm"].count() else results.filter(direction="average")
    ).to_dicts():
        sign = SIGNS.get(row["direction"], 1)
        known = {
            "EEEP yield": (row["yield_displacement_mm"], row["yield_load_kn"]),
            "Peak": (row["peak_displacement_mm"], row["peak_load_kn"]),
            "End of the EEEP curve": (row["failure_displacement_mm"], row["yield_load_kn"]),
        }
        for drift in (300, 100):
            if height_mm and length_mm and (shear := row[f"shear_at_1_{drift}_kn_per_m"]):
                known[f"At 1/{drift}"] = (height_mm / drift, shear * length_mm / 1000)
        points += [(name, sign * x, sign * y) for name, (x, y) in known.items() if x and y]
    if not points:
        return None
    frame = pl.DataFrame(points, ["point", "displacement_mm", "force_kn"], orient="row")
    chart = _force_against_displacement({"Published points": frame}, units, 320)
    dots = chart["layer"][0]
    labels = {name: dots["encoding"][name] for name in "xy"} | {"text": {"field": "point"}}
    text = {"type": "text", "dy": -13, "color": NEUTRAL}
    return layered(dots, dots | {"mark": text, "encoding": labels}, height=320)


def outlines(envelopes: pl.DataFrame, points: int) -> pl.DataFrame:
    """About `points` of each envelope, its peak among them."""
    side = ("test_id", "direction")
    reach, force = pl.col("displacement_mm").abs(), pl.col("force_kn").abs()
    # The root spends more of the points on the steep start.
    cell = ((reach / reach.max().over(side)).sqrt() * points).ceil()
    is_last = cell.ne_missing(cell.shift(-1))
    return envelopes.filter(is_last | (force == force.max().over(side)))


def envelopes_overlaid(
    envelopes: pl.DataFrame,
    tests: pl.DataFrame,
    colours: Colouring,
    units: str,
    force: str,
    movement: str,
) -> Chart:
    """`force` is "force", "force per length" or "nominal", which needs `predicted_kn_per_m`.

    Points with a `step`, as those of loops, are joined in its order.
    """
    x, y = pl.col("displacement_mm"), pl.col("force_kn")
    if movement == "drift":
        x, x_title = 100 * x / pl.col("height_mm"), "Drift (%)"
    else:
        factor, x_title = _measure("peak_displacement_mm", "Displacement", units)
        x *= factor
    shear = 1000 * y / pl.col("length_mm")
    if force == "nominal":
        y, y_title = shear / pl.col("predicted_kn_per_m"), "Load over nominal strength"
    elif force == "force":
        factor, y_title = _measure("peak_load_kn", "Load", units)
        y *= factor
    else:
        factor, y_title = _measure("peak_shear_kn_per_m", "Load per length", units)
        y = shear * factor
    points = (
        envelopes.join(tests.join(colours.classes, on="test_id"), on="test_id")
        .select("test_id", "colour", pl.col("^step$"), x=x.cast(pl.Float32), y=y.cast(pl.Float32))
        .drop_nulls()
    )
    lines = {
        "mark": {"type": "line", "strokeWidth": 1, "opacity": 0.9 if tests.height < 30 else 0.4},
        "encoding": {
            "x": axis("x", x_title),
            "y": axis("y", y_title),
            "detail": {"field": "test_id"},
            "tooltip": [{"field": "test_id", "title": "Test"}],
        }
        | ({"order": {"field": "step", "type": "quantitative"}} if "step" in points else {})
        | colours.encoding(points["colour"]),
    }
    nominal = {
        "data": {"values": [{"y": 1}, {"y": -1}][: 1 + (points["y"] < 0).any()]},
        "mark": {"type": "rule", "color": NEUTRAL, "strokeDash": [5, 4], "strokeWidth": 1.5},
        "encoding": {"y": {"field": "y", "type": "quantitative"}},
    }
    layers = [lines, nominal] if force == "nominal" else [lines]
    # A frame, which Streamlit sends as Arrow: as JSON, hundreds of curves are slow.
    return {"data": {"values": points}} | layered(*layers, height=440)


def by_cycle(cycles: pl.DataFrame, quantity: str, units: str = "si") -> Chart:
    """`quantity` is energy_j or secant_stiffness_kn_per_mm."""
    like, label = (
        ("energy_j", "Energy")
        if quantity == "energy_j"
        else ("elastic_stiffness_kn_per_mm", "Secant stiffness")
    )
    factor, title = _measure(like, label, units)
    kind = pl.when("is_primary").then(pl.lit("primary")).otherwise(pl.lit("trailing or repeated"))
    points = cycles.select(
        "cycle", "equivalent_damping", value=pl.col(quantity) * factor, kind=kind
    )
    encoding = {
        "x": {
            "field": "cycle",
            "type": "ordinal",
            "title": "Cycle",
            "axis": {"labelAngle": 0, "labelOverlap": True, "labelSeparation": 8},
        },
        "y": axis("value", title),
        "color": series("kind", columns=1),
        "tooltip": tooltips(points),
    }
    return {"data": data(points), "mark": {"type": "bar"}, "encoding": encoding, "height": 340}
