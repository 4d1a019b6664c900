"""Plausible values of Pm and VP, from which every confidence interval is read."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import polars as pl
from scipy import special

from shearbase.analytics.programs import Groups, group_labels
from shearbase.analytics.reliability.jackknife import Jackknife, jackknife
from shearbase.data_schema.arrays import Floats

# Under this many groups, a bootstrap's interval is too narrow too often.
TRUSTED_GROUPS = 15
_CELLS_AT_ONCE = 500_000
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Draws:
    """`tail` is the share of the draws that lies beyond each end of an interval.

    With a `jackknife`, every interval is the hull of the draws' and its own.
    """

    pm: Floats
    vp: Floats
    tail: float
    name: str
    jackknife: Jackknife | None = None

    def interval(self, statistic: Callable[[Floats, Floats, Floats | None], Floats]) -> Floats:
        """Of a function of Pm, VP and the count of tests, which is None for the whole sample."""
        ends = np.quantile(statistic(self.pm, self.vp, None), (self.tail, 1 - self.tail), axis=-1)
        if not (left := self.jackknife):
            return ends
        low, high = left.interval(statistic(left.pm, left.vp, left.n))
        return np.array([np.minimum(ends[0], low), np.maximum(ends[1], high)])

    @property
    def pm_interval(self) -> Floats:
        return self.interval(lambda pm, _, __: pm)

    @property
    def vp_interval(self) -> Floats:
        return self.interval(lambda _, vp, __: vp)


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


@lru_cache(maxsize=16)
def _even_chi_squares(freedom: int, count: int) -> Floats:
    return np.asarray(special.chdtri(freedom, (np.arange(count) + 0.5) / count))


def pivotal(groups: Groups, count: int, confidence: float, seed: int) -> Draws:
    """Generalized pivots of ln P under a group effect.

    With A the variance of the k group means, SSW the squares within, and draws Z normal,
    U chi-square(k - 1) and V chi-square(N - k): b = (k - 1) A / U, mu = mean + Z sqrt(b / k) and
    s^2 = b + (1 - mean(1 / n_i)) SSW / V.
    """
    generator, k = np.random.default_rng(seed), groups.count
    between = (k - 1) * groups.between / _even_chi_squares(k - 1, count)
    # U and Z lie on a lattice, since random ones would move the ends in their second decimal.
    normal = special.ndtri((np.arange(count) * _GOLDEN + generator.random()) % 1)
    spare = groups.tests - k
    within = groups.within / generator.chisquare(spare, count) if spare else 0.0
    # The caps only keep the far tail of two or three groups from overflowing.
    variance = np.minimum(between + groups.replicated_share * within, 9)
    shift = np.clip(normal * np.sqrt(between / k), -50, 50)
    pm = np.exp(groups.mean + shift + variance / 2)
    return Draws(pm, np.sqrt(np.expm1(variance)), (1 - confidence) / 2, f"pivotal by {groups.unit}")


def with_jackknife(pivots: Draws, ratios: pl.DataFrame, confidence: float) -> Draws:
    """The pivots take P as lognormal and weigh programs equally, so phi can lie outside them."""
    unit, labels = group_labels(ratios)
    left_out = jackknife(ratios["ratio"], labels, confidence)
    return replace(pivots, name=f"pivots and jackknife by {unit}", jackknife=left_out)
