"""Commands that keep a database trustworthy."""

from pathlib import Path
from typing import Any

import click

import shearbase
from shearbase.cli import options as shared
from shearbase.cli.terminal import Ticker, printable, say, show_result
from shearbase.data_schema.messages import with_code


@click.command()
@shared.database
@shared.where
@click.option("--accept", multiple=True, metavar="TEST", help="Count it as computed; repeatable.")
@click.option("--exclude", multiple=True, metavar="TEST", help="Leave it out; repeatable.")
@click.option("--reason", default="", help="Needed with a decision. Reports cite it.")
@shared.contact_sheet
@shared.output
def review(
    accept: tuple[str, ...],
    exclude: tuple[str, ...],
    reason: str,
    contact_sheet: Path | None,
    style: str,
    **options: Any,
) -> None:
    """List the tests in doubt, or accept or exclude some as a new snapshot.

    Example: shearbase review --db walls --exclude "Balh 2010/1C-a" --reason "slipped clamp"
    """
    database = shared.database_from(options)
    if accept or exclude or reason:
        if options["snapshot"] or options["where"]:
            raise click.UsageError("A decision names its tests. Leave --snapshot and --where out.")
        number = database.decide(accept=accept, exclude=exclude, reason=reason, progress=Ticker())
        say(f"Stored snapshot {number}: {len(set(accept))} accepted, {len(set(exclude))} excluded.")
    selection = database.select(options["where"], include_simulated=True)
    if exclude:
        for warning in with_code(selection.review().notes, "counts-as-copy"):
            if warning.values["test"] in exclude:
                say(warning)
    if not (accept or exclude):
        found = selection.review()
        table = found.table.drop("details") if style == "table" else found.table
        show_result(found, style, table)
    if contact_sheet:
        selection.save_contact_sheet(contact_sheet)
        say(f"Wrote {contact_sheet}.")


@click.command()
@shared.db
@click.option("--dry-run", is_flag=True, help="List what would move, and store nothing.")
@shared.jobs
@shared.output
def recompute(dry_run: bool, jobs: int | None, style: str, **options: Any) -> None:
    """Reduce the stored histories afresh into a new snapshot, and list what moved.

    Example: shearbase recompute --db walls --dry-run
    """
    database = shared.database_from(options)
    show_result(database.recompute(dry_run=dry_run, jobs=jobs, progress=Ticker()), style)


_folder = click.option(
    "--db", envvar="SHEARBASE_DB", required=True, metavar="DIR", help="Database folder."
)


@click.command()
@_folder
@shared.output
def check(db: str, style: str) -> None:
    """Verify every file of a database, and name the tests that any damage affects.

    It exits with 1 if the newest snapshot is affected.

    Example: shearbase check --db walls
    """
    found = shearbase.check(db, progress=Ticker())
    if style == "table":
        for row in found.table.to_dicts():
            click.echo(
                printable("{file}: {problem}. Snapshots: {snapshots}. {remedy}.".format(**row))
            )
            click.echo(printable(f"  Tests: {row['tests']}"))
        say(*found.notes)
    else:
        show_result(found, style)
    if not found.provenance["is_newest_whole"]:
        raise SystemExit(1)


@click.command()
@_folder
@click.option("--dry-run", is_flag=True, help="Say what would be done, and change nothing.")
@shared.output
def repair(db: str, dry_run: bool, style: str) -> None:
    """Make a damaged database usable, and say what to ingest again. It deletes nothing.

    Example: shearbase repair --db walls --dry-run
    """
    show_result(shearbase.repair(db, dry_run=dry_run, progress=Ticker()), style)


COMMANDS = [review, recompute, check, repair]
