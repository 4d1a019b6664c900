"""Made-up buildings and motions, worked by hand with the rules of Balh (2010, chapters 4 and 5)."""

import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import linalg, stats

from shaking import stewart_stick
from shearbase import Stewart
from shearbase.analytics.buildings import motions
from shearbase.analytics.buildings.description import Storey, Wall, load_building
from shearbase.analytics.buildings.design import design, wall_deflection
from shearbase.analytics.buildings.ida import median_interval, trace
from shearbase.analytics.buildings.pushing import push
from shearbase.analytics.buildings.standards import Spectrum
from shearbase.analytics.buildings.stick import stick_of

SPRING = Stewart(1.5, 12, 0.2, 18, 2, 1.3, 1.1, 0.5)
WALL = Wall(10, SPRING, None, 1000, 2400, sheathing_mm=0.76, stud_mm=1.09, spacing_mm=100)


def building(**changes):
    """It weighs 600 kN at 4 m and 300 kN at 7 m, under NBCC 2005 and Vancouver's spectrum."""
    storeys = (Storey(4, 3, "w", live_kpa=2), Storey(3, 1, "w", snow_kpa=2))
    own = {"area_m2": 200, "rd": 2.5, "ro": 1.6, "phi": 0.7, "period_s": 1.0, "period_factor": 1}
    own |= {"top_force": "applied", "gravity_on_walls": "counted", "wall_length_mm": 1250}
    return replace(load_building("balh-1-2"), storey=storeys, wall={"w": WALL}, **own | changes)


def deflection(v, h, chord):
    """The four terms of AISI S213 as the model recalls them, for WALL at 1250 mm. N and mm."""
    w1, w2, w3, w4 = 100 / 152.4, 0.838 / 1.09, np.sqrt(h / 2500), math.sqrt(227.5 / 230)
    # A cantilever, P h^3 / (3 E I), whose two chords give I = Ac b^2 / 2.
    bending = (v * 1250) * h**3 / (3 * 203_000 * chord * 1250**2 / 2)
    rho, beta = 0.075 * 0.76 / 0.457, 1.45 * 0.76 / 0.457
    shear = w1 * w2 * v * h / (rho * 78_000 * 0.76)
    return bending + shear + w1**1.25 * w2 * w3 * w4 * (v / beta) ** 2 + 2.44 * h / 1250


def test_a_walls_deflection():
    assert wall_deflection(WALL, 7, (2700, 1250), 400, 2.44) == pytest.approx(
        deflection(7, 2700, 400)
    )
    assert math.isnan(wall_deflection(replace(WALL, stud_mm=None), 7, (2700, 1250), 400, 2.44))


@pytest.mark.parametrize(
    ("period", "rd", "share", "top"),
    [  # Eqs. 4-2 to 4-5: S(T) Mv, within S(2) Mv and 2/3 S(0.2); and Ft = 0.07 T V, to 0.25 V.
        (0.2, 1.5, 0.94 * 2 / 3, 0),
        (0.2, 1.4, 0.94, 0),
        (0.7, 2.5, 0.516, 0),
        (1.5, 2.5, 0.25 * 1.1, 0.105),
        (4.0, 2.5, 0.17 * 1.2, 0.25),
    ],
)
def test_the_base_shear_and_the_top_force(period, rd, share, top):
    found, base = design(building(period_s=period, rd=rd)), share * 900 / (rd * 1.6)
    assert (found.base_shear, found.top_force) == pytest.approx((base, top * base))


def test_two_storeys_by_hand():
    found, base = design(building()), 0.33 * 900 / 4
    forces = 0.93 * base * np.array([2400, 2100]) / 4500 + [0, 0.07 * base]
    # Torsion adds 10%, and the notional loads are 0.005 of 800 and 300 kN.
    shears = np.array([1.1 * base + 4 + 1.5, 1.1 * forces[1] + 1.5])
    # A wall resists 0.7 x 10 x 1.25 = 8.75 kN. The top needs 5, but may not have under 10 / 1.3.
    walls, heights = np.array([10, 8]), np.array([3700, 2700])
    chords = np.array([1.4 * 10 * 7 + 1.485 * 5.5, 1.4 * 10 * 3 + 1.485 * 1.5])
    areas = np.array([670.4, 417.3])
    drifts = 2.5 * 1.6 * deflection(shears / (walls * 1.25), heights, areas) / heights
    expected = {
        "forces": forces,
        "shears": shears,
        "walls": walls,
        "chord_forces": chords,
        "chord_areas": areas,
        "drifts": drifts,
        "stability": np.array([900, 300]) * drifts / (1.6 * shears),
        "leaning_loads": [200 * (3 + 0.5 * 2 * (0.3 + math.sqrt(9.8 / 400))), 300],
    }
    for name, values in expected.items():
        assert getattr(found, name) == pytest.approx(values), name


