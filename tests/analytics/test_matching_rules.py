"""Which tested value and which prediction make a ratio. The walls are made up."""

import polars as pl
import pytest

from shearbase import NotApplicableError, Prediction, StrengthModel
from shearbase.analytics import matching, specified
from shearbase.analytics.matching import Choices, match_tests, predict_tests
from shearbase.analytics.models.catalogue import find_model
from shearbase.analytics.models.interface import slenderness_factor
from shearbase.analytics.models.strength_table import StrengthTable, TableRow

PEAK = "peak_shear_kn_per_m"


@pytest.fixture
def walls(bundled):
    """Cyclic with both directions, cyclic with one, and monotonic. Each has a peak of 10."""
    return (
        bundled.select("program=Ellis 2007")
        .tests.head(3)
        .with_columns(
            pl.lit(10.0).alias(PEAK),
            test_id=pl.Series(["both", "one", "monotonic"]),
            protocol=pl.Series(["cyclic", "cyclic", "monotonic"]),
            basis=pl.lit("reported"),
        )
    )


def matched(walls, function, **choices):
    responses = pl.DataFrame(
        [
            ("both", "positive", 12.0),
            ("both", "negative", 8.0),
            ("both", "average", 10.0),
            ("one", "positive", 13.0),
            ("one", "negative", None),
            ("one", "average", 10.0),
        ],
        ["test_id", "direction", PEAK],
        orient="row",
    ).with_columns(basis=pl.lit("reported"))
    model, chosen = StrengthModel("made up", function), Choices(**choices)
    predicted, _ = predict_tests(walls, model, chosen)
    return match_tests(walls, responses, predicted, model, chosen)


@pytest.mark.parametrize(("rule", "peak"), [("mean", 10), ("larger", 12), ("smaller", 8)])
def test_the_larger_or_smaller_peak_takes_both_directions(walls, rule, peak):
    found = matched(walls, lambda wall: 5, cyclic_peak=rule)
    assert found["ratio"].to_list() == pytest.approx([peak / 5, 2, 2])
    assert found["mean_only"].to_list() == [False, rule != "mean", False]


@pytest.mark.parametrize(("counting", "ratios"), [("strongest", [2]), ("every", [2, 2.5])])
def test_a_test_counts_against_its_strongest_entry_or_every_one(walls, counting, ratios):
    found = matched(walls, lambda wall: [Prediction(4), Prediction(5)], counting=counting)
    assert found["ratio"].to_list() == pytest.approx(ratios * 3)


@pytest.mark.parametrize(
    ("aspect", "factor"), [(1, 1), (2440 / 1219, 1), (2.02, 1), (2.021, 2 / 2.021), (4, 0.5)]
)
def test_2w_over_h_starts_one_percent_above_two_to_one(aspect, factor):
    assert slenderness_factor(aspect) == pytest.approx(factor)
    assert pl.DataFrame({"aspect_ratio": [float(aspect)]}).select(matching.IS_SLENDER).item() == (
        factor < 1
    )


def test_a_range_has_one_percent_of_slack_at_each_end():
    model = StrengthModel("made up", lambda wall: 0.5, ranges={"height_mm": (2000, 3000)})
    for height in (1980, 3030):
        assert model.evaluate({"height_mm": height})[0].shear_kn_per_m == 0.5
    for height in (1979, 3031):
        with pytest.raises(NotApplicableError):
            model.evaluate({"height_mm": height})


@pytest.mark.parametrize(
    ("model", "is_scaled"),
    [("s400-us", True), ("strap", True), ("strap-expected", False), ("strip", False)],
)
def test_only_a_model_of_the_specified_steel_has_its_tests_scaled(model, is_scaled):
    assert matching.is_nominal(find_model(model)) == is_scaled


@pytest.mark.parametrize(("source", "count"), [((), 0), (("one",), 1), (("Ellis 2007",), 3)])
def test_a_model_is_derived_from_a_test_or_a_whole_program(walls, source, count):
    model = StrengthModel("made up", lambda wall: 5, derived_from=source)
    assert matching.in_sample(walls, model) == count


