"""Where one specimen's readings end and the next one's begin."""

import numpy as np

from shearbase.data_schema.arrays import Floats
from shearbase.ingest.histories.recording import Seam
from shearbase.ingest.histories.words import specimen_in

# Shares of a test's largest load or displacement.
_AT_REST = 0.05
_NEAR_ORIGIN = 0.15
_SMALL_CYCLE = 0.3


def _elastic_row(force: Floats) -> int:
    return int(np.argmax(np.abs(force) >= 0.4 * np.abs(force).max()))


def _elastic_travel(moved: Floats, force: Floats) -> float:
    return float(np.abs(moved[: _elastic_row(force) + 1] - moved[0]).max())


def _residual(moved: Floats, force: Floats) -> float:
    """The share of its peak that the wall carries at its farthest."""
    is_far = np.abs(moved) >= 0.95 * np.abs(moved).max()
    return float(np.abs(force[is_far]).max() / np.abs(force).max())


def _has_failed(moved: Floats, force: Floats) -> bool:
    return _residual(moved, force) < 0.8


def _regains_strength(moved: Floats, force: Floats, later: Floats, residual: float = 1) -> bool:
    """Whether a direction that had failed comes to carry its peak, or far over its residual."""
    far = int(np.abs(moved).argmax())
    sign = np.sign(force[np.abs(moved) >= 0.95 * abs(moved[far])].sum())
    least = min(1, max(1.25 * residual, 0.5)) * (sign * force).max()
    return _has_failed(moved, force) and bool((sign * later).max() > least > 0)


def _first_push(moved: Floats, force: Floats) -> int:
    """The rows until the wall, having taken load, is on its way back."""
    start, size = _elastic_row(force), np.abs(moved)
    is_back = size[start:] < 0.5 * np.maximum.accumulate(size)[start:]
    return start + int(np.argmax(is_back)) if is_back.any() else len(moved)


def _is_one_push(moved: Floats, force: Floats) -> bool:
    rest = np.abs(moved[_first_push(moved, force) :])
    return bool((rest - np.minimum.accumulate(rest)).max(initial=0) < 0.1 * np.abs(moved).max())


def _is_another_wall(d: Floats, f: Floats, row: int, *, is_leap: bool, is_marked: bool) -> bool:
    """A new test starts small or is one push, and a wall never regains its first stiffness.

    A leap alone proves nothing: some loggers skip an unloading and go on with the protocol.
    """
    if min(row, len(d) - row) < 3:
        return False
    before, after = (d[:row] - d[0], f[:row]), (d[row:] - d[row], f[row:])
    reach, later_reach = np.abs(before[0]).max(), np.abs(after[0]).max()
    peaks = np.abs(f[:row]).max(), np.abs(f[row:]).max()
    if later_reach < 0.1 * reach or min(peaks) <= (_AT_REST if is_marked else 0.2) * max(peaks):
        return False
    opening = np.abs(after[0][: _first_push(*after)]).max() / reach
    starts_small, has_failed = opening < _SMALL_CYCLE, _has_failed(*before)
    first = _elastic_travel(*before)
    is_healed = reach > 4 * first and _elastic_travel(*after) < 2.5 * first
    is_push = _is_one_push(*after)
    ends = [part[np.abs(part).argmax()] for part in (before[0], after[0])]
    # Two pushes in opposite ways are the sides of one envelope.
    is_other_side = is_push and _is_one_push(*before) and ends[0] * ends[1] < 0
    is_dropout = np.abs(d[row : row + 5] - d[row - 1]).min() < 0.3 * abs(d[row] - d[row - 1])
    if not is_marked:
        # With only the shape to go by, what follows must be a whole test that starts unloaded.
        # And either the failed wall is strong again, or the record leaps back to its very start.
        is_whole = is_healed and (starts_small or is_push) and later_reach > reach / 3
        is_reset = is_leap and not is_dropout and abs(d[row] - d[0]) < 0.02 * reach
        is_new = _regains_strength(*before, after[1], _residual(*before)) or is_reset
        return bool(is_whole and is_new and abs(f[row]) < 0.2 * peaks[1] and not is_other_side)
    is_sound_again = has_failed and peaks[1] > 0.6 * peaks[0]
    starts_over = opening < (0.5 if is_sound_again else 0.15) and later_reach > reach / 2
    if starts_over or _regains_strength(*before, after[1]):
        return True
    if not is_leap:
        return bool(is_healed and (starts_small or (is_push and has_failed)))
    if is_dropout or is_other_side:
        return False
    return bool(starts_small or (is_push and (is_healed or _is_one_push(*before))))


