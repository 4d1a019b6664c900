import polars as pl
import pytest

from shearbase.dashboard.columns import number_format
from shearbase.dashboard.titles import titled
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.output.charts.colouring import BLANK, colouring, default_field
from shearbase.output.charts.curves import envelopes_overlaid
from shearbase.output.charts.scatter import field_scatter
from shearbase.output.labels import naturally


def walls(**columns):
    frame = pl.DataFrame(columns).with_row_index("test_id")
    return frame.with_columns(pl.col("test_id").cast(pl.String))


def test_natural_order():
    names = ["a/2", "A/10", "a/10b2", "a/10b11", "a/100", "B/1"]
    assert naturally(pl.Series("name", names[::-1])).to_list() == names


@pytest.mark.parametrize(
    ("values", "pattern"),
    [
        ([4.0984, 2.5, None], "%.2f"),
        ([1196.23, 1071.9], "%.0f"),
        ([0.46, 0.76], "%.2f"),
        ([0.0004, 12.345, 30.1], "%.3g"),
        ([0.0, float("inf")], "%.0f"),
    ],
)
def test_digits(values, pattern):
    assert number_format(pl.Series(values)) == pattern


def test_titles_replace_keys_but_not_names():
    frame = pl.DataFrame({"load_model": ["chapter-k-lrfd", "mine"], "specimen": "steel-sheet"})
    assert titled(frame).rows() == [("AISI S100 LRFD", "steel-sheet"), ("mine", "steel-sheet")]


def test_every_field_colours_every_test_in_a_few_classes(mixed):
    tests = mixed.select(include_simulated=True).tests
    for name in TEST_FIELDS:
        found = colouring(tests, name, "us")
        assert set(found.classes["colour"]) <= set(found.colours), name
        assert len(set(found.colours.values())) == len(found.colours) <= 11, name
    assert default_field(tests) == "system"
    assert default_field(tests.filter(system="steel-sheet")) == "program"


def test_a_range_holds_the_values_that_its_label_says():
    classes = colouring(walls(ductility=[*map(float, range(11)), None]), "ductility").classes
    assert classes["colour"].gather([1, 2, 3, 8, 11]).to_list() == [
        "Under 2", "2 to under 4", "2 to under 4", "8 or more", BLANK,
    ]  # fmt: skip


@pytest.mark.parametrize(("spacings", "by"), [([100.0] * 3, "aside"), ([100.0] * 2, "area")])
def test_twins_differ_in_something_other_than_their_values(spacings, by):
    tests = walls(edge_spacing_mm=spacings, ductility=4.0, program="Lab")
    spec = field_scatter(tests, "edge_spacing_mm", "ductility", colouring(tests, "program"))
    points = spec["data"]["values"]
    assert points[by].n_unique() == len(spacings)
    assert set(points.select(pl.col("x").cast(pl.Float64), "y").rows()) == {(100, 4)}


@pytest.mark.parametrize(
    ("force", "y"), [("force", 30), ("force per length", 15), ("nominal", 1.5)]
)
def test_the_scales_of_an_envelope(force, y):
    tests = walls(program=["Lab"], height_mm=2500.0, length_mm=2000.0, predicted_kn_per_m=10.0)
    curve = walls(displacement_mm=[50.0], force_kn=30.0)
    spec = envelopes_overlaid(curve, tests, colouring(tests, "program"), "si", force, "drift")
    assert spec["data"]["values"].select("x", "y").rows() == [(2, y)]
