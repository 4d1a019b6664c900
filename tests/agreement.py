"""Reads back what a front end shows, and holds it to a value. It uses none of their formatting."""

import csv
import io
import json
import math
import re
from decimal import Decimal

RULE = re.compile(r"-+(  -+)*")


def table_in(lines):
    """The header and rows of a printed table, whose dashed rule gives the columns."""
    header, rule, *body = lines
    assert RULE.fullmatch(rule), lines[:3]
    starts = [column.start() for column in re.finditer("-+", rule)]
    spans = list(zip(starts, [*starts[1:], None], strict=True))
    header, *rows = ([line[a:b].strip() for a, b in spans] for line in (header, *body))
    return header, rows


def tables_in(text):
    """Each table of an output, in which blank lines part them and a title may stand above one."""
    parts = (part.splitlines() for part in text.split("\n\n"))
    return [
        table_in(lines[at - 1 :])
        for lines in parts
        for at, line in enumerate(lines)
        if RULE.fullmatch(line)
    ]


def rounds_to(text, value):
    """Whether a number is right to the last digit that it shows. A dash or blank is no value."""
    if value is None or text in ("", "-", "–"):
        return value is None and text in ("", "-", "–")
    shown = Decimal(text)
    half = Decimal(5).scaleb(shown.as_tuple().exponent - 1)
    return abs(shown - Decimal(value)) <= half * Decimal("1.000001")


def shows(cell, value):
    """In a printed table a number keeps three decimals or four figures, and never becomes 0."""
    if isinstance(value, bool):
        return cell == ("yes" if value else "no")
    if isinstance(value, float) and math.isfinite(value):
        return (
            rounds_to(cell, value)
            and math.isclose(float(cell), value, rel_tol=5.001e-4, abs_tol=5.001e-4)
            and (float(cell) == 0) == (value == 0)
        )
    return cell == ("" if value is None else " ".join(str(value).split()))


def is_in_csv(cell, value):
    if isinstance(value, bool):
        return cell == str(value).lower()
    if isinstance(value, float | int | Decimal):
        return cell.lower() == str(value) or (cell != "" and type(value)(cell) == value)
    text = "" if value is None else str(value)
    return cell == (f"'{text}" if re.match(r"'*[=+\-@]", text) else text)


def is_in_json(cell, value):
    """JSON has no infinity, and gives null for it."""
    if isinstance(value, float | Decimal):
        return cell == float(value) if math.isfinite(value) else cell is None
    if value is None or isinstance(value, int | str | list | dict):
        return cell == value and type(cell) is type(value)
    return cell == str(value)


def csv_in(text):
    # A row of one blank cell is an empty line.
    header, *rows = (row or [""] for row in csv.reader(io.StringIO(text)))
    return header, rows


def json_in(text, columns):
    rows = json.loads(text)
    assert all(list(row) == columns for row in rows)
    return columns, [list(row.values()) for row in rows]


def assert_rows(shown, frame, agrees):
    """The same rows in the same order, in each of the columns that are shown."""
    __tracebackhide__ = True
    header, rows = shown
    assert set(header) <= set(frame.columns)
    assert len(rows) == frame.height, f"{len(rows)} rows are shown, and Python has {frame.height}"
    wrong = [
        (at, name, cell, value)
        for at, (row, values) in enumerate(zip(rows, frame.select(header).rows(), strict=True))
        for name, cell, value in zip(header, row, values, strict=True)
        if not agrees(cell, value)
    ]
    assert not wrong, f"Row, column, shown and Python's value: {wrong[:5]}"
