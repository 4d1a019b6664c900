"""How often the default interval holds the true phi, on simulated programs of tests."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

from shearbase.analytics.programs import groups_of
from shearbase.analytics.reliability.contrasts import clearest_difference
from shearbase.analytics.reliability.intervals import pivotal, with_jackknife
from support import ROOT

SETS = 600
FOUR = [6, 7, 6, 16]
# Sizes (None for 700 tests in 29 of lognormal size), tau, sigma, a share of walls and their factor.
ROWS = {
    "Independent tests, in programs of 6, 7, 6 and 16": (FOUR, 0, 0.075, 0, 1),
    "The same programs; τ = 0.074, σ = 0.05": (FOUR, 0.074, 0.05, 0, 1),
    "12 programs of 6; τ = σ = 0.133": ([6] * 12, 0.133, 0.133, 0, 1),
    "700 tests in 29 programs of very unlike size; τ = 0.16, σ = 0.08": (None, 0.16, 0.08, 0, 1),
    "10 programs of 6, with 8% of the walls 1.9 times as strong": ([6] * 10, 0.05, 0.07, 0.08, 1.9),
    "The same in 29 programs of 24": ([24] * 29, 0.05, 0.07, 0.08, 1.9),
    "10 programs of 6, with 5% of the walls 0.55 times as strong": (
        [6] * 10,
        0.05,
        0.07,
        0.05,
        0.55,
    ),
    "Those weak walls in 29 programs of 24": ([24] * 29, 0.05, 0.07, 0.05, 0.55),
}


def phi(pm, vp, _=None):
    return 1.52 * pm * np.exp(-2.5 * np.sqrt(vp**2 + 0.05**2 + 0.21**2))


def coverage(sizes, tau, sigma, share, factor):
    """Of the pivots alone, and of the hull. The truth is from the population's moments."""
    rng, variance = np.random.default_rng(1), tau**2 + sigma**2
    first, second = (np.exp(m**2 * variance / 2) * (1 + share * (factor**m - 1)) for m in (1, 2))
    truth, held = phi(first, np.sqrt(second / first**2 - 1)), np.zeros(2)
    for seed in range(SETS):
        weights = rng.lognormal(0, 1.1, 29)
        own = sizes or 1 + rng.multinomial(700 - 29, weights / weights.sum())
        program = np.repeat(np.arange(len(own)), own)
        logs = rng.normal(0, tau, len(own))[program] + rng.normal(0, sigma, len(program))
        ratios = np.exp(logs) * np.where(rng.random(len(logs)) < share, factor, 1)
        tests = pl.DataFrame({"ratio": ratios, "program": program})
        pivots = pivotal(groups_of(tests), 2000, 0.95, seed)
        ends = [draws.interval(phi) for draws in (pivots, with_jackknife(pivots, tests, 0.95))]
        held += [low <= truth <= high for low, high in ends]
        assert ends[1][0] <= phi(ratios.mean(), stats.variation(ratios, ddof=1)) <= ends[1][1]
    return held / SETS


@pytest.mark.parametrize("title", ROWS)
def test_the_interval_holds_the_true_phi_as_the_manual_says(title):
    pivots, hull = coverage(*ROWS[title])
    assert hull >= 0.92
    assert f"| {title} | {pivots:.0%} | {hull:.0%} |" in (ROOT / "docs/validation.md").read_text()


def p_value(rng, cells, effect=0.0):
    """`cells` has the count of tests in each program (a row) and group (a column)."""
    program, group = (np.repeat(at.ravel(), np.ravel(cells)) for at in np.indices(np.shape(cells)))
    logs = rng.normal(0, 0.1, len(cells))[program] + rng.normal(0, 0.05, len(group))
    logs += rng.normal(0, 0.02, np.shape(cells))[program, group] + effect * (group == 1)
    tests = pl.DataFrame({"ratio": np.exp(logs), "program": program, "group": group})
    return clearest_difference(tests).p_value


LAYOUTS = {
    "crossed": [[4, 4]] * 6,
    "nested": [[12, 0]] * 4 + [[0, 12]] * 4,
    "lopsided": [[60, 0], [4, 0], [4, 2], [3, 0], [0, 30], [0, 3], [5, 5]],
    "three groups": [[4, 4, 0], [0, 4, 4], [4, 0, 4]] * 3,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_programs_alone_seldom_pass_for_a_difference_between_groups(layout):
    rng = np.random.default_rng(2)
    assert np.mean([p_value(rng, LAYOUTS[layout]) < 0.05 for _ in range(200)]) <= 0.08


def test_a_difference_within_programs_is_found_though_programs_differ_as_much():
    rng = np.random.default_rng(3)
    assert np.mean([p_value(rng, LAYOUTS["crossed"], 0.1) < 0.05 for _ in range(50)]) >= 0.9


def test_balanced_programs_give_the_paired_t_test():
    logs = np.random.default_rng(4).normal(0, 0.1, (5, 2))
    program, group = (at.ravel() for at in np.indices(logs.shape))
    tests = pl.DataFrame({"ratio": np.exp(logs.ravel()), "program": program, "group": group})
    assert clearest_difference(tests).p_value == pytest.approx(stats.ttest_rel(*logs.T).pvalue)
