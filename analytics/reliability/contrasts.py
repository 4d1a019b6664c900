"""Whether groups of tests differ in P, once the differences between programs are allowed for.

With y = ln P = group mean + program effect + error, the means are by generalized least squares.
Each difference takes its error from a jackknife over programs, so it holds even where that model
does not, and is judged by Student's t on the fewer programs of its two groups, less one.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import special

from shearbase.analytics.programs import grouped
from shearbase.data_schema.arrays import Floats


@dataclass(frozen=True)
class Contrast:
    """The clearest difference: group `higher` has `ratio` times the P of group `lower`.

    `p_value` allows for the number of pairs (Bonferroni). Only the groups `compared` had a part.
    """

    higher: int
    lower: int
    ratio: float
    p_value: float
    compared: list[int]


def _means(counts: Floats, sums: Floats, ratio: float) -> Floats:
    """From the count and the sum of ln P in each program (a row) and group (a column).

    `ratio` is tau^2 / sigma^2.
    """
    shrink = ratio / (1 + counts.sum(axis=1) * ratio)
    matrix = np.diag(counts.sum(axis=0)) - (counts.T * shrink) @ counts
    right = sums.sum(axis=0) - counts.T @ (shrink * sums.sum(axis=1))
    return np.asarray(np.linalg.solve(matrix, right), dtype=float)


def clearest_difference(ratios: pl.DataFrame) -> Contrast | None:
    """Of `ratio`, `program` and a numbered `group`. Two groups need two programs each."""
    tests = ratios.filter(pl.col("program").n_unique().over("group") > 1)
    compared, group = np.unique(tests["group"].to_numpy(), return_inverse=True)
    if len(compared) < 2:
        return None
    program = tests["program"].rank("dense").to_numpy() - 1
    logs, k = np.log(tests["ratio"].to_numpy()), int(program.max()) + 1
    counts, sums = np.zeros((2, k, len(compared)))
    np.add.at(counts, (program, group), 1)
    np.add.at(sums, (program, group), logs)
    ratio = 1.0
    for _ in range(3):  # The weights bear on the power alone, so they need not converge.
        residuals = logs - _means(counts, sums, ratio)[group]
        found = grouped("program", tests["program"], pl.Series(residuals)).components
        ratio = min(found.tau**2 / max(found.sigma**2, 1e-12), 1e4)
    means = _means(counts, sums, ratio)
    shifts = np.array(
        [_means(np.delete(counts, at, 0), np.delete(sums, at, 0), ratio) for at in range(k)]
    )
    shifts -= means
    covariance = (k - 1) / k * shifts.T @ shifts
    first, second = np.triu_indices(len(compared), 1)
    variances = (
        covariance[first, first] + covariance[second, second] - 2 * covariance[first, second]
    )
    differences, programs = means[first] - means[second], (counts > 0).sum(axis=0)
    t = np.abs(differences) / np.sqrt(np.maximum(variances, 1e-18))
    p = 2 * special.stdtr(np.minimum(programs[first], programs[second]) - 1, -t)
    at = int(p.argmin())
    lower, higher = sorted((first[at], second[at]), key=lambda one: means[one])
    return Contrast(
        int(compared[higher]),
        int(compared[lower]),
        float(np.exp(abs(differences[at]))),
        min(1.0, float(p[at]) * len(p)),
        compared.tolist(),
    )
