"""How far the record itself could move its elastic stiffness Ke. Units: kN and mm."""

from collections.abc import Iterator
from contextlib import suppress
from statistics import fmean

import numpy as np

from shearbase.analytics.curves.cleaning import Curve
from shearbase.analytics.curves.eeep import elastic_displacement
from shearbase.analytics.curves.noise import noise_level, scatter_in_time, smoothed
from shearbase.analytics.curves.tracing import Envelope, Traced, trace
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.wording import Quantity, Text, worded

# Ke is in doubt where the record could move it by more than this share.
TOLERANCE = 0.1
_REPLAYS = 12
# Noise under this share of the elastic displacement moves Ke by far less, and needs no replay.
_HARMLESS_NOISE = 0.03


def _stiffness(envelope: Envelope, fraction: float) -> float:
    return fraction * float(envelope[1].max()) / elastic_displacement(*envelope, fraction)


def mean_stiffness(traced: Traced, directions: list[str], fraction: float) -> float:
    return fmean(_stiffness(traced.envelopes[one], fraction) for one in directions)


def spread_by_noise(traced: Traced, directions: list[str], fraction: float) -> float:
    """The root mean square change of ln Ke, when the record is replayed with its own noise again.

    This is a parametric bootstrap, with a fixed seed so that a record always gets one answer.
    """
    curve, own = traced.curve, mean_stiffness(traced, directions, fraction)
    d, f = curve.displacement, curve.force
    load = fraction * min(traced.envelopes[one][1].max() for one in directions)
    elastic = min(elastic_displacement(*traced.envelopes[one], fraction) for one in directions)
    harmless = load * (_HARMLESS_NOISE - curve.noise / elastic)
    # The first measure bounds the second, and is cheaper.
    if scatter_in_time(f) < harmless or (force_noise := noise_level(f, d)) < harmless:
        return 0.0
    random, changes = np.random.default_rng(0), []
    for _ in range(_REPLAYS):
        moved = smoothed(d + random.normal(0, curve.noise, len(d)), curve.noise)
        replay = Curve(moved, f + random.normal(0, force_noise, len(f)), curve.noise)
        with suppress(InputError, KeyError, ZeroDivisionError):
            changes.append(np.log(mean_stiffness(trace(replay), directions, fraction) / own))
    return float(np.sqrt(np.mean(np.square(changes)))) if 2 * len(changes) > _REPLAYS else np.inf


def unread_share(envelope: Envelope, fraction: float) -> float:
    """Where the first reading is past the elastic load, how much sooner that load may have come.

    A wall softens as it is loaded, so it lies between its first chord and its second, drawn back.
    """
    x, y = envelope
    level = fraction * y.max()
    if len(x) < 3 or y[1] < level:
        return 0.0
    slope = (y[2] - y[1]) / (x[2] - x[1]) if x[2] > x[1] else np.inf
    soonest = max(x[1] - (y[1] - level) / slope, 0) if slope > 0 else 0
    return float(max(1 - soonest / (x[1] * level / y[1]), 0))


def _first_loaded(curve: Curve) -> int:
    return int(np.argmax(np.abs(curve.force) >= 0.03 * np.abs(curve.force).max()))


def loading_zero(curve: Curve) -> float | None:
    """The displacement at which the line of the first loading has no load."""
    size, start = np.abs(curve.force) / np.abs(curve.force).max(), _first_loaded(curve)
    sign = np.sign(curve.force[start])
    loads = sign * curve.force[start:]
    has_turned = loads < 0.9 * np.maximum.accumulate(loads)
    end = start + int(np.argmax(has_turned | (size[start:] > 0.25)))
    if end - start < 2 or not np.ptp(curve.force[start:end]):
        return None
    slope, zero = np.polyfit(curve.force[start:end], curve.displacement[start:end], 1)
    return float(zero) if slope > 0 else None


def _unlikeness(traced: Traced, fraction: float) -> float:
    found = [_stiffness(envelope, fraction) for envelope in traced.envelopes.values()]
    return float(np.log(max(found) / min(found)))


