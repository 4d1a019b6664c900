"""Rows of a displacement file paired with those of a force file, as OpenSees' recorders write."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.ingest.histories.recording import Block

Rows = NDArray[np.intp]


def first_column(block: Block) -> Floats | None:
    """The column that may be the time."""
    with suppress(InputError):
        return block.read([0]).columns[0] if len(block.channels) > 1 else None
    return None


def _rises(values: Floats) -> bool:
    return bool(len(values) > 2 and (np.diff(values) > 0).all())


def _is_clock(values: Floats) -> bool:
    return _rises(values) and bool(np.ptp(np.diff(values)) < 0.01 * np.diff(values).mean())


def rows_by_time(first: Floats | None, second: Floats | None) -> tuple[Rows, Rows] | None:
    """The rows that have the same time, or None where the columns are no common clock.

    One file may stop early, start after the gravity steps, or be written at a longer interval.
    """
    if first is None or second is None or (count := min(len(first), len(second))) < 3:
        return None
    rows = np.arange(count)
    for one, other in ((rows, rows), (rows + len(first) - count, rows + len(second) - count)):
        if np.ptp(first[one]) and np.allclose(first[one], second[other], rtol=1e-5, atol=0):
            return one, other
    if _rises(first) and _rises(second):
        nearest = np.rint(np.interp(first, second, np.arange(len(second)))).astype(np.intp)
        is_same = np.isclose(first, second[nearest], rtol=1e-6, atol=0)
        if is_same.sum() >= 0.9 * count:
            return np.flatnonzero(is_same), nearest[is_same]
    if _is_clock(first) and _is_clock(second):
        raise InputError(
            f"its times, {first[0]:g} to {first[-1]:g} in {len(first):,} rows, are not those of "
            f"the force file, {second[0]:g} to {second[-1]:g} in {len(second):,}. Record both at "
            "the same times."
        )
    return None


def rows_by_order(first: int, second: int) -> tuple[Rows, Rows]:
    if first != second:
        raise InputError(
            f"it has {first:,} rows and the force file {second:,}, and no first column of common "
            "times pairs them. Record both with -time, or cut them to the same steps."
        )
    return np.arange(first), np.arange(first)
