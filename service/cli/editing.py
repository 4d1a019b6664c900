"""Commands that mend mistakes."""

from typing import Any

import click

import shearbase
from shearbase.cli import options as shared
from shearbase.cli.terminal import Ticker, say, show


def _values(settings: tuple[str, ...]) -> dict[str, str]:
    values: dict[str, str] = {}
    for setting in settings:
        name, sign, value = setting.partition("=")
        if not sign:
            raise click.UsageError(f'Write --set FIELD=VALUE, as in "edge_spacing=4 in": {setting}')
        if values.setdefault(name.strip(), value) != value:
            raise click.UsageError(f"--set gives {name} two values. Keep one.")
    return values


def _show(result: "shearbase.Result", style: str) -> None:
    """With every column, since one that is all blank says that values are cleared."""
    show(result.table, style)
    say(*result.notes)


_reason = click.option("--reason", default="", help="Kept in the snapshot's message.")


@click.command()
@shared.db
@click.option("--test", multiple=True, help="A test's id, as PROGRAM/SPECIMEN; repeatable.")
@click.option("--source", multiple=True, help="Every test of this source; repeatable.")
@click.option("--system", multiple=True, help="Such as steel-sheet or wood-panel.")
@click.option("--protocol", multiple=True, help="monotonic or cyclic.")
@shared.where
# Simulated tests are always edited, but a script may pass its filters to every command alike.
@click.option("--include-simulated", is_flag=True, hidden=True, expose_value=False)
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="FIELD=VALUE",
    help="With units as in a filter; a blank value clears. Repeatable.",
)
@shared.one_of(
    "--keep",
    "absolute relative",
    "Reported results that outlast a new size: loads and displacements, or loads per length "
    "and drifts.",
)
@click.option("--add", is_flag=True, help="Add one test with the values of --set.")
@click.option("--extra", metavar="HEADER=FIELD", help="Turn a stored extra into a field.")
@click.option("--unit", help="Of that extra, where its header has none.")
@_reason
@click.option("--dry-run", is_flag=True, help="Show the old and new values, and store nothing.")
@shared.output
def edit(
    settings: tuple[str, ...], add: bool, extra: str | None, style: str, **options: Any
) -> None:
    """Change values of stored tests, or add one, as a new snapshot.

    Example: shearbase edit --db walls --test Lab/W1 --set "edge_spacing=4 in" --reason "typo"
    """
    from shearbase.data_schema.filters import conditions_of

    named = shared.given(options | {"test_id": options["test"]}, "test_id source system protocol")
    for name in {"system", "protocol"} & set(named):  # As elsewhere, these may be lists.
        named[name] = ",".join(named[name]).split(",")
    where = [*conditions_of(named), *options["where"]]
    common: dict[str, Any] = shared.given(options, "reason dry_run") | {"progress": Ticker()}
    if add and (where or extra or options["keep"]):
        raise click.UsageError("--add takes its values from --set. Leave the other choices out.")
    if extra is not None and (settings or "=" not in extra):
        raise click.UsageError('Write --extra "HEADER=FIELD", and leave --set out.')
    if options["unit"] and not extra:
        raise click.UsageError('--unit is for --extra. Write a value with its unit, as "4 in".')
    database = shared.database_from(options)
    if add:
        result = database.add_test(_values(settings), **common)
    elif extra:
        header, _, name = extra.rpartition("=")
        more = shared.given(options, "unit keep") | common
        result = database.extra_to_field(header.strip(), name, where=where, **more)
    else:
        result = database.edit(where, _values(settings), keep=options["keep"], **common)
    _show(result, style)


@click.command()
@shared.db
@click.option("--snapshot", "number", type=int, required=True, help="The one to go back to.")
@_reason
@click.option("--dry-run", is_flag=True, help="List the tests affected, and store nothing.")
@shared.output
def restore(number: int, reason: str, dry_run: bool, style: str, **options: Any) -> None:
    """Make a new snapshot with the content of an earlier one. It deletes nothing.

    Example: shearbase restore --db walls --snapshot 1 --reason "wrong workbook"
    """
    database = shared.database_from(options)
    _show(database.restore(number, reason=reason, dry_run=dry_run, progress=Ticker()), style)


COMMANDS = [edit, restore]
