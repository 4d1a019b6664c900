"""The acceptance check of FEMA P695 (Balh 2010, section 5.5). Every quantity is dimensionless."""

import math
from statistics import NormalDist

import polars as pl

CATEGORIES = ("B", "C", "Dmin", "Dmax")
RATINGS = {"superior": 0.10, "good": 0.20, "fair": 0.35, "poor": 0.50}
_NORMAL = NormalDist()


def total_uncertainty(record: float, design: float, test: float, model: float) -> float:
    """The root of the sum of squares of the four parts (Eq. 5-5)."""
    return math.hypot(record, design, test, model)


def rated_uncertainty(ductility: float, design: str, test: str, model: str) -> float:
    """With a record-to-record part of 0.1 + 0.1 mu, at most 0.4 (FEMA P695, second-hand)."""
    record = min(0.1 + 0.1 * ductility, 0.4)
    return total_uncertainty(record, RATINGS[design], RATINGS[test], RATINGS[model])


def acceptable_margin(uncertainty: float, probability: float) -> float:
    """The margin ratio at which a lognormal fragility gives this probability: exp(-z(p) beta)."""
    return math.exp(-_NORMAL.inv_cdf(probability) * uncertainty)


def shape_factor(period_s: float, ductility: float, category: str) -> float:
    """SSF = exp(b (e0 - e)), which gives FEMA P695's Tables 7-1a and 7-1b.

    b = min(0.14 (mu - 1)^0.42, 0.32) and e = 0.6 (1.5 - T), with T held within 0.5 to 1.5 s.
    e0 is 1.5 in category Dmax, and 1.0 in the others.
    """
    slope = min(0.14 * max(ductility - 1, 0) ** 0.42, 0.32)
    records = 0.6 * (1.5 - min(max(period_s, 0.5), 1.5))
    return math.exp(slope * ((1.5 if category == "Dmax" else 1.0) - records))


def collapse_probability(acmr: float, uncertainty: float) -> float:
    return _NORMAL.cdf(-math.log(acmr) / uncertainty)


def acceptance(records: pl.DataFrame, uncertainty: float) -> pl.DataFrame:
    """A row an archetype, from rows of `group`, `archetype`, `s_ct`, `s_mt` and `ssf`.

    The fragility is the lognormal fitted to an archetype's collapse intensities. CMR is its
    median over S_MT (Eq. 5-1), and ACMR is SSF times CMR (Eq. 5-2). Each ACMR must reach the
    margin for 20%, and each group's mean that for 10% (Eqs. 5-6 and 5-7).
    """
    logs, acmr = pl.col("s_ct").log(), pl.col("acmr")
    return (
        records.group_by("group", "archetype", maintain_order=True)
        .agg(
            pl.col("s_mt", "ssf").first(),
            records=pl.len(),
            s_ct=logs.mean().exp(),
            dispersion=logs.std(),
        )
        .with_columns(cmr=pl.col("s_ct") / pl.col("s_mt"))
        .with_columns(acmr=pl.col("cmr") * pl.col("ssf"), beta_total=uncertainty)
        .with_columns(
            collapse_probability=(-acmr.log() / uncertainty).map_elements(
                _NORMAL.cdf, return_dtype=pl.Float64
            ),
            acmr_20=acceptable_margin(uncertainty, 0.2),
            group_acmr=acmr.mean().over("group"),
            acmr_10=acceptable_margin(uncertainty, 0.1),
        )
        .with_columns(passes=acmr >= pl.col("acmr_20"))
        .with_columns(
            group_passes=(pl.col("group_acmr") >= pl.col("acmr_10"))
            & pl.col("passes").all().over("group")
        )
    )
