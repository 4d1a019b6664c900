"""A whole strength table in one small figure."""

import polars as pl

from shearbase.output.charts.style import Chart, data, layered

_INK = "#1c2329"
_STATUS_COLOURS = {
    "φ at or over the current": "#a9d3ee",
    "tested": "#a9d3ee",
    "φ under the current": "#f5b183",
    "too few tests": "#fbf0c8",
    "untested": "#ececec",
}
_LEGEND = {"orient": "bottom", "title": None, "offset": 8, "columnPadding": 28}


def coverage(cells: pl.DataFrame) -> Chart:
    """A strength table's grid, from `assembly`, `spacing`, `spacing_mm`, `status` and `text`."""
    spacings = cells.sort("spacing_mm", descending=True)["spacing"].unique(maintain_order=True)
    bare = {"ticks": False, "domain": False}
    place = {
        "x": {
            "field": "spacing",
            "sort": spacings.to_list(),
            "title": "Screw spacing at panel edges",
            "axis": bare | {"orient": "top", "labelAngle": 0},
        },
        "y": {"field": "assembly", "sort": None, "title": None, "axis": bare | {"labelLimit": 380}},
    }
    used = {name: colour for name, colour in _STATUS_COLOURS.items() if name in cells["status"]}
    scale = {"domain": list(used), "range": list(used.values())}
    return layered(
        {
            "mark": {"type": "rect", "stroke": "white", "strokeWidth": 2},
            "encoding": place | {"color": {"field": "status", "scale": scale, "legend": _LEGEND}},
        },
        {
            "mark": {"type": "text", "fontSize": 10.5, "color": _INK},
            "encoding": place | {"text": {"field": "text"}},
        },
        height=18 * cells["assembly"].n_unique(),
    ) | {"data": data(cells)}
