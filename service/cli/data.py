"""Commands that create, change and read a database."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import shearbase
from shearbase.cli import options as shared
from shearbase.cli.terminal import Ticker, say, show, show_batches, show_result
from shearbase.data_schema.errors import describe_problems
from shearbase.data_schema.writing import write_whole

if TYPE_CHECKING:
    from shearbase import IngestReport


@click.command()
@click.option("--db", envvar="SHEARBASE_DB", required=True, metavar="DIR", help="Folder to create.")
@click.option("--empty", is_flag=True, help="Leave out the published tests.")
def init(db: str, empty: bool) -> None:
    """Create a database.

    Example: shearbase init --db walls
    """
    database = shearbase.init_database(db, empty=empty)
    say(f"Created {database.path} with {len(database.select())} tests.")


def _flag_lines(report: "IngestReport") -> Iterator[str]:
    """A line for each kind of flag, with its detail where it is the only one."""
    for (flag,), rows in report.flags.sort("flag", "test_id").group_by("flag", maintain_order=True):
        names = rows["test_id"].fill_null(rows["detail"]).unique(maintain_order=True).to_list()
        if len(names) == 1:
            yield f"Flag {flag}, {rows['test_id'][0] or 'no test'}: {rows['detail'][0]}"
        else:
            more = f" and {len(names) - 3} more" if len(names) > 3 else ""
            yield f"Flag {flag}, {len(names)} times: {', '.join(names[:3])}{more}"


def _confirm(questions: Sequence[str]) -> bool:
    say(*questions)
    return click.confirm("Store the tests as they are?", err=True)


@click.command()
@click.argument("path", type=click.Path(path_type=Path))
@shared.db
@click.option("--mapping", type=shared.FILE, help="TOML file for what the headers do not say.")
@click.option(
    "--histories",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Folder or zip in which to find each row's file by its specimen's name.",
)
@click.option("--accept-suggestions", is_flag=True, help="Take the likely ones, and list them.")
@click.option("--sheet", help="Sheet of the workbook that holds the tests.")
@click.option("--dry-run", is_flag=True, help="Show what is understood, and store nothing.")
@click.option("--write-mapping", type=shared.FILE, help="Write a starter mapping; a dry run.")
@click.option("--keep-valid", is_flag=True, help="Store the good tests, and list the rest.")
@shared.contact_sheet
@shared.reduction
@shared.jobs
@shared.output
def ingest(
    path: Path, write_mapping: Path | None, contact_sheet: Path | None, style: str, **options: Any
) -> None:
    """Validate a table of tests and store it, with its histories, as a new snapshot.

    Example: shearbase ingest tests.xlsx --db walls
    """
    options["dry_run"] = options["dry_run"] or write_mapping is not None
    names = "mapping histories accept_suggestions sheet dry_run keep_valid jobs"
    arguments = shared.given(options, f"{names} {shared.REDUCTION}")
    if contact_sheet and options["dry_run"]:
        raise click.UsageError(
            "A contact sheet is of stored tests, so it cannot go with a dry run."
        )
    database = shared.database_from(options)
    confirm = _confirm if sys.stdin.isatty() and sys.stderr.isatty() else None
    report = database.ingest(path, confirm=confirm, progress=Ticker(), **arguments)
    if write_mapping:
        if write_mapping.exists():
            raise click.ClickException(f"{write_mapping} exists. Choose another --write-mapping.")
        write_whole(write_mapping, report.starter_mapping)
        say(f"Wrote {write_mapping}.")
    if options["dry_run"]:
        show(report.columns, style)
    elif style == "table":
        if (changed := report.tests.filter(status="changed")).height:
            show(changed, style)
    else:
        show(report.tests, style)
    say(*report.notes, *("Problem: " + line for line in describe_problems(report.problems)))
    say(*_flag_lines(report))
    if report.verdicts:
        counts = "; ".join(f"{verdict}: {count}" for verdict, count in report.verdicts.items())
        is_sound = set(report.verdicts) <= {"sound", "no result"}
        say(
            f"Tests by verdict: {counts}."
            + (" `shearbase review` lists the doubts." if not is_sound else "")
        )
    say(report.summary)
    if contact_sheet:
        taken = {
            "test_id": report.tests.filter(report.tests["status"] != "refused")["test_id"].to_list()
        }
        database.select(taken, include_simulated=True).save_contact_sheet(contact_sheet)
        say(f"Wrote {contact_sheet}.")
    if options["dry_run"] and report.problems and not options["keep_valid"]:
        raise SystemExit(1)


@click.command()
@shared.db
@click.option("--test", multiple=True, help="A test's id, as PROGRAM/SPECIMEN; repeatable.")
@click.option("--source", multiple=True, help="Every test of this source; repeatable.")
@shared.where
@click.option("--reason", default="", help="Kept in the snapshot's message.")
def withdraw(test: tuple[str, ...], source: tuple[str, ...], reason: str, **options: Any) -> None:
    """Remove tests, as a new snapshot. Earlier snapshots keep them.

    Example: shearbase withdraw --db walls --test "Balh 2010/1C-a" --reason "slipped clamp"
    """
    from shearbase.data_schema.filters import conditions_of

    named = {name: values for name, values in (("test_id", test), ("source", source)) if values}
    database = shared.database_from(options)
    conditions = [*conditions_of(named), *options["where"]]
    withdrawn = database.withdraw(conditions, reason=reason, progress=Ticker())
    say(*withdrawn, f"Stored snapshot {database.snapshot}: {len(withdrawn)} withdrawn.")


@click.command()
@shared.db
@shared.output
def snapshots(style: str, **options: Any) -> None:
    """List the snapshots of a database."""
    show(shared.database_from(options).snapshots(), style)


@click.command()
@click.argument("sql")
@shared.database
@click.option("--timeout", type=float, default=30, show_default=True, help="Seconds.")
@shared.output
def query(sql: str, timeout: float, style: str, **options: Any) -> None:
    """Run one read-only SELECT statement.

    The tables are sources, tests, responses, flags, reductions, envelopes, cycles, decisions and
    histories.

    Example: shearbase query "SELECT program, count(*) FROM tests GROUP BY ALL"
    """
    database = shared.database_from(options)
    show_batches(database.query_batches(sql, timeout_seconds=timeout), style)
    if database.table("sources").filter(origin="simulated").height:
        say("This database holds SIMULATED tests, and SQL sees them. tests.origin marks them.")


@click.command()
@shared.selection
@shared.output
def tests(style: str, **options: Any) -> None:
    """List the tests that the filters select; csv and json give every field.

    Example: shearbase tests --where "sheathing_mils=33" --protocol cyclic
    """
    selection = shared.selection_from(options)
    brief = "test_id origin system protocol height_mm length_mm peak_shear_kn_per_m basis flags"
    table = selection.tests.select(brief.split()) if style == "table" else selection.tests
    show_result(shearbase.Result(table, selection.notes), style)


@click.command()
@shared.no_database
@shared.output
def fields(style: str) -> None:
    """The data dictionary: every field with its unit, range and other spellings."""
    table = shearbase.fields()
    show(table.select("field", "type", "unit", "description") if style == "table" else table, style)


COMMANDS = [init, ingest, withdraw, snapshots, query, tests, fields]
