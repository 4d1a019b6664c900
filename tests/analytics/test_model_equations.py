"""The strength models against their papers' equations, worked here on made-up walls."""

import math

import pytest

from shearbase import NotApplicableError, predict
from shearbase.analytics.models.catalogue import find_model
from shearbase.analytics.models.effective_strip import (
    Ply,
    end_distance_strengths,
    screw_strength,
    width_factor,
)

INCH, KSI, KIP = 25.4, 6.894757293, 4.448221615
SHEET = {
    "system": "steel-sheet",
    "height_mm": 96 * INCH,
    "length_mm": 64 * INCH,
    "sheathing_mils": 33,
    "framing_mils": 33,
    "screw_size": 8,
    "edge_spacing_mm": 4 * INCH,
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


def steps(model, wall):
    return dict(predict(model, wall).table.select("quantity", "value").iter_rows())


def assert_steps(model, wall, expected):
    found = steps(model, wall)
    assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    ("frame", "newtons"),
    [  # Yanagi and Yu, Eq. 2, with d = 4 mm. The sheet bears 2.7 x 1 x 4 x 400 = 4320 N.
        (Ply(0.64, 200, 300), 4.2 * 1.024 * 300),
        (Ply(1, 200, 300), 4.2 * 2 * 300),
        (Ply(1.21, 200, 300), 3354.12 + 0.21 / 1.5 * (2.7 * 1.21 * 4 * 300 - 3354.12)),
        (Ply(3, 200, 300), 4320),
    ],
)
def test_a_screw_tilts_in_thin_framing_and_bears_in_thick(frame, newtons):
    assert screw_strength(Ply(1, 250, 400), frame, 4)[0] == pytest.approx(newtons)


def test_from_two_and_a_half_times_the_sheets_thickness_a_screw_does_not_tilt():
    # Tilting would give 1442 N.
    found = screw_strength(Ply(0.25, 500, 600), Ply(0.64, 200, 300), 5)[0]
    assert found == pytest.approx(2.7 * 0.25 * 5 * 600)


def test_the_whole_width_is_effective_up_to_the_papers_limit():
    # Yanagi and Yu, Eqs. 9 and 10.
    assert width_factor(0.0819) == 1
    assert width_factor(0.083) == pytest.approx((1 - 0.55 * 0.003**0.12) / 0.083**0.12)


def strip_by_hand(sheet, stud, track, spacing=4, edge=math.inf, shear=math.inf):
    """Yanagi and Yu, Eqs. 2 and 8 to 11, for SHEET. A ply is (t, Fy, Fu) in inches and ksi."""
    (t, fy, fu), sin, cos = sheet, 3 / math.sqrt(13), 2 / math.sqrt(13)
    least_fu, least_t = min(stud[2], track[2]), min(stud[0], track[0])
    slender = 1.736 * (fu / 45) * (least_fu / 45)
    slender /= (t / 0.018) * (least_t / 0.018) * (spacing / 6) ** 2 * 1.5
    width = (1 - 0.55 * (slender - 0.08) ** 0.12) / slender**0.12 * 64 / sin

    def screw(t2, fu2, end):
        thick = min(2.7 * t * 0.164 * fu, 2.7 * t2 * 0.164 * fu2)
        thin = min(4.2 * math.sqrt(t2**3 * 0.164) * fu2, thick)
        between = thin + (thick - thin) * (t2 / t - 1) / 1.5
        usual = thin if t2 <= t else thick if t2 >= 2.5 * t else between
        return min(usual, t * end * fu, shear)

    on_track, on_stud = screw(*track[::2], edge / sin), screw(*stud[::2], edge / cos)
    corner = screw(stud[0] + track[0], least_fu, edge / sin)
    screws = (
        width / (2 * spacing * sin) * on_track + width / (2 * spacing * cos) * on_stud + corner
    ) * cos
    return {
        "sheet Fy": fy * KSI,
        "sheet Fu": fu * KSI,
        "framing Fu": least_fu * KSI,
        "stud thickness": stud[0] * INCH,
        "track thickness": track[0] * INCH,
        "lambda": slender,
        "rho": width * sin / 64,
        "screws on the track": width / (2 * spacing * sin),
        "screws on the stud": width / (2 * spacing * cos),
        "one track screw": on_track * KIP,
        "one stud screw": on_stud * KIP,
        "one corner screw": corner * KIP,
        "strength by connections": screws * KIP,
        "strength by sheet yield": width * t * fy * cos * KIP,
        "strength of the wall": min(screws, width * t * fy * cos) * KIP,
    }


GRADE_33, GRADE_50 = (0.0346, 33, 45), (0.0346, 50, 65)


def grade_50(part):
    return {f"{part}_nominal_fy_mpa": 50 * KSI, f"{part}_nominal_fu_mpa": 65 * KSI}


