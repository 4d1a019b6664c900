"""The parts of a calibration against SciPy's distributions and closed forms. Inputs are made up."""

import math

import numpy as np
import polars as pl
import pytest
from scipy import optimize, stats

import shearbase
from shearbase import Load, LoadModel
from shearbase.analytics.programs import Groups
from shearbase.analytics.reliability import intervals
from shearbase.analytics.reliability.en1990 import annex_d
from shearbase.analytics.reliability.factors import Sample, factor_table
from shearbase.analytics.reliability.form import form_beta, form_phi
from shearbase.analytics.reliability.marginals import from_standard_normal
from shearbase.analytics.reliability.settings import Settings

LOGNORMAL = LoadModel("made up", load=(Load("load", 1.5, 0.9, 0.3, "lognormal", 2.0),))
ZETA_R, ZETA_Q = (math.sqrt(math.log(1 + cov**2)) for cov in (0.2, 0.3))
ZETA = math.hypot(ZETA_R, ZETA_Q)


def lognormal(mean, cov):
    return stats.lognorm(math.sqrt(math.log(1 + cov**2)), scale=mean / math.sqrt(1 + cov**2))


def exact_phi(beta):
    """ln R - ln Q is normal, so phi = 1.5 median R / median Q exp(-beta zeta)."""
    return (
        1.5 * lognormal(1.1, 0.2).median() / lognormal(0.9, 0.3).median() * math.exp(-beta * ZETA)
    )


def lognormal_case(method, beta, **options):
    found = shearbase.phi(
        1.1, 0.2, vf=0, load_models=[LOGNORMAL], methods=[method], betas=[beta], **options
    )
    return found.table.row(0, named=True)


@pytest.mark.parametrize(("n", "printed"), [(5, (2.33, 7.85)), (10, (1.92, 4.51))])
def test_annex_d_values_are_the_fractiles_of_a_further_test(n, printed):
    # EN 1990 Tables D1 and D2 print k. A further test follows Student's t, widened for the mean.
    table, logs = shearbase.en1990(1.2, 0.1, n).table, lognormal(1.2, 0.1)
    further = stats.t(n - 1, scale=math.sqrt(1 + 1 / n)).ppf([0.05, 0.001])
    assert table["k"].to_list() == pytest.approx(printed, abs=0.01)
    assert table["normal"].to_list() == pytest.approx(1.2 + 0.12 * further)
    assert table["lognormal"].to_list() == pytest.approx(logs.ppf(stats.norm.cdf(further)))
    from_tests = annex_d(1.2, 0.1, n, (0.15, 0.08))["lognormal"]
    assert from_tests.to_list() == pytest.approx(np.exp(0.15 + 0.08 * further))


