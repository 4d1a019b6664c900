"""Tests of one program are not independent: y = ln P = mu + a + e, with a group effect a.

Everything here is dimensionless, and needs neither NumPy nor SciPy, so that `stats` starts at once.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from shearbase.analytics.configurations import with_configuration

_MOST_CP = 5.7


@dataclass(frozen=True)
class Components:
    """`tau` is the deviation between groups, and `sigma` that within them."""

    mu: float
    tau: float
    sigma: float
    mu_error: float
    n_effective: float

    @property
    def variance(self) -> float:
        return self.tau**2 + self.sigma**2

    @property
    def pm(self) -> float:
        return math.exp(self.mu + self.variance / 2)

    @property
    def vp(self) -> float:
        return math.sqrt(math.expm1(self.variance))

    def mu_error_with(self, sizes: Sequence[float]) -> float:
        """SE(mu) = sum(1 / (tau^2 + sigma^2 / n_i))^(-1/2), for groups of these sizes."""
        spreads = [self.tau**2 + self.sigma**2 / size for size in sizes]
        return 1 / math.sqrt(sum(1 / spread for spread in spreads)) if all(spreads) else 0.0


@dataclass(frozen=True)
class Groups:
    """The size and mean of ln P in each group, and the sum of squares within them all."""

    unit: str
    sizes: Sequence[float]
    means: Sequence[float]
    within: float

    @property
    def tests(self) -> int:
        return int(sum(self.sizes))

    @property
    def count(self) -> int:
        return len(self.sizes)

    @property
    def mean(self) -> float:
        return math.fsum(self.means) / self.count

    @cached_property
    def between(self) -> float:
        centre = self.mean
        return sum((mean - centre) ** 2 for mean in self.means) / (self.count - 1)

    @property
    def replicated_share(self) -> float:
        """1 - mean(1 / n_i): the part of the variance within groups that their means lack."""
        return 1 - sum(1 / size for size in self.sizes) / self.count

    @cached_property
    def _by_size(self) -> list[tuple[float, int, float, float]]:
        """Each size, how many groups have it, the mean of their means, and the squares about it."""
        alike = defaultdict[float, list[float]](list)
        for size, mean in zip(self.sizes, self.means, strict=True):
            alike[size].append(mean)
        centres = {size: math.fsum(means) / len(means) for size, means in alike.items()}
        return [
            (size, len(means), centres[size], sum((mean - centres[size]) ** 2 for mean in means))
            for size, means in alike.items()
        ]

    def _profile(self, icc: float) -> tuple[float, float, float, float]:
        ratio = icc / (1 - icc)
        total = weighted = logs = tests = 0.0
        for size, count, centre, _ in self._by_size:
            weight = count * size / (1 + size * ratio)
            total, weighted = total + weight, weighted + weight * centre
            logs, tests = logs + count * math.log1p(size * ratio), tests + count * size
        mu, squares = weighted / total, self.within
        for size, count, centre, about in self._by_size:
            squares += size / (1 + size * ratio) * (about + count * (centre - mu) ** 2)
        deviance = (tests - 1) * math.log(max(squares, 1e-300)) + math.log(total) + logs
        return deviance, mu, squares, total

    @cached_property
    def components(self) -> Components:
        """By REML, profiled over the intraclass correlation in [0, 1), the end point included."""
        low, high = 0.0, 1 - 1e-12 if self.tests > self.count else 0.0
        for steps in (64, *[4] * 25):
            grid = [low + (high - low) * at / steps for at in range(steps + 1)]
            best = min(range(steps + 1), key=lambda at: self._profile(grid[at])[0])
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, steps)]
        _, mu, squares, total = self._profile(grid[best])
        ratio, variance = grid[best] / (1 - grid[best]), squares / (self.tests - 1)
        return Components(
            mu,
            math.sqrt(ratio * variance),
            math.sqrt(variance),
            math.sqrt(variance / total),
            (1 + ratio) * total,
        )

    @property
    def freedom(self) -> float:
        """Satterthwaite's degrees of freedom of the total variance."""
        spare = self.tests - self.count
        within = self.replicated_share * self.within / spare if spare else 0.0
        spread = self.between**2 / (self.count - 1) + (within**2 / spare if spare else 0)
        return (self.between + within) ** 2 / spread if spread > 0 else self.tests - 1

    @property
    def predictive_cp(self) -> float:
        """CP* = (1 + 1/n_effective) nu / (nu - 2), at most 5.7. It is in no standard.

        With one test a group it is the CP of AISI S100 Chapter K.
        """
        nu, size = self.freedom, self.components.n_effective
        return min(_MOST_CP, (1 + 1 / size) * nu / (nu - 2)) if nu > 2 else _MOST_CP


def grouped(unit: str, labels: pl.Series, logs: pl.Series) -> Groups:
    alike = defaultdict[object, list[float]](list)
    for label, value in zip(labels.to_list(), logs.to_list(), strict=True):
        alike[label].append(value)
    groups = [alike[label] for label in sorted(alike, key=str)]
    means = [math.fsum(values) / len(values) for values in groups]
    within = sum((v - mean) ** 2 for own, mean in zip(groups, means, strict=True) for v in own)
    return Groups(unit, [len(values) for values in groups], means, within)


def group_labels(ratios: pl.DataFrame) -> tuple[str, pl.Series]:
    """By program; by configuration where there is one program; else each test on its own."""
    if ratios["program"].n_unique() > 1:
        return "program", ratios["program"]
    if "configuration" not in ratios.columns:
        ratios = with_configuration(ratios)
    if ratios["configuration"].n_unique() > 1:
        return "configuration", ratios["configuration"]
    return "test", pl.int_range(ratios.height, eager=True)


def groups_of(ratios: pl.DataFrame) -> Groups:
    (unit, labels), logs = group_labels(ratios), ratios["ratio"].log()
    if unit == "test":
        return Groups(unit, [1] * len(logs), logs.to_list(), 0.0)
    return grouped(unit, labels, logs)
