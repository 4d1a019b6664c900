"""The statistics of made-up ratios, against SciPy and the analysis of variance."""

import math

import numpy as np
import polars as pl
import pytest
from scipy import optimize, stats

from shearbase.analytics import scatter, statistics
from shearbase.analytics.models.strength_table import StrengthTable, TableRow
from shearbase.analytics.programs import Groups, groups_of

P = np.array([0.82, 1.31, 0.97, 1.05, 0.9, 1.18, 1.02])


def ratios(values, **columns):
    names = [f"t{n}" for n in range(len(values))]
    return pl.DataFrame({"test_id": names, "entry": names, "ratio": values, **columns})


def grouped(*logs):
    programs = [str(n) for n, own in enumerate(logs) for _ in own]
    return groups_of(ratios(np.exp(np.concatenate(logs)), program=programs))


def test_pooled_groups_give_the_statistics_of_their_tests():
    groups = statistics.summarize(ratios(P, group=list("aabbbbc")), ["group"])
    assert statistics.pool(groups) == pytest.approx((7, P.mean(), stats.variation(P, ddof=1)))


@pytest.mark.parametrize(
    ("predicted", "is_defined"), [((5, 9, 6), True), ((5, 5, 5), False), ((5, 9), False)]
)
def test_a_correlation_takes_three_tests_and_two_predictions(predicted, is_defined):
    tested = P[: len(predicted)]
    frame = pl.DataFrame({"tested_kn_per_m": tested, "predicted_kn_per_m": np.array(predicted) / 1})
    expected = pytest.approx(stats.pearsonr(tested, predicted)[0]) if is_defined else None
    assert frame.select(statistics.correlation()).item() == expected


@pytest.mark.parametrize("n", [3, 7])
def test_a_trend_is_scipys_regression(n):
    spacing = np.array([50, 150, 75, 100, 50, 150, 75])[:n]
    columns = dict.fromkeys(scatter.TREND_FIELDS, spacing)
    columns["aspect_ratio"] = np.resize([2440 / 1219, 2440 / 1220], n)
    table, line = scatter.trends(ratios(P[:n], **columns)), stats.linregress(spacing, P[:n])
    found = table.filter(field="edge_spacing_mm").drop("field").row(0, named=True)
    assert found == pytest.approx(
        {"n": n, "low": 50, "high": 150, "slope": line.slope, "change_in_p": 100 * line.slope}
        | {"correlation": line.rvalue, "p_value": line.pvalue}
    )
    assert table.filter(field="aspect_ratio")["slope"].item() is None


def test_the_probability_plot_has_bloms_scores():
    table = scatter.probability_plot(ratios(P))
    shares = np.sort(stats.mstats.plotting_positions(P, 3 / 8, 3 / 8).data)
    normal = stats.norm(P.mean(), P.std(ddof=1))
    lognormal = stats.lognorm(np.log(P).std(ddof=1), scale=stats.gmean(P))
    for name, fitted in (("score", stats.norm), ("normal", normal), ("lognormal", lognormal)):
        assert table[name].to_list() == pytest.approx(fitted.ppf(shares))


def test_both_distributions_get_scipys_shapiro_test():
    found = scatter.distribution_fit(ratios(P)).drop("distribution").rows()
    for row, values in zip(found, (P, np.log(P)), strict=True):
        assert row == pytest.approx((values.mean(), values.std(ddof=1), *stats.shapiro(values)))


def test_an_outlier_lies_over_three_and_a_half_robust_deviations_out():
    # The median is 0.2, and the median deviation 0.1: the limit is 0.519 to either side.
    logs = 0.2 + np.array([-0.53, -0.1, -0.05, -0.02, 0, 0.02, 0.1, 0.51, 0.9])
    scores = (logs - 0.2) / stats.median_abs_deviation(logs, scale="normal")
    found = scatter.outliers(ratios(np.exp(logs)))
    assert found["score"].to_list() == pytest.approx(scores[[0, -1]], rel=1e-4)


def test_where_most_ratios_tie_the_mean_deviation_is_the_scale():
    # A normal variable's deviation is sqrt(pi / 2) times its mean absolute one.
    found = scatter.outliers(ratios([1.0] * 9 + [1.5]))
    assert found["score"].to_list() == pytest.approx([10 / math.sqrt(math.pi / 2)], rel=1e-4)


