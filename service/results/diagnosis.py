"""What a calibration rests on."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, replace
from typing import Any

import polars as pl

from shearbase.analytics import scatter
from shearbase.analytics.matching import COUNTINGS, CYCLIC_PEAKS, Choices
from shearbase.analytics.models.interface import StrengthModel
from shearbase.analytics.models.strength_table import table_of
from shearbase.analytics.reliability.closed_form import MIN_TESTS, require_enough_tests
from shearbase.analytics.reliability.en1990 import annex_d
from shearbase.analytics.reliability.settings import ReliabilityOptions, Settings
from shearbase.analytics.statistics import summarize
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.messages import as_message
from shearbase.data_schema.topics import TOPICS, Topic
from shearbase.data_schema.wording import worded
from shearbase.results import ladder
from shearbase.results.factors import EN1990_NOTE, assumption_notes
from shearbase.results.headline import describe_headline, headline_settings, with_phi
from shearbase.results.ratios import Ratios
from shearbase.results.result import Result
from shearbase.results.statistics import statistics

_Row = dict[str, Any]


def _against_the_first(
    variants: Iterator[tuple[_Row, pl.DataFrame]], settings: Settings
) -> pl.DataFrame:
    rows = [labels | summarize(ratios).row(0, named=True) for labels, ratios in variants]
    table = with_phi(pl.DataFrame(rows, infer_schema_length=None), settings)
    return table.with_columns(phi_change=pl.col("phi") - pl.col("phi").first())


def _programs(matched: Ratios, settings: Settings) -> pl.DataFrame:
    def variants() -> Iterator[tuple[_Row, pl.DataFrame]]:
        ratios = matched.counted.select("program", "ratio")
        yield {"left_out": "(none)"}, ratios
        for program in ratios["program"].unique().sort():
            yield {"left_out": program}, ratios.filter(pl.col("program") != program)

    return _against_the_first(variants(), settings)


def _choices(matched: Ratios, settings: Settings) -> pl.DataFrame:
    def variants() -> Iterator[tuple[_Row, pl.DataFrame]]:
        chosen = asdict(matched.choices)
        yield {"choice": "(as chosen)", "option": ""}, matched.counted
        unfiltered = matched.selected.without_filter_on("protocol")
        every = Ratios(unfiltered, matched.model, matched.choices).counted
        yield {"choice": "protocol", "option": "all"}, every
        for protocol in ("cyclic", "monotonic"):
            yield {"choice": "protocol", "option": protocol}, every.filter(protocol=protocol)
        others = {
            "counting": COUNTINGS,
            "cyclic_peak": CYCLIC_PEAKS,
            "aspect_reduction": (True, False),
        }
        for name, options in others.items():
            for option in options:
                if option != chosen[name]:
                    changed: dict[str, Any] = chosen | {name: option}
                    other = Ratios(matched.selected, matched.model, Choices(**changed))
                    words = (
                        {True: "on", False: "off"}[option] if isinstance(option, bool) else option
                    )
                    yield {"choice": name.replace("_", " "), "option": words}, other.counted

    return _against_the_first(variants(), settings)


def _coverage(matched: Ratios, settings: Settings) -> pl.DataFrame:
    n, current = pl.col("n"), settings.current_phi
    judged = pl.lit("tested")
    if current:
        judged = (
            pl.when(pl.col("phi") < current)
            .then(pl.lit("falls short"))
            .otherwise(pl.lit("meets target"))
        )
    status = (
        pl.when(n == 0).then(pl.lit("untested")).when(n < MIN_TESTS).then(pl.lit("too few tests"))
    )
    entries = statistics(matched, "entry").table.select("entry", "n", "pm", "vp")
    return with_phi(entries, settings).with_columns(status=status.otherwise(judged))


def _en1990(matched: Ratios, _: Settings) -> pl.DataFrame:
    n, pm, vp = summarize(matched.counted).row(0)
    logs = matched.counted["ratio"].log().to_numpy()
    return annex_d(pm, vp, n, (float(logs.mean()), float(logs.std(ddof=1))))


_WORK: dict[str, tuple[Callable[[Ratios, Settings], pl.DataFrame], str]] = {
    Topic.LADDER: (
        ladder.ladder,
        worded(
            "Each objection to the paper's method, added to those above it. From the program "
            "effect on, {phi} is the predictive one; phi_independent leaves that effect out. A "
            "step has no interval, and so no verdict."
        ),
    ),
    Topic.MORE_TESTS: (
        ladder.more_tests,
        "The standard error of the mean of ln P, with more tests.",
    ),
    Topic.EXPECTED_STRENGTH: (
        ladder.expected_strength,
        "Unscaled tested over nominal strength, for capacity design: the mean, and the value that "
        "a wall of a new program exceeds with a probability of 5%. Beside them stand the same from "
        "the statistics of Zhang, Rogers and Schafer, whose tests are others. A low value is the "
        "unsafe one here, so never take ours alone where theirs is higher.",
    ),
    Topic.PROGRAMS: (_programs, "Each program left out in turn."),
    Topic.CHOICES: (_choices, "Each matching choice changed on its own."),
    Topic.TRENDS: (
        lambda matched, _: scatter.trends(matched.counted),
        "A straight line of P on each field; change_in_p is its rise over the tested range. The "
        "p-value treats tests as independent.",
    ),
    Topic.FIT: (
        lambda matched, _: scatter.distribution_fit(matched.counted),
        "The Shapiro-Wilk test of P and of ln P; a small p-value speaks against the distribution.",
    ),
    Topic.PROBABILITY_PLOT: (
        lambda matched, _: scatter.probability_plot(matched.counted),
        "Each P at its normal score, beside the fitted distributions.",
    ),
    Topic.OUTLIERS: (
        lambda matched, _: scatter.outliers(matched.counted),
        f"Tests over {scatter.OUTLIER_SCORE:g} robust deviations from the median of ln P. They "
        "stay in every statistic.",
    ),
    Topic.COVERAGE: (
        _coverage,
        "Each table entry by its own tests alone. With no interval, a status is no verdict.",
    ),
    Topic.EN1990: (_en1990, EN1990_NOTE),
}


def topics_for(model: StrengthModel) -> list[str]:
    return [topic for topic in TOPICS if topic != Topic.COVERAGE or table_of(model)]


def _diagnosis(
    matched: Ratios, topic: str, options: ReliabilityOptions
) -> tuple[pl.DataFrame, list[str]]:
    """The table, and notes of which the first says what it shows."""
    work, about = _WORK[require_choice("topic", topic, TOPICS)]
    if topic not in topics_for(matched.model):
        raise InputError(
            worded("{model:title} is no table, so it has no entries to cover.", model=matched.model)
        )
    if topic != Topic.COVERAGE:
        require_enough_tests(matched.counted["test_id"].n_unique())
    settings = headline_settings(options, matched.model)
    table = work(matched, settings)
    if "phi" not in table.columns:
        return table, [as_message(about, "about")]
    if topic == Topic.COVERAGE and settings.current_phi:
        about += f" The current factor is {settings.current_phi:g}."
    cp = "that of each row's n" if settings.resolved_assumptions().correction else "1"
    least_vp = min(table.drop_nulls("phi")["vp"], default=math.inf)
    notes = assumption_notes(settings, cp, least_vp, worded("{phi} in the rows below it"))
    return table, [as_message(about + " " + describe_headline(settings), "about"), *notes]


def diagnose(matched: Ratios, topic: str, options: ReliabilityOptions) -> Result:
    matched.require_tests()
    table, (about, *assumed) = _diagnosis(matched, topic, options)
    result = matched.labelled(table, *assumed, topic=topic)
    return replace(result, notes=(about, *result.notes))
