"""Energy, secant stiffness and equivalent damping of each cycle."""

import math
from typing import Any

import numpy as np

from shearbase.analytics.curves.cleaning import Curve
from shearbase.analytics.curves.excursions import Excursion


def _cycle_end(
    curve: Curve, back: Excursion, following: Excursion | None, is_reversed: bool
) -> float:
    """A reversed cycle closes where it passes zero displacement again; a fractional index."""
    if not is_reversed:
        return back.end
    stop = following.end + 1 if following else len(curve.force)
    x = back.sign * curve.displacement[back.end : stop]
    passed = int(np.argmax(x <= 0))
    if passed == 0:
        return back.end if x[0] <= 0 else stop - 1
    return float(back.end + passed - 1 + x[passed - 1] / (x[passed - 1] - x[passed]))


def measure_cycles(
    curve: Curve, excursions: list[Excursion], signs: list[int]
) -> list[dict[str, Any]]:
    """One row a complete cycle.

    With the tip-to-tip ranges dF in kN and dD in mm, and the loop's area E in J, the secant
    stiffness is dF / dD and the damping ratio is E / (4 pi Es) = 2 E / (pi dF dD), where Es is the
    strain energy of a linear spring at half those ranges.
    """
    d, f, is_reversed = curve.displacement, curve.force, len(signs) == 2
    work = np.concatenate(([0], np.cumsum((f[1:] + f[:-1]) * np.diff(d)) / 2))
    first = next(i for i, one in enumerate(excursions) if one.is_primary and one.sign in signs)
    rows: list[dict[str, Any]] = []
    before = float(work[excursions[first].start])
    for index in range(first, len(excursions) - 1, 2):
        out, back = excursions[index], excursions[index + 1]
        if is_reversed and back.is_last and back.reach < 0.5 * out.reach:
            break
        end = _cycle_end(curve, back, None if back.is_last else excursions[index + 2], is_reversed)
        after = float(np.interp(end % 1, (0, 1), work[[math.floor(end), math.ceil(end)]]))
        travel, swing = out.reach + back.reach, float(out.sign * (f[out.end] - f[back.end]))
        rows.append(
            {
                "cycle": len(rows) + 1,
                "is_primary": out.is_primary or (is_reversed and back.is_primary),
                "amplitude_mm": travel / 2 if is_reversed else out.reach,
                "peak_force_kn": float(
                    np.abs(f[out.start + (out.end - out.start) // 2 : back.end + 1]).max()
                ),
                "energy_j": after - before,
                "secant_stiffness_kn_per_mm": swing / travel,
                "equivalent_damping": 2 * (after - before) / (math.pi * swing * travel)
                if swing > 0
                else None,
            }
        )
        before = after
    return rows
