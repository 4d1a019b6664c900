"""The tests or programs on which a wide interval hangs, and phi without them."""

from dataclasses import replace

import numpy as np
import polars as pl

from shearbase.analytics.programs import group_labels
from shearbase.analytics.reliability.closed_form import closed_form_phi
from shearbase.analytics.reliability.factors import Sample, factor_table
from shearbase.analytics.reliability.intervals import Draws
from shearbase.analytics.reliability.settings import Settings
from shearbase.analytics.scatter import outliers
from shearbase.analytics.statistics import summarize
from shearbase.data_schema.messages import warning
from shearbase.data_schema.wording import worded
from shearbase.results.headline import with_phi

# The hull over the pivots' interval, on a log scale, from which a reader is told why.
_MUCH_WIDER = 1.5
_MOST_NAMED = 5


def _phi(tests: pl.DataFrame, settings: Settings) -> float | None:
    phi: float | None = with_phi(summarize(tests), settings)["phi"].item()
    return phi


def _stray_tests(tests: pl.DataFrame, labels: pl.Series) -> pl.Series:
    """Outliers in a group of others. A whole group that lies apart is no matter of single tests."""
    is_outlier = pl.col("test_id").is_in(outliers(tests)["test_id"].implode())
    is_stray = (is_outlier.mean().over(labels) <= 0.5) | (pl.len().over(labels) == 1)
    return tests.select(is_outlier & is_stray).to_series()


def influence_notes(tests: pl.DataFrame, draws: Draws, headline: Settings) -> list[str]:
    assert draws.jackknife
    settings, left = replace(headline, current_phi=None), draws.jackknife
    sample = Sample(*summarize(tests).select("pm", "vp", "n").row(0))
    (phi, low, high), (_, pivot_low, pivot_high) = (
        factor_table(sample, settings, one).select("phi", "phi_low", "phi_high").row(0)
        for one in (draws, replace(draws, jackknife=None))
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        hull, pivots = np.log(np.divide([high, pivot_high], [low, pivot_low]))
    if not hull > _MUCH_WIDER * pivots + 1e-6 and pivot_low - 1e-6 <= phi <= pivot_high + 1e-6:
        return []
    # The closed form ranks the groups as any method would.
    resistance = settings.resolved_assumptions().resistance(left.pm, left.vp, left.n)
    moments = settings.resolved_load_models()[0].moments
    moves = np.log(closed_form_phi(*resistance, *moments, settings.betas[0]))
    squares = (moves[1:] - moves[0]) ** 2
    unit, labels = group_labels(tests)
    # The fewest groups that make up half of the jackknife's variance.
    order = np.argsort(-squares)
    count = int(np.searchsorted(np.cumsum(squares[order]), squares.sum() / 2)) + 1
    is_named = labels.is_in(left.labels.gather(order[:count]).implode())
    strays = _stray_tests(tests, labels)
    without = _phi(tests.filter(~strays), settings) if strays.any() else None
    if without and np.log(without / phi) ** 2 > squares.max() / 4:
        unit, is_named = "test", strays
    without = _phi(tests.filter(~is_named), settings)
    names = (tests["test_id"] if unit == "test" else labels).filter(is_named).unique().sort()
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return [
        warning(
            "influence",
            "the interval is wide because of the {unit} {names}. Without {them}, {outcome}. "
            "Check {them}; every test still counts.",
            unit=unit if len(names) == 1 else f"{unit}s",
            names="; ".join(names[:_MOST_NAMED]) + more,
            them="it" if len(names) == 1 else "them",
            outcome=worded(
                "{phi} would be {other:.3f} and not {own:.3f} ({load:title}, {beta} = {target:g})",
                other=without,
                own=phi,
                load=settings.resolved_load_models()[0],
                target=settings.betas[0],
            )
            if without
            else "too few tests remain",
            phi_without=without,
        )
    ]
