"""Commands for laboratory files, which need no database."""

from pathlib import Path
from typing import Any

import click

import shearbase
from shearbase.cli import options as shared
from shearbase.cli.terminal import Ticker, say, show

_BRIEF = (
    "direction peak_load_kn yield_load_kn elastic_stiffness_kn_per_mm peak_displacement_mm "
    "failure_displacement_mm failure_drift_pct ductility flags origin"
).split()
reading = shared.together(
    click.option(
        "--force-column", help="A name, a position from 1 (-1 is the last), or a sum: 2+3."
    ),
    click.option("--displacement-column", help="The same, for the displacement."),
    click.option("--force-file", type=click.Path(path_type=Path), help="Where the force is apart."),
    click.option("--record", help="Which of several specimens: a name, a place from 1, or all."),
    click.option("--force-unit", help="Such as kN, N, lbf, kip, kgf or plf."),
    click.option("--displacement-unit", help="Such as mm, in, '0.01 mm', or a drift in rad or %."),
    shared.number("--height-mm", "Of the wall: for drifts."),
    shared.number("--length-mm", "Of the wall: for forces per length."),
    click.option("--sheet", help="Sheet of a workbook."),
    shared.one_of("--decimal", "point comma", "Decimal mark, where the file does not show it."),
    click.option("--encoding", help="Such as cp1250, where the file is not UTF-8."),
)
READING = (
    "force_column displacement_column force_file record force_unit displacement_unit height_mm "
    "length_mm sheet decimal encoding"
)


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@reading
@shared.reduction
@click.option("--cycles", is_flag=True, help="List the cycles instead.")
@click.option("--plot", type=shared.FILE, help="Save a plot as .png, .svg or .pdf.")
@shared.no_database
@shared.output
def reduce(file: Path, cycles: bool, plot: Path | None, style: str, **options: Any) -> None:
    """Reduce one history to its envelope and EEEP values; csv and json give every value.

    Example: shearbase reduce wall.txt --height-mm 2440 --plot wall.png
    """
    reduction = shearbase.reduce_file(file, **shared.given(options, " ".join(options)))
    table = reduction.cycles if cycles else reduction.table
    if style == "table" and not cycles:
        table = table.select(name for name in _BRIEF if name in table.columns)
    if plot:
        reduction.save_plot(plot)
    show(table, style)
    say(*reduction.notes)


@click.command()
@click.argument("path", type=shared.FILE, default="tests.xlsx")
@shared.units
@click.option("--system", help="Only the columns of this system, such as steel-sheet.")
@click.option("--histories", type=shared.FOLDER, help="A row for each file in this folder.")
@shared.no_database
def template(path: Path, **options: Any) -> None:
    """Write a blank workbook for new tests, with units, drop-downs and descriptions.

    Example: shearbase template tests.xlsx --units us
    """
    arguments = shared.given(options, "units system histories")
    say(f"Wrote {shearbase.write_template(path, **arguments)}.")


@click.command()
@click.option(
    "--out", type=shared.FOLDER, required=True, help="Folder for tests.xlsx and histories."
)
@shared.number("--tests", "How many; 700 unless given.", int)
@shared.number("--seed", "0 unless given.", int)
@shared.number("--monotonic-share", "0.25 unless given.")
@click.option(
    "--laboratory", is_flag=True, help="As a laboratory would list them, with one slip to mend."
)
@shared.no_database
def simulate(out: Path, **options: Any) -> None:
    """Write a collection of made-up tests, for demonstrations and benchmarks.

    Example: shearbase simulate --tests 50 --seed 1 --out simulated
    """
    arguments = shared.given(options, "tests seed monotonic_share laboratory")
    say(
        f"Wrote {shearbase.simulate(out, progress=Ticker(), **arguments)}. SIMULATED DATA: "
        "these tests are not real."
    )


COMMANDS = [reduce, template, simulate]
