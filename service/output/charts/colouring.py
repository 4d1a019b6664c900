"""Colour by any field, in few enough classes to tell apart."""

from dataclasses import dataclass
from itertools import cycle, pairwise

import numpy as np
import polars as pl

from shearbase.data_schema.designations import nominal_spacing_mm, spacing_designation
from shearbase.data_schema.fields import Field
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.data_schema.vocabulary import SYSTEMS
from shearbase.output.charts.style import NEUTRAL, PALETTE, Chart
from shearbase.output.labels import as_recorded, figure, naturally, term_title

BLANK = "Not recorded"
# Grey is kept for the blank. The last four are from Paul Tol's muted scheme.
_KINDS = [*PALETTE[:6], "#882255", "#999933", "#44AA99", "#332288"]
# Viridis, short of the yellow that a white page hides.
_STEPS = ["#482878", "#3E4A89", "#31688E", "#26828E", "#1F9E89", "#35B779", "#6DCD59", "#B4DE2C"]
MOST_TESTS = len(_KINDS)
_RANGES = 5
_SHAPES = ("circle", "square", "triangle-up", "diamond", "triangle-down", "cross")


@dataclass(frozen=True)
class Colouring:
    """`classes` has the `colour` of each `test_id`; `colours` is in the legend's order."""

    title: str
    classes: pl.DataFrame
    colours: dict[str, str]
    has_long_names: bool = False

    def encoding(self, shown: pl.Series, *, with_shapes: bool = False) -> Chart:
        """A class looks the same in every chart, and the legend has those that are `shown`."""
        present = set(shown.unique())
        looks = {"color": self.colours}
        if with_shapes:
            looks["shape"] = dict(zip(self.colours, cycle(_SHAPES)))
        domain = [name for name in self.colours if name in present]
        legend: Chart = {"labelLimit": 200, "symbolOpacity": 1, "symbolStrokeWidth": 2}
        if self.has_long_names:
            legend |= {"labelLimit": 400, "orient": "bottom", "direction": "vertical"}
        return {
            channel: {
                "field": "colour",
                "type": "nominal",
                "title": self.title,
                "scale": {"domain": domain, "range": [look[name] for name in domain]},
                "legend": legend,
            }
            for channel, look in looks.items()
        }


def default_field(tests: pl.DataFrame) -> str:
    return "program" if tests["system"].n_unique() <= 1 else "system"


def class_values(values: pl.Series, field: Field, units: str) -> pl.Series:
    """In the reader's units. A spacing goes by its name: 50 and 50.8 mm are 50 mm, or 2 in."""
    factor = field.shown_factor(units)
    if not field.name.endswith("_spacing_mm") or not values.count():
        return values * factor
    named = {
        mm: float((units == "us" and spacing_designation(mm)) or nominal_spacing_mm(mm) * factor)
        for mm in values.drop_nulls().unique()
    }
    return values.replace_strict(named, default=None, return_dtype=pl.Float64)


def labelled(values: pl.Series, field: Field, units: str) -> tuple[pl.Series, list[str]]:
    """Each value in words, and the distinct ones in their order. No two values share a label."""
    values = class_values(values, field, units) if field.is_numeric else values
    distinct = values.drop_nulls().unique().sort()
    if field.is_numeric:
        labels = [as_recorded(value) for value in distinct]
        for figures in range(4, 18):
            if len(set(labels)) < len(labels):
                labels = [figure(value, figures) for value in distinct]
    elif field.kind == "text":
        return values, naturally(distinct).to_list()
    elif field.kind == "boolean":
        labels = ["Yes" if value else "No" for value in distinct]
    else:
        labels = [term_title(one) if field.kind == "choice" else str(one) for one in distinct]
    if not labels:
        return values.cast(pl.String), []
    return values.replace_strict(distinct, labels, default=None, return_dtype=pl.String), labels


def _ranges(values: pl.Series) -> tuple[pl.Series, list[str]]:
    """Classes of about equal count, cut at the very numbers that the legend prints."""
    known = values.drop_nulls().to_numpy()
    quantiles = np.quantile(known, np.arange(1, _RANGES) / _RANGES)
    cuts = sorted({float(figure(value)) for value in quantiles})
    labels = [
        f"Under {figure(cuts[0])}",
        *(f"{figure(low)} to under {figure(high)}" for low, high in pairwise(cuts)),
        f"{figure(cuts[-1])} or more",
    ]
    places = pl.Series(np.searchsorted(cuts, values.to_numpy(), side="right"))
    return pl.select(pl.when(values.is_not_null()).then(pl.Series(labels)[places]))[:, 0], labels


def _largest(
    classes: pl.Series, labels: list[str], is_drawn: pl.Series | None
) -> tuple[pl.Series, list[str]]:
    counts = dict(classes.drop_nulls().value_counts().iter_rows())
    drawn = set() if is_drawn is None else set(classes.filter(is_drawn).unique())
    kept = sorted(labels, key=lambda label: (label not in drawn, -counts[label]))[: len(_KINDS) - 1]
    rest = f"{len(labels) - len(kept):,} others"
    merged = classes.set(~classes.is_in(kept).fill_null(True), rest)
    return merged, [*(label for label in labels if label in kept), rest]


def by_test(tests: pl.DataFrame) -> Colouring:
    """A colour for each of at most `MOST_TESTS`. The mark leads, since a legend cuts long names."""
    mark = (
        pl.when(pl.col("origin") == "simulated").then(pl.lit("SIMULATED: ")).otherwise(pl.lit(""))
    )
    classes = tests.select("test_id", colour=mark + pl.col("test_id"))
    colours = dict(zip(classes["colour"], _KINDS, strict=False))
    return Colouring("Test", classes, colours, has_long_names=True)


def colouring(
    tests: pl.DataFrame, name: str, units: str = "si", is_drawn: pl.Series | None = None
) -> Colouring:
    """Where there are too many classes, those with a test that `is_drawn` keep a colour first."""
    field, values = TEST_FIELDS[name], tests[name]
    shown = class_values(values, field, units) if field.is_numeric else values
    if field.is_numeric and shown.drop_nulls().n_unique() > len(_STEPS):
        classes, labels = _ranges(shown)
    else:
        classes, labels = labelled(values, field, units)
    if len(labels) > len(_KINDS):
        classes, labels = _largest(classes, labels, is_drawn)
    if field.is_numeric:
        steps = np.linspace(0, len(_STEPS) - 1, len(labels)).round().astype(int)
        colours = {label: _STEPS[step] for label, step in zip(labels, steps, strict=True)}
    elif name == "system":  # A system keeps its colour whatever the filters.
        colours = dict(zip(map(term_title, SYSTEMS), _KINDS, strict=False))
    else:
        colours = dict(zip(labels, _KINDS, strict=False))
    frame = tests.select("test_id", colour=classes.fill_null(BLANK))
    return Colouring(field.title(units), frame, colours | {BLANK: NEUTRAL})