@pytest.mark.parametrize(
    ("given", "plies"),
    [
        ({}, (GRADE_33, GRADE_33, GRADE_33)),
        (grade_50("sheathing"), (GRADE_50, GRADE_33, GRADE_33)),
        (grade_50("framing"), (GRADE_33, GRADE_50, GRADE_50)),
        (grade_50("track") | {"track_mils": 43}, (GRADE_33, GRADE_33, (0.0451, 50, 65))),
        ({"framing_mils": 43, "track_mils": 33}, (GRADE_33, (0.0451, 33, 45), GRADE_33)),
        (grade_50("framing") | {"track_nominal_fy_mpa": 33 * KSI}, (GRADE_33, GRADE_50, GRADE_33)),
        ({"track_mils": 54}, (GRADE_33, GRADE_33, (0.0566, 33, 45))),
        ({"sheathing_nominal_fy_mpa": 230}, ((0.0346, 230 / KSI, 45), GRADE_33, GRADE_33)),
    ],
)
def test_the_effective_strip_of_nominal_steel(given, plies):
    assert_steps("effective-strip", SHEET | given, strip_by_hand(*plies))


@pytest.mark.parametrize(("fy", "governs"), [(45, "connections"), (12, "sheet yield")])
def test_the_effective_strip_of_measured_steel(fy, governs):
    plies = {"sheathing": (0.034, fy, 52), "framing": (0.035, 44, 58), "track": (0.045, 38, 49)}
    wall = SHEET | {"track_mils": 43, "edge_spacing_mm": 2 * INCH}
    for part, (t, yielding, tensile) in plies.items():
        wall |= {f"{part}_thickness_mm": t * INCH, f"{part}_fy_mpa": yielding * KSI}
        wall |= {f"{part}_fu_mpa": tensile * KSI}
    expected = strip_by_hand(*plies.values(), spacing=2)
    assert expected["strength of the wall"] == expected[f"strength by {governs}"]
    assert_steps("effective-strip-measured", wall, expected)
    with pytest.raises(NotApplicableError):
        predict("effective-strip-measured", wall | {"track_thickness_mm": None})


@pytest.mark.parametrize("strengths", [(45, 50), (50, 45)])
def test_the_corner_screw_bears_on_stud_and_track_at_the_weaker_steel(strengths):
    wall = SHEET | {"sheathing_thickness_mm": 0.9, "sheathing_fy_mpa": 650, "sheathing_fu_mpa": 700}
    wall |= {"framing_thickness_mm": 0.85, "track_thickness_mm": 0.92}
    wall |= {"framing_fu_mpa": strengths[0] * KSI, "track_fu_mpa": strengths[1] * KSI}
    bearing = 2.7 * (0.85 + 0.92) * 0.164 * INCH * 45 * KSI / 1000
    assert_steps("effective-strip-measured", wall, {"one corner screw": bearing})


@pytest.mark.parametrize(
    ("name", "inside", "outside"),
    [  # The range of Yanagi and Yu's tests: spacings of 2 to 6 in, and aspect ratios of 1 to 4.
        ("edge_spacing_mm", 50, 49),
        ("edge_spacing_mm", 152.4, 155),
        ("length_mm", 96 * INCH, 98 * INCH),
        ("length_mm", 24 * INCH, 23.5 * INCH),
    ],
)
def test_the_range_of_the_effective_strip(name, inside, outside):
    assert steps("effective-strip", SHEET | {name: inside})["strength of the wall"] > 0
    with pytest.raises(NotApplicableError):
        predict("effective-strip", SHEET | {name: outside})


MEASURED = SHEET | {"framing_thickness_mm": 0.035 * INCH, "framing_fu_mpa": 58 * KSI}
MEASURED |= {"sheathing_thickness_mm": 0.034 * INCH}
MEASURED |= {"sheathing_fy_mpa": 45 * KSI, "sheathing_fu_mpa": 52 * KSI}


@pytest.mark.parametrize(
    ("name", "inside", "outside"),
    [  # Yanagi and Yu tested sheets of 18 to 33 mil on framing of 33 to 54 mil.
        ("sheathing_mils", 18, 17),
        ("sheathing_mils", 33, 34),
        ("framing_mils", 33, 32),
        ("framing_mils", 54, 55),
        ("track_mils", 33, 32),
        ("track_mils", 54, 55),
    ],
)
def test_the_thicknesses_that_the_effective_strip_covers(name, inside, outside):
    model = find_model("effective-strip-measured")
    wall = MEASURED | {"aspect_ratio": 1.5, "track_thickness_mm": 1.1, "track_fu_mpa": 400}
    assert model.evaluate(wall | {name: inside})[0].shear_kn_per_m > 0
    with pytest.raises(NotApplicableError):
        model.evaluate(wall | {name: outside})


