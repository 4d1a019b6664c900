"""Numbers that a logger writes in place of a reading that it could not take."""

import numpy as np
from numpy.typing import NDArray

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.flags import Flag, Flags

# Runs of nines, Campbell's two-byte limits, and the ends of the integer ranges.
_CODES = [
    *(float("9" * digits + tail) for digits in range(3, 10) for tail in ("", ".9", ".99", ".999")),
    *(6999, 7999, 8190, 8191, 32767, 32768, 65535, 2**31 - 1, 2**31),
]
# SCPI instruments write 9.9e37, and others the largest float.
_ABSURD = 1e30


def _is_lone_extreme(size: Floats) -> NDArray[np.bool]:
    """A value far beyond all others. One such reading in a long record is left to be a spike."""
    is_top: NDArray[np.bool] = size == np.fmax.reduce(size, initial=0)
    count = np.count_nonzero(is_top)
    is_code = count and len(size) - count >= 10 and (count > 1 or len(size) < 50)
    if is_code and size[is_top][0] > 2.5 * np.fmax.reduce(size[~is_top], initial=0) > 0:
        return is_top
    return np.zeros(len(size), np.bool)


def codes_in(values: Floats) -> list[float]:
    """A force in newtons may well pass through 7999; a code leaps there from its neighbours."""
    size = np.abs(values)
    is_suspect = _is_lone_extreme(size)
    if (size >= min(_CODES)).any():
        is_suspect |= np.isin(size, _CODES) | (size >= _ABSURD)
    if not is_suspect.any():
        return []
    rows = np.flatnonzero(~is_suspect & np.isfinite(values))
    suspects = np.flatnonzero(is_suspect & np.isfinite(values))
    if len(rows) < 3 or not len(suspects):
        return []
    real = values[rows]
    after = rows.searchsorted(suspects)
    around = real[np.clip([after - 1, after], 0, len(real) - 1)]
    leap = np.abs(around - values[suspects]).min(axis=0)
    usual = float(np.percentile(np.abs(np.diff(real)), 90))
    least = min(max(0.1 * np.ptp(real), 5 * usual), 2 * np.ptp(real))
    return sorted(set(values[suspects[leap > least]].tolist()))


def code_flags(force: Floats, codes: Floats) -> Flags:
    """`codes` holds the code of each row that was made a gap, and zero elsewhere."""
    if not (count := np.count_nonzero(codes)):
        return {}
    flags = {Flag.LOGGER_CODES: f"{count} rows hold a code such as {codes[codes != 0][0]:g}"}
    size = np.nan_to_num(np.abs(force))
    if size[np.convolve(codes != 0, np.ones(3), "same") > 0].max() >= 0.9 * size.max():
        flags[Flag.PEAK_UNREAD] = "the logger wrote codes near the largest load"
    return flags