def test_a_small_floors_live_load_is_not_reduced():
    assert design(building(area_m2=8)).leaning_loads == pytest.approx([8 * 4, 8 * 1.5])


@pytest.mark.parametrize("area", [200, 5])
def test_the_load_on_the_walls_own_chords_may_be_left_out_of_p_delta(area):
    found = design(building(gravity_on_walls="ignored", area_m2=area, phi=0.4))
    rest = max(area - 2 * 1.485 * found.walls[1], 0)
    assert found.leaning_loads[1] == pytest.approx(1.5 * rest)


def test_the_top_force_acts_at_the_roof():
    three = replace(building(), storey=(Storey(3, 1.5, "w"),) * 3)
    shares = 0.93 * np.array([1, 2, 3]) / 6 + [0, 0, 0.07]
    assert design(three).forces == pytest.approx(0.33 * 900 / 4 * shares)


def test_chords_beyond_the_list_grow_by_thirds_of_the_last():
    code = replace(building().code, chords=((300, 30),))
    # The forces of 106.2 and 44.2 kN take 10.6 and 4.4 thirds of 30 kN.
    assert design(building(code=code)).chord_areas == pytest.approx([1100, 500])


def test_a_storeys_spring_is_its_walls_in_parallel():
    designed = design(building())
    stick, tested_walls = stick_of(designed), 10 * 1250 / 1000
    scale = [tested_walls * 2400 / 3700, tested_walls, 1, tested_walls, tested_walls, 1, 1, 1]
    assert astuple(stick.springs[0][0]) == pytest.approx(np.multiply(astuple(SPRING), scale))
    assert stick.masses == pytest.approx(np.array([600, 300]) / 9806.65)
    assert stick.wall_heights == pytest.approx([3700, 2700])
    assert stick.leaning == pytest.approx([designed.leaning_loads.sum() / 4000, 300 / 3000])


def two_storeys(lower, upper):
    return stewart_stick(
        np.array([2.0, 1]), np.array([lower, upper]), np.array([1, 0.5]), np.ones(2)
    )


def test_rayleigh_damping_is_met_in_the_first_two_modes():
    stick = two_storeys([30.0, 1, 0, 1, 0, 1, 1, 0], [20.0, 1, 0, 1, 0, 1, 1, 0])
    omega = np.sqrt(linalg.eigvalsh([[50, -20], [-20, 20]], np.diag([2, 1])))
    on_mass, on_stiffness = stick.rayleigh(0.04)
    assert stick.periods == pytest.approx(2 * np.pi / omega)
    assert on_mass / (2 * omega) + on_stiffness * omega / 2 == pytest.approx([0.04, 0.04])


def test_past_the_peak_one_storey_falls_and_the_other_unloads():
    stick = two_storeys([11, 110, 3 / 11, 140, 5, 1, 1, 0], [10.5, 210, 0.1, 250, 5, 2, 1, 0])
    pushed = push(stick, np.array([3.0, 3]), 5000, 0.02)
    # Less P-delta, the lower storey passes (10, 100) and (20, 120), and then loses 1 kN/mm.
    # The upper takes half the shear, at 10 kN/mm on the way up and 20.5 on the way down.
    fallen = (100 - 26) / (1 - 0.5 / 20.5)
    assert pushed.roof == pytest.approx([0, 15, 26, 100])
    assert pushed.shear == pytest.approx([0, 100, 120, 120 - fallen])
    assert (pushed.first_yield, pushed.yield_drift) == pytest.approx((100, 18 / 5000))


def test_the_weakest_storey_may_be_the_upper():
    stick = two_storeys([11, 220, 0.2, 250, 5, 1, 1, 0], [10.5, 52.5, 0, 60, 5, 1, 1, 0])
    # The upper yields at 5 mm under 50 kN, which is half the base shear.
    pushed = push(stick, np.ones(2), 5000, 0.002)
    assert (pushed.roof[-1], pushed.shear[-1]) == pytest.approx((15, 100))


def test_a_storey_that_does_not_harden_falls_from_its_yield():
    springs = np.array([[11, 110, 0, 140, 5, 1, 1, 0.0]])
    pushed = push(
        stewart_stick(np.ones(1), springs, np.ones(1), np.ones(1)), np.ones(1), 2500, 0.02
    )
    assert np.interp([5, 10, 50], pushed.roof, pushed.shear) == pytest.approx([50, 100, 60])


