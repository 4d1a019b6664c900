"""Commands for whole buildings and frames."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

import shearbase
from shearbase.cli import options as shared
from shearbase.cli.terminal import ProgressBar, say, show_result
from shearbase.data_schema.messages import with_code
from shearbase.data_schema.writing import write_whole

_BRIEF = (
    "building phi margin_change margin_change_walls_alone s_ct s_ct_walls_alone ssf acmr "
    "collapse_probability collapse_probability_low "
    "collapse_probability_high passes group_passes most_walls origin"
).split()


@click.command()
@click.argument("name", metavar="NAME|FILE.toml", required=False)
@shared.number("--phi", "In place of the building's own.")
@click.option("--summary", is_flag=True, help="Give the periods and the pushover's values instead.")
@click.option("--plot", type=shared.FILE, help="Save the pushover curve as .png, .svg or .pdf.")
@click.option("--example", is_flag=True, help="Print a building file to start from.")
@shared.database
@shared.output
def building(
    name: str | None, summary: bool, plot: Path | None, example: bool, style: str, **options: Any
) -> None:
    """Design a shear wall building, and push it over. Built in are Balh's, balh-1-2 to balh-2-7,
    and us-example.

    Example: shearbase building balh-1-4
    """
    if example:
        click.echo(shearbase.example_building(), nl=False)
        return
    if name is None:
        raise click.UsageError("Name a building, such as balh-1-4 or FILE.toml, or give --example.")
    found = shearbase.building(name, phi=options["phi"], database=shared.database_from(options))
    if plot:
        found.save_plot(plot)
    if style == "table" and not summary:
        show_result(shearbase.Result(found.table), style)
        click.echo()
    table = found.summary if summary or style == "table" else found.table
    show_result(found, style, table)


@click.command()
@click.argument("names", metavar="NAME|FILE.toml ...", nargs=-1, required=True)
@click.option("--records", default="far-field", show_default=True, help="Or a folder of records.")
@shared.one_of(
    "--scaling", "spectrum p695", "Each record to the spectrum (NBCC), or as a set (ASCE 7)."
)
@click.option("--phi", "phis", type=float, multiple=True, help="Redesign for it; repeatable.")
@shared.number("--drift-limit-pct", "The storey drift that is collapse; 2 (NBCC) or 4 (ASCE 7).")
@shared.number("--damping-pct", "Rayleigh damping of the first two modes; 5 (NBCC) or 2 (ASCE 7).")
@shared.number("--beta-total", "The total uncertainty; 0.8 (NBCC), or from the ratings (ASCE 7).")
@shared.number("--bias", "A factor on the shear walls' forces, such as the tests' Pm.")
@shared.number("--target-probability", "For the largest phi; 0.1 unless given.")
@click.option("--by-record", is_flag=True, help="List each record's collapse intensity instead.")
@click.option("--plots", type=shared.FOLDER, help="Folder for the IDA, fragility and phi plots.")
@shared.database
@shared.output
def collapse(
    names: tuple[str, ...], by_record: bool, plots: Path | None, style: str, **options: Any
) -> None:
    """The probability of collapse by incremental dynamic analysis, and what phi does to it.

    Example: shearbase collapse balh-2-4 --records far-field --phi 0.6 --phi 0.7 --phi 0.8
    """
    settings = "records scaling phis drift_limit_pct damping_pct beta_total target_probability bias"
    found = shearbase.collapse(
        names,
        database=shared.database_from(options),
        progress=ProgressBar(),
        **shared.given(options, settings),
    )
    table, leading = found.records if by_record else found.table, with_code(found.notes, "sweep")
    if style == "table" and not by_record:
        table = table.select(name for name in _BRIEF if leading or name != "margin_change")
    say(*leading)
    show_result(replace(found, notes=found.notes[len(leading) :]), style, table)
    if plots:
        found.save_plots(plots)
        say(f"Wrote {plots}.")


def _named(path: Path, strips: int, counts: int) -> Path:
    return path.with_stem(f"{path.stem}-{strips}-strips") if counts > 1 else path


@click.command()
@click.argument("path", metavar="FILE.toml", type=shared.FILE, required=False)
@click.option("--strips", type=int, multiple=True, help="In a storey; 3 and 10 unless given.")
@shared.one_of("--show", "summary yields curves", "The table to print.", default="summary")
@click.option("--plot", type=shared.FILE, help="Save the curves as .png, .svg or .pdf.")
@click.option("--history", type=shared.FILE, help="Save each curve as a simulated history.")
@click.option("--opensees", type=shared.FILE, help="Save each model as a script for OpenSeesPy.")
@click.option("--example", is_flag=True, help="Print a file to start from.")
@shared.no_database
@shared.output
def pushover(path: Path | None, show: str, example: bool, style: str, **options: Any) -> None:
    """Push over a steel plate shear wall with strips; exits with 1 if a curve has no strength.

    With several counts of strips, a saved history or script has the count in its name.

    Example: shearbase pushover wall.toml --strips 3 --strips 10 --plot wall.png
    """
    if example:
        click.echo(shearbase.example_frame(), nl=False)
        return
    if path is None:
        raise click.UsageError("Give FILE.toml; --example prints one to start from.")
    if options["opensees"] and options["opensees"].suffix != ".py":
        raise click.UsageError("--opensees writes Python, so end its name in .py.")
    found = shearbase.pushover(path, **shared.given(options, "strips"))
    table = {"summary": found.table, "yields": found.yields, "curves": found.curves}[show]
    show_result(found, style, table)
    if options["plot"]:
        found.save_plot(options["plot"])
    for strips, has_converged in found.table.select("strips", "converged").iter_rows():
        if options["opensees"]:
            script = _named(options["opensees"], strips, found.table.height)
            write_whole(script, found.script(strips))
            say(f"Wrote {script}.")
        if options["history"] and has_converged:
            history = _named(options["history"], strips, found.table.height)
            found.save_history(history, strips)
            say(f"Wrote {history}.")
        elif options["history"]:
            say(f"No history was written for {strips} strips, whose curve did not converge.")
    if found.table["strength_kn"].has_nulls():
        raise SystemExit(1)


COMMANDS = [building, collapse, pushover]
