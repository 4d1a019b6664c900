"""The envelope of one direction (ASTM E2126; Balh 2010, section 3.2 and Appendix L)."""

import numpy as np

from shearbase.analytics.curves.cleaning import Curve, Floats
from shearbase.analytics.curves.excursions import Excursion

# By this multiple of the last amplitude, reloading has rejoined the envelope.
_REJOINED = 1.8
_NOTCH_WIDTH = 1.15


def _up_to_tip(curve: Curve, excursion: Excursion) -> tuple[Floats, Floats]:
    """The excursion as magnitudes, without the relaxation or unloading at its very end."""
    sign, reach, end = excursion.sign, excursion.reach, excursion.end
    if excursion.is_last:
        end, weight = len(curve.force) - 1, 0.0
    else:
        end, weight = end + (3 if curve.noise else 0), min(0.03 + 3 * curve.noise / reach, 1.0)
    x = sign * curve.displacement[excursion.start : end + 1]
    y = sign * curve.force[excursion.start : end + 1]
    tip = int((x + weight * reach / (np.abs(y).max() or 1) * y).argmax()) if weight else len(x) - 1
    return x[: tip + 1], y[: tip + 1]


def _new_part(
    x: Floats, y: Floats, last: tuple[float, float], rejoined: float
) -> tuple[Floats, Floats]:
    """What an excursion adds beyond the envelope's last point.

    Reloading runs below the envelope at first, so a chord bridges it until the curve rises above.
    """
    front = np.maximum.accumulate(x)
    is_new = (x >= front) & (x > last[0])
    peak = int(y.argmax())
    is_new[peak] |= front[peak] > last[0]
    x, y = front[is_new], y[is_new]
    if len(x) == 0 or last[0] == 0:
        return x, y
    target = min(int(x.searchsorted(rejoined * last[0])), len(x) - 1)
    above = y >= last[1] + (y[target] - last[1]) * (x - last[0]) / (x[target] - last[0])
    above[target] = True
    first = int(above.argmax())
    return x[first:], y[first:]


def _without_notches(x: Floats, y: Floats, tips: list[float]) -> tuple[Floats, Floats]:
    """Relaxation at a tip, or a repeat that overshoots it, dents the envelope there. Bridge it."""
    kept = np.ones(len(x), dtype=bool)
    for tip in tips:
        low, high = x.searchsorted((tip / _NOTCH_WIDTH, tip * _NOTCH_WIDTH))
        near = y[low - 1 : high + 1]
        rim = np.minimum(np.maximum.accumulate(near), np.maximum.accumulate(near[::-1])[::-1])
        kept[low - 1 : high + 1] &= near >= rim
    return x[kept], y[kept]


def trace_envelope(
    curve: Curve, pushes: list[Excursion], is_one_push: bool
) -> tuple[Floats, Floats]:
    """Displacement and force as magnitudes, from the origin, along the primary excursions."""
    xs, ys = [np.zeros(1)], [np.zeros(1)]
    peak = (0.0, 0.0)
    for excursion in pushes:
        x, y = _up_to_tip(curve, excursion)
        if (outside := x > 0).any():
            top = int(np.where(outside, y, -np.inf).argmax())
            peak = max(peak, (float(y[top]), float(x[top])))
        last = (float(xs[-1][-1]), float(ys[-1][-1]))
        x, y = _new_part(x, y, last, _NOTCH_WIDTH if is_one_push else _REJOINED)
        if len(x):
            xs.append(x)
            ys.append(y)
    x, y = _without_notches(np.concatenate(xs), np.concatenate(ys), [p[-1] for p in xs[1:-1]])
    if peak[0] > y.max():  # It came before the excursion passed the earlier amplitude.
        at = int(x.searchsorted(peak[1]))
        x, y = np.insert(x, at, peak[1]), np.insert(y, at, peak[0])
    return x, y


def thinned(x: Floats, y: Floats, limit: int) -> np.ndarray:
    """Indexes of about `limit` points that keep the ends and every local extreme of both axes."""
    if len(x) <= limit:
        return np.arange(len(x))
    width = -(-4 * len(x) // limit)
    whole = len(x) // width * width
    starts = np.arange(0, whole, width)
    blocks = [values[:whole].reshape(-1, width) for values in (x, y)]
    picks = [starts + pick(block, axis=1) for block in blocks for pick in (np.argmin, np.argmax)]
    return np.unique(np.concatenate(([0], *picks, np.arange(whole - 1, len(x)))))
