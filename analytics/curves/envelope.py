"""The envelope of one direction (ASTM E2126; Balh 2010, section 3.2 and Appendix L).

It holds the largest load of every first cycle to a new amplitude, and from one such cycle's last
point to the next one's largest load it never runs below the chord. Values are magnitudes.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from shearbase.analytics.curves.cleaning import Curve
from shearbase.analytics.curves.excursions import Excursion
from shearbase.data_schema.arrays import Floats


@dataclass(frozen=True)
class Push:
    """A primary excursion up to its tip. `x` never falls, and `top` indexes its largest load.

    `late_gain` is the load that came after the displacement had stopped, in kN.
    """

    x: Floats
    y: Floats
    top: int
    late_gain: float

    @property
    def run_on(self) -> float:
        return float(self.x[-1] / self.x[self.top] - 1)


def _tip(x: Floats, y: Floats, reach: float, noise: float) -> int:
    """The last point before the load relaxes or is taken off at about the same displacement."""
    near = (x >= 0.97 * reach - 3 * noise).nonzero()[0]
    weight = 0.2 * reach / (np.abs(y).max() or 1)
    return int(near[(x[near] + weight * y[near]).argmax()])


def push_of(curve: Curve, excursion: Excursion) -> Push:
    rows = slice(excursion.start, excursion.back + 1)
    x, y = curve.displacement[rows], curve.force[rows]
    if excursion.sign < 0:
        x, y = -x, -y
    past_zero = int((x > 0).argmax())
    top = past_zero + int(y[past_zero:].argmax())
    end = len(x) if excursion.is_last else excursion.end - excursion.start + 4
    front = np.maximum.accumulate(x[: max(top + 1, end)])  # The way back is of no use.
    reach = front[:end].item(-1)
    last = len(x) - 1 if excursion.is_last else _tip(x[:end], y[:end], reach, curve.noise)
    count = max(top, last) + 1
    is_kept = x[:count] >= front[:count]
    is_kept[top] = True
    stopped = int(front.searchsorted(0.998 * excursion.reach - 3 * curve.noise))
    gain = float(y[top] - y[stopped]) if top > stopped else 0.0
    kept = is_kept.nonzero()[0]
    return Push(front[kept], y[kept], int(kept.searchsorted(top)), gain)


def _without_repeats(pushes: list[Push]) -> list[Push]:
    """A weak push that gains far less ground than those around it is a repeat that overshot."""
    tops = [push.y[push.top] for push in pushes]
    steps = np.diff([0, *(push.x[-1] for push in pushes)])

    def is_repeat(at: int) -> bool:
        share = tops[at] / max(min(tops[at - 1], tops[at + 1]), 1e-300)
        if share < 0.5:  # A glitch of the sensor.
            return bool(steps[at] < 0.2 * pushes[at].x[-1])
        return bool(share < 1 and steps[at] < 0.25 * min(steps[at - 1], steps[at + 1]))

    return [push for at, push in enumerate(pushes) if at in (0, len(tops) - 1) or not is_repeat(at)]


def _without_run_ons(pushes: list[Push]) -> Iterator[Push]:
    """Each push with only what belongs to the envelope after its top.

    A wall never regains strength that it has lost. So where a later cycle regains the load that
    was shed after a top, the wall was only being unloaded while its displacement ran on. A record
    that does so before its peak does so after it too.
    """
    tops = np.array([push.y[push.top] for push in pushes])
    later = np.append(np.maximum.accumulate(tops[::-1])[::-1][1:], -np.inf)
    habits = [
        push.run_on
        for push, top, regained in zip(pushes, tops, later, strict=True)
        if regained >= top and push.y[-1] < 0.9 * top
    ]
    is_habit = len(habits) >= max(2, np.count_nonzero(later >= tops) / 2)
    usual = 1.25 * float(np.median(habits)) if is_habit else -1
    for push, top, regained in zip(pushes, tops, later, strict=True):
        is_run_on = regained - push.y[-1] > (top - push.y[-1]) / 2 or push.run_on <= usual
        is_kept = push.y >= (np.inf if is_run_on else min(regained, top))
        is_kept[: push.top + 1] = True
        yield Push(push.x[is_kept], push.y[is_kept], push.top, push.late_gain)


def _over_chord(
    x: Floats, y: Floats, start: tuple[float, float], noise: float
) -> tuple[Floats, Floats]:
    """The points that lie above the chord from `start` to the last of them, beyond doubt."""
    run, rise = x.item(-1) - start[0], y.item(-1) - start[1]
    is_above = (y - start[1]) * run > rise * (x - start[0]) + 2 * noise * abs(rise)
    is_above[-1] = True
    return x[is_above], y[is_above]


def _rejoining(x: Floats, y: Floats, start: tuple[float, float]) -> int:
    """The largest load, or the later point at which a chord from `start` touches the curve.

    Past its peak, a wall may reload to its largest load before it is back on the envelope.
    """
    if (top := int(y.argmax())) == len(y) - 1:
        return top
    broken = (y[top + 1 :] < 0.8 * y[top]).nonzero()[0]
    after = slice(top, top + 1 + broken[0] if len(broken) else None)
    return top + int(((y[after] - start[1]) / (x[after] - start[0])).argmax())


def _first_rise(push: Push, is_second_direction: bool) -> tuple[Floats, Floats]:
    """The second direction starts where the first left the wall unloaded, and not at zero."""
    x, y = push.x[: push.top + 1], push.y[: push.top + 1]
    slack = np.flatnonzero(y <= 0)
    if is_second_direction and len(slack) and (at := slack[-1]) < push.top and x[at] < 0:
        unloaded = min(float(np.interp(0, y[at : at + 2], x[at : at + 2])), 0.0)
        y = np.minimum(y, np.maximum(np.interp(x + unloaded, x, y), y[-1] * x / x[-1]))
    return x[x > 0], np.maximum(y[x > 0], 0)


def trace_envelope(
    pushes: list[Push], is_second_direction: bool, noise: float
) -> tuple[Floats, Floats]:
    xs, ys = [np.zeros(1)], [np.zeros(1)]
    for push in _without_run_ons(_without_repeats(pushes)):
        x, y, top = push.x, push.y, push.top
        if y[top] <= 0 and not any(part.any() for part in ys):
            continue  # A first cycle within the slack, or about a false zero.
        if len(xs) == 1:
            rise = _first_rise(push, is_second_direction)
            if len(pushes) > 1:  # It may hold cycles too small for the sensor to show.
                rise = rise[0], np.maximum.accumulate(rise[1])
        else:
            last = float(xs[-1][-1]), float(ys[-1][-1])
            if x[top] <= last[0] and y[top] > ys[-1].max():
                # Its top came before it passed the last point, and takes that point's place.
                is_before = xs[-1] < max(x[top], xs[-1][ys[-1].argmax()])
                x = np.maximum(x, xs[-1][~is_before][0] if not is_before.all() else x[top])
                xs[-1], ys[-1] = xs[-1][is_before], ys[-1][is_before]
                rise = x[top : top + 1], y[top : top + 1]
            else:
                if (first := int(x.searchsorted(last[0], "right"))) == len(x):
                    continue
                top = first + _rejoining(x[first:], y[first:], last)
                rise = _over_chord(x[first : top + 1], y[first : top + 1], last, noise)
        xs.append(np.concatenate((rise[0], x[top + 1 :])))
        ys.append(np.concatenate((rise[1], y[top + 1 :])))
    return np.concatenate(xs), np.concatenate(ys)


def thinned(x: Floats, y: Floats, limit: int) -> np.ndarray:
    """Indexes of about `limit` points that keep the ends and every local extreme of both axes."""
    if len(x) <= limit:
        return np.arange(len(x))
    width = -(-4 * len(x) // limit)
    whole = len(x) // width * width
    starts = np.arange(0, whole, width)
    blocks = [values[:whole].reshape(-1, width) for values in (x, y)]
    picks = [starts + at for block in blocks for at in (block.argmin(1), block.argmax(1))]
    return np.bincount(np.concatenate(([0], *picks, np.arange(whole - 1, len(x))))).nonzero()[0]
