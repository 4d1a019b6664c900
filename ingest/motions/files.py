"""Where a file's accelerations are. The numbers are read as those of any history."""

import io
import math
import re
from contextlib import suppress

import numpy as np

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.headers import split_unit
from shearbase.data_schema.limits import MOTION_POINTS
from shearbase.data_schema.units import require_unit
from shearbase.ingest.histories.cells import (
    WHITESPACE,
    filled_width,
    is_number,
    loose_number,
    sampled_rows,
)
from shearbase.ingest.histories.channels import named_terms
from shearbase.ingest.histories.plain.blocks import read_plain
from shearbase.ingest.histories.recording import Block, Channel
from shearbase.ingest.histories.rows import Dialect, Piece, Rows
from shearbase.ingest.lexicon import says
from shearbase.ingest.text_file import holds_over

LIST = "components.csv"
_HEAD_LINES = 200
_NUMBER = r"(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?"
# PEER's two AT2 headers, the European agencies' keys, and a bare line of the count and the step.
_COUNT = re.compile(r"\b(?:NPTS|NDATA)\s*[=:]\s*(\d+)", re.I)
_STEP = re.compile(rf"\b(?:DT|SAMPLING_INTERVAL_S)\s*[=:]\s*({_NUMBER})", re.I)
_COUNT_AND_STEP = re.compile(r"\s*(\d{2,})[\s,;]+(0?[.,]0\d+)(?:[\s,]+NPTS[\s,]+DT.*|\s*)", re.I)
_UPWARD = r"UP|U|U-?D\d?|DWN|DN|DOWN|V|VER|VRT|VERT|VERTICAL|Z|[BEH][GHLN]Z"
_VERTICAL_NAME = re.compile(rf"((?<![a-z])({_UPWARD})|DWN|VRT)$|[BH][GHLN]Z(\W|_|$)", re.I)
# An AT2 file's second line ends with its component, and then perhaps its station in brackets.
_VERTICAL_AT2 = re.compile(rf",\s*({_UPWARD}|\w\wZ|Z\w\w)\s*(\(.*\))?\s*$", re.I)
_VERTICAL_KEY = re.compile(
    rf"\b(comp\w*|stream|channel|orientation)\W+({_UPWARD})\s*$", re.I | re.M
)
_ACCELERATION = re.compile(r"acc|beschl|\bg\b|\bgal\b|/\s*s(ec)?\s*(\^?2|²|/\s*s)|^a\b", re.I)
_INTEGRATED = re.compile(
    r"(?<![a-z])(vel(ocity)?|dis(p|placement)?|[vd]t2|geschwindigkeit|vitesse)(?![a-z])", re.I
)
_LENGTH = r"(?<![a-z])(mm|cm|m|in|ft)"
_OF_AN_INTEGRAL = re.compile(rf"{_LENGTH}( ?/ ?s(ec)?)?[)\] ]*$|\bkine\b", re.I)
_UNIT = re.compile(
    rf"(?:units(?: of|:)? |[(\[])(g|gal)\b|{_LENGTH} ?/ ?s(?:ec)? ?(?:\^?2|²|/ ?s)", re.I
)
_MILLISECONDS = re.compile(r"(?<![a-z])ms(ec)?\b", re.I)
# The largest that has been recorded is about 4 g.
_MOST_G, _G_MM = 5, 9806.65
VERTICAL, INTEGRATED = "vertical", "velocity or displacement"


class NoRecordError(InputError):
    """The file is whole, and holds no horizontal acceleration. Its message is the reason."""


def _is_data(line: str, leading: int | None) -> bool:
    cells = re.split(r'[\s,;"]+|(?<=\d)-', line.strip(' \t",;'))
    return all(map(is_number, cells[:leading])) and not _COUNT_AND_STEP.fullmatch(line)


def _head(text: str) -> list[str]:
    """Up to the first line of numbers alone; else, as beside remarks, that starts with two."""
    lines = text[: 1000 * _HEAD_LINES].split("\n", _HEAD_LINES)[:_HEAD_LINES]
    starts = (at for count in (None, 2) for at, line in enumerate(lines) if _is_data(line, count))
    return lines[: next(starts, 0)]


def require_horizontal(name: str, component: str, text: str) -> None:
    """By the file's name and its header."""
    head = _head(text)
    header = "\n".join(head)
    if not re.search(r"\d\S*\s.*\d.*\s.*\d", text[-300:], re.DOTALL) and len(text) < 100_000:
        raise NoRecordError("no numbers")
    is_integrated = _INTEGRATED.search(header) or _INTEGRATED.search(name)
    if name.lower().endswith((".vt2", ".dt2")) or (
        is_integrated and not _ACCELERATION.search(header)
    ):
        raise NoRecordError(INTEGRATED)
    is_upward = _VERTICAL_NAME.search(component) or _VERTICAL_KEY.search(header)
    if is_upward or (len(head) > 2 and _VERTICAL_AT2.search(head[1])):
        raise NoRecordError(VERTICAL)


def _title(channel: Channel) -> str:
    return f"{channel.title} {channel.unit_text}".strip()


def _require_horizontal_column(channel: Channel) -> None:
    name = split_unit(channel.name).name
    if _OF_AN_INTEGRAL.search(_title(channel)) and not _UNIT.search(_title(channel)):
        raise NoRecordError(INTEGRATED)
    if says(name, "off_axis") or _VERTICAL_NAME.search(name):
        raise NoRecordError(VERTICAL)