def _from_zero_in_noise(traced: Traced, fraction: float) -> Traced | None:
    """One noisy reading cannot show a false zero, but the middle of the first small loops can."""
    d, f, noise = traced.curve.displacement, traced.curve.force, traced.curve.noise
    elastic = min(elastic_displacement(*one, fraction) for one in traced.envelopes.values())
    if len(traced.envelopes) < 2 or noise < _HARMLESS_NOISE * elastic:
        return None
    peak = np.abs(f).max()
    small = slice(1, int(np.argmax(np.abs(f) > fraction * peak)))
    if not len(f[small]) or min(f[small].max(), -f[small].min()) < 0.05 * peak:
        return None
    zero = float(np.polyfit(f[small], d[small], 1)[1])
    if abs(zero) > 2 * TOLERANCE * elastic:
        with suppress(InputError):
            moved = trace(Curve(np.append(0, d[1:] - zero), f, noise))
            if len(moved.envelopes) == 2 and _unlikeness(moved, fraction) < np.log(1.25):
                return moved
    return None


def from_true_zero(traced: Traced, fraction: float) -> Traced | None:
    """Counted from where the first loading starts, if that makes unlike directions agree."""
    curve, before = traced.curve, _unlikeness(traced, fraction)
    if moved := _from_zero_in_noise(traced, fraction):
        return moved
    if traced.loading == "envelope" or before < np.log(1.25) or not (zero := loading_zero(curve)):
        return None
    # What came before the loading was logged about the false zero.
    start = _first_loaded(curve)
    d, f = (np.append(0, values[start:]) for values in (curve.displacement - zero, curve.force))
    with suppress(InputError):
        moved = trace(Curve(d, f, curve.noise))
        if len(moved.envelopes) == 2 and _unlikeness(moved, fraction) < min(before / 3, 0.2):
            return moved
    return None


def _leaps_from_its_zero(traced: Traced, elastic: float) -> float | None:
    """With one direction, a first step that takes up no load may be slack or a false zero.

    Noise hides one step. The steady travel that follows it then points back to the same place.
    """
    d, size, noise = traced.curve.displacement, np.abs(traced.curve.force), traced.curve.noise
    if not (zero := loading_zero(traced.curve)) or abs(zero) <= TOLERANCE * elastic:
        return None
    steps = np.abs(np.diff(d[:12]))
    is_leap = len(steps) > 3 and steps[0] > 2 * steps[1:].max() + 4 * noise
    if noise and (end := int(np.argmax(size > 0.25 * size.max()))) > 8:
        is_leap |= 0.5 < np.polyfit(np.arange(1, end), d[1:end], 1)[1] / zero < 2
    return zero if is_leap else None


def _between_directions(traced: Traced, fraction: float) -> Iterator[Text]:
    found = {one: _stiffness(envelope, fraction) for one, envelope in traced.envelopes.items()}
    both = Quantity(tuple(found.values()), "kN/mm", ".3g", between=" and ")
    if max(found.values()) > 2 * min(found.values()):
        yield Text("the two directions give ", both)
    elif traced.second:
        (first,) = set(found) - {traced.second}
        opening = traced.pushes[first][0].y.max() / traced.envelopes[first][1].max()
        lost = (1 - found[traced.second] / found[first]) / 2
        if opening > 1.5 * fraction and lost > TOLERANCE:
            yield Text("the first push yielded the wall, and the directions give ", both)


def reasons_to_doubt(traced: Traced, directions: list[str], fraction: float) -> Iterator[Text]:
    """Of the mean Ke of these directions."""
    envelopes = [traced.envelopes[one] for one in directions]
    if len(directions) == 2:
        yield from _between_directions(traced, fraction)
    elif zero := _leaps_from_its_zero(traced, elastic_displacement(*envelopes[0], fraction)):
        yield worded("the loading starts from {zero:.3g mm}, and not from zero", zero=zero)
    # The truth lies between the two bounds, and so half their distance from their middle.
    if fmean(unread_share(one, fraction) for one in envelopes) / 2 > TOLERANCE:
        yield Text("no reading lies in the elastic range")
    if (spread := spread_by_noise(traced, directions, fraction)) > TOLERANCE:
        by = f"by about {spread:.0%}" if spread < 1 else "beyond measure"
        yield Text(f"the record's own noise moves it {by}")
