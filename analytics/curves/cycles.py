"""Energy, secant stiffness and equivalent damping of each cycle."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from shearbase.analytics.curves.cleaning import Curve
from shearbase.analytics.curves.excursions import Excursion
from shearbase.data_schema.arrays import Floats

Indexes = NDArray[np.intp]
Arrays = dict[str, NDArray[Any]]


def _closing_work(d: Floats, work: Floats, sign: int, tips: Indexes, stops: Indexes) -> Floats:
    """Work done when each cycle passes zero displacement again, after its second tip."""
    beyond = np.append(np.flatnonzero(sign * d >= 0), len(d) - 1)
    after = np.minimum(beyond[np.searchsorted(beyond, tips)], stops)
    crosses = (after > tips) & (sign * d[after] >= 0)
    overshoot = np.divide(d[after], d[after] - d[after - 1], out=np.zeros(len(tips)), where=crosses)
    return np.asarray(work[after] - overshoot * (work[after] - work[after - 1]))


def measure_cycles(curve: Curve, excursions: list[Excursion], signs: list[int]) -> Arrays:
    """Columns with one row a complete cycle, or none.

    With the tip-to-tip ranges dF in kN and dD in mm, and the loop's area E in J, the secant
    stiffness is dF / dD and the damping ratio is E / (4 pi Es) = 2 E / (pi dF dD), where Es is the
    strain energy of a linear spring at half those ranges.
    """
    d, f, is_reversed = curve.displacement, curve.force, len(signs) == 2
    work = np.concatenate(([0], np.cumsum((f[1:] + f[:-1]) * np.diff(d)) / 2))
    first = next(i for i, one in enumerate(excursions) if one.is_primary and one.sign in signs)
    pairs = list(zip(excursions[first::2], excursions[first + 1 :: 2], strict=False))
    if (
        is_reversed
        and pairs
        and pairs[-1][1].is_last
        and pairs[-1][1].reach < 0.5 * pairs[-1][0].reach
    ):
        pairs.pop()  # A last return to zero is half a cycle.
    if not pairs:
        return {}
    starts, outs, backs = np.array([(out.start, out.end, back.end) for out, back in pairs]).T
    sign = pairs[0][0].sign
    closed = (
        _closing_work(d, work, sign, backs, np.append(outs[1:], len(d) - 1))
        if is_reversed
        else work[backs]
    )
    energy = np.diff(closed, prepend=work[starts[0]])
    travel, swing = sign * (d[outs] - d[backs]), sign * (f[outs] - f[backs])
    spans = np.column_stack(((starts + outs) // 2, backs + 1)).ravel()
    return {
        "cycle": np.arange(1, len(pairs) + 1),
        "is_primary": np.array([a.is_primary or (is_reversed and b.is_primary) for a, b in pairs]),
        "amplitude_mm": travel / 2 if is_reversed else sign * d[outs],
        "peak_force_kn": np.maximum.reduceat(np.abs(np.append(f, 0)), spans)[::2],
        "energy_j": energy,
        "secant_stiffness_kn_per_mm": swing / travel,
        "equivalent_damping": 2 * energy / (np.pi * np.where(swing > 0, swing, np.nan) * travel),
    }
