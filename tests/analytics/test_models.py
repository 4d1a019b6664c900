import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import shearbase
from shearbase import NotApplicableError, predict
from shearbase.data_schema.registry import TEST_FIELDS

SHEET = {
    "system": "steel-sheet",
    "height_mm": 2438.4,
    "length_mm": 1219.2,
    "sheathing_mils": 27,
    "framing_mils": 33,
    "screw_size": 8,
    "edge_spacing_mm": 101.6,
    "sheathing_thickness_mm": 0.7,
    "sheathing_fy_mpa": 300,
    "sheathing_fu_mpa": 380,
    "framing_thickness_mm": 0.87,
    "framing_fu_mpa": 400,
}
PLATE = {
    "height_mm": 3000,
    "length_mm": 3600,
    "sheathing_thickness_mm": 3,
    "sheathing_fy_mpa": 250,
    "column_area_mm2": 15000,
    "beam_area_mm2": 9000,
    "column_inertia_mm4": 4e8,
    "beam_inertia_mm4": 9e8,
}
BURRING = {
    "height_mm": 2730,
    "length_mm": 1820,
    "panels": 2,
    "sheet_width_mm": 455,
    "hole_count": 7,
    "hole_diameter_mm": 200,
    "hole_pitch_mm": 321.6,
    "rib_radius_mm": 10,
    "sheathing_thickness_mm": 1.195,
}
STRAP = {
    "height_mm": 2400,
    "length_mm": 1800,
    "strap_width_mm": 100,
    "strap_mils": 54,
    "strap_nominal_fy_mpa": 230,
    "strap_count": 2,
}
WALLS = {
    "steel-sheet": SHEET,
    "steel-plate": PLATE,
    "burring-holes": BURRING,
    "strap-braced": STRAP,
}


def steps(model, wall, **options):
    return dict(predict(model, wall, **options).table.select("quantity", "value").iter_rows())


def strength(model, wall, **options):
    return steps(model, wall, **options)["strength per length"]


@pytest.mark.parametrize(("model", "systems"), shearbase.models().select("model", "systems").rows())
def test_si_and_us_input_agree(model, systems):
    wall, typed = WALLS[systems.split(", ")[-1]], {}
    for name, value in wall.items():
        field = TEST_FIELDS[name]
        is_measure = field.kind == "number"
        typed[name] = (
            f"{value * field.shown_factor('us')!r} {field.shown_unit('us')}"
            if is_measure
            else value
        )
    assert strength(model, typed) == pytest.approx(strength(model, wall), rel=1e-9)
    assert strength(model, wall, units="us") == pytest.approx(strength(model, wall) * 68.52177)


@pytest.mark.parametrize("model", ["s400-us", "s400-canada", "effective-strip"])
def test_a_spacing_is_a_designation(model):
    assert len({strength(model, SHEET | {"edge_spacing_mm": mm}) for mm in (150, 152, 152.4)}) == 1


@given(st.floats(0.7, 1.5), st.floats(1, 5), st.floats(8e3, 4e4), st.floats(4e3, 2e4))
def test_the_three_strip_identities(ratio, thickness, column, beam):
    wall = PLATE | {
        "length_mm": 3000 * ratio,
        "sheathing_thickness_mm": thickness,
        "column_area_mm2": column,
        "beam_area_mm2": beam,
    }
    try:
        found = steps("three-strip", wall)
    except NotApplicableError:
        assume(False)
    assert found["three-strip stiffness"] == pytest.approx(found["strip model stiffness"])
    assert found["three-strip strength"] / found["strip model strength"] == pytest.approx(
        found["strength ratio eta"]
    )


def test_the_strip_model_by_hand():
    # tan^4 = (1 + 0.36) / (1 + 1 + 0.46875).
    alpha = math.atan((1.36 / 2.46875) ** 0.25)
    found = steps("strip", PLATE)
    assert found["strength of the wall"] == pytest.approx(
        250 * 3600 * 3 * math.sin(2 * alpha) / 2000
    )
    assert found["column flexibility"] == pytest.approx(0.7 * 3000 * (3 / (2 * 3600 * 4e8)) ** 0.25)


@pytest.mark.parametrize(
    ("fy", "ry"),
    [("33 ksi", 1.5), ("37 ksi", 1.4), ("40 ksi", 1.3), ("50 ksi", 1.1), ("340 MPa", 1.1)],
)
def test_straps_by_hand(fy, ry):
    assert steps("strap", STRAP)["strength of the wall"] == pytest.approx(
        2 * 100 * 0.0566 * 25.4 * 230 * 0.6 / 1000
    )
    wall = STRAP | {"strap_nominal_fy_mpa": fy}
    assert strength("strap-expected", wall) / strength("strap", wall) == pytest.approx(ry)