def test_the_design_point_of_two_lognormal_variables():
    # The limit state is a plane, and each variable's share of its variance is its importance.
    row = lognormal_case("form", 3, current_phi=exact_phi(2))
    expected = {
        "phi": exact_phi(3),
        "beta_achieved": 2,
        "pf_achieved": stats.norm.sf(2),
        "importance_resistance": ZETA_R**2 / ZETA**2,
        "importance_load": ZETA_Q**2 / ZETA**2,
        "design_resistance": lognormal(1.1, 0.2).ppf(stats.norm.cdf(-3 * ZETA_R / ZETA)),
        "design_load": lognormal(0.9, 0.3).ppf(stats.norm.cdf(3 * ZETA_Q / ZETA)),
        "omega": 1.5 / exact_phi(3),
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize("beta", [-2, 0.5, 3])
def test_sampling_has_the_standard_error_of_theory(beta):
    # About the design point of a plane, a draw has the variance exp(b^2) Phi(-2b) - Phi(-b)^2.
    variance = math.exp(beta**2) * stats.norm.sf(2 * abs(beta)) - stats.norm.sf(abs(beta)) ** 2
    error, phi = math.sqrt(variance / 100_000) / stats.norm.pdf(beta), exact_phi(beta)
    row = lognormal_case("sampling", beta, current_phi=phi)
    assert row["beta_achieved_se"] == pytest.approx(error, rel=0.02)
    assert row["phi_se"] == pytest.approx(phi * ZETA * error, rel=0.02)
    assert row["beta_achieved"] == pytest.approx(beta, abs=4 * error)
    assert row["phi"] == pytest.approx(phi, rel=4 * ZETA * error)


def of_unit_mean(name, cov):
    if name == "frechet":
        shape = optimize.brentq(
            lambda k: stats.invweibull.std(k) / stats.invweibull.mean(k) - cov, 2.05, 100
        )
        return stats.invweibull(shape, scale=1 / stats.invweibull.mean(shape))
    scale = cov / stats.gumbel_r.std()
    return {
        "normal": stats.norm(1, cov),
        "lognormal": lognormal(1, cov),
        "gamma": stats.gamma(cov**-2, scale=cov**2),
        "gumbel": stats.gumbel_r(1 - scale * stats.gumbel_r.mean(), scale),
    }[name]


@pytest.mark.parametrize("name", ["normal", "lognormal", "gamma", "gumbel", "frechet"])
def test_a_loads_value_and_slope_are_scipys(name):
    theirs, u = of_unit_mean(name, 0.4), np.array([-3, -0.5, 0, 0.5, 3, 6, 31])
    expected = theirs.isf(stats.norm.sf(u))
    value, slope = from_standard_normal(name, 0.4, u)
    assert value == pytest.approx(expected)
    assert slope == pytest.approx(stats.norm.pdf(u) / theirs.pdf(expected))


def test_every_term_of_the_closed_form_counts():
    # AISI S100-16 K2.1.1. Five tests take CP = (1 + 1/5) 4/2 = 2.4.
    spread = math.sqrt(0.07**2 + 0.04**2 + 2.4 * 0.12**2 + 0.25**2)
    terms = {"mm": 1.15, "vm": 0.07, "fm": 0.95, "vf": 0.04, "c_phi": 1.6, "vq": 0.25}
    row = shearbase.phi(1.2, 0.12, 5, betas=[3], current_phi=0.7, **terms).table.row(0, named=True)
    assert row["phi"] == pytest.approx(1.6 * 1.15 * 0.95 * 1.2 * math.exp(-3 * spread))
    assert row["beta_achieved"] == pytest.approx(math.log(1.6 * 1.15 * 0.95 * 1.2 / 0.7) / spread)


def test_the_moments_and_omega_of_a_combination():
    dead = Load("dead", 1.2, 1.05, 0.1, "normal", 2.0)
    model = LoadModel("made up", load=(dead, Load("wind", 1.6, 0.9, 0.3, "gumbel", 5.0, 0.6)))
    row = shearbase.phi(1, 0.1, load_models=[model], betas=[3]).table.row(0, named=True)
    # By hand: the factored load is 10.4, the mean 2.1 + 4.5, and the service load 2 + 3.
    assert (row["c_phi"], row["vq"]) == pytest.approx((10.4 / 6.6, math.hypot(0.21, 1.35) / 6.6))
    assert row["omega"] * row["phi"] == pytest.approx(10.4 / 5)
    assert (model.load_ratio, model.at_ratio(3).factored) == pytest.approx((2.5, 2.4 + 1.6 * 6))


@pytest.mark.parametrize(("step", "floored"), [(0.01, True), (0.1, False)])
def test_the_predictive_phi_keeps_the_floor_on_vp(step, floored):
    # With one test a program it is Chapter K's, for a lognormal P and CP = 2.4.
    logs = step * np.arange(5)
    fitted = stats.lognorm(logs.std(ddof=1), scale=math.exp(logs.mean()))
    pm, vp = fitted.mean(), fitted.std() / fitted.mean()
    settings = Settings(assumptions="chapter-k", load_models=["chapter-k-lrfd"], betas=[2.5])
    groups = Groups("program", [1] * 5, logs.tolist(), 0)
    table = factor_table(Sample(pm, vp, 5), settings, groups=groups)
    spread = math.sqrt(0.1**2 + 0.05**2 + 2.4 * (0.065 if floored else vp) ** 2 + 0.21**2)
    assert table["phi_predictive"].item() == pytest.approx(1.52 * pm * math.exp(-2.5 * spread))


def test_the_interval_and_predictive_phi_of_each_method_follow_its_phi():
    logs = np.linspace(-0.2, 0.3, 8)
    groups, zeta = Groups("program", [1] * 8, logs.tolist(), 0), logs.std(ddof=1)
    pm, vp = math.exp(0.05 + zeta**2 / 2), math.sqrt(math.expm1(zeta**2))
    # phi is proportional to Pm, whose quartiles are here 0.9 and 1.1 times its estimate.
    draws = intervals.Draws(pm * np.linspace(0.8, 1.2, 5), np.full(5, vp), 0.25, "made up")
    options = {"load_models": ["chapter-k-lrfd"], "betas": [3], "correction": True}
    settings = Settings(methods=["closed-form", "form", "sampling"], **options)
    table = factor_table(Sample(pm, vp, 8), settings, draws, groups)
    shares = table.select(pl.col("phi_low", "phi_predictive", "phi_high") / pl.col("phi"))
    assert shares.to_numpy() == pytest.approx(np.tile([0.9, 1, 1.1], (3, 1)))


def ends_of_logs(draws):
    """The intervals of the mean and the variance of ln P."""
    means = draws.interval(lambda pm, vp, _: np.log(pm) - np.log1p(vp**2) / 2)
    return means, draws.interval(lambda _, vp, __: np.log1p(vp**2))


@pytest.mark.parametrize("kind", ["parametric", "pivotal"])
def test_independent_tests_get_the_textbook_t_and_chi_square_intervals(kind):
    logs = np.array([-0.5, -0.1, 0, 0.2, 0.4, 0.9])
    variance = logs.var(ddof=1)
    if kind == "pivotal":
        draws = intervals.pivotal(Groups("test", [1] * 6, logs.tolist(), 0), 50_000, 0.9, 0)
    else:
        pm, vp = math.exp(0.15 + variance / 2), math.sqrt(math.expm1(variance))
        draws = intervals.parametric(pm, vp, 6, 200_000, 0.9, 0)
    means, variances = ends_of_logs(draws)
    assert means == pytest.approx(stats.t.interval(0.9, 5, 0.15, stats.sem(logs)), abs=0.005)
    assert variances == pytest.approx(5 * variance / stats.chi2.isf([0.05, 0.95], 5), rel=0.015)


def test_like_programs_leave_the_pivot_of_the_variance_within():
    # Three programs of four: s^2 = (1 - 1/4) SSW / chi-square(9).
    draws = intervals.pivotal(Groups("program", [4] * 3, [0.1] * 3, 0.6), 100_000, 0.9, 0)
    expected = 0.75 * 0.6 / stats.chi2.isf([0.05, 0.95], 9)
    assert ends_of_logs(draws)[1] == pytest.approx(expected, rel=0.015)


def test_a_bootstrap_of_two_groups_draws_one_twice_or_both():
    first, second = [0.8, 1.0], [1.1, 1.3, 1.8]
    ratios = pl.DataFrame(
        {"test_id": list("abcde"), "program": list("AABBB"), "ratio": first + second}
    )
    draws, groups = intervals.bootstrap(ratios, ["program"], "made up", 200, 0.5, 0)
    possible = [(np.mean(p), stats.variation(p, ddof=1)) for p in (first * 2, first + second)]
    possible.append((1.4, stats.variation(second * 2, ddof=1)))
    assert np.unique(np.c_[draws.pm, draws.vp].round(9), axis=0) == pytest.approx(
        np.array(possible)
    )
    # t(0.75, 1) = 1, and sqrt(g / (g - 1)) widens it.
    assert (groups, len(draws.pm)) == (2, 200)
    assert draws.tail == pytest.approx(stats.norm.sf(math.sqrt(2)))


def test_the_load_ratio_is_the_last_load_over_the_first():
    ratios = {"dead": 2.0, "live": -0.5, "wind": 5.0}
    model = LoadModel(
        "made up", load=tuple(Load(name, 1, 1, 0.1, "normal", r) for name, r in ratios.items())
    )
    assert model.load_ratio == 2.5
    assert [load.ratio for load in model.at_ratio(4).load] == [2, -0.5, 8]
    assert LOGNORMAL.load_ratio is None


def test_load_ratios_apply_to_the_combinations_at_the_standards_four_targets():
    table = shearbase.phi(1, 0.1, load_ratios=[2]).table
    assert table["beta"].to_list() == [2.5, 3, 3.5, 4] * 2
    # 1.2D + 1.6L and 1.25D + 1.5L, over a mean load of 1.05 + 2.
    assert dict(table.select("load_model", "c_phi").rows()) == pytest.approx(
        {"chapter-k-lrfd": 4.4 / 3.05, "chapter-k-lsd": 4.25 / 3.05}
    )


@pytest.mark.parametrize(
    "loads",
    [
        [("frechet", 0.035, 1)],
        [("frechet", 0.3, 0.02), ("normal", 0.2, 1)],
        [("normal", 0.2, 1), ("lognormal", 1.0, 0.01)],
        [("lognormal", 0.8, 0.03), ("gumbel", 0.1, 1)],
        [("normal", 0.1, -1), ("gumbel", 0.4, 2)],
    ],
)
def test_form_finds_the_worst_point_of_the_whole_sphere(loads):
    # A search by brute force, with SciPy's quantiles. A skewed load can make a second summit.
    turn, tilt = np.meshgrid(*[np.linspace(0, np.pi / 2, 150)] * 2)
    axes = (np.cos(turn) * np.sin(tilt), np.sin(turn) * np.sin(tilt))
    marginals, betas, phis = [of_unit_mean(name, cov) for name, cov, _ in loads], [3, 6, 8], []
    for beta in betas:
        total = sum(
            ratio * marginal.isf(stats.norm.sf(np.sign(ratio) * beta * axis))
            for marginal, (_, _, ratio), axis in zip(marginals, loads, axes, strict=False)
        )
        resistance = lognormal(1, 0.1).ppf(stats.norm.cdf(-beta * np.cos(tilt)))
        phis.append(sum(ratio for *_, ratio in loads) / (total / resistance).max())
    model = LoadModel("made up", load=[Load(name, 1, 1, cov, name, r) for name, cov, r in loads])
    assert form_phi(model, 1, 0.1, betas).phi == pytest.approx(phis, rel=1e-3)
    assert form_beta(model, 1, 0.1, phis).beta == pytest.approx(betas, abs=2e-3)


@pytest.mark.parametrize("method", ["closed-form", "form", "sampling"])
def test_with_no_variation_phi_is_the_ratio_of_the_means(method):
    options = {"vf": 0, "c_phi": 1.0, "vq": 0, "betas": [3], "current_phi": 1}
    (row,) = shearbase.phi(1, 0, methods=[method], **options).table.to_dicts()
    assert (row["phi"], row["beta_achieved"], row["meets_target"]) == (1, 0, True)
    assert (row.get("phi_se", 0), row.get("beta_achieved_se", 0)) == (0, 0)


def test_a_bootstraps_tails_are_those_of_students_t():
    ratios = pl.DataFrame({"test_id": range(10), "ratio": np.linspace(0.8, 1.3, 10)})
    draws, _ = intervals.bootstrap(ratios, ["test_id"], "made up", 60_000, 0.9, 0)
    assert len(draws.pm) == 60_000
    assert draws.tail == pytest.approx(stats.norm.sf(stats.t.isf(0.05, 9) * math.sqrt(10 / 9)))


@pytest.mark.parametrize(
    ("loads", "phis"),
    [
        ([Load("wind", 1.6, 1, 0.3, "normal")], [0.5, 10, 50]),
        (
            [
                Load("dead", 0.9, 1, 0.1, "normal", -1, 0.6),
                Load("wind", 1.6, 1, 0.3, "normal", 0.9),
            ],
            [0.5, 3, 10, 50],
        ),
    ],
)
def test_beta_is_found_close_to_where_the_loads_vanish(loads, phis):
    # Newton's steps overshoot into no load here. With a certain resistance and normal loads the
    # margin is normal, so beta is its mean over its standard deviation.
    resistances = sum(load.factor * load.ratio for load in loads) / np.array(phis)
    margins = resistances - sum(load.ratio for load in loads)
    betas = margins / math.hypot(*(load.cov * load.ratio for load in loads))
    assert form_beta(LoadModel("made up", load=loads), 1, 0, phis).beta == pytest.approx(betas)


@pytest.mark.parametrize(
    ("name", "cov", "beta"),
    [("frechet", 0.3, 7), ("lognormal", 1.0, 4)],
)
def test_a_small_skewed_load_beside_a_certain_one_leads_far_in_its_tail(name, cov, beta):
    # A search of the circle with SciPy's quantiles. Of two summits, the lower is the resistance's.
    turn = np.linspace(0, np.pi / 2, 4000)
    total = 1 + 0.02 * of_unit_mean(name, cov).isf(stats.norm.sf(beta * np.sin(turn)))
    needed = total / lognormal(1, 0.1).ppf(stats.norm.cdf(-beta * np.cos(turn)))
    loads = [Load("dead", 1, 1, 0, "normal"), Load("snow", 1, 1, cov, name, 0.02)]
    found = form_phi(LoadModel("made up", load=loads), 1, 0.1, beta)
    assert found.phi == pytest.approx([1.02 / needed.max()], rel=1e-5)


def test_the_default_targets_are_those_of_chapter_k():
    # AISI S100-16, K2.1.1: members and connections take 2.5 and 3.5 in LRFD, and 3 and 4 in LSD.
    table = shearbase.phi(1.1, 0.2, vf=0, load_models=[LOGNORMAL], methods=["form"]).table
    assert table["phi"].to_list() == pytest.approx([exact_phi(beta) for beta in (2.5, 3, 3.5, 4)])
