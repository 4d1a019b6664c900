"""Commands for strength models and design values."""

from pathlib import Path
from typing import Any

import click

import shearbase
from shearbase.cli import options as shared
from shearbase.cli.terminal import say, show, show_result, speak_in


@click.command()
@shared.no_database
@shared.output
def models(style: str) -> None:
    """List the strength models; csv and json add the fields and range of each."""
    table = shearbase.models()
    show(
        table.select("model", "title", "systems", "predicts") if style == "table" else table, style
    )


def _wall_from(arguments: tuple[str, ...]) -> dict[str, str]:
    wall, words = {}, iter(arguments)
    for word in words:
        name, has_value, value = word.removeprefix("--").partition("=")
        value = value if has_value else next(words, "--")
        if value.startswith("--") or not (has_value or word.startswith("--")) or name in wall:
            raise click.UsageError(
                f'Cannot read {word!r}. Give each field once, as in --height "8 ft".'
            )
        wall[name] = value
    return wall


@click.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@click.argument("fields", nargs=-1, type=click.UNPROCESSED, metavar="[--FIELD VALUE]...")
@shared.model
@shared.selection
@shared.aspect
@shared.one_of(
    "--units", "si us", "Of the output, and of numbers that state no unit.", callback=speak_in
)
@shared.output
def predict(fields: tuple[str, ...], units: str | None, style: str, **options: Any) -> None:
    """The strength of one wall with its working, or with no wall, of every selected test.

    Any field that `shearbase fields` lists is an option here.

    Example: shearbase predict --model effective-strip --height "8 ft" --length "4 ft"
    --sheathing-mils 27 --framing-mils 33 --screw-size 8 --edge-spacing "4 in" --units us
    """
    if not fields:
        result = shared.matched_from(options).details()
        show_result(result, style, shearbase.in_units(result.table, units or "si"))
        return
    if shared.given(options, "where snapshot basis"):
        raise click.UsageError("Give either one wall, or filters on the database's tests.")
    wall = _wall_from(fields) | {
        name: values[-1] for name, values in shared.given(options, "system protocol").items()
    }
    reduces = not options["no_aspect_reduction"]
    show_result(
        shearbase.predict(options["model"], wall, units=units, aspect_reduction=reduces), style
    )


@click.command()
@click.option("--model", "names", multiple=True, required=True, help="Give two or more.")
@shared.selection
@shared.cyclic_peak
@shared.aspect
@shared.corrections
@shared.reliability
@shared.resample
@shared.output
def compare(names: tuple[str, ...], style: str, **options: Any) -> None:
    """Models side by side on the tests that they share, for the first load model and target.

    Example: shearbase compare --model s400-us --model effective-strip --protocol cyclic
    """
    arguments = shared.choices_from(options) | shared.reliability_from(options)
    show_result(shared.selection_from(options).compare(names, **arguments), style)


@click.command("design-values")
@shared.selection
@shared.one_of("--method", "canadian us", "Corrected EEEP yield (default), or the mean peak.")
@click.option("--by", help="Group by this field, in place of the configuration.")
@shared.number("--phi", "For the factor of safety and Ro; 0.7 (canadian) or 0.6 (us) unless given.")
@click.option(
    "--spacing-mm", "spacings_mm", type=float, multiple=True, help="Interpolate this too."
)
@shared.one_of(
    "--show",
    "table averages slender tests",
    "Groups, their averages, the 2w/h check, or tests.",
    default="table",
)
@click.option(
    "--write-table", type=shared.FILE, help="Save a strength table, FILE.toml, for --model."
)
@shared.output
def design_values(show: str, write_table: Path | None, style: str, **options: Any) -> None:
    """Nominal strengths, safety factors, Rd, Ro and drift capacity from tests.

    Example: shearbase design-values --system steel-sheet --method us
    """
    values = shared.selection_from(options).design_values(
        **shared.given(options, "method by phi spacings_mm")
    )
    if write_table:
        values.write_table(write_table)
        say(f"Wrote {write_table}.")
    table = getattr(values, show)
    show_result(values, style, table.drop("family", strict=False) if style == "table" else table)


def _once(_: click.Context, option: click.Parameter, values: tuple[Any, ...]) -> Any:
    """Other commands repeat these options, so a second one must not win in silence."""
    if len(values) > 1:
        raise click.UsageError(f"Give one {option.opts[0]}; run qualify again for another.")
    return values[0] if values else None


@click.command()
@shared.selection
@click.option(
    "--assumptions", help="The limit state: chapter-k (default), or such as s100-16-screws."
)
@click.option(
    "--beta", type=float, multiple=True, callback=_once, help="Target; else the standard's."
)
@click.option(
    "--load-model", multiple=True, callback=_once, help="chapter-k-lrfd (default) or chapter-k-lsd."
)
@shared.one_of(
    "--show", "table rules tests", "Series, the finding on each rule, or tests.", default="table"
)
@click.option(
    "--sheet", type=shared.FILE, help="Write a calculation sheet, a page a series: .pdf or .html."
)
@shared.output
def qualify(show: str, sheet: Path | None, style: str, **options: Any) -> None:
    """Strength, phi and Omega of each series of identical specimens, by AISI S100-16 K2.1.

    Example: shearbase qualify --where "program=Ellis 2007" --sheet ellis.pdf
    """
    found = shared.selection_from(options).qualify(
        **shared.given(options, "assumptions beta load_model")
    )
    if sheet:
        found.save_sheet(sheet)
        say(f"Wrote {sheet}.")
    table = getattr(found, show)
    if style == "table" and show != "table":
        table = table.drop("series")
    show_result(found, style, table)


@click.command()
@click.argument("path", type=click.Path(path_type=Path))
@shared.number("--beta-record", "Record-to-record uncertainty; 0.4 unless given.")
@shared.number("--beta-design", "Of the design requirements: 0.10 (superior) to 0.50 (poor).")
@shared.number("--beta-test", "Of the test data.")
@shared.number("--beta-model", "Of the modelling.")
@shared.number("--beta-total", "The total, in place of the four parts.")
@shared.one_of("--category", "B C Dmin Dmax", "Seismic design category, to compute SSF.")
@shared.no_database
@shared.output
def p695(path: Path, style: str, **options: Any) -> None:
    """The FEMA P695 acceptance check of a table of collapse intensities; exits with 1 on a fail.

    The columns are archetype, s_ct, s_mt, ssf (or period and ductility) and optionally group.

    Example: shearbase p695 collapse.csv --beta-total 0.8
    """
    result = shearbase.p695(path, **options)
    show_result(result, style)
    if not result.table["group_passes"].all():
        raise SystemExit(1)


COMMANDS = [models, predict, compare, design_values, qualify, p695]
