"""What all charts have in common."""

from pathlib import Path
from typing import Any

import polars as pl

from shearbase.data_schema.control_characters import without_controls
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.writing import write_whole
from shearbase.output.formatting import plain

Chart = dict[str, Any]

# Okabe and Ito's colours, without the black and the yellow that one theme or the other hides.
PALETTE = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#999999"]
NEUTRAL = "#888888"


def data(table: pl.DataFrame) -> Chart:
    return {"values": plain(table.to_dicts())}


def axis(field: str, title: str, **more: Any) -> Chart:
    return {"field": field, "type": "quantitative", "title": title, **more}


def series(field: str, title: str | None = None, columns: int = 3, **more: Any) -> Chart:
    """A colour for each value, with the legend under the chart."""
    legend = {"orient": "bottom", "columns": columns, "labelLimit": 220, "symbolOpacity": 1}
    scale = {"range": PALETTE}
    return {
        "field": field,
        "type": "nominal",
        "title": title,
        "scale": scale,
        "legend": legend,
        **more,
    }


def tooltips(table: pl.DataFrame) -> list[Chart]:
    return [
        {"field": name, "type": "quantitative", "format": ".4~g"}
        if kind.is_float()
        else {"field": name}
        for name, kind in table.schema.items()
    ]


def guide(points: list[tuple[float, float]]) -> Chart:
    """A dashed reference line."""
    return {
        "data": {"values": [{"x": x, "y": y} for x, y in points]},
        "mark": {"type": "line", "color": NEUTRAL, "strokeDash": [5, 4], "strokeWidth": 1.2},
        "encoding": {channel: {"field": channel, "type": "quantitative"} for channel in "xy"},
    }


def layered(*layers: Chart, height: int = 300) -> Chart:
    return {"layer": list(layers), "height": height}


def _drawable(part: Any) -> Any:
    """The renderer aborts on a control character, which an older database may hold."""
    if isinstance(part, dict):
        return {key: _drawable(value) for key, value in part.items()}
    if isinstance(part, list | tuple):
        return [_drawable(value) for value in part]
    return without_controls(part) if isinstance(part, str) else part


def _for_print(chart: Chart, width: int) -> Chart:
    config = {
        "font": "Liberation Sans, Arial, Helvetica, sans-serif",
        "view": {"stroke": None},
        "axis": {"gridColor": "#e8e8e8", "labelFontSize": 11, "titleFontSize": 12,
                 "titleFontWeight": "normal"},
        "legend": {"labelFontSize": 11, "titleFontWeight": "normal"},
    }  # fmt: skip
    drawable: Chart = _drawable(chart)
    if "hconcat" in chart:  # Each of its parts has a width of its own.
        return drawable | {"config": config}
    return drawable | {
        "width": width,
        "autosize": {"type": "fit-x", "contains": "padding"},
        "config": config,
    }


def to_svg(chart: Chart, width: int = 330) -> str:
    import vl_convert

    return vl_convert.vegalite_to_svg(_for_print(chart, width), allowed_base_urls=[])


def to_png(chart: Chart) -> bytes:
    import vl_convert

    return vl_convert.vegalite_to_png(_for_print(chart, 640), scale=2, allowed_base_urls=[])


def save(chart: Chart, path: Path) -> None:
    import vl_convert

    if path.suffix.lower() == ".svg":
        write_whole(path, to_svg(chart, 640))
    elif path.suffix.lower() == ".png":
        write_whole(path, to_png(chart))
    elif path.suffix.lower() == ".pdf":
        write_whole(path, vl_convert.vegalite_to_pdf(_for_print(chart, 640), allowed_base_urls=[]))
    else:
        raise InputError(f"Cannot save a plot as {path.name}. End its name in .png, .svg or .pdf.")
