"""One field of the tests against another, with no test hidden behind its twin."""

import polars as pl

from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.output.charts.colouring import Colouring, class_values, labelled
from shearbase.output.charts.style import Chart

_MOST_COLUMNS = 12
_MOST_RINGS = 6
# Its multiples never repeat, and neighbours fall far apart.
_GOLDEN = 0.6180339887


def _placed(
    tests: pl.DataFrame, name: str, units: str, *, as_classes: bool
) -> tuple[pl.Series, Chart]:
    field = TEST_FIELDS[name]
    title = {"title": field.title(units)}
    if field.is_numeric and not as_classes:
        scale = {"zero": False, "padding": 16}
        values = tests[name] * field.shown_factor(units)
        return values, title | {"type": "quantitative", "scale": scale}
    classes, labels = labelled(tests[name], field, units)
    axis = {"labelOverlap": True, "grid": True, "tickBand": "extent", "labelLimit": 160}
    is_level = sum(map(len, labels)) < 80
    return classes, title | {
        "type": "nominal",
        "scale": {"domain": labels, "paddingInner": 0, "paddingOuter": 0},
        "axis": axis | ({"labelAngle": 0} if is_level else {}),
    }


def field_scatter(
    tests: pl.DataFrame, x: str, y: str, colours: Colouring, units: str = "si"
) -> Chart:
    """No point moves along a scale.

    Where `x` takes a few values, each is a labelled column, and its points spread within that.
    Elsewhere, points that coincide are rings about one centre.
    """
    known = (
        tests.select(dict.fromkeys(("test_id", x, y)).keys())
        .drop_nulls()
        .join(colours.classes, on="test_id", maintain_order="left")
    )
    field = TEST_FIELDS[x]
    # A measurement keeps its scale, however few the coupons behind it.
    is_measured = field.group == "Results" or field.label.startswith("Measured")
    classes = class_values(known[x], field, units) if field.is_numeric else known[x]
    is_few = classes.n_unique() <= min(_MOST_COLUMNS, known.height / 3)
    in_columns = not field.is_numeric or (is_few and not is_measured)
    across, x_axis = _placed(known, x, units, as_classes=in_columns)
    up, y_axis = _placed(known, y, units, as_classes=False)
    points = known.select("test_id", "colour", x=across, y=up).with_columns(
        twins=pl.len().over("x", "y")
    )
    size = 55 if known.height < 300 else 28 if known.height < 2000 else 12
    encoding: Chart = {"x": x_axis | {"field": "x"}, "y": y_axis | {"field": "y"}}
    if in_columns:
        rank = pl.col("y").rank("ordinal").over("x") - 1
        points = points.with_columns(aside=((0.5 + rank * _GOLDEN) % 1).cast(pl.Float32))
        encoding["xOffset"] = {
            "field": "aside",
            "type": "quantitative",
            "scale": {"domain": [-0.25, 1.25]},
        }
    else:
        ring = pl.int_range(pl.len()).over("x", "y").clip(upper_bound=_MOST_RINGS - 1)
        # The largest first, so that the smaller ones can be picked on top of it.
        points = points.with_columns(area=(size**0.5 + 5 * ring) ** 2).sort("area", descending=True)
        encoding["size"] = {"field": "area", "type": "quantitative", "scale": None}
    encoding["tooltip"] = [
        {"field": "test_id", "title": "Test"},
        {"field": "colour", "title": colours.title},
        *(
            {"field": channel, "title": axis["title"], "type": axis["type"]}
            | ({"format": ",.3~r"} if axis["type"] == "quantitative" else {})
            for channel, axis in (("x", x_axis), ("y", y_axis))
        ),
        {"field": "twins", "title": "Tests at this point"},
    ]
    return {
        "data": {"values": points},
        "mark": {"type": "point", "size": size, "strokeWidth": 1.4, "cursor": "pointer"},
        "params": [{"name": "picked", "select": {"type": "point", "fields": ["test_id"]}}],
        "encoding": encoding | colours.encoding(points["colour"], with_shapes=True),
        "height": 440,
    }
