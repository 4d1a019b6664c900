"""The acceptance rules of FEMA P695, on made-up archetypes."""

import math

import polars as pl
import pytest
from scipy import stats

from shearbase.analytics import collapse


def assessed(**groups):
    """Each archetype has the given ACMR: a median of 1.6 ACMR, over S_MT = 2, times SSF = 1.25."""
    records = [
        {"group": group, "archetype": f"{group}{n}", "s_ct": 1.6 * acmr * k, "s_mt": 2, "ssf": 1.25}
        for group, margins in groups.items()
        for n, acmr in enumerate(margins)
        for k in (0.5, 1, 2)
    ]
    return collapse.acceptance(pl.DataFrame(records), 0.8)


def test_a_group_needs_its_mean_and_every_member():
    # At a total uncertainty of 0.80 the margins are 1.96 and 2.79 (Balh 2010, Table 5.6).
    table = assessed(sound=(1.97, 3.63), weak_member=(1.95, 3, 6), weak_mean=(2.7, 2.7, 2.94))
    assert table["passes"].to_list() == [True, True, False, True, True, True, True, True]
    assert table["group_passes"].to_list() == [True] * 2 + [False] * 6
    assert table["group_acmr"].to_list() == pytest.approx([2.8] * 2 + [3.65] * 3 + [2.78] * 3)


def test_the_fragility_is_lognormal():
    row = assessed(only=(2.5,)).row(0, named=True)
    probability = stats.lognorm(0.8, scale=2.5).cdf(1)
    expected = {"s_ct": 4, "cmr": 2, "acmr": 2.5, "dispersion": math.log(2)}
    assert {name: row[name] for name in expected} == pytest.approx(expected)
    assert row["collapse_probability"] == pytest.approx(probability)
    assert collapse.collapse_probability(2.5, 0.8) == pytest.approx(probability)


@pytest.mark.parametrize(
    ("category", "period", "ductility", "factor"),
    [  # By hand, a ductility of 2 gives exp(0.14 (1 - 0.6 (1.5 - T))) outside Dmax.
        ("C", 0.5, 2, 1.058),
        ("C", 1.5, 2, 1.150),
        ("C", 1.5, 20, math.exp(0.32)),  # The slope stops at 0.32.
        # FEMA P695, Table 7-1b, whose edges hold for the periods beyond them.
        ("Dmax", 0.5, 1, 1.00),
        ("Dmax", 0.5, 2, 1.13),
        ("Dmax", 0.2, 8, 1.33),
        ("Dmax", 1.0, 4, 1.31),
        ("Dmax", 3.0, 8, 1.61),
    ],
)
def test_shape_factors(category, period, ductility, factor):
    assert collapse.shape_factor(period, ductility, category) == pytest.approx(factor, abs=0.0051)
