import math
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shearbase
from shearbase import InputError, Load, LoadModel
from shearbase.analytics.reliability import form
from shearbase.analytics.reliability.closed_form import (
    closed_form_beta,
    closed_form_phi,
    correction_factor,
)
from shearbase.analytics.reliability.loads import DISTRIBUTIONS, find_load_model
from shearbase.analytics.statistics import pool, summarize
from shearbase.results.calibration import calibrate_sample
from support import write

LRFD = {"betas": [2.5], "load_models": ["chapter-k-lrfd"]}
METHODS = ["closed-form", "form", "sampling"]


def combination(distribution, cov, ratio=3.0):
    return LoadModel(
        "case",
        load=(
            Load("dead", 1.2, 1.05, 0.1, "normal"),
            Load("other", 1.6, 0.9, cov, distribution, ratio),
        ),
    )


def openturns_beta(model, mean, cov, phi):
    import openturns as ot
    from scipy.optimize import brentq

    def marginal(distribution, m, v):
        if distribution == "frechet":
            k = brentq(
                lambda k: math.gamma(1 - 2 / k) / math.gamma(1 - 1 / k) ** 2 - 1 - v**2, 2.05, 500
            )
            return ot.Frechet(m / math.gamma(1 - 1 / k), k)
        shapes = {
            "lognormal": ot.LogNormalMuSigma,
            "gumbel": ot.GumbelMuSigma,
            "gamma": ot.GammaMuSigma,
        }
        return (
            shapes[distribution](m, m * v).getDistribution()
            if distribution in shapes
            else ot.Normal(m, m * v)
        )

    joint = ot.JointDistribution(
        [
            marginal("lognormal", mean * model.factored / phi, cov),
            *(marginal(q.distribution, q.mean, q.cov) for q in model.loads),
        ]
    )
    margin = ot.CompositeRandomVector(
        ot.SymbolicFunction(["r", "d", "q"], ["r - d - q"]), ot.RandomVector(joint)
    )
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    analysis = ot.FORM(solver, ot.ThresholdEvent(margin, ot.Less(), 0))
    analysis.run()
    result = analysis.getResult()
    # Its own importance factors lose precision beyond 8 standard deviations.
    point = np.array(result.getStandardSpaceDesignPoint())
    return result.getGeneralisedReliabilityIndex(), point**2 / (point @ point)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_form_agrees_with_openturns(distribution):
    generator = np.random.default_rng(1)
    for _ in range(8):
        mean, cov, vq, ratio, phi = generator.uniform(
            (0.9, 0.05, 0.1, 0.5, 0.5), (1.5, 0.3, 0.45, 5, 0.9)
        )
        model = combination(distribution, vq, ratio)
        design, (beta, shares) = (
            form.form_beta(model, mean, cov, phi),
            openturns_beta(model, mean, cov, phi),
        )
        assert design.beta.item() == pytest.approx(beta, abs=5e-4)
        assert design.direction.ravel() ** 2 == pytest.approx(shares, abs=2e-3)


@given(st.sampled_from(DISTRIBUTIONS), st.floats(0, 0.5), st.floats(0.02, 0.4), st.floats(-1.5, 6))
def test_phi_to_beta_and_back_is_the_identity(distribution, vq, cov, beta):
    model = combination(distribution, vq)
    phi = form.form_phi(model, 1.1, cov, beta).phi
    assert form.form_beta(model, 1.1, cov, phi).beta.item() == pytest.approx(beta, abs=1e-6)
    assert closed_form_beta(
        1.1, cov, 1.5, vq, closed_form_phi(1.1, cov, 1.5, vq, beta)
    ) == pytest.approx(beta, abs=1e-9)


def test_form_and_sampling_are_exact_for_two_lognormals():
    spread = math.sqrt(math.log(1.04) + math.log(1 + 0.38**2))
    exact = 1.33 * 1.1 * math.sqrt((1 + 0.38**2) / 1.04) * math.exp(-3 * spread)
    table = shearbase.phi(
        1.1,
        0.2,
        vf=0,
        betas=[3],
        load_models=["high-seismic"],
        methods=METHODS[1:],
        current_phi=exact,
    ).table
    by_form, sampled = table.to_dicts()
    assert (by_form["phi"], by_form["beta_achieved"]) == pytest.approx((exact, 3))
    assert abs(sampled["phi"] - exact) < 4 * sampled["phi_se"] < 0.005
    assert abs(sampled["beta_achieved"] - 3) < 4 * sampled["beta_achieved_se"] < 0.02
    assert by_form["pf_achieved"] == pytest.approx(0.0013499, rel=1e-4)


def test_the_design_point_lies_on_the_limit_state():
    row = shearbase.phi(1.1, 0.15, methods=["form"], **LRFD).table.row(0, named=True)
    assert row["design_resistance"] * 9.2 / row["phi"] == pytest.approx(
        row["design_dead"] + 5 * row["design_live"]
    )
    assert row["omega"] == pytest.approx(1.6 / row["phi"])


