"""The scatter of test-to-predicted ratios: its trends, its distribution and its outliers."""

import math
import warnings

import numpy as np
import polars as pl

from shearbase.data_schema.tables import Columns, frame_of

TREND_FIELDS = ("edge_spacing_mm", "sheathing_nominal_thickness_mm", "framing_mils", "aspect_ratio")
OUTLIER_SCORE = 3.5


def trends(ratios: pl.DataFrame) -> pl.DataFrame:
    """A least-squares line of P on each field, with the two-sided t test of its slope."""
    from scipy import special

    rows = []
    for name in TREND_FIELDS:
        x, p = ratios.select(pl.col(name).cast(pl.Float64), "ratio").drop_nulls().to_numpy().T
        row: dict[str, object] = {"field": name, "n": len(x)}
        # A spread within rounding, as of 2440 / 1219 against 2440 / 1220, shows no trend.
        if len(x) >= 3 and np.ptp(x) > 0.02 * x.max() and np.ptp(p) > 0:
            r = float(np.corrcoef(x, p)[0, 1])
            t = abs(r) * math.sqrt((len(x) - 2) / max(1 - r**2, 1e-300))
            slope = float(r * p.std() / x.std())
            row |= {
                "low": x.min(),
                "high": x.max(),
                "slope": slope,
                "change_in_p": slope * np.ptp(x),
            }
            row |= {"correlation": r, "p_value": 2 * special.stdtr(len(x) - 2, -t)}
        rows.append(row)
    numbers: Columns = dict.fromkeys(
        ("low", "high", "slope", "change_in_p", "correlation", "p_value"), pl.Float64
    )
    return frame_of(rows, {"field": pl.String, "n": pl.Int64} | numbers)


def probability_plot(ratios: pl.DataFrame) -> pl.DataFrame:
    """Each ratio at its normal score (i - 3/8) / (n + 1/4), beside both fitted distributions."""
    from scipy import special

    ordered = ratios.select("test_id", "ratio").sort("ratio", "test_id")
    score = pl.Series(special.ndtri((np.arange(ordered.height) + 0.625) / (ordered.height + 0.25)))
    ratio = pl.col("ratio")
    return ordered.with_columns(
        score=score,
        normal=ratio.mean() + ratio.std() * score,
        lognormal=(ratio.log().mean() + ratio.log().std() * score).exp(),
    )


def distribution_fit(ratios: pl.DataFrame) -> pl.DataFrame:
    """The Shapiro-Wilk test of P and of ln P. A small p-value speaks against that distribution."""
    from scipy import stats

    rows = []
    for name, values in (("normal", ratios["ratio"]), ("lognormal", ratios["ratio"].log())):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            w, p = stats.shapiro(values.to_numpy()) if values.n_unique() > 1 else (None, None)
        rows.append((name, values.mean(), values.std(), w, p))
    return pl.DataFrame(
        rows, ["distribution", "location", "scale", "shapiro_w", "p_value"], orient="row"
    )


def outliers(ratios: pl.DataFrame) -> pl.DataFrame:
    """Tests whose ln P is over 3.5 robust deviations (1.4826 MAD) from the median."""
    offset = pl.col("ratio").log() - pl.col("ratio").log().median()
    # Where most ratios tie, the median deviation is zero and the mean one serves.
    scale = (
        pl.when(offset.abs().median() > 1e-9)
        .then(1.4826 * offset.abs().median())
        .otherwise(1.2533 * offset.abs().mean() + 1e-9)
    )
    scored = ratios.select("test_id", "entry", "ratio", score=offset / scale)
    return scored.filter(pl.col("score").abs() > OUTLIER_SCORE).sort("score", "test_id")
