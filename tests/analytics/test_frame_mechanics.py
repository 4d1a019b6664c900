"""The parts of a plate wall's frame against geometry and beam theory. The sections are made up."""

import math
from dataclasses import replace

import numpy as np
import pytest

from shearbase.analytics.frames.bars import Bars
from shearbase.analytics.frames.description import PlateWall, Section, Storey
from shearbase.analytics.frames.mesh import Bar, Mesh, mesh_of
from shearbase.analytics.frames.pushing import Pushed, push
from shearbase.analytics.frames.strips import beyond_limits, strips_of

STOREY = Storey(3000, 2, "stiff", "stiff", angle_deg=40)
WALL = PlateWall(
    name="made up",
    length_mm=4000,
    plate_fy_mpa=250,
    frame_fy_mpa=350,
    joints="pinned",
    bases="pinned",
    section={"stiff": Section(1e9, 1e13, 1e12, 400)},
    storey=(STOREY,),
    p_delta=False,
)


def test_ten_strips_lie_along_the_field_and_hold_the_plates_steel():
    strips = strips_of(WALL, STOREY, 10)
    runs = np.array([np.subtract(strip.end, strip.start) for strip in strips])
    assert np.degrees(np.arctan2(*runs.T)) == pytest.approx([40] * 10)
    volume = np.hypot(*runs.T) @ [strip.area for strip in strips]
    assert volume == pytest.approx(4000 * 3000 * 2, rel=0.005)
    # The plate is symmetric about its centre.
    for strip, opposite in zip(strips, reversed(strips), strict=True):
        assert np.add(strip.start, opposite.end) == pytest.approx([4000, 3000])


def test_three_strips_are_the_diagonal_and_its_parallels_between_mid_points():
    assert [(*strip.start, *strip.end) for strip in strips_of(WALL, STOREY, 3)] == [
        (0, 1500, 2000, 3000),
        (0, 0, 4000, 3000),
        (2000, 0, 4000, 1500),
    ]


@pytest.mark.parametrize(("angle", "storeys"), [(37.9, [1]), (38, []), (50, []), (50.1, [1])])
def test_the_papers_tension_fields_lie_from_38_to_50_degrees(angle, storeys):
    wall = replace(WALL, storey=(replace(STOREY, angle_deg=angle),))
    assert [number for number, _ in beyond_limits(wall, False)] == storeys


@pytest.mark.parametrize(("plates", "storeys"), [((2, 2, 2), [3]), ((2, 0, 2), [1, 3])])
def test_only_a_beam_with_no_plate_above_must_be_stiff(plates, storeys):
    # Eq. 22 gives this beam 0.7 (4000^3 x 2 / (4 x 1e7))^(1/4) = 5.3, over the limit of 2.5.
    sections = WALL.section | {"light": Section(5000, 1e7, 1e5, 100)}
    floors = tuple(replace(STOREY, plate_mm=plate, beam="light") for plate in plates)
    wall = replace(WALL, section=sections, storey=floors)
    assert [number for number, _ in beyond_limits(wall, False)] == storeys


def test_hinges_lie_half_a_depth_from_the_joints():
    mesh = mesh_of(replace(WALL, joints="moment"), 3)
    points = list(mesh.nodes)
    on_columns = {(x, y) for x in (0, 4000) for y in (200, 2800)}
    hinges = {points[one.start] for one in mesh.bars if one.hinge}
    assert hinges == on_columns | {(200, 3000), (3800, 3000)}


@pytest.mark.parametrize(("top", "landing"), [(2010, 2000), (2020, 2020)])
def test_a_strip_within_15_mm_of_a_node_lands_on_it(top, landing):
    # One strip runs through the plate's centre, so at 45 degrees it meets the beam at (L + H) / 2.
    length = 2 * top - 1800
    wall = replace(WALL, length_mm=length, joints="moment", hinge_offset=(length - 2000) / 400)
    mesh = mesh_of(replace(wall, storey=(replace(STOREY, height_mm=1800, angle_deg=45),)), 1)
    (strip,) = (one for one in mesh.bars if not one.inertia)
    assert list(mesh.nodes)[strip.end] == pytest.approx((landing, 1800))


def test_a_push_that_stops_short_has_no_strength():
    assert Pushed(np.array([0.0, 1]), np.array([0.0, 30]), False, [], {}).strength is None


def test_three_strips_in_a_rigid_frame_yield_together():
    # Pachideh et al., Eqs. 2 and 18. A strip's strain is the drift times sin(theta) cos(theta).
    pushed, field = push(mesh_of(WALL, 3), 20), math.sin(math.radians(80)) / 2
    assert pushed.stiffness == pytest.approx(200_000 * 4000 * 2 / 3000 * field**2, rel=1e-3)
    assert pushed.strength == pytest.approx(250 * 4000 * 2 * field**2 / 0.48, rel=1e-3)
    at_yield = 250 / 200_000 * 3000 / 0.48
    assert [roof for roof, _ in pushed.yields] == pytest.approx([at_yield] * 3, rel=2e-4)


def test_the_stiffness_is_the_secant_at_two_fifths_of_the_strength():
    pushed = Pushed(np.array([0.0, 1, 5, 20, 30]), np.array([0.0, 30, 50, 100, 90]), True, [], {})
    assert (pushed.strength, pushed.stiffness) == pytest.approx((100, 40 / 3))