def test_beta_keeps_its_sign():
    achieved = shearbase.phi(1.0, 0.15, current_phi=2.5, methods=METHODS, **LRFD).table[
        "beta_achieved"
    ]
    assert achieved.to_list() == pytest.approx([-1.9] * 3, abs=0.15)


def test_a_zero_load_and_a_zero_variation_are_valid():
    certain = LoadModel(
        "certain", load=(Load("dead", 1.2, 1, 0, "normal"), Load("wind", 1.6, 1, 0.3, "gumbel", 0))
    )
    table = shearbase.phi(
        1.0, 0, vf=0, betas=[3], load_models=[certain], methods=METHODS, current_phi=0.9
    ).table
    assert table["phi"].to_list() == pytest.approx([1.2] * 3)
    assert table.select("beta_achieved", "pf_achieved").unique().rows() == [(math.inf, 0)]


def test_an_unconverged_solver_raises(monkeypatch):
    monkeypatch.setattr(form, "MAX_ITERATIONS", 2)
    with pytest.raises(shearbase.ConvergenceError):
        form.form_phi(find_load_model("chapter-k-lrfd"), 1.1, 0.15, 3.0)


@pytest.mark.parametrize(
    "arguments",
    [
        {"pm": 0},
        {"pm": math.nan},
        {"vp": -0.1},
        {"vp": math.inf},
        {"n": 2},
        {"n": 0},
        {"vf": -1},
        {"betas": [math.nan]},
        {"assumptions": "chapter-k"},
    ],
)
def test_bad_statistics_are_refused(arguments):
    with pytest.raises(InputError):
        shearbase.phi(**{"pm": 1.1, "vp": 0.1} | arguments)


def test_chapter_k_applies_cp_and_says_that_its_floor_governs():
    assert [correction_factor(n) for n in (3, 4, 10)] == pytest.approx([5.7, 3.75, 1.1 * 9 / 7])
    result = shearbase.phi(1.0, 0.02, 4, assumptions="chapter-k", **LRFD)
    assert result.table["phi"].item() == pytest.approx(
        1.52 * math.exp(-2.5 * math.sqrt(0.0125 + 3.75 * 0.065**2 + 0.21**2))
    )
    assert any("floor of 0.065 on VP governs phi" in note for note in result.notes)


def test_a_users_load_model_and_a_sweep(tmp_path):
    loads = [("dead", 1.2, 1.05, 0.1, "normal"), ("live", 1.6, 1, 0.25, "gumbel")]
    pattern = '[[load]]\nname = "{}"\nfactor = {}\nbias = {}\ncov = {}\ndistribution = "{}"'
    file = write(tmp_path / "own.toml", 'name = "own"', *(pattern.format(*load) for load in loads))
    table = shearbase.phi(1, 0.1, betas=[3], load_models=[file], load_ratios=[0, 5]).table
    assert table.select("load_ratio", "c_phi", "vq").to_numpy().ravel() == pytest.approx(
        [0, 1.2 / 1.05, 0.1, 5, 1.52066, 0.20734], abs=1e-5
    )


@pytest.mark.parametrize("interval", ["bootstrap", "parametric"])
def test_the_interval_covers_the_true_phi(interval):
    generator, trials, covered = np.random.default_rng(7), 400, 0
    zeta, truth = (
        math.sqrt(math.log1p(0.15**2)),
        shearbase.phi(1.15, 0.15, **LRFD).table["phi"].item(),
    )
    model = shearbase.StrengthModel("any", lambda wall: 1.0)
    for seed in range(trials):
        ratios = pl.DataFrame(
            {
                "test_id": range(60),
                "entry": None,
                "program": [str(test % 6) for test in range(60)],
                "tested_kn_per_m": 1.0,
                "predicted_kn_per_m": 1.0,
                "system": "steel-sheet",
                "ratio": 1.15 * generator.lognormal(-(zeta**2) / 2, zeta, 60),
            }
        )
        options = LRFD | {"resamples": 2000, "seed": seed, "correction": False, "resample": "test"}
        n, pm, vp = summarize(ratios).row(0)
        result = (
            calibrate_sample(ratios, SimpleNamespace(model=model, method=None), options)
            if interval == "bootstrap"
            else shearbase.phi(pm, vp, n, **options)
        )
        covered += result.table["phi_low"].item() <= truth <= result.table["phi_high"].item()
    assert 0.92 <= covered / trials <= 0.98


def test_pooling_is_exact():
    ratios = pl.DataFrame({"group": [1, 1, 1, 2, 2, 3], "ratio": [1.0, 1.2, 0.9, 1.5, 1.4, 0.7]})
    assert pool(summarize(ratios, ["group"])) == pytest.approx(summarize(ratios).row(0))
