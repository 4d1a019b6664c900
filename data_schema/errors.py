"""The errors that a user can cause, each with a message that names the remedy."""

import difflib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from shearbase.data_schema.messages import Level, Message, as_message
from shearbase.data_schema.wording import Text, worded

_VALUES_SHOWN = 30


class ShearbaseError(Exception):
    """Base of every error that shearbase raises on purpose."""

    def __reduce__(self) -> tuple[Any, ...]:
        """Whatever arguments a kind takes, so that it can come back from a worker."""
        return type(self).__new__, (type(self), *self.args), vars(self)

    @property
    def message(self) -> Message:
        text = self.args[0] if self.args and isinstance(self.args[0], Text) else str(self)
        return as_message(text, "error", Level.ERROR)


class InputError(ShearbaseError, ValueError):
    """A file, option or value cannot be used."""


class StoreError(ShearbaseError):
    """A database folder cannot be read or written."""


class ConvergenceError(ShearbaseError):
    """A solver found no answer."""


class NotApplicableError(InputError):
    """A strength model does not cover a wall; the message says why."""


@dataclass(frozen=True)
class Problem:
    """One fault in a table. `row` is the line or spreadsheet row, counted from 1."""

    row: int
    column: str
    value: str
    message: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "message", as_message(self.message, "error", Level.ERROR))

    def __str__(self) -> str:
        return str(describe_problems([self])[0])


def describe_rows(numbers: Iterable[int]) -> str:
    """`row 4`, or `rows 2-9, 12, 13`."""
    rows = sorted(set(numbers))
    runs = [[row for _, row in run] for _, run in groupby(enumerate(rows), lambda p: p[1] - p[0])]
    parts = [f"{r[0]}-{r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in runs]
    return f"{'rows' if len(rows) > 1 else 'row'} {', '.join(parts)}"


def describe_problems(problems: Iterable[Problem]) -> list[Text]:
    """A line for each column and message, with its rows and values."""
    groups: dict[tuple[str, str], list[Problem]] = defaultdict(list)
    for problem in sorted(problems, key=lambda problem: problem.row):
        groups[problem.column, problem.message].append(problem)
    lines = []
    for (column, message), group in groups.items():
        values = list(dict.fromkeys(repr(one.value) for one in group if one.value))
        more = f" and {len(values) - _VALUES_SHOWN} more" if len(values) > _VALUES_SHOWN else ""
        noun = "values" if len(values) > 1 else "value"
        listed = f", {noun} {', '.join(values[:_VALUES_SHOWN])}{more}" if values else ""
        rows = describe_rows(one.row for one in group)
        lines.append(Text(f"{rows}, column {column!r}{listed}: ", message))
    return lines


class ValidationError(InputError):
    """A table was refused; `problems` lists every fault, one for each row that has it."""

    def __init__(
        self,
        file: str,
        problems: Iterable[Problem],
        has_valid: bool = True,
        hints: Iterable[str] = (),
    ) -> None:
        self.problems = tuple(sorted(problems, key=lambda problem: problem.row))
        lines = ["\n  " + line for line in describe_problems(self.problems)]
        if not has_valid:
            closing = "" if len(lines) == 1 else "\nCorrect them."
        elif len(lines) == 1:  # Its own line ends in the remedy.
            closing = worded("[[\nOr pass {@keep_valid} to store the other tests.]]")
        else:
            closing = worded("\nCorrect them[[, or pass {@keep_valid} to store the other tests]].")
        heading = f"{file} has {len(lines)} problem(s), and nothing was stored:"
        super().__init__(Text(heading, *lines, closing, *("\n" + hint for hint in hints)))


def nearest(name: str, valid: Iterable[str]) -> str:
    """A sentence that offers the closest valid name, or lists them where they are few."""
    names = list(valid)
    known, wanted = {one.lower(): one for one in names}, name.lower()
    close = [one for one in known if one.endswith(f"/{wanted}")] or difflib.get_close_matches(
        wanted, known, n=1, cutoff=0.6
    )
    offer = f"Did you mean {known[close[0]]!r}?" if close else ""
    listing = f"Choose from: {', '.join(names)}." if 0 < len(names) <= 16 else ""
    return f"{offer} {listing}".strip()


def require_choice(option: str, value: str, valid: Iterable[str]) -> str:
    names = list(valid)
    if value not in names:
        raise InputError(f"Unknown {option} {value!r}. {nearest(value, names)}".strip())
    return value