@pytest.mark.parametrize(
    ("pattern", "shares"),
    [("top", [0, 1]), ("uniform", [0.5, 0.5]), ("triangular", [1 / 3, 2 / 3]), ([3, 0], [1, 0])],
)
def test_the_lateral_load_follows_its_pattern(pattern, shares):
    mesh = mesh_of(replace(WALL, storey=(STOREY, STOREY), pattern=pattern), 3)
    assert [mesh.lateral[mesh.nodes[0, y]] for y in (3000, 6000)] == pytest.approx(shares)


def bar(is_nonlinear=False, **changes):
    """It is 1000 mm long, with EA/L = 200 kN/mm, EI/L = 2e8 N mm, Py = 300 kN and Mp = 9 kN m."""
    one = replace(Bar(0, 1, 1, "bar", 1000, 3e5, 1e6, 9e6), **changes)
    return Bars(Mesh(200_000, is_nonlinear, {(0, 0): 0, (600, 800): 1}, [one]))


def moved(bars, stretch, start, end=0.0):
    moves = np.array([[0, 0, start, 0.6 * stretch, 0.8 * stretch, end]])
    return bars.state(moves, np.zeros((1, 2)))


def test_an_elastic_bar_follows_the_slope_deflection_equations():
    assert moved(bar(), 0.5, 0.01, 0.002).forces[0] == pytest.approx([1e5, 8.8e6, 5.6e6])
    assert moved(bar(is_pinned=True), 0.5, 0.01, 0.002).forces[0] == pytest.approx([1e5, 0, 1.2e6])


def test_a_strip_is_slack_in_compression_and_stretches_for_good_past_its_yield():
    strip = bar(inertia=0, moment=0)
    states = [moved(strip, stretch, 0) for stretch in (-1, 1, 4)]
    assert [state.forces[0, 0] for state in states] == pytest.approx([0, 2e5, 3e5])
    assert [state.plastic[0, 0] for state in states] == pytest.approx([0, 0, 2.5])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_hinge_returns_to_equation_20_along_its_normal(sign):
    state = moved(bar(hinge="bottom", interacts=True), -1, sign * 0.008)
    (axial, moment, far), (stretch, turn) = state.forces[0], state.plastic[0]
    assert sign * moment == pytest.approx(1.18 * 9e6 * (1 + axial / 3e5))
    assert stretch / turn == pytest.approx(-sign * 1.18 * 9e6 / 3e5)
    elastic = sign * 0.008 - turn
    assert (axial, moment, far) == pytest.approx((2e5 * (-1 - stretch), 8e8 * elastic, moment / 2))


@pytest.mark.parametrize("hinge", ["", "bottom"])
def test_the_tangent_is_the_slope_of_the_forces(hinge):
    bars, plastic = bar(True, hinge=hinge, interacts=True), np.zeros((1, 2))
    moves = np.array([[0.3, -0.2, 0.03, -16, 10.5, 0.025]])

    def forces(step):
        return bars.state(moves + step, plastic).nodal_forces[0]

    slopes = np.array([(forces(step) - forces(-step)) / 2e-6 for step in 1e-6 * np.eye(6)])
    state = bars.state(moves, plastic)
    assert state.plastic.any() == bool(hinge)
    assert bars.tangents(state, False)[0] == pytest.approx(slopes.T, rel=1e-5)


def cantilever(interacts=False, p_delta=False):
    """A stiff column of 3 m, which is statically determinate. It hinges 2.5 m below its top.

    It carries 100 kN at the top and 500 kN more at 1 m. The middle bar is drawn downward.
    """

    def part(start, end, name, squash, moment, **more):
        return Bar(start, end, 1, name, 1e6, squash, 1e12, moment, **{"in_span": True} | more)

    bars = [
        part(0, 1, "joint", 6.5e5, 5e7, in_span=False),
        part(1, 2, "hinge", 2e6, 1e8, hinge="bottom", interacts=interacts),
        part(3, 2, "middle", 1.6e5, 6.4e7),
        part(3, 4, "top", 2.5e5, 1e8, hinge="bottom"),
    ]
    nodes = {(0, y): n for n, y in enumerate((0, 500, 1000, 2000, 3000))}
    return Mesh(200_000, p_delta, nodes, bars, {0: True}, {2: 5e5, 4: 1e5}, {4: 1}, 4)


@pytest.mark.parametrize("p_delta", [False, True])
def test_the_most_used_bars_at_the_peak_by_statics(p_delta):
    # The hinge holds 100 kN m, so 80 act at 1 m. With P-delta that falls by 5% after the peak.
    # The joint is used more, but lies outside the span; the top's hinge never yields.
    worst = push(cantilever(p_delta=p_delta), 50).worst
    assert {kind: (usage, one.name) for kind, (usage, one) in worst.items()} == {
        "bending": (pytest.approx(80 / 64, rel=1e-3), "middle"),
        "squash": (pytest.approx(100 / 160, rel=1e-3), "middle"),
        "hinge": (pytest.approx(600 / 2000, rel=1e-3), "hinge"),
    }


def test_a_hinge_that_follows_equation_20_ignores_no_axial_force():
    worst = push(cantilever(interacts=True), 50).worst
    assert worst["bending"][0] == pytest.approx(1.18 * (1 - 600 / 2000) * 80 / 64, rel=1e-4)
    assert worst["hinge"][0] == 0


def test_a_bar_is_used_by_its_axial_force_and_its_moment_together():
    # Eq. 20 solved for its usage, P / Py + M / (1.18 Z Fy).
    mesh = cantilever()
    mesh.bars[2] = replace(mesh.bars[2], interacts=True)
    assert push(mesh, 50).worst["bending"][0] == pytest.approx(
        100 / 160 + 80 / (1.18 * 64), rel=1e-4
    )
