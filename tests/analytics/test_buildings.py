import json
import runpy
from dataclasses import replace

import numpy as np
import polars as pl
import pytest
from scipy import signal

from oracle import needs_opensees, under_opensees
from shaking import made_up_record, stewart_stick
from shearbase.analytics.buildings import ida
from shearbase.analytics.buildings.description import load_building
from shearbase.analytics.buildings.design import design
from shearbase.analytics.buildings.motions import Motion
from shearbase.analytics.buildings.pushing import push
from shearbase.analytics.buildings.stepping import peak_drifts
from shearbase.analytics.buildings.stick import GRAVITY, stick_of
from shearbase.analytics.collapse import shape_factor
from support import ROOT, SHARED, needs_shared

MOTION = Motion("made up", made_up_record(0), 0.01)


def elastic(masses, stiffnesses):
    springs = np.array([[k, 1e9, 0, 1e9, 0, 1, 1, 0] for k in stiffnesses], dtype=float)
    return stewart_stick(
        np.array(masses, float), springs, np.zeros(len(masses)), np.ones(len(masses))
    )


@pytest.mark.parametrize("ratio", [0, 0.05, 0.2])
def test_a_sudden_steady_acceleration_overshoots_as_the_closed_form_says(ratio):
    peak = peak_drifts(elastic([2], [80]), np.full(2000, 100.0), 0.001, ratio)
    overshoot = np.exp(-ratio * np.pi / np.sqrt(1 - ratio**2))
    assert peak[0] == pytest.approx(2 * 100 / 80 * (1 + overshoot), rel=1e-4)


def test_resonance_magnifies_by_one_over_twice_the_damping():
    ground = np.sin(2 * np.pi * np.arange(40_000) * 0.002)
    peak = peak_drifts(elastic([1], [4 * np.pi**2]), ground, 0.002, 0.05)
    assert peak[0] == pytest.approx(10 / (4 * np.pi**2), rel=1e-3)


def test_three_linear_storeys_follow_the_exact_state_space_solution():
    stick, (ground, dt) = elastic([0.06, 0.06, 0.02], [30, 25, 15]), MOTION.stepped
    drift = np.eye(3) - np.eye(3, k=-1)
    stiffness = drift.T @ (stick.stiffnesses[:, None] * drift) / stick.masses[:, None]
    on_mass, on_stiffness = stick.rayleigh(0.05)
    damping = on_mass * np.eye(3) + on_stiffness * stiffness
    motion = np.block([[np.zeros((3, 3)), np.eye(3)], [-stiffness, -damping]])
    system = (
        motion,
        np.r_[0, 0, 0, -1.0, -1, -1][:, None],
        np.c_[drift, 0 * drift],
        np.zeros((3, 1)),
    )
    exact = signal.lsim(system, ground, dt * np.arange(len(ground)))[1]
    assert peak_drifts(stick, ground, dt, 0.05) == pytest.approx(abs(exact).max(0), rel=0.005)


@needs_opensees
@pytest.mark.parametrize("name", ["balh-1-2", "balh-2-7"])
def test_elastic_plastic_storeys_follow_opensees(name):
    script, (ground, dt) = ROOT / "benchmarks" / "opensees_stick.py", MOTION.stepped
    original = stick_of(design(load_building(name)))
    stick, given = runpy.run_path(str(script))["shared_by_both"](original, 4 * ground, dt, 0.05)
    theirs = json.loads(under_opensees(script, given=json.dumps(given)))
    assert max(theirs * stick.stiffnesses / [own[0].fy_kn for own in stick.springs]) > 2
    ours = peak_drifts(stick, 4 * ground, dt, 0.05) * stick.wall_heights
    assert ours == pytest.approx(theirs, rel=1e-6)


def test_a_run_that_diverges_is_never_a_survival():
    broken = MOTION.accelerations_g.copy()
    broken[600] = np.nan
    stick = stick_of(design(load_building("balh-2-2")))
    found = ida.trace(stick, Motion("broken", broken, 0.01), 0.01, 0.05, 0.02)
    assert found.diverged == 7
    assert found.intensity < 0.01


def test_a_linear_building_collapses_where_its_spectrum_says():
    stick = replace(elastic([1], [4 * np.pi**2]), wall_heights=np.array([3000.0]))
    displacement = MOTION.spectrum(np.array([1.0]))[0] * GRAVITY / (4 * np.pi**2)
    assert ida.trace(stick, MOTION, 1, 0.05, 0.02).intensity == pytest.approx(
        60 / displacement, abs=0.002
    )


def test_the_pushover_of_one_storey_is_its_backbone_less_p_delta():
    springs = np.array([[10, 100, 0.2, 140, 10, 1, 1, 0.5]])
    stick = stewart_stick(np.ones(1), springs, np.array([0.5]), np.array([3000.0]))
    pushed = push(stick, np.ones(1), 3000, 0.02)
    assert pushed.roof == pytest.approx([0, 10, 30, 60])
    assert pushed.shear == pytest.approx([0, 95, 125, 110])
    assert pushed.yield_drift == pytest.approx(125 / 9.5 / 3000)


def test_the_interval_of_a_median_is_the_sign_tests():
    assert ida.median_interval(np.arange(1.0, 45)) == (16, 29)
    assert ida.median_interval(np.arange(1.0, 7)) == (1, 6)
    assert ida.median_interval(np.arange(1.0, 6)) is None


def test_the_top_force_completes_the_base_shear():
    thesis = load_building("balh-1-7")
    dropped, applied = design(thesis), design(replace(thesis, top_force="applied"))
    assert applied.forces.sum() == pytest.approx(applied.base_shear)
    assert applied.top_force == pytest.approx(0.07 * applied.period * applied.base_shear)
    assert dropped.forces.sum() == pytest.approx(applied.base_shear - applied.top_force)


@needs_shared
def test_shape_factors_are_those_of_p695s_tables():
    table = pl.read_csv(SHARED / "published" / "p695_ssf.csv").drop_nulls()
    assert table.height >= 88
    for category, period, mu, ssf in table.rows():
        assert shape_factor(period, mu, category.split(",")[0]) == pytest.approx(ssf, abs=0.0051)
