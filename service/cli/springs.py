"""The command that fits hysteresis models."""

from pathlib import Path
from typing import Any

import click

import shearbase
from shearbase.cli import options as shared
from shearbase.cli.records import READING, reading
from shearbase.cli.terminal import ProgressBar, say, show, show_result

_BRIEF = "test_id origin rms energy_error peak_error warning reason".split()


def _fitted(file: Path | None, model: str, seed: int, options: dict[str, Any]) -> "shearbase.Fits":
    own = shared.given(options, READING)
    if file and (shared.given(options, "system protocol where snapshot")):
        raise click.UsageError("Give a FILE, or filters on stored tests, and not both.")
    if file:
        return shearbase.fit_file(file, model, seed=seed, **own)
    if own:
        raise click.UsageError(f"--{next(iter(own)).replace('_', '-')} is for a FILE. Give one.")
    selection = shared.selection_from(options)
    return selection.fit(model, seed=seed, jobs=options["jobs"], progress=ProgressBar())


def _show_for_reading(fits: "shearbase.Fits") -> None:
    show_result(shearbase.Result(fits.table.select(_BRIEF), phrases=fits.phrases), "table")
    if fits.table.height == 1 and fits.springs:
        values = fits.table[:, fits.table.get_column_index("opensees") + 1 :]
        click.echo()
        show(values.unpivot(variable_name="parameter"), "table")
        if command := fits.table["opensees"].item():
            click.echo(f"\n{command}")
    elif fits.springs:
        say("--format csv or json gives each test's parameters and OpenSees command.")
    say(*fits.notes)


@click.command()
@click.argument("file", type=click.Path(path_type=Path), required=False)
@shared.one_of("--model", "pinching4 stewart", "pinching4 unless given.", default="pinching4")
@reading
@shared.selection
@click.option("--seed", type=int, default=0, help="Of the search's starts; 0 unless given.")
@click.option("--plot", type=shared.FILE, help="Save one fit's plot as .png, .svg or .pdf.")
@click.option(
    "--export", type=shared.FOLDER, help="Folder for each fit's scripts, history and plot."
)
@click.option("--export-units", default="kN-mm", show_default=True, help="Such as N-m or kip-in.")
@shared.jobs
@shared.output
def fit(
    file: Path | None,
    model: str,
    seed: int,
    plot: Path | None,
    export: Path | None,
    export_units: str,
    style: str,
    **options: Any,
) -> None:
    """Fit a hysteresis model to a FILE, or to the stored tests that the filters select.

    Example: shearbase fit wall.txt --plot fit.png --export opensees --export-units kip-in
    """
    from shearbase.data_schema.writing import require_vacant
    from shearbase.output.opensees import unit_pair

    unit_pair(export_units)
    if export:
        require_vacant(export, "export")
    fits = _fitted(file, model, seed, options)
    if style == "table":
        _show_for_reading(fits)
    else:
        show_result(fits, style)
    if not fits.springs:
        reason = fits.table["reason"][0]
        raise shearbase.InputError("Nothing was fitted: " + fits.phrases.get(reason, reason))
    if export:
        fits.export(export, units=export_units)
        say(f"Wrote {export}.")
    if plot:
        fits.save_plot(plot)


COMMANDS = [fit]