@pytest.mark.parametrize("confidence", [0.8, 0.95])
def test_the_ranks_about_a_median_are_binomial(confidence):
    for n in range(6, 60):
        rank = stats.binom.ppf((1 - confidence) / 2, n, 0.5)
        assert median_interval(np.arange(n, 0.0, -1), confidence) == (rank, n + 1 - rank)


def steady(level, normalization=None):
    """Whatever its period, an oscillator overshoots a sudden steady acceleration by OVERSHOOT."""
    return motions.Motion("made up", np.full(200, level), 0.02, normalization)


OVERSHOOT = 1 + math.exp(-0.05 * math.pi / math.sqrt(1 - 0.05**2))


def test_a_record_is_interpolated_to_steps_of_5_ms_at_most():
    ground, dt = motions.Motion("made up", np.array([0, 0.3, -0.6]), 0.0104).stepped
    assert ground / 9806.65 == pytest.approx([0, 0.1, 0.2, 0.3, 0, -0.3, -0.6])
    assert dt == pytest.approx(0.0104 / 3)


def test_a_record_is_scaled_to_the_spectrum_from_a_fifth_of_a_second_to_two():
    periods = 0.2 * 10 ** (np.arange(20) / 19)
    target = stats.gmean(np.interp(periods, [0.2, 0.5, 1, 2], [0.94, 0.64, 0.33, 0.17]))
    scales = motions.scales_to_spectrum([steady(0.2)], building().spectrum)
    assert scales == pytest.approx([target / (0.2 * OVERSHOOT)], rel=5e-4)


def test_the_fit_to_the_spectrum_is_at_twenty_periods():
    # A made-up spectrum of 0.2 and 0.8 g by turns at those periods has a geometric mean of 0.4 g.
    jagged = Spectrum(tuple(0.2 * 10 ** (n / 19) for n in range(20)), (0.2, 0.8) * 10)
    scales = motions.scales_to_spectrum([steady(0.2)], jagged)
    assert scales == pytest.approx([0.4 / (0.2 * OVERSHOOT)], rel=5e-4)


def test_a_set_is_normalized_and_then_anchored_at_one_period():
    # FEMA P695, Appendix A. Peak velocity is here proportional to the level, whose median is 0.2.
    unnormalized = [steady(0.1, 3), steady(-0.2), steady(0.8)]
    factors, mean = motions.normalized_spectrum(unnormalized, 1)
    assert [*factors, mean] == pytest.approx([2, 1, 0.25, 0.2 * OVERSHOOT], rel=5e-4)
    assert steady(-0.2).peak_velocity == pytest.approx(0.2 * 4, rel=0.01)
    # The given factors leave 0.1 and 0.4 g, whose geometric mean goes to S(1 s) = 0.33 g.
    scales = motions.scales_as_a_set([steady(0.1, 1), steady(0.2, 2)], building().spectrum, 1)
    assert scales == pytest.approx(np.array([1, 2]) * 0.33 / (0.2 * OVERSHOOT), rel=5e-4)


def test_the_spectrum_of_a_sine_at_its_own_period():
    # At resonance, a 5% damped oscillator magnifies a steady sine tenfold.
    sine = motions.Motion("made up", 0.1 * np.sin(np.pi * 0.005 * np.arange(12_000)), 0.005)
    assert sine.spectrum(np.array([2.0])) == pytest.approx([1], rel=1e-3)


def test_the_softer_storey_sets_the_intensity_of_collapse():
    # The upper storey rides on a nearly rigid one, so it peaks at OVERSHOOT m a / k.
    springs = np.array([[k, 1e6, 0, 1e6, 0, 1, 1, 0] for k in (1e5, 40.0)])
    stick = stewart_stick(np.ones(2), springs, np.zeros(2), np.full(2, 3000.0))
    drift = OVERSHOOT * 0.1 * 9806.65 / 40 / 3000
    found = trace(stick, steady(0.1), 1, 0.05, 0.02)
    assert (found.intensity, found.storey) == pytest.approx((0.02 / drift, 2), abs=0.003)
    expected = np.outer([0, 0.2, 0.4], [1, drift])
    assert np.array(found.points[:3]) == pytest.approx(expected, rel=2e-3)
    # The search ends at an intensity of 20.
    near, beyond = (trace(stick, steady(0.1), 0.02 / drift / at, 0.05, 0.02) for at in (19.9, 20.1))
    assert (near.intensity, beyond.intensity) == pytest.approx((19.9, math.inf), rel=2e-3)