def _require_possible_peak(values: Floats, said: str) -> None:
    if found := _UNIT.search(said):
        unit = (found[1] or found[2]).lower().replace("gal", "cm")
        peak = np.abs(values).max() * (1 if unit == "g" else require_unit(unit).factor / _G_MM)
        if peak > _MOST_G:
            raise InputError(
                f"its peak is {peak:.4g} g, which no ground reaches. Correct its unit."
            )


def _step_of(times: Floats) -> float | None:
    """None where the column is no clock."""
    steps = np.diff(times)
    if len(steps) < 2 or np.mean(steps > 0) < 0.9:
        return None
    dt = float(times[-1] - times[0]) / len(steps)
    if not np.abs(times - times[0] - dt * np.arange(len(times))).max() <= 0.4 * dt:
        at = int(np.nan_to_num(np.abs(np.diff(steps)), nan=np.inf).argmax()) + 1
        raise InputError(
            f"the time step changes at {times[at]:g} s. Give evenly spaced, rising times."
        )
    return dt


def _acceleration_column(block: Block, others: list[int], column: str) -> int:
    if column:
        found = [at for matches in named_terms(block.channels, column) for at in matches]
    else:
        named = [at for at in others if _ACCELERATION.search(_title(block.channels[at]))]
        found = others if len(others) == 1 else named
    if len(found) != 1:
        raise InputError(
            f"it has {len(others)} columns of values, and nothing says which is the acceleration. "
            f"Give its position from 1 under `column` in {LIST}."
        )
    return found[0]


def _clocks(rows: Rows) -> dict[int, float]:
    """By position, the step of each column that counts up evenly, a counter last."""
    columns = {}
    for at in range(rows.width if rows.width > 1 else 0):
        with suppress(InputError):  # It is raised again if the column is wanted.
            columns[at] = rows.read([at]).columns[0]
    steps = {at: step for at, column in columns.items() if (step := _step_of(column))}
    if len(steps) > 1 and len({f"{step:.3g}" for step in steps.values()}) == 1:
        raise InputError("it has several times on a line. Give one time and one value a line.")
    return dict(sorted(steps.items(), key=lambda one: one[1] == 1))


def _is_wrapped(values: Floats, width: int) -> bool:
    """One series that runs along the lines is smoother that way than down the columns."""
    along, down = np.diff(values), values[width:] - values[:-width]
    return bool(len(values) % width or np.nanmean(along**2) < 0.7 * np.nanmean(down**2))


def accelerations_in(text: str, dt_s: float | None, column: str = "") -> tuple[Floats, float]:
    """The values and their step in seconds. `dt_s` and `column` come from the folder's list."""
    if len(text) > MOTION_POINTS.most and holds_over(
        io.BytesIO(text.encode()), rb"\d\s", 2 * MOTION_POINTS.lines
    ):
        raise MOTION_POINTS.error()  # Several values a line.
    head = _head(text)
    header = "\n".join(head)
    bare = next(filter(None, map(_COUNT_AND_STEP.fullmatch, head)), None)
    count, step = (
        bare.groups()
        if bare
        else (m and m[1] for m in (_COUNT.search(header), _STEP.search(header)))
    )
    # Fixed-width columns run together at a minus sign.
    text = re.sub(r"(?<=\d)-(?=\d*\.\d)", " -", text)
    body = Piece(text, 1).after(len(header) + bool(head))
    delimiter, sample = sampled_rows(body.text)
    first_lines = body.text[:2000].split("\n")[:-1]
    if delimiter == "," and all(line.count(",") == 1 and "." not in line for line in first_lines):
        delimiter, sample = "", []  # Decimal commas, in a value a line.
    width = max(map(filled_width, sample)) if sample else 1
    rows = Rows([body], width, Dialect(delimiter or WHITESPACE), filled=0)
    clocks, said = _clocks(rows), header
    own = next(iter(clocks.values()), None)
    values = np.empty(0) if own or column else rows.in_reading_order()
    if own or column or (width > 1 and not count and not _is_wrapped(values, width)):
        # Blank lines keep the numbers of the others where a bare count line stood.
        block = read_plain("\n" * len(head) + body.text if bare else text, None, is_half=True)[0]
        others = [at for at in range(len(block.channels)) if at not in clocks]
        _require_horizontal_column(
            block.channels[at := _acceleration_column(block, others, column)]
        )
        values, said = block.read([at]).columns[0], f"{_title(block.channels[at])} {header}"
        if own and _MILLISECONDS.search(_title(block.channels[next(iter(clocks))])):
            own /= 1000
    elif width == 1 and head:
        _require_horizontal_column(Channel(head[-1].strip()))
    if not count and len(values) and values[0] == len(values) - 1:
        values = values[1:]  # A line that counts them.
    if count and (len(values) < int(count) or values[int(count) :].any()):
        raise InputError(
            f"its header counts {count} values, and it holds {len(values)}. Copy it again."
        )
    stated = step and loose_number(step) / (1000 if re.search(rf"{step} *ms", header, re.I) else 1)
    steps = [one for one in (own, stated, dt_s) if one]
    if not steps:
        raise InputError(
            "it has no column of times, and no header that gives a step. For one value a line, "
            f"list the file with its dt_s in {LIST}."
        )
    if not math.isclose(steps[0], steps[-1], rel_tol=0.01):
        raise InputError(
            f"its own time step is {steps[0]:g} s, not {steps[-1]:g}. Make them agree."
        )
    _require_possible_peak(values, said)
    return values[: int(count or len(values))], dt_s or steps[0]
