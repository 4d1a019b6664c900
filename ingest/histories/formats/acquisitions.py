"""Which sections of an MTS file continue one another.

Acquisitions that run side by side, as a timed and a peak/valley one, write to one file in turns,
and often under one title. Joined in the file's order, they would scramble the history.
"""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shearbase.ingest.histories.cells import cell_at, filled_cells, loose_number
from shearbase.ingest.histories.recording import Block, Channel, concatenated
from shearbase.ingest.histories.rows import Rows

_SECONDS = {"s": 1, "sec": 1, "secs": 1, "ms": 1e-3, "msec": 1e-3, "min": 60, "h": 3600, "hr": 3600}
_EXTREMES = re.compile(r"peak\W*valley|max\w*\W*min|min\w*\W*max", re.IGNORECASE)
_SAMPLE_ROWS = 12
_SAME_RATE = 1.5


@dataclass(frozen=True)
class Section:
    """`written_s` is the time in its title, NaN where there is none."""

    title: str
    written_s: float
    specimen: str
    channels: list[Channel]
    rows: Rows

    @cached_property
    def kind(self) -> str:
        """Titles may count cycles or steps, and columns may change places."""
        names = sorted(channel.name.casefold() for channel in self.channels)
        return "\n".join((re.sub(r"\d+", "", self.title), *names))

    @cached_property
    def timing(self) -> tuple[float, float, float]:
        """The first time, the last, and the usual step, in seconds; NaN where unknown."""
        for index, channel in enumerate(self.channels):
            if factor := _SECONDS.get(channel.unit_text.lower()):
                text, delimiter = self.rows.pieces[0].text.rstrip(), self.rows.dialect.delimiter
                first, last = (
                    np.array(
                        [loose_number(cell_at(filled_cells(x, delimiter), index)) for x in end]
                    )
                    for end in (
                        text.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS],
                        text.rsplit("\n", _SAMPLE_ROWS)[-_SAMPLE_ROWS:],
                    )
                )
                first = first[np.isfinite(first)] * factor
                if len(times := np.append(first, last[np.isfinite(last)] * factor)):
                    step = np.median(np.diff(first)) if len(first) > 2 else math.nan
                    return float(times.min()), float(times.max()), float(step)
        return math.nan, math.nan, math.nan


def _streams(sections: list[Section]) -> list[list[Section]]:
    """The finest sections come first, so that the first stream is the whole history."""
    start, end, step = np.array([one.timing for one in sections]).T
    kinds = np.unique([one.kind for one in sections], return_inverse=True)[1]
    places, stream = np.arange(len(sections)), np.full(len(sections), -1)
    for at in np.argsort(step, kind="stable"):
        is_in_order = np.where(places < at, end <= start[at], end[at] <= start)
        is_untimed = np.isnan(start) | np.isnan(start[at])
        # One acquisition may start its clock again; the readings then tell what the seam is.
        has_same_rate = (step <= _SAME_RATE * step[at]) & (step[at] <= _SAME_RATE * step)
        fits = is_in_order | ((kinds == kinds[at]) & (has_same_rate | is_untimed))
        taken = set(stream[~fits].tolist())
        stream[at] = next(number for number in range(len(sections)) if number not in taken)
    return [[sections[at] for at in places[stream == number]] for number in np.unique(stream)]


def _runs(sections: list[Section]) -> list[list[Section]]:
    """The station's clock starts again with each test."""
    runs = [[sections[0]]]
    for section in sections[1:]:
        if section.written_s < runs[-1][-1].written_s:
            runs.append([])
        runs[-1].append(section)
    return runs


def _joined(sections: list[Section]) -> Block:
    """Sections under one header are parsed at once, since a long test has thousands."""
    parts: list[Section] = []
    for section in sections:
        if parts and parts[-1].channels == section.channels:
            parts[-1].rows.pieces.extend(section.rows.pieces)
        else:
            parts.append(
                replace(section, rows=replace(section.rows, pieces=[*section.rows.pieces]))
            )
    return concatenated([Block(part.channels, part.rows.read) for part in parts])


def _remark(sections: list[Section]) -> str:
    start, end, step = sections[0].timing[0], sections[-1].timing[1], sections[0].timing[2]
    span = f", {start:g} to {end:g} s" if math.isfinite(end - start) else ""
    rate = f", at first every {step:.3g} s" if math.isfinite(step) else ""
    return f"from line {sections[0].rows.pieces[0].line}{span}{rate}"


def blocks_of(sections: list[Section]) -> list[Block]:
    # What was logged before the operator named the specimen belongs to it too.
    first_named = next((one.specimen for one in sections if one.specimen), "")
    groups: dict[tuple[str, str], list[Section]] = {}
    for section in sections:
        extremes = found[0] if (found := _EXTREMES.search(section.title)) else ""
        groups.setdefault((section.specimen or first_named, extremes), []).append(section)
    series: list[tuple[str, list[Section]]] = []
    for names, members in groups.items():
        runs = _runs(members)
        streams = [stream for run in runs for stream in _streams(run)]
        label = " ".join(filter(None, names))
        series += [(label, one) for one in (streams if len(streams) > len(runs) else [members])]
    return [
        replace(_joined(members), label=label, remark=_remark(members) if len(series) > 1 else "")
        for label, members in series
    ]
