"""Options that several commands share, and the API objects that they stand for."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import shearbase

if TYPE_CHECKING:
    from shearbase import Database, Matched, Selection

Options = dict[str, Any]
Decorator = Callable[[Any], Any]

FILE = click.Path(path_type=Path, dir_okay=False)
FOLDER = click.Path(path_type=Path, file_okay=False)


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def number(name: str, about: str, kind: type = float) -> Decorator:
    return click.option(name, type=kind, help=about)


def one_of(name: str, choices: str, about: str, **more: Any) -> Decorator:
    return click.option(name, type=click.Choice(choices.split()), help=about, **more)


def given(options: Options, names: str) -> Options:
    """Those of the named options that the user set; the API has the defaults."""
    return {n: options[n] for n in names.split() if options.get(n) not in (None, ())}


db = click.option("--db", metavar="DIR", help="Database folder; else SHEARBASE_DB, else bundled.")
# Every command takes --db, so that a script can pass it to all alike.
no_database = click.option("--db", hidden=True, expose_value=False)
database = together(db, number("--snapshot", "Read an earlier snapshot.", int))
output = click.option(
    "--format", "style", type=click.Choice(["table", "csv", "json"]), default="table"
)
where = click.option(
    "--where",
    multiple=True,
    metavar="CONDITION",
    help=(
        'Filter on any field, repeatable: "framing_mils=33,43", "edge_spacing<=4 in", "note~text".'
    ),
)
selection = together(
    database,
    click.option("--system", multiple=True, help="Such as steel-sheet or wood-panel."),
    click.option("--protocol", multiple=True, help="monotonic or cyclic; else all."),
    where,
    click.option("--include-simulated", is_flag=True, help="Count simulated tests too."),
    click.option("--include-doubtful", is_flag=True, help="Count doubtful and excluded tests too."),
    one_of("--basis", "computed reported", "Which results win where a test has both."),
)


def _sheet_name(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """Checked before anything is stored."""
    if path:
        from shearbase.output.contact_sheet import require_sheet_name

        require_sheet_name(path)
    return path


contact_sheet = click.option(
    "--contact-sheet",
    type=FILE,
    callback=_sheet_name,
    help="Draw every curve with its envelope, the doubtful first, as .pdf or .html.",
)
jobs = click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Processes to work in; one for each core unless given.",
)
units = one_of("--units", "si us", "System of units.")
aspect = click.option(
    "--no-aspect-reduction", is_flag=True, help="Do not multiply walls over 2:1 by 2w/h."
)
cyclic_peak = one_of(
    "--cyclic-peak", "mean larger smaller", "Which of the two directions is the peak."
)
corrections = together(
    one_of("--slender", "pooled apart", "Walls over 2:1 with the others, or in rows of their own."),
    click.option(
        "--scale-to-specified", is_flag=True, help="Scale each test down to the specified steel."
    ),
)
choices = together(
    one_of("--counting", "strongest every", "Table entries in which a test counts."),
    cyclic_peak,
    aspect,
    corrections,
)


def _one_model(_: click.Context, __: click.Parameter, names: tuple[str, ...]) -> str:
    if len(names) > 1:
        raise click.UsageError("Give one --model; `shearbase compare` takes several.")
    return names[0]


model = click.option(
    "--model",
    multiple=True,
    default=["s400-us"],
    callback=_one_model,
    show_default=True,
    help="A name from `shearbase models`, a strength table FILE.toml, or FILE.py:NAME.",
)
matching = together(model, selection, choices)
reliability = together(
    click.option("--beta", "betas", type=float, multiple=True, help="Target; repeatable."),
    click.option(
        "--load-model",
        "load_models",
        multiple=True,
        help="chapter-k-lrfd, chapter-k-lsd, low-seismic, high-seismic, nbcc-wind or FILE.toml; "
        "repeatable.",
    ),
    click.option(
        "--method",
        "methods",
        type=click.Choice(["closed-form", "form", "sampling"]),
        multiple=True,
        help="Repeatable, to set methods side by side.",
    ),
    number("--current-phi", "A factor to judge: gives the beta that it achieves."),
    click.option(
        "--assumptions", help="paper (default), chapter-k, s100-16-screws and others; see Methods."
    ),
    number("--mm", "Mean of the material factor."),
    number("--vm", "Variation of the material factor."),
    number("--fm", "Mean of the fabrication factor."),
    number("--vf", "Variation of the fabrication factor."),
    click.option("--cp/--no-cp", "correction", default=None, help="Sample-size correction CP."),
    number("--vp-floor", "Least VP to use."),
    number("--c-phi", "Calibration coefficient, in place of the load model's."),
    number("--vq", "Variation of the load effect, in place of the load model's."),
    click.option("--distribution", help="Of a load known by C_phi and VQ alone; else lognormal."),
    click.option(
        "--load-ratio", "load_ratios", type=float, multiple=True, help="Such as L/D; repeatable."
    ),
    number("--confidence", "Level of the intervals; 0.95 unless given."),
    number("--resamples", "Draws behind an interval; 10,000 unless given.", int),
    number("--seed", "Seed of every random draw; 0 unless given.", int),
)
resample = one_of(
    "--resample",
    "test program configuration",
    "Bootstrap by this unit, in place of the pivots and jackknife.",
)
reduction = together(
    number("--stiffness-fraction", "Of the peak, for the secant stiffness; 0.4 unless given."),
    number("--failure-fraction", "Of the peak, on the falling branch; 0.8 unless given."),
    number("--displacement-cap-mm", "Upper limit on the failure displacement."),
)
REDUCTION = "stiffness_fraction failure_fraction displacement_cap_mm"


def reliability_from(options: Options) -> Options:
    return given(
        options,
        "betas load_models methods current_phi assumptions mm vm fm vf correction vp_floor c_phi "
        "vq distribution load_ratios confidence resamples seed resample",
    )


def database_from(options: Options) -> "Database":
    return shearbase.open_database(options["db"], snapshot=options.get("snapshot"))


def selection_from(options: Options) -> "Selection":
    named = given(options, "system protocol")
    conditions = [f"{name}={','.join(values)}" for name, values in named.items()]
    return database_from(options).select(
        [*conditions, *options["where"]],
        **given(options, "include_simulated include_doubtful basis"),
    )


def choices_from(options: Options) -> Options:
    return given(options, "counting cyclic_peak slender scale_to_specified") | {
        "aspect_reduction": not options["no_aspect_reduction"]
    }


def matched_from(options: Options) -> "Matched":
    return selection_from(options).match(options["model"], **choices_from(options))