def test_the_end_distance_runs_along_the_strip():
    wall = SHEET | {"sheathing_mils": 18, "sheathing_thickness_mm": 0.46}
    found, sheet = steps("effective-strip-end-distance", wall), 0.0188 * 45 * 4.4482216
    assert found["one track screw"] == pytest.approx(sheet * 0.375 * math.sqrt(5) / 2)
    assert found["one corner screw"] == found["one track screw"]
    assert found["one stud screw"] == pytest.approx(sheet * 2.7 * 0.164)


def test_a_slender_wall_takes_2w_over_h():
    slender = SHEET | {"length_mm": 609.6}
    assert strength("s240-wind", slender, units="us") == pytest.approx(710 / 2)
    assert strength("s240-wind", slender, units="us", aspect_reduction=False) == pytest.approx(710)


@pytest.mark.parametrize(
    ("model", "wall", "reason"),
    [
        ("effective-strip", SHEET | {"framing_mils": 68}, "68 mil, outside the range 33 to 54"),
        ("effective-strip", SHEET | {"track_mils": 18}, "18 mil, outside the range 33 to 54"),
        ("effective-strip", SHEET | {"screw_diameter_mm": 6.35}, "a No. 8 has 4.17"),
        ("effective-strip", SHEET | {"length_mm": 4000}, "outside the range 1 to 4"),
        ("effective-strip", SHEET | {"edge_spacing_mm": None}, "lacks edge_spacing_mm"),
        ("effective-strip", SHEET | {"screw_size": 12}, "No. 8 or No. 10"),
        (
            "effective-strip",
            SHEET | {"framing_nominal_fy_mpa": 345},
            "lacks framing_nominal_fu_mpa",
        ),
        ("s400-us", SHEET | {"edge_spacing_mm": 125}, "listed: 6 in, 4 in"),
        ("s400-us", SHEET | {"sheathing_sides": 2}, "both sides"),
        ("s400-us", SHEET | {"openings": "door"}, "not a plain wall"),
        ("s400-us", SHEET | {"length_mm": 610}, "up to 2:1"),
        ("s400-us", SHEET | {"screw_size": 10}, "No. 10 screws"),
        ("strip", PLATE | {"column_inertia_mm4": 1e7}, "outside the range 0 to 2.5"),
        (
            "three-strip",
            PLATE | {"length_mm": 1500, "column_inertia_mm4": 9e8},
            "outside the range 30 to 60",
        ),
        ("burring-1-100", BURRING | {"panels": 3}, "cover 2730 mm"),
        ("strap", SHEET, "covers strap-braced"),
    ],
)
def test_a_wall_out_of_scope_gets_the_reason(model, wall, reason):
    with pytest.raises(NotApplicableError, match=reason):
        predict(model, wall)


def test_a_plain_function_is_a_model(bundled):
    def by_spacing(wall):
        return 1000 / wall["edge_spacing_mm"]

    details = bundled.select().match(by_spacing).details().table
    assert details.filter(test_id="Balh 2010/1C-a")["ratio"].item() == pytest.approx(6.32 * 0.15)
    assert "it lacks edge_spacing_mm" in details["reason"]


@pytest.mark.parametrize(
    "function", [lambda wall: math.nan, lambda wall: -1, lambda wall: None, lambda wall: 1 / 0]
)
def test_a_faulty_model_gives_no_number(bundled, function):
    with pytest.raises(shearbase.InputError):
        bundled.select().match(function).stats()


@pytest.mark.parametrize(
    "slip",
    [
        {"sheathing_nominal_thickness_mm": 0.84},
        {"sheathing_thickness_mm": 7},
        {"sheathing_nominal_fy_mpa": 550, "sheathing_nominal_fu_mpa": 310},
    ],
)
def test_a_wall_that_contradicts_itself_is_refused(slip):
    with pytest.raises(shearbase.InputError, match=r"disagrees|above tensile"):
        predict("s400-us", SHEET | slip)


def test_an_undeclared_field_never_passes_for_a_blank(bundled):
    def function(wall):
        return wall.get("framing_mils", 33) / 3

    with pytest.raises(shearbase.InputError, match="framing_mils"):
        bundled.select().match(shearbase.StrengthModel("own", function, systems="steel-sheet"))
    declared = shearbase.StrengthModel("own", function, optional="framing_mils")
    assert predict(declared, {"framing_mils": 54}).table["value"].item() == 18
