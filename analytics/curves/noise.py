"""How much a sensor's readings scatter, and smoothing that keeps the tips."""

import numpy as np

from shearbase.data_schema.arrays import Floats

_SMOOTHING_WIDTHS = (3, 7, 15, 31)
# The first quartile and the median of |second difference| of white noise, over its deviation.
_QUARTILE_PER_SIGMA, _MEDIAN_PER_SIGMA = 0.3186 * 6**0.5, 0.6745 * 6**0.5


def _scatter_about_the_curve(values: Floats, other: Floats) -> float:
    """How far a reading lies from the chord of its neighbours, where `other` moves steadily.

    Points that are exact and unevenly spaced lie on their chords. Noise does not.
    """
    at = np.arange(1, len(values) - 1, len(values) // 4000 + 1)
    before, after = other[at] - other[at - 1], other[at + 1] - other[at]
    is_steady = before * after > 0
    if np.count_nonzero(is_steady) < 20:
        return np.inf
    # Where `other` hardly moves, its own noise would pass for this sensor's.
    is_steady &= np.abs(before + after) >= np.median(np.abs(before + after)[is_steady])
    at, before, after = at[is_steady], before[is_steady], after[is_steady]
    share = before / (before + after)
    misses = values[at] - (1 - share) * values[at - 1] - share * values[at + 1]
    return float(np.median(np.abs(misses) / np.sqrt(1 + share**2 + (1 - share) ** 2)) / 0.6745)


def noise_level(values: Floats, other: Floats) -> float:
    """A sensor's standard deviation. It must show both in time and against the `other` sensor."""
    in_time = scatter_in_time(values)
    return in_time and min(in_time, _scatter_about_the_curve(values, other))


def scatter_in_time(values: Floats) -> float:
    """The second differences of white noise flip sign 73% of the time; a signal's seldom do.

    Noise is everywhere. Slips and corners are not, so the lowest quarter must show it too.
    """
    if len(values) < 30:
        return 0.0
    steps = np.diff(values[:200_000])
    bends = np.diff(steps)
    moving = np.abs(bends[steps[1:] != 0])
    bends = bends[bends != 0]
    if len(bends) < 20 or np.count_nonzero(bends[1:] * bends[:-1] < 0) < 0.55 * len(bends):
        return 0.0
    sample, moving = (np.sort(v[:: len(v) // 2000 + 1]) for v in (np.abs(bends), moving))
    sigma = min(
        sample[len(sample) // 2] / _MEDIAN_PER_SIGMA,
        2 * moving[len(moving) // 4] / _QUARTILE_PER_SIGMA,
    )
    # Anything larger is the zigzag of a record that holds little but its reversals.
    return float(sigma) if sigma < 0.02 * np.abs(values).max() else 0.0


def smoothed(values: Floats, sigma: float) -> Floats:
    """At each point the widest moving mean that agrees with all narrower ones, so tips survive.

    This is the rule of intersecting confidence intervals.
    """
    if sigma <= 1e-5 * np.ptp(values):
        return values
    count, pad = len(values), _SMOOTHING_WIDTHS[-1] // 2
    sums = np.cumsum(
        np.concatenate((np.full(pad + 1, values[0]), values, np.full(pad, values[-1])))
    )
    best, low, high = values.copy(), values - 2 * sigma, values + 2 * sigma
    for width in _SMOOTHING_WIDTHS:
        start, margin = pad - width // 2, 2 * sigma / width**0.5
        mean = (sums[start + width : start + width + count] - sums[start : start + count]) / width
        np.maximum(low, mean - margin, out=low)
        np.minimum(high, mean + margin, out=high)
        agrees = low <= high
        agrees[: width // 2] = agrees[count - width // 2 :] = False
        np.copyto(best, mean, where=agrees)
    return best
