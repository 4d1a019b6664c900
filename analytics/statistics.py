"""n, Pm and VP of test-to-predicted ratios."""

import math
from collections.abc import Sequence

import polars as pl

from shearbase.analytics.models.strength_table import StrengthTable


def ratio_statistics() -> dict[str, pl.Expr]:
    """Mean and coefficient of variation of P, from the sample (n - 1) standard deviation."""
    ratio = pl.col("ratio")
    return {"n": ratio.count().cast(pl.Int64), "pm": ratio.mean(), "vp": ratio.std() / ratio.mean()}


def correlation() -> pl.Expr:
    """Of tested with predicted strength; null where every test has the same prediction."""
    predicted = pl.col("predicted_kn_per_m")
    varies = (predicted.max() > predicted.min() * (1 + 1e-9)) & (pl.len() > 2)
    return pl.when(varies).then(pl.corr("tested_kn_per_m", predicted).fill_nan(None))


def summarize(ratios: pl.DataFrame, by: Sequence[str] = ()) -> pl.DataFrame:
    if not by:
        return ratios.select(**ratio_statistics())
    return ratios.group_by(by).agg(**ratio_statistics()).sort(by, nulls_last=True)


def entry_frame(table: StrengthTable) -> pl.DataFrame:
    """The entries of a table in its printed order."""
    return pl.DataFrame(
        {
            "entry": entry.label,
            "system": entry.row.system,
            "assembly": entry.row.label,
            "spacing": entry.spacing,
            "spacing_mm": float(entry.spacing_mm),
            "nominal": float(entry.strength),
            "nominal_unit": table.strength_unit,
        }
        for entry in table.entries
    )


def by_entry(ratios: pl.DataFrame, table: StrengthTable) -> pl.DataFrame:
    """Every entry of the table, the untested ones with n = 0."""
    joined = entry_frame(table).join(
        summarize(ratios, ["entry"]), on="entry", how="left", maintain_order="left"
    )
    return joined.with_columns(pl.col("n").fill_null(0))


def pool(groups: pl.DataFrame) -> tuple[int, float, float]:
    """n, Pm and VP of all the tests behind groups that give only their own n, Pm and VP.

    The total sum of squares is that within the groups plus that between them, so this is exact.
    """
    n, means = groups["n"], groups["pm"]
    total = int(n.sum())
    mean = float((n * means).sum()) / total
    within = ((n - 1) * (groups["vp"].fill_null(0) * means) ** 2).sum()
    between = (n * (means - mean) ** 2).sum()
    return total, mean, math.sqrt((float(within) + float(between)) / (total - 1)) / mean
