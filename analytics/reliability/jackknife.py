"""The pooled statistics with each group of tests left out in turn, and the interval they give.

Unlike the pivots, it takes P to be of no distribution and weighs programs as phi itself does.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import special

from shearbase.data_schema.arrays import Floats

# Only keeps the ends of two or three very unlike groups from overflowing.
_WIDEST = 30


@dataclass(frozen=True)
class Jackknife:
    """`n`, `pm` and `vp` are of all the tests first, and then without each of the `labels`."""

    labels: pl.Series
    n: Floats
    pm: Floats
    vp: Floats
    confidence: float

    def _half_width(self, values: Floats) -> Floats:
        """t(k - 1) SE, with SE^2 = (k - 1)/k sum((L_i - L)^2) over the k groups."""
        k = len(self.labels)
        squares = ((values[..., 1:] - values[..., :1]) ** 2).sum(axis=-1)
        t = special.stdtrit(k - 1, (1 + self.confidence) / 2)
        return np.asarray(t * np.sqrt((k - 1) / k * squares))

    def interval(self, values: Floats) -> Floats:
        """About the first of the values along their last axis, on a log scale; dimensionless."""
        whole = values[..., 0]
        if values.min() > 1e-9:
            factor = np.exp(np.minimum(self._half_width(np.log(values)), _WIDEST))
            return np.array([whole / factor, whole * factor])
        # What is left of a VP may be zero, which has no logarithm.
        half = self._half_width(values)
        return np.array([np.maximum(whole - half, 0), whole + half])


def jackknife(ratios: pl.Series, labels: pl.Series, confidence: float) -> Jackknife:
    centre = float(ratios.to_numpy().mean())
    deviation = pl.col("ratio") - centre
    sums = (
        pl.DataFrame({"ratio": ratios, "label": labels})
        .group_by("label", maintain_order=True)
        .agg(n=pl.len().cast(pl.Float64), first=deviation.sum(), second=(deviation**2).sum())
    )
    own = np.vstack([np.zeros(3), sums.drop("label").to_numpy()])
    n, first, second = (own.sum(axis=0) - own).T
    pm = centre + first / n
    squares = second - first**2 / n
    # Subtraction leaves a residue where the tests that remain are all equal.
    squares = np.where(squares > 1e-12 * second[0], squares, 0)
    return Jackknife(sums["label"], n, pm, np.sqrt(squares / np.maximum(n - 1, 1)) / pm, confidence)