def test_balanced_programs_have_the_components_of_the_analysis_of_variance():
    # By hand: the mean square within is 0.005, and the three means have a variance of 0.07 / 3.
    groups, between = grouped((0, 0.1), (0.2, 0.3), (-0.1, 0)), 0.07 / 3
    found, total = groups.components, between + 0.005 / 2
    assert (found.sigma**2, found.tau**2) == pytest.approx((0.005, between - 0.005 / 2), rel=1e-5)
    assert (found.mu, found.mu_error**2) == pytest.approx((0.25 / 3, between / 3), rel=1e-5)
    assert found.mu_error_with([2] * 12) == pytest.approx(math.sqrt(between / 12), rel=1e-5)
    assert found.n_effective == pytest.approx(total / (between / 3), rel=1e-5)
    # Satterthwaite's. Under 3, it puts CP* at its cap.
    assert groups.freedom == pytest.approx(total**2 / (between**2 / 2 + 0.0025**2 / 3))
    assert groups.predictive_cp == 5.7


def test_unbalanced_programs_maximize_the_restricted_likelihood():
    logs = ((0.02, 0.1), (0.31, 0.2, 0.24, 0.35), (-0.1, 0.03), (0.15,))
    y, labels = np.concatenate(logs), np.repeat(range(4), [len(own) for own in logs])

    def deviance(point):
        """Of the full covariance matrix (Harville 1977)."""
        tau, sigma = np.exp(point)
        matrix = tau**2 * (labels[:, None] == labels) + sigma**2 * np.eye(len(y))
        inverse = np.linalg.inv(matrix)
        rest = y - (inverse @ y).sum() / inverse.sum()
        return np.linalg.slogdet(matrix)[1] + math.log(inverse.sum()) + rest @ inverse @ rest

    best = optimize.minimize(deviance, [-2, -2], method="Nelder-Mead", tol=1e-9)
    found = grouped(*logs).components
    assert (found.tau, found.sigma) == pytest.approx(np.exp(best.x), rel=1e-5)


@pytest.mark.parametrize(("n", "cp"), [(2, 5.7), (3, 5.7), (4, 3.75), (10, 1.1 * 9 / 7)])
def test_one_test_a_program_gives_chapter_ks_correction(n, cp):
    groups = Groups("program", [1] * n, [0.1 * at for at in range(n)], 0)
    assert (groups.predictive_cp, groups.components.tau) == pytest.approx((cp, 0))


@pytest.mark.parametrize(
    ("programs", "configurations", "sizes"),
    [("AAAB", "xxyy", [3, 1]), ("AAAA", "xxyy", [2, 2]), ("AAAA", "xxxx", [1] * 4)],
)
def test_groups_are_programs_or_else_configurations_or_else_tests(programs, configurations, sizes):
    groups = groups_of(ratios(P[:4], program=list(programs), configuration=list(configurations)))
    assert list(groups.sizes) == sizes
    assert (groups.within == 0) == (len(sizes) == 4)


@pytest.mark.parametrize(("longest", "has_trend"), [(102, False), (102.1, True)])
def test_a_trend_takes_a_spread_of_two_percent(longest, has_trend):
    columns = dict.fromkeys(scatter.TREND_FIELDS, (100.0, 101.0, float(longest)))
    assert scatter.trends(ratios(P[:3], **columns))["slope"].count() == (4 if has_trend else 0)
    assert scatter.trends(ratios([1.0] * 3, **columns))["slope"].count() == 0


def test_equal_ratios_have_no_error_and_the_freedom_of_a_plain_sample():
    groups = grouped((0, 0), (0, 0, 0))
    assert (groups.components.mu_error_with([2, 3]), groups.freedom) == (0, 4)


def test_an_untested_entry_keeps_its_place_with_no_tests():
    row = TableRow("steel-sheet", "steel", "0.76 mm", "43", "8", 2, (150, 100, 50), (8, 12, 16))
    table = StrengthTable("made up", "", "mm", "kN/m", (row,))
    first, _, last = (str(entry.label) for entry in table.entries)
    found = statistics.by_entry(
        ratios([0.9, 1.2, 1.0, 1.1], entry=[last, first, last, last]), table
    )
    # By hand: 0.9, 1.0 and 1.1 have a mean of 1 and a standard deviation of 0.1.
    assert found.select("nominal", "n").rows() == [(8, 1), (12, 0), (16, 3)]
    assert found["pm"].to_list() == pytest.approx([1.2, None, 1])
    assert found["vp"].to_list() == pytest.approx([None, None, 0.1])