@pytest.mark.parametrize(
    ("given", "track"),
    [
        ({}, (0.035, None, 58)),
        ({"track_mils": 33}, (0.035, None, 58)),
        ({"track_fu_mpa": 49 * KSI}, (0.035, None, 49)),
        ({"track_fu_mpa": 66 * KSI}, (0.035, None, 66)),
        ({"track_thickness_mm": 0.033 * INCH}, (0.033, None, 58)),
    ],
)
def test_a_track_like_the_studs_takes_from_them_what_was_not_measured(given, track):
    expected = strip_by_hand((0.034, 45, 52), (0.035, None, 58), track)
    assert_steps("effective-strip-measured", MEASURED | given, expected)


@pytest.mark.parametrize("given", [{}, {"track_thickness_mm": 1.1}, {"track_fu_mpa": 400}])
def test_a_track_unlike_the_studs_needs_its_own_thickness_and_strength(given):
    with pytest.raises(NotApplicableError):
        predict("effective-strip-measured", MEASURED | {"track_mils": 43} | given)


@pytest.mark.parametrize(
    ("model", "given", "state"),
    [  # Yanagi and Yu, Eq. 2, in kip. The sheet bears 0.69, and a screw tilts at 0.49 in 33 mil
        # and at 1.03 in 54 mil. The studs hold most of the screws, so theirs is the state named.
        ("", {"track_mils": 54}, "screw tilting"),
        ("", {"framing_mils": 54, "track_mils": 33}, "screw bearing"),
        ("", {"screw_shear_kn": 0.4 * KIP}, "screw shear"),
        # t e Fu = 0.0346 x 0.1 / cos(56.3 degrees) x 45 = 0.28.
        ("-end-distance", {"edge_distance_mm": 0.1 * INCH}, "end distance"),
        # An inch of the strip's width yields at 0.034 x 3 = 0.10, and its screws hold over 0.2.
        ("-measured", MEASURED | {"sheathing_fy_mpa": 3 * KSI}, "sheet yield"),
    ],
)
def test_the_limit_state_of_the_effective_strip(model, given, state):
    (found,) = find_model("effective-strip" + model).evaluate(SHEET | {"aspect_ratio": 1.5} | given)
    assert found.limit_state == state


@pytest.mark.parametrize(("rise", "run", "ends"), [(4, 3, (15, 20, 15)), (3, 4, (20, 15, 15))])
def test_the_corner_screw_tears_out_to_the_nearer_edge(rise, run, ends):
    # t e Fu, along a 3-4-5 triangle from a screw that is 12 mm from each edge.
    found = end_distance_strengths(Ply(0.5, 250, 400), 12, math.atan2(rise, run))
    assert found == pytest.approx([0.5 * end * 400 for end in ends])


def test_the_end_distance_and_the_screws_own_shear_limit_a_connection():
    plies = (GRADE_33,) * 3
    near_the_edge = SHEET | {"edge_distance_mm": 0.18 * INCH}
    assert_steps("effective-strip-end-distance", near_the_edge, strip_by_hand(*plies, edge=0.18))
    weak_screws = SHEET | {"screw_shear_kn": 0.4 * KIP}
    assert_steps("effective-strip", weak_screws, strip_by_hand(*plies, shear=0.4))


@pytest.mark.parametrize(
    ("fy", "ry", "rt"),
    [  # Ry and Rt step at 37, 40 and 50 ksi, which SI grades call 255, 275 and 340 MPa.
        (254, 1.5, 1.2),
        (255, 1.4, 1.1),
        (274, 1.4, 1.1),
        (275, 1.3, 1.1),
        (339, 1.3, 1.1),
        (340, 1.1, 1.1),
    ],
)
def test_the_forces_of_a_strap(fy, ry, rt):
    wall = {"height_mm": 2400, "length_mm": 1800, "strap_width_mm": 100, "strap_count": 2}
    wall |= {"strap_nominal_thickness_mm": 2, "strap_nominal_fy_mpa": fy}
    # Each strap has 200 mm2, and lies along a 3-4-5 triangle.
    expected = {
        "yield force of a strap": 0.2 * fy,
        "strength at nominal yield": 2 * 0.2 * fy * 0.6,
        "strength at expected yield": ry * 2 * 0.2 * fy * 0.6,
        "expected tensile strength of a strap": rt * 0.2 * 450,
    }
    assert_steps("strap", wall | {"strap_nominal_fu_mpa": 450}, expected)


