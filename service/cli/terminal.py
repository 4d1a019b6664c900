"""Tables go to standard output; messages and progress go to standard error."""

import re
import sys
import time
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import click

from shearbase.data_schema.messages import as_message

if TYPE_CHECKING:
    import polars as pl

    from shearbase import Result
    from shearbase.command_line import TerminalVoice

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_ROWS_FOR_READING = 1000
_SAID_ONCE = (
    "model in_sample method interval pm_low pm_high vp_low vp_high omega_basis c_phi vq "
    "correlation n_effective groups_p_value"
).split()


def printable(text: str) -> str:
    return _CONTROL.sub(" ", text)


def voice() -> "TerminalVoice":
    """In the units that the running command was given."""
    from shearbase.command_line import TerminalVoice

    context = click.get_current_context(silent=True)
    return TerminalVoice(context.meta.get("units", "si") if context else "si")


def speak_in(context: click.Context, _: click.Parameter, units: str | None) -> str | None:
    """The callback of --units."""
    context.meta["units"] = units or "si"
    return units


def say(*messages: str) -> None:
    for message in messages:
        click.echo(printable(voice().say(message)), err=True)


def echo_columns(
    header: Sequence[str], rows: Iterable[Sequence[str]], right: Sequence[bool]
) -> None:
    """Aligned and never cut, since a clipped number is a wrong one."""
    lines = [[" ".join(_CONTROL.sub(" ", c).split()) for c in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = zip(line, widths, right, strict=True)
        click.echo("  ".join(c.rjust(w) if r else c.ljust(w) for c, w, r in cells).rstrip())


def show(table: "pl.DataFrame", style: str) -> None:
    from shearbase.output.formatting import column_texts, to_csv, to_json

    if style == "json":
        click.echo(to_json(table.to_dicts()))
    elif style == "csv":
        click.echo(to_csv(table), nl=False)
    else:
        rows = zip(*map(column_texts, table), strict=True)
        echo_columns(table.columns, rows, [kind.is_numeric() for kind in table.dtypes])


def show_batches(batches: Iterable["pl.DataFrame"], style: str) -> None:
    """CSV and JSON are written as they come. A table for reading shows its first rows."""
    from shearbase.db.sql import joined
    from shearbase.output.formatting import to_csv, to_json

    count, first_rows = 0, []
    for index, batch in enumerate(batches):
        if style == "csv":
            click.echo(to_csv(batch, has_header=index == 0), nl=False)
        elif style == "json":
            rows = to_json(batch.to_dicts())[1:-1].rstrip()
            click.echo(("[" if index == 0 else ("," if count and rows else "")) + rows, nl=False)
        elif count < _ROWS_FOR_READING:
            first_rows.append(batch.head(_ROWS_FOR_READING - count))
        count += batch.height
    if style == "json":
        click.echo("\n]" if count else "]")
    elif style == "table":
        show(joined(first_rows), style)
        if count > _ROWS_FOR_READING:
            say(f"The first {_ROWS_FOR_READING:,} of {count:,} rows; --format csv gives them all.")


def show_result(result: "Result", style: str, table: "pl.DataFrame | None" = None) -> None:
    """Its own table, unless one is given. For reading, a repeated label is said once."""
    from shearbase.output.formatting import column_texts, in_voice, with_one_verdict

    table, labels = in_voice(result.table if table is None else table, result.phrases, voice()), []
    if style == "table" and table.height:
        table = table.select(
            c.name
            for c in table
            if c.null_count() < len(c) or c.name in ("vp", "phi_low", "phi_high", "verdict")
        )
        for name in _SAID_ONCE:
            if name in table.columns and table[name].n_unique() == 1 and table.width > 7:
                labels.append(f"{name}: {column_texts(table[name])[0]}")
                table = table.drop(name)
        table = with_one_verdict(table)
        if "origin" in table.columns and set(table["origin"]) == {"measured"}:
            table = table.drop("origin")
    points = [name for name in table.columns if name.startswith(("design_", "importance_"))]
    if style == "table" and "importance_resistance" in points:
        show(table.drop(points), style)
        click.echo("\nFORM design points, over nominal values, and importance factors")
        table = table.drop_nulls("importance_resistance").select(
            "load_model", "^load_ratio$", "beta", *points
        )
    show(table, style)
    say(*(["; ".join(labels)] if labels else []), *result.notes)


class Ticker:
    """Progress that stays quiet on a short run, and never floods a log."""

    def __init__(self) -> None:
        self._pause = 1.0 if sys.stderr.isatty() else 5.0
        self._last = time.monotonic()

    def __call__(self, message: str) -> None:
        if as_message(message).code == "waiting" or time.monotonic() - self._last >= self._pause:
            self._last = time.monotonic()
            say(message)


class ProgressBar(Ticker):
    """On a terminal, messages such as `Fitted 12 of 700` move a bar."""

    def __call__(self, message: str) -> None:
        counts = as_message(message)
        if counts.code != "count" or not sys.stderr.isatty():
            super().__call__(message)
            return
        done, total = counts.values["done"], counts.values["total"]
        bar = "#" * (30 * done // total)
        click.echo(f"\r[{bar:<30}] {printable(message)}", err=True, nl=done == total)
