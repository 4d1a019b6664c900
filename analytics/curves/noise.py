"""How much a sensor's readings scatter, and smoothing that keeps the tips."""

import numpy as np

from shearbase.data_schema.arrays import Floats

# Scatter over this share of the largest value may be a record that holds little but its reversals.
_ZIGZAG = 0.02
_SMOOTHING_WIDTHS = (3, 7, 15, 31)
# The first quartile and the median of |second difference| of white noise, over its deviation.
_QUARTILE_PER_SIGMA, _MEDIAN_PER_SIGMA = 0.3186 * 6**0.5, 0.6745 * 6**0.5


def _median(values: Floats) -> float:
    """Several times as fast as np.median, which also looks for NaN."""
    parted = np.partition(values, half := len(values) // 2)
    return float(parted[half] if len(values) % 2 else (parted[:half].max() + parted[half]) / 2)


def _scatter_about_the_curve(values: Floats, other: Floats) -> float:
    """How far a reading lies from the chord of its neighbours, where `other` moves steadily.

    Points that are exact and unevenly spaced lie on their chords. Noise does not.
    """
    stride = len(values) // 4000 + 1
    middle = other[1:-1:stride]
    before, after = middle - other[:-2:stride], other[2::stride] - middle
    if len(steady := (before * after > 0).nonzero()[0]) < 20:
        return np.inf
    # Where `other` hardly moves, its own noise would pass for this sensor's.
    moves = np.abs(before + after)[steady]
    steady = steady.compress(moves >= _median(moves))
    at, before, after = 1 + stride * steady, before[steady], after[steady]
    share = before / (before + after)
    misses = values[at] - (1 - share) * values[at - 1] - share * values[at + 1]
    return _median(np.abs(misses) / np.sqrt(1 + share**2 + (1 - share) ** 2)) / 0.6745


def noise_level(values: Floats, other: Floats) -> float:
    """A sensor's standard deviation. It must show both in time and against the `other` sensor."""
    in_time = scatter_in_time(values)
    if not in_time or in_time >= _ZIGZAG * np.abs(values).max():
        return 0.0
    return min(in_time, _scatter_about_the_curve(values, other))


def gross_noise(values: Floats, other: Floats) -> float:
    """Scatter as large as a zigzag, where the `other` sensor shows that the record is none."""
    least = _ZIGZAG * np.abs(values).max()
    if scatter_in_time(values) < least or scatter_in_time(other) >= _ZIGZAG * np.abs(other).max():
        return 0.0
    scatter = _scatter_about_the_curve(values, other)
    return scatter if least <= scatter < np.inf else 0.0


def scatter_in_time(values: Floats) -> float:
    """The second differences of white noise flip sign 73% of the time; a signal's seldom do.

    Noise is everywhere. Slips and corners are not, so the lowest quarter must show it too.
    """
    if len(values) < 30:
        return 0.0
    steps = np.diff(values[:200_000])
    bends = np.diff(steps)
    moving = bends[steps[1:] != 0]
    bends = bends[bends != 0]
    if len(bends) < 20 or np.count_nonzero(bends[1:] * bends[:-1] < 0) < 0.55 * len(bends):
        return 0.0
    sample, moving = (np.abs(v[:: len(v) // 2000 + 1]) for v in (bends, moving))
    half, quarter = len(sample) // 2, len(moving) // 4
    sigma = min(
        np.partition(sample, half)[half] / _MEDIAN_PER_SIGMA,
        2 * np.partition(moving, quarter)[quarter] / _QUARTILE_PER_SIGMA,
    )
    return float(sigma)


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
