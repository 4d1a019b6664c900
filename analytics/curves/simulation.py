"""Made-up histories with pinching, degradation and noise, whose true values are known.

This is a drawing of a wall's behaviour and no mechanical model of it.
"""

from dataclasses import dataclass

import numpy as np

from shearbase.analytics.curves.eeep import Parameters, fit_eeep
from shearbase.data_schema.arrays import Floats

CYCLIC_POINTS = 10_000
MONOTONIC_POINTS = 1_000
# CUREE (Balh 2010, Table 2.2): each primary amplitude over the reference, and its trailing cycles.
_CUREE = (
    (0.075, 6),
    (0.1, 6),
    (0.2, 3),
    (0.3, 3),
    (0.4, 2),
    (0.7, 2),
    (1, 2),
    (1.5, 2),
    (2, 2),
    (2.5, 2),
)
_PEAK_OVER_REFERENCE = 1.5


@dataclass(frozen=True)
class Backbone:
    """A saturating rise to the peak, then a straight fall: `softening` peaks for each `peak_mm`."""

    peak_kn: float
    peak_mm: float
    sharpness: float = 4.0
    softening: float = 0.6

    def force(self, x: Floats) -> Floats:
        share = np.maximum(x, 0) / self.peak_mm
        rising = np.expm1(-self.sharpness * share) / np.expm1(-self.sharpness)
        falling = np.maximum(1 - self.softening * (share - 1), 0.1)
        return np.asarray(self.peak_kn * np.where(share <= 1, rising, falling))

    def true_values(self) -> dict[str, float]:
        x = np.linspace(0, 2 * self.peak_mm, 801)
        return fit_eeep(x, self.force(x), Parameters(), {})


def monotonic_history(backbone: Backbone, points: int = MONOTONIC_POINTS) -> tuple[Floats, Floats]:
    x = np.linspace(0, 1.7 * backbone.peak_mm, points)
    return x, backbone.force(x)


def curee_amplitudes(reference_mm: float) -> list[float]:
    later = [a for primary, trailing in _CUREE for a in (primary, *[0.75 * primary] * trailing)]
    return [reference_mm * amplitude for amplitude in (*[0.05] * 6, *later)]


def _loading_curve(backbone: Backbone, x: Floats, furthest: float) -> Floats:
    """Pinched up to the furthest displacement so far; then back onto the backbone by the tip."""
    if furthest == 0:
        return backbone.force(x)
    damage = min(furthest / backbone.peak_mm, 1.0)
    reached = float(backbone.force(np.array(furthest)))
    lost, pinch = 0.18 * damage * reached, 0.08 * damage * reached
    reloading = pinch + (reached - lost - pinch) * (np.maximum(x, 0) / furthest) ** (
        1 + 2.5 * damage
    )
    regained = np.clip(2 * (x - furthest) / max(x[-1] - furthest, 1e-9), 0, 1)
    return np.where(x <= furthest, reloading, backbone.force(x) - lost * (1 - regained))


def cyclic_history(
    backbone: Backbone, points: int = CYCLIC_POINTS, amplitudes: list[float] | None = None
) -> tuple[Floats, Floats]:
    """Sinusoidal cycles of equal duration, CUREE unless `amplitudes` are given, ending at zero."""
    amplitudes = amplitudes or curee_amplitudes(backbone.peak_mm / _PEAK_OVER_REFERENCE)
    tips = [(sign, amplitude) for amplitude in amplitudes for sign in (1, -1)] + [(1, 0.0)]
    counts = np.diff(np.linspace(0, points - 1, len(tips) + 1).round()).astype(int)
    ds, fs, furthest = [np.zeros(1)], [np.zeros(1)], {1: 0.0, -1: 0.0}
    for (sign, amplitude), count in zip(tips, counts, strict=True):
        share = (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2
        x = sign * ds[-1][-1] * (1 - share) + amplitude * share
        target = _loading_curve(backbone, x, furthest[sign])
        y = target + (sign * fs[-1][-1] - target[0]) * np.exp(-share / 0.09) * (1 - share)
        furthest[sign] = max(furthest[sign], amplitude)
        ds.append(sign * x[1:])
        fs.append(sign * y[1:])
    return np.concatenate(ds), np.concatenate(fs)