@pytest.mark.parametrize(
    ("framing", "screw", "changes", "qualifies"),
    [
        ("43 min", "8", {"framing_mils": 54}, True),
        ("43 min", "8", {"track_mils": 33}, False),
        ("43 min", "8", {"framing_mils": None}, False),
        ("any", "8", {"framing_mils": None}, True),
        ("33 or 43", "8", {"framing_mils": 54}, False),
        ("43 min; 54", "8; 10", {"framing_mils": 54, "screw_size": 10}, True),
        ("43 min; 54", "8; 10", {"screw_size": 10}, False),
        ("43", "8", {"aspect_ratio": 2.02}, True),
        ("43", "8", {"aspect_ratio": 2.021}, False),
        ("43", "8", {"sheathing_nominal_thickness_mm": 0.84}, False),
        ("43", "8", {"sheathing_sides": 2}, False),
        ("43", "8", {"openings": "door"}, False),
    ],
)
def test_when_a_wall_qualifies_for_an_entry(framing, screw, changes, qualifies):
    # The rules of Zhang, Rogers and Schafer, on a made-up table.
    row = TableRow("steel-sheet", "steel", "0.76 mm", framing, screw, 2, (100,), (12,))
    model = StrengthTable("made up", "", "mm", "kN/m", (row,)).as_model()
    wall = {"system": "steel-sheet", "sheathing_material": "steel", "aspect_ratio": 2}
    wall |= {"sheathing_nominal_thickness_mm": 0.762, "edge_spacing_mm": 101.6}
    wall |= {"framing_mils": 43, "screw_size": 8} | changes
    if qualifies:
        assert [one.shear_kn_per_m for one in model.evaluate(wall)] == [12]
    else:
        with pytest.raises(NotApplicableError):
            model.evaluate(wall)


def test_each_ratio_keeps_the_limit_state_and_caveats_of_its_prediction(walls):
    predictions = [Prediction(4), Prediction(5, "made-up state", caveats=["one", "two"])]
    found = matched(walls, lambda wall: predictions, counting="every")
    assert found.select("ratio", "limit_state", "caveats").rows() == 3 * [
        (10 / 5, "made-up state", "one\ntwo"),
        (10 / 4, None, None),
    ]


@pytest.mark.parametrize(
    ("material", "listed", "thickness", "agrees"),
    [  # 30 mil sheet has a design thickness of 0.0312 in, 4% over its name; 0.0346 in is 33 mil.
        ("steel", "0.76 mm", 0.0312 * 25.4, True),
        ("steel", "0.0312 in", 0.76, True),
        ("steel", "0.76 mm", 0.0346 * 25.4, False),
        ("steel", "0.76 mm", 0.775, False),
        # With no designation it goes by size: 7/16 in is sold as 11 mm, and 9 mm is not 9.5.
        ("steel", "0.55 mm", 0.555, True),
        ("steel", "0.55 mm", 0.6, False),
        ("osb", "11 mm", 7 / 16 * 25.4, True),
        ("osb", "9.5 mm", 9, False),
    ],
)
def test_steel_agrees_by_its_designation_and_a_panel_by_size(material, listed, thickness, agrees):
    system = "steel-sheet" if material == "steel" else "wood-panel"
    row = TableRow(system, material, listed, "43", "8", 2, (100,), (12,))
    assert row.has_thickness(thickness) == agrees


def test_only_a_sheet_or_a_strap_has_steel_that_must_be_measured():
    # AISI S100-16, K2.1.1 scales by the steel that fails, which a wood panel is not.
    tests = pl.DataFrame(
        {
            "system": ["steel-sheet", "strap-braced", "wood-panel"] * 2,
            "sheathing_fu_mpa": [None] * 3 + [380.0] * 3,
            "strap_fy_mpa": [None] * 3 + [300.0] * 3,
        }
    ).with_columns(
        sheathing_nominal_fy_mpa=230.0, sheathing_nominal_fu_mpa=310.0, strap_nominal_fy_mpa=230.0
    )
    found = tests.select(has=specified.HAS_GOVERNING_STEEL, lacks=specified.IS_UNMEASURED)
    assert found["has"].to_list() == [True, True, False] * 2
    assert found["lacks"].to_list() == [True, True] + [False] * 4
