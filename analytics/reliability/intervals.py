"""Plausible values of Pm and VP, from which every confidence interval is read."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import special

from shearbase.analytics.reliability.closed_form import Floats

# Under this many groups, a bootstrap's interval is too narrow too often.
TRUSTED_GROUPS = 15
_CELLS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Draws:
    """`tail` is the share of the draws that lies beyond each end of an interval."""

    pm: Floats
    vp: Floats
    tail: float
    name: str

    def interval(self, values: Floats) -> Floats:
        return np.quantile(values, (self.tail, 1 - self.tail), axis=-1)


def bootstrap(
    ratios: pl.DataFrame, keys: list[str], name: str, count: int, confidence: float, seed: int
) -> tuple[Draws | None, int]:
    """Whole groups drawn with replacement, and the number of groups; no draws from one group.

    Plain percentiles of few groups are too narrow, so the tails are those of Student's t:
    tail = Phi(-sqrt(g / (g - 1)) t(1 - alpha / 2, g - 1)) for g groups.
    """
    centre = float(ratios["ratio"].to_numpy().mean())
    deviation = pl.col("ratio") - centre
    sums = (
        ratios.sort("test_id", "ratio")
        .group_by(keys, maintain_order=True)
        .agg(_n=pl.len(), _first=deviation.sum(), _second=(deviation**2).sum())
    )
    groups = sums.height
    if groups < 2:
        return None, groups
    columns = [sums[column].cast(pl.Float64).to_numpy() for column in ("_n", "_first", "_second")]
    generator, batch = np.random.default_rng(seed), max(1, _CELLS_AT_ONCE // groups)
    totals = []
    for start in range(0, count, batch):
        picks = generator.integers(groups, size=(min(batch, count - start), groups))
        totals.append([column.take(picks).sum(axis=1) for column in columns])
    n, first, second = np.concatenate(totals, axis=1)
    pm = centre + first / n
    vp = np.sqrt(np.maximum(second - first**2 / n, 0) / (n - 1)) / pm
    quantile = special.stdtrit(groups - 1, (1 + confidence) / 2) * math.sqrt(groups / (groups - 1))
    return Draws(pm, vp, float(special.ndtr(-quantile)), name), groups


def parametric(pm: float, vp: float, n: int, count: int, confidence: float, seed: int) -> Draws:
    """For n independent lognormal ratios, from the chi-square and normal pivots of ln P."""
    generator, zeta = np.random.default_rng(seed), math.sqrt(math.log1p(vp**2))
    # The cap only keeps the far tail of three or four tests from overflowing.
    spread = np.minimum(
        zeta * np.sqrt((n - 1) / generator.chisquare(n - 1, count)), max(3, 2 * zeta)
    )
    shift = spread * generator.standard_normal(count) / math.sqrt(n)
    means = pm * np.exp(shift + (spread**2 - zeta**2) / 2)
    return Draws(means, np.sqrt(np.expm1(spread**2)), (1 - confidence) / 2, "parametric")
