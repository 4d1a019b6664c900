"""Which made-up walls count as replicates, and the design values that their groups give."""

import math

import polars as pl
import pytest

from shearbase.analytics import design_values
from shearbase.analytics.configurations import series_names


@pytest.fixture
def wall(bundled):
    return bundled.select("specimen=1M-a").tests


def variant(wall, **changes):
    return wall.with_columns(
        pl.lit(v, wall.schema[name]).alias(name) for name, v in changes.items()
    )


@pytest.mark.parametrize(
    ("name", "one", "other", "are_alike"),
    [
        ("length_mm", 1219.2, 1220, True),
        ("length_mm", 1216, 1224, True),
        ("length_mm", 1220, 1226, False),
        ("height_mm", 2440, 2740, False),
        ("edge_spacing_mm", 150, 152.4, True),
        ("edge_spacing_mm", 150, 100, False),
        ("sheathing_sides", 1, 2, False),
        ("sheathing_sides", 1, None, True),
        ("sheathing_orientation", "parallel", None, True),
        ("sheathing_orientation", "parallel", "perpendicular", False),
        ("track_mils", 43, None, True),
        ("track_mils", 43, 54, False),
        ("strap_width_mm", 101.6, 102, True),
        ("strap_width_mm", 63.5, 64, False),
        ("stud_spacing_mm", 406, 610, False),
    ],
)
def test_a_series_holds_identical_walls_however_they_are_written(wall, name, one, other, are_alike):
    pair = pl.concat(variant(wall, framing_mils=43, **{name: value}) for value in (one, other))
    assert (len(set(series_names(pair))) == 1) == are_alike


def test_the_seismic_measures_of_a_group():
    # Balh 2010, Eqs. 3-9, 3-12, 3-13, 3-16 and 3-18, by hand.
    tests = pl.DataFrame(
        {
            "protocol": ["monotonic", "cyclic", "cyclic", "cyclic"],
            "strength": [8, 11, 13, None],
            "peak_shear_kn_per_m": [12.0, 13, 15, None],
            "ductility": [13.0, 2.5, 8.5, None],
        }
    ).with_columns(group=pl.lit("a"), family=pl.lit("a"), spacing_mm=100, failure_drift_pct=2.0)
    nominal = design_values.nominal_strengths(tests)
    assert nominal.select("nominal_kn_per_m", "n", "n_used", "n_cyclic").row(0) == (10, 4, 3, 2)
    table = design_values.averages(design_values.with_measures(tests, nominal, 0.8), 0.8)
    (row,) = table.filter(protocol="all").to_dicts()
    expected = {"overstrength": 1.3, "factor_of_safety": 1.3 / 0.8, "ro": 1.05 / 0.8 * 1.3}
    # Rd is 5 for the monotonic test, and 2 and 4 for the cyclic ones.
    expected |= {"rd": 4, "rd_min": 2, "rd_max": 5, "rd_cov": math.sqrt(7 / 3) / (11 / 3)}
    assert {name: row[name] for name in expected} == pytest.approx(expected)


def groups(spacings, strengths):
    return pl.DataFrame(
        {"spacing_mm": spacings, "nominal_kn_per_m": strengths}, strict=False
    ).with_columns(pl.all().cast(pl.Float64), group=pl.lit("a"), family=pl.lit("a"))


def test_strengths_are_interpolated_only_between_tested_spacings():
    found = design_values.interpolated(
        groups([50, 100, 150], [20, 12, 8]), [40, 50, 75, 100, 125, 150, 200]
    )
    assert found.select("spacing_mm", "nominal_kn_per_m").rows() == [(75, 16), (125, 10)]
    assert design_values.interpolated(groups([50, 50, 150], [20, 12, 8]), [100]).is_empty()


@pytest.mark.parametrize(("strength", "passes"), [(4.9, False), (5.0, True)])
def test_a_slender_wall_must_reach_2w_over_h_of_the_strongest_like_group(wall, strength, passes):
    tested = variant(wall, aspect_ratio=4, edge_spacing_mm=100, peak_shear_kn_per_m=strength)
    slender = design_values.prepared(tested, "us", "configuration").with_columns(family=pl.lit("a"))
    found = design_values.slender_check(slender, groups([100, 100], [8, 10]))
    assert found.select("reduced_kn_per_m", "passes").row(0) == (5, passes)


def test_walls_are_slender_from_one_percent_over_two_to_one_unless_strap_braced():
    walls = pl.DataFrame(
        {"aspect_ratio": [2.02, 2.021, 4], "system": ["steel-sheet", "steel-sheet", "strap-braced"]}
    )
    assert walls.select(design_values.IS_SLENDER).to_series().to_list() == [False, True, False]


@pytest.mark.parametrize(("method", "correction"), [("canadian", 0.8 * 0.5), ("us", 1)])
def test_only_the_canadian_way_corrects_for_the_steel(wall, method, correction):
    # Balh 2010, section 3.3.3: nominal over measured thickness, times 310 MPa over the measured Fu.
    steel = {"sheathing_nominal_thickness_mm": 0.46, "sheathing_thickness_mm": 0.575}
    shears = {"yield_shear_kn_per_m": 10, "peak_shear_kn_per_m": 10}
    tested = variant(wall, sheathing_fu_mpa=620, **steel, **shears)
    found = design_values.prepared(tested, method, "configuration").select("correction", "strength")
    assert found.row(0) == pytest.approx((correction, 10 * correction))