@pytest.mark.parametrize("modulus", [None, 210_000])
def test_the_three_strips_of_a_plate_smaller_than_its_frame(modulus):
    # Pachideh et al., Eqs. 1 to 3, 18, 21 and 22. The frame sets alpha, and the plate the rest.
    alpha, theta = math.atan((1.36 / 2.46875) ** 0.25), math.atan(3200 / 2700)
    strength = 0.5 * 250 * 3200 * 3 * math.sin(2 * alpha) / 1000
    stiffness = (modulus or 200_000) * 3200 * 3 * math.sin(2 * alpha) ** 2 / (4 * 2700) / 1000
    # Eq. 15, with the cube on sin(alpha) that Eqs. 14 and 16 have.
    outer = 2 * 2700 * 3 * math.sin(alpha) ** 3 * math.cos(alpha)
    outer /= 3 * math.sin(theta) ** 2 * math.cos(theta)
    expected = {
        "outer strip area": outer,
        "tension field angle alpha": math.degrees(alpha),
        "diagonal angle theta": math.degrees(theta),
        "strip model strength": strength,
        "strip model stiffness": stiffness,
        "three-strip stiffness": stiffness,
        "strength of the wall": strength * math.sin(2 * alpha) / math.sin(2 * theta),
        "beam flexibility": 0.7 * ((3000**4 / 4e8 + 3600**4 / 9e8) * 3 / (4 * 3600)) ** 0.25,
    }
    plate = {"plate_length_mm": 3200, "plate_height_mm": 2700, "elastic_modulus_mpa": modulus}
    assert_steps("three-strip", PLATE | plate, expected)


def test_the_limits_of_a_plate_wall():
    def columns(flexibility):  # Eq. 21, solved for Ic.
        inertia = 3 / (2 * 3600) * (0.7 * 3000 / flexibility) ** 4
        return {"column_inertia_mm4": inertia, "beam_inertia_mm4": None}

    def diagonal(degrees):
        return {"plate_length_mm": 2000 * math.tan(math.radians(degrees)), "plate_height_mm": 2000}

    for inside, outside in (
        (columns(2.49), columns(2.51)),
        (diagonal(59.9), diagonal(60.1)),
        ({"plate_length_mm": 3600}, {"plate_length_mm": 3601}),
        ({"plate_height_mm": 3000}, {"plate_height_mm": 3001}),
    ):
        assert steps("three-strip", PLATE | inside)["strength of the wall"] > 0
        with pytest.raises(NotApplicableError):
            predict("three-strip", PLATE | outside)


@pytest.mark.parametrize(("panels", "alphas"), [(1, [1]), (3, [0.84, 0.54, 0.54])])
def test_a_wall_with_burring_holes(panels, alphas):
    # Kawai et al., Eqs. 1 to 3, 8 and 9, in the model's unconfirmed reading of their geometry.
    # With r = 120, the intervals of 60 and 360 have tangents of 180 and 549.9 mm.
    wall = {"height_mm": 2760, "length_mm": 910 * panels, "panels": panels, "sheet_width_mm": 455}
    wall |= {"hole_count": 7, "hole_diameter_mm": 220, "rib_radius_mm": 10, "hole_pitch_mm": 300}
    wall |= {"sheathing_thickness_mm": 1.2}
    inner, end = 180 * 0.6, 2 * (300**2 - 120**2) / 300
    plate = math.pi**2 * 200_000 * 1.2**2 / (12 * 0.91)
    between = (5.34 + 4 * (inner / 240) ** 2) * plate / inner**2
    outside = (4 + 5.34 * (end / 240) ** 2) * plate / end**2
    allowable = 2 * (between * 60 * 6 + 2 * outside * 360) * 1.2 * 455 / 2760
    stretch = 180 / (200_000 * 30 * 1.2 * 0.8**3)
    each = [2 * (3 + allowable / (10_000 * a)) / (1 / (5000 * a) + stretch) / 1000 for a in alphas]
    expected = {
        "interval width": 60,
        "end interval width": 360,
        "buckling stress of an interval": between,
        "buckling stress of an end interval": outside,
        "allowable strength of a panel": allowable / 1000,
        "strength by an end stud": each[0],
        "strength of a panel at 1/100": sum(each) / panels,
        "strength of the wall": sum(each),
    }
    expected |= {"strength by a slit": each[1]} if panels > 1 else {}
    assert_steps("burring-1-100", wall, expected)
    for no_flat_steel in ({"hole_pitch_mm": 240}, {"hole_pitch_mm": 420}):
        with pytest.raises(NotApplicableError):
            predict("burring-1-100", wall | no_flat_steel)
    # The sheet must buckle before it yields in shear, at Fy / sqrt(3).
    least_fy = math.sqrt(3) * between
    assert_steps("burring-1-100", wall | {"sheathing_fy_mpa": least_fy + 1}, expected)
    with pytest.raises(NotApplicableError):
        predict("burring-1-100", wall | {"sheathing_fy_mpa": least_fy - 1})
