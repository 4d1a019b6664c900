"""The errors that a user can cause, each with a message that names the remedy."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


class ShearbaseError(Exception):
    """Base of every error that shearbase raises on purpose."""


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

    def __str__(self) -> str:
        value = f", value {self.value!r}" if self.value else ""
        return f"row {self.row}, column {self.column!r}{value}: {self.message}"


class ValidationError(InputError):
    """A table was refused; `problems` lists every fault."""

    def __init__(self, file: str, problems: Iterable[Problem]) -> None:
        self.problems = tuple(sorted(problems, key=lambda problem: problem.row))
        lines = "\n".join(f"  {problem}" for problem in self.problems)
        super().__init__(
            f"{file} has {len(self.problems)} problem(s), and nothing was stored:\n{lines}\n"
            "Correct them, or pass --keep-valid to store the other tests."
        )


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
