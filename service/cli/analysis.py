"""Commands that compare tests with a model, and calibrate."""

from typing import Any

import click

import shearbase
from shearbase.cli import options as shared
from shearbase.cli.terminal import echo_columns, say, show, show_result
from shearbase.data_schema.topics import TOPICS


def _show_entries(result: "shearbase.Result", style: str) -> None:
    from shearbase.output.formatting import entry_grids

    if style != "table" or "walls" in result.table.columns:
        show_result(result, style)
        return
    is_simulated = "origin" in result.table and "simulated" in result.table["origin"][0]
    for (system,), entries in result.table.group_by("system", maintain_order=True):
        for title, grid in entry_grids(entries).items():
            click.echo(f"\n{system} {title}{' [SIMULATED DATA]' if is_simulated else ''}")
            rows = grid.fill_null("").iter_rows()
            echo_columns(grid.columns, rows, [index > 0 for index in range(grid.width)])
    say(*result.notes)


@click.command()
@shared.matching
@click.option(
    "--by", multiple=True, help="`entry`, `limit_state`, `thicker_studs` or any field; repeatable."
)
@shared.output
def stats(by: tuple[str, ...], style: str, **options: Any) -> None:
    """n, Pm and VP of tested over predicted strength.

    Example: shearbase stats --model s400-us --system steel-sheet --protocol cyclic --by entry
    """
    result = shared.matched_from(options).stats(by)
    (_show_entries if by == ("entry",) else show_result)(result, style)


@click.command()
@shared.model
@click.option(
    "--audit", is_flag=True, help="Pool the entries, and compare with the printed totals."
)
@shared.no_database
@shared.output
def printed(model: str, audit: bool, style: str) -> None:
    """The statistics of each table entry as Zhang, Rogers and Schafer print them.

    Example: shearbase printed --model s400-canada
    """
    if audit:
        show_result(shearbase.audit_paper(), style)
    else:
        _show_entries(shearbase.printed_entries(model), style)


@click.command()
@shared.matching
@shared.output
def match(style: str, **options: Any) -> None:
    """For each test, the entry that it matched or the reason why it matched none.

    Example: shearbase match --where specimen=8C-a
    """
    show_result(shared.matched_from(options).details(), style)


@click.command()
@click.option("--pm", type=float, required=True, help="Mean of test over prediction.")
@click.option("--vp", type=float, required=True, help="Its coefficient of variation.")
@shared.number("--n", "Number of tests: applies CP, and gives an interval.", int)
@shared.reliability
@click.option("--en1990", is_flag=True, help="Give the EN 1990 Annex D values instead; needs --n.")
@shared.no_database
@shared.output
def phi(pm: float, vp: float, n: int | None, en1990: bool, style: str, **options: Any) -> None:
    """The resistance factor from given statistics.

    Example: shearbase phi --pm 1.14 --vp 0.15 --beta 2.5 --load-model chapter-k-lrfd
    """
    if not en1990:
        show_result(shearbase.phi(pm, vp, n, **shared.reliability_from(options)), style)
    elif n is None or shared.reliability_from(options):
        raise click.UsageError("--en1990 needs --n, and takes only --pm and --vp beside it.")
    else:
        show_result(shearbase.en1990(pm, vp, n), style)


@click.command()
@shared.matching
@shared.number("--pm", "In place of the tests' own Pm.")
@shared.number("--vp", "In place of the tests' own VP.")
@shared.number("--n", "In place of the tests' own count; applies CP.", int)
@shared.reliability
@shared.resample
@click.option(
    "--by",
    multiple=True,
    help="A factor for each value of a field, or of `thicker_studs`; repeatable.",
)
@shared.one_of(
    "--diagnose",
    " ".join(TOPICS),
    "Show what the result rests on, for the first load model and target.",
)
@shared.output
def calibrate(diagnose: str | None, style: str, **options: Any) -> None:
    """The resistance factor from the database's tests, and whether the current one suffices.

    Example: shearbase calibrate --model s400-us --system steel-sheet --protocol cyclic
    """
    overrides, assumed = shared.given(options, "pm vp n by"), shared.reliability_from(options)
    if diagnose and overrides:
        raise click.UsageError(
            "--diagnose works on all the tests themselves, so leave out --pm, --vp, --n and --by."
        )
    matched = shared.matched_from(options)
    show_result(
        matched.diagnose(diagnose, **assumed)
        if diagnose
        else matched.calibrate(**overrides, **assumed),
        style,
    )


@click.command()
@shared.no_database
@shared.output
def verify(style: str) -> None:
    """Recompute published values, and print them beside the printed ones."""
    table = shearbase.verify()
    show(table, style)
    statuses = table["status"].to_list()
    say(", ".join(f"{statuses.count(status)} {status}" for status in ("pass", "differs", "fail")))
    if "fail" in statuses:
        raise SystemExit(1)


COMMANDS = [stats, printed, match, phi, calibrate, verify]