def _leaps(d: Floats, f: Floats) -> list[int]:
    """Rows at which the wall is suddenly at rest again."""
    steps, travel = np.abs(np.diff(d)), np.ptp(d)
    if not len(rows := np.flatnonzero(steps > 0.1 * travel) + 1):
        return []
    share = np.abs(f[rows]) / np.abs(f).max()
    is_back = (np.abs(d[rows] - d[0]) < _NEAR_ORIGIN * travel) & (share < 0.5)
    is_sudden = steps[rows - 1] > 2 * np.maximum(np.median(steps), np.append(steps, 0)[rows])
    return list(rows[is_sudden & (is_back | (share < _AT_REST))].tolist())


def _restarts(d: Floats, f: Floats, is_at_rest: Floats) -> list[int]:
    """Rows from which a protocol seems to begin anew: many small cycles after large ones."""
    size = np.abs(d - d[0])
    reached = np.maximum.accumulate(size)
    is_small = size < 0.2 * reached
    edges = np.flatnonzero(is_small[1:] != is_small[:-1]) + 1
    path = np.cumsum(np.abs(np.diff(d, prepend=d[0])))
    starts, stops = edges[:-1:2], edges[1::2]
    is_long = path[stops] - path[starts] > 0.8 * reached[starts]
    rows = []
    for start, stop in zip(starts[is_long], stops[is_long], strict=True):
        loaded = start + max(_elastic_row(f[start:stop]), 1)
        if is_at_rest[start:loaded].any():
            rows.append(int(start + np.argmax(is_at_rest[start:loaded])))
    return rows


def _stated_starts(seams: dict[int, Seam], label: str) -> set[int]:
    starts, current = set(), specimen_in(label)
    for row, seam in sorted(seams.items()):
        name = specimen_in(seam.label)
        if seam.is_certain or (name and current and name != current):
            starts.add(row)
        current = name or current
    return starts


def specimen_starts(moves: Floats, loads: Floats, seams: dict[int, Seam], label: str) -> list[int]:
    """The first row of each specimen. `label` is that of the first."""
    starts = _stated_starts(seams, label) | {0}
    rows = np.flatnonzero(np.isfinite(moves + loads))
    d, f = (moves, loads) if len(rows) == len(moves) else (moves[rows], loads[rows])
    if len(rows) < 6 or not np.ptp(d) or not f.any():
        return sorted(starts)
    marked = dict(zip(rows.searchsorted(list(seams)).tolist(), seams, strict=True))
    peak = (size := np.abs(f)).max()
    is_unloaded = size < _AT_REST * peak
    is_at_rest = is_unloaded & (np.abs(d - d[0]) < 0.01 * np.ptp(d))
    leaps = set(_leaps(d, f))
    relieved = {at for at in marked if 0 < at < len(d) and abs(f[at] - f[at - 1]) > 0.2 * peak}
    unloaded = (row for row in marked if row < len(d) and is_unloaded[row])
    resting = [row for row in unloaded if is_at_rest[row] or row in relieved]
    unmarked = [] if starts != {0} else _restarts(d, f, is_at_rest)
    # Marks come first, since they say to the row where a specimen begins.
    for row in (*sorted({*leaps, *resting[:500]}), *unmarked):
        known = rows.searchsorted(sorted(starts))
        first, stop = known[known <= row].max(), known[known > row].min(initial=len(d))
        if _is_another_wall(
            d[first:stop], f[first:stop], row - first, is_leap=row in leaps, is_marked=row in marked
        ):
            starts.add(marked.get(row, int(rows[row])))
    return sorted(starts)
