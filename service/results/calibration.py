"""Resistance factors from tests: their intervals, their verdicts, and what a reader must know."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import partial

import polars as pl

from shearbase.analytics.configurations import with_configuration
from shearbase.analytics.matching import IS_SLENDER, in_sample, is_nominal
from shearbase.analytics.models.interface import StrengthModel
from shearbase.analytics.programs import Groups, groups_of
from shearbase.analytics.reliability.closed_form import MIN_TESTS, require_enough_tests
from shearbase.analytics.reliability.factors import Sample
from shearbase.analytics.reliability.intervals import (
    TRUSTED_GROUPS,
    Draws,
    bootstrap,
    pivotal,
    with_jackknife,
)
from shearbase.analytics.reliability.settings import ReliabilityOptions, Settings
from shearbase.analytics.reliability.verdicts import judge_factor
from shearbase.analytics.scatter import outliers
from shearbase.analytics.statistics import correlation, summarize
from shearbase.data_schema.calibration_method import Method
from shearbase.data_schema.messages import note, warning
from shearbase.data_schema.vocabulary import term_words
from shearbase.data_schema.wording import Term
from shearbase.results.factors import FACTOR_PHRASES, draws_from_statistics, factor_result
from shearbase.results.headline import headline_settings, leading_target, settings_of, with_phi
from shearbase.results.influence import influence_notes
from shearbase.results.ratios import Ratios
from shearbase.results.result import Result
from shearbase.results.statistics import correlation_notes, system_notes

_FEW_PROGRAMS = 10
_POOLING_TOLERANCE = 0.02


def _group_notes(groups: Groups) -> Iterator[str]:
    said = partial(note, "programs", tests=groups.tests, count=groups.count, unit=groups.unit)
    if groups.unit == "test":
        yield said(
            "These are tests of one configuration by one program, so nothing here shows how "
            "another program would differ."
        )
        return
    yield said(
        "The {tests} tests come from {count} {unit}s, and are worth {worth:.1f} independent ones. "
        "{predictive} is for a wall of a new {unit}; it extends Chapter K's CP, and is in no "
        "standard.",
        worth=groups.components.n_effective,
        predictive=Term("phi_predictive", "The predictive φ"),
    )
    if groups.count == 2:
        yield said("Two {unit}s say little of a third, so the interval may reach zero.")
    if groups.unit == "configuration":
        yield said("With one program, nothing here shows how another would differ.")
    elif groups.count < _FEW_PROGRAMS:
        yield said("With only {count} programs, the size of their effect is uncertain.")


def _resampled(
    ratios: pl.DataFrame, unit: str, settings: Settings
) -> tuple[Draws | None, list[str]]:
    grouped = with_configuration(ratios) if unit == "configuration" else ratios
    key, name = "test_id" if unit == "test" else unit, f"bootstrap by {unit}"
    draws, groups = bootstrap(
        grouped, [key], name, settings.resamples, settings.confidence, settings.seed
    )
    if draws is None:
        return None, [
            note(
                "no-interval",
                "There is no interval: one {unit} cannot be resampled.[[ Use {@resample=test}.]]",
                unit=unit,
            )
        ]
    if groups < TRUSTED_GROUPS:
        return draws, [
            note(
                "few-resampled",
                "Only {count} {unit}s were resampled, too few to trust the interval; it is "
                "likely too narrow. The default[[, with no {@resample},]] is not.",
                count=groups,
                unit=unit,
            )
        ]
    if unit == "test":
        return draws, [
            note(
                "tests-resampled",
                "The interval treats tests as independent, and is too narrow if programs differ. "
                "The default[[, with no {@resample},]] does not.",
            )
        ]
    return draws, []


def _interval_of(
    tests: pl.DataFrame, groups: Groups, settings: Settings, method: Method
) -> tuple[Draws | None, list[str]]:
    if settings.resample:
        return _resampled(tests, settings.resample, settings)
    pivots = pivotal(groups, settings.resamples, settings.confidence, settings.seed)
    hull = with_jackknife(pivots, tests, settings.confidence) if method.has_jackknife else pivots
    return hull, []


def _system_verdicts(
    tests: pl.DataFrame, matched: Ratios, options: ReliabilityOptions
) -> dict[str, list[str | None]]:
    """Of each of several pooled systems on its own, row for row, if it has the tests."""
    systems = tests.sort("system").partition_by("system") if tests["system"].n_unique() > 1 else []
    return {
        term_words(own["system"][0]): (
            calibrate_sample(own, matched, options).table["verdict"].to_list()
            if own["test_id"].n_unique() >= MIN_TESTS
            else []
        )
        for own in systems
    }


def _with_verdicts(
    table: pl.DataFrame, programs: int, systems: dict[str, list[str | None]]
) -> pl.DataFrame:
    judged = [
        judge_factor(
            row.get("current_phi"),
            row["phi_low"],
            row["phi_high"],
            programs,
            {name: own[at] if own else None for name, own in systems.items()},
        )
        for at, row in enumerate(table.iter_rows(named=True))
    ]
    kinds = dict.fromkeys(("verdict", "verdict_reason"), pl.String)
    return table.hstack(pl.DataFrame(judged, kinds, orient="row"))


def calibrate_sample(
    tests: pl.DataFrame,
    matched: Ratios,
    options: ReliabilityOptions,
    given: tuple[float | None, float | None, int | None] = (None, None, None),
) -> Result:
    """Of some of the matched tests. `given` is a Pm, VP and n in place of their own."""
    require_enough_tests(tests["test_id"].n_unique())
    (pm, vp, n), model = given, matched.model
    settings = settings_of(options, n, model)
    own = Sample(*summarize(tests).select("pm", "vp", "n").row(0))
    sample = Sample(own.pm if pm is None else pm, own.vp if vp is None else vp, n or own.n)
    groups = groups_of(tests) if sample == own else None
    if groups:
        draws, notes = _interval_of(tests, groups, settings, matched.method)
        notes += _group_notes(groups)
        if draws and draws.jackknife:
            notes += influence_notes(tests, draws, headline_settings(options, model))
    else:
        draws = draws_from_statistics(sample, settings)
        said = (
            "Statistics were overridden; the tests give n = {n}, Pm = {pm:.3f}, VP = {vp:.3f}. The "
            "interval is from the statistics, and resamples no tests."
        )
        notes = [note("overridden", said, **asdict(own))]
    if count := outliers(tests).height:
        said = "Outliers, which were kept: {count}.[[ {@diagnose=outliers} lists them.]]"
        notes.append(note("outliers", said, count=count))
    agreement = tests.select(correlation()).item()
    notes += [*correlation_notes(agreement), *system_notes(tests)]
    result = factor_result(sample, settings, draws, groups)
    table = result.table.with_columns(
        pl.lit(None, pl.Float64).alias(name)
        for name in ("phi_low", "phi_high", "phi_predictive")
        if name not in result.table.columns
    )
    table = table.with_columns(
        n=pl.lit(sample.n, pl.Int64),
        pm=float(sample.pm),
        vp=float(sample.vp),
        correlation=pl.lit(agreement, pl.Float64),
        n_effective=pl.lit(groups.components.n_effective if groups else None, pl.Float64),
    )
    systems = _system_verdicts(tests, matched, options) if groups and settings.current_phi else {}
    table = _with_verdicts(table, tests["program"].n_unique(), systems)
    target = {"target_beta": leading_target(options, model)}
    return Result(table, (*result.notes, *notes), {**result.provenance, **target})


def labelled_rows(
    table: pl.DataFrame, tests: pl.DataFrame, model: StrengthModel, label: Mapping[str, pl.Expr]
) -> pl.DataFrame:
    """With the columns that say which tests the rows are of."""
    if model.derived_from:
        table = table.with_columns(in_sample=in_sample(tests, model) > 0)
    return table.select(
        *(value.alias(name) for name, value in label.items()), pl.exclude(list(label))
    )


def _pooling_notes(ratios: Ratios, settings: Settings) -> list[str]:
    squat = ratios.counted.filter(~IS_SLENDER)
    if not MIN_TESTS <= squat.height < ratios.counted.height:
        return []
    pooled, alone = with_phi(pl.concat(map(summarize, (ratios.counted, squat))), settings)["phi"]
    if abs(pooled - alone) <= _POOLING_TOLERANCE:
        return []
    return [
        warning(
            "slender-pooled",
            "pooling {count} walls over 2:1 with the others moves {phi} from {alone:.3f} to "
            "{pooled:.3f}.[[ {@slender=apart} keeps them apart.]]",
            count=ratios.counted.height - squat.height,
            alone=alone,
            pooled=pooled,
        )
    ]


def material_notes(settings: Settings, is_scaled: bool) -> list[str]:
    if is_scaled or (mm := settings.resolved_assumptions().mm) <= 1:
        return []
    return [
        warning(
            "steel-counted-twice",
            "Mm = {mm:g} credits steel that is stronger than specified, and unscaled tests "
            "hold that strength already, so it counts twice.[[ Add {@scale_to_specified}.]]",
            mm=mm,
        )
    ]


def choice_warnings(ratios: Ratios, options: ReliabilityOptions) -> list[str]:
    settings = headline_settings(options, ratios.model)
    is_scaled = ratios.choices.scale_to_specified or not is_nominal(ratios.model)
    return [*_pooling_notes(ratios, settings), *material_notes(settings, is_scaled)]


def calibrate(
    ratios: Ratios, pm: float | None, vp: float | None, n: int | None, options: ReliabilityOptions
) -> Result:
    """Given statistics stand for the leading sample, and no other is then calibrated."""
    ratios.require_tests()
    found = calibrate_sample(ratios.counted, ratios, options, (pm, vp, n))
    is_overridden = (pm, vp, n) != (None, None, None)
    tables: list[pl.DataFrame] = []
    notes = [*found.notes, *([] if is_overridden else choice_warnings(ratios, options))]
    for label, tests in ratios.parts()[: 1 if is_overridden else None]:
        if not tables:
            table = found.table
        elif tests["test_id"].n_unique() >= MIN_TESTS:
            table = calibrate_sample(tests, ratios, options).table
        else:
            said = "The {count} walls over 2:1 are too few for a factor of their own."
            notes.append(note("too-few", said, count=tests.height))
            continue
        walls = {name: pl.lit(text) for name, text in label.items()}
        tables.append(labelled_rows(table, tests, ratios.model, walls))
    result = ratios.labelled(pl.concat(tables, how="diagonal"), *notes, **found.provenance)
    return replace(result, phrases=FACTOR_PHRASES)
