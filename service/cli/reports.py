"""Commands that report, schedule, export and open the dashboard."""

import signal
import threading
from pathlib import Path
from typing import Any

import click

import shearbase
from shearbase.cli import options as shared
from shearbase.cli.terminal import Ticker, say, show, show_result, speak_in

out = click.option(
    "--out", type=shared.FOLDER, help="Folder of the runs; else the study's, else report."
)


@click.command()
@click.option("--config", type=shared.FILE, help="A study; else the four sets of AISI S400 tables.")
@shared.database
@out
@click.option("--force", is_flag=True, help="Make a run even if nothing has changed.")
@click.option("--include-simulated", is_flag=True, help="Count simulated tests too.")
@click.option(
    "--units",
    type=click.Choice(["si", "us"]),
    callback=speak_in,
    help="Of the HTML, PDF and workbook; else the study's, else si.",
)
@click.option("--rerun", type=shared.FOLDER, help="Compute this run's folder again, and compare.")
@click.option("--example", is_flag=True, help="Print a commented study to start from.")
@shared.output
def report(rerun: Path | None, example: bool, style: str, **options: Any) -> None:
    """Calibrate, and write the report as HTML, PDF, xlsx and JSON; exits with 3 on an alert.

    Example: shearbase report --out report
    """
    if example:
        click.echo(shearbase.example_study(), nl=False)
    elif rerun:
        table = shearbase.rerun(rerun, db=options["db"])
        show(table, style)
        say(
            "Every number is identical."
            if table["identical"].all()
            else "The numbers differ; compare the versions."
        )
        raise SystemExit(not table["identical"].all())
    else:
        run = shearbase.report(progress=Ticker(), **options)
        # A script that reads CSV or JSON gets the database's own numbers alone.
        shown = run.headline_or_printed.drop("run", "created_at", "snapshot")
        table = shown if style == "table" else run.headline
        show_result(shearbase.Result(table, run.messages), style)
        if run.is_new and run.alerts:
            raise SystemExit(3)


@click.command()
@click.option("--config", type=shared.FILE, required=True, help="A study with a [schedule].")
@shared.db
@out
@click.option(
    "--print",
    "system",
    type=click.Choice(["crontab", "systemd", "windows"]),
    help="Print the text for this scheduler instead.",
)
def schedule(config: Path, system: str | None, **options: Any) -> None:
    """Run a study on its schedule, in the foreground, until interrupted.

    Example: shearbase schedule --config study.toml --print systemd
    """
    if system:
        click.echo(shearbase.schedule_text(config, system, **options), nl=False)
        return
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        # Set from another thread, since the interrupted one may hold the event's lock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    shearbase.schedule(config, stop=stop, log=say, **options)


@click.command()
@shared.selection
@click.option(
    "--out", type=click.Path(path_type=Path), required=True, help="A new or empty folder."
)
@click.option(
    "--format",
    "kind",
    type=click.Choice(["xlsx", "csv", "parquet", "duckdb", "mat"]),
    default="xlsx",
    show_default=True,
)
def export(out: Path, kind: str, **options: Any) -> None:
    """Write the selected tests with their histories and citations.

    Example: shearbase export --system steel-sheet --format mat --out for-matlab
    """
    selection = shared.selection_from(options)
    say(f"Wrote {len(selection)} tests to {selection.export(out, kind)}.", *selection.notes)
    if count := selection.table("decisions").height:
        say(f"Warning: {count} decisions are listed, but an ingest does not read them back.")


@click.command()
@shared.db
@click.option("--port", type=click.IntRange(1, 65535), default=8501, show_default=True)
@click.option(
    "--reports",
    type=shared.FOLDER,
    default="report",
    show_default=True,
    help="Folder of runs to show.",
)
@click.option(
    "--edit", is_flag=True, help="Allow imports and reviews, with the token that it prints."
)
def dashboard(port: int, reports: Path, edit: bool, **options: Any) -> None:
    """Open the dashboard, on this machine alone.

    Example: shearbase dashboard --db walls --reports reports
    """
    from shearbase.cli.launcher import serve

    if edit and options["db"] and not Path(options["db"]).expanduser().exists():
        say(f"Created {shearbase.init_database(options['db']).path}, with the published tests.")
    serve(shared.database_from(options).path, port, reports, say, edit=edit)


COMMANDS = [report, schedule, export, dashboard]
