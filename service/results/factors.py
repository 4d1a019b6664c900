"""Resistance factors from statistics or from tests, with what they assume."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from typing import Unpack

import polars as pl

from shearbase.analytics.configurations import with_configuration
from shearbase.analytics.matching import IS_SLENDER, in_sample, is_nominal
from shearbase.analytics.models.interface import StrengthModel
from shearbase.analytics.programs import Groups, groups_of
from shearbase.analytics.reliability.closed_form import MIN_TESTS, require_enough_tests
from shearbase.analytics.reliability.en1990 import annex_d
from shearbase.analytics.reliability.factors import LRFD_BASIS, Sample, factor_table
from shearbase.analytics.reliability.intervals import (
    TRUSTED_GROUPS,
    Draws,
    bootstrap,
    parametric,
    pivotal,
)
from shearbase.analytics.reliability.settings import ReliabilityOptions, Settings
from shearbase.analytics.scatter import outliers
from shearbase.analytics.statistics import correlation, summarize
from shearbase.data_schema.messages import note, warning
from shearbase.data_schema.wording import Term, Text, phrases_of, worded
from shearbase.results.headline import headline_settings, leading_target, settings_of, with_phi
from shearbase.results.ratios import Ratios
from shearbase.results.result import Result
from shearbase.results.statistics import correlation_notes

_FEW_PROGRAMS = 10
_PHRASES = phrases_of([LRFD_BASIS])
_POOLING_TOLERANCE = 0.02
EN1990_NOTE = note(
    "about",
    "EN 1990 Annex D, over nominal strength, as a cross-check. It holds no load statistics, so "
    "its design value is not {phi}.",
)


def _moments(c_phi: float, vq: float) -> Text:
    return worded("{c_phi} = {mean:.3g} and VQ = {vq:.3g}", mean=c_phi, vq=vq)


def _load_notes(settings: Settings) -> Iterator[str]:
    for model in settings.resolved_load_models():
        said, stated = partial(note, "loads", model=model), _moments(*model.moments)
        if settings.c_phi is not None or settings.vq is not None:
            yield said("As given, {model:title} has {stated}.", stated=stated)
        if set(settings.methods) == {"closed-form"}:
            if settings.distribution:
                yield said("{@distribution} has no effect on the closed form.")
        elif not model.load:
            yield said(
                "{model:title} gives only two moments; its load is assumed {shape}"
                "[[ ({@distribution})]].",
                shape=model.distribution,
            )
        else:
            own = replace(model, c_phi=None, vq=None).moments
            if any(abs(a - b) > 0.005 for a, b in zip(own, model.moments, strict=True)):
                yield said(
                    "FORM takes the loads of {model:title}, which give {own}; the closed form "
                    "takes the stated {stated}.",
                    own=_moments(*own),
                    stated=stated,
                )
            if settings.distribution:
                yield said(
                    "{@distribution} has no effect on {model:title}, whose loads state their own."
                )


def assumption_notes(settings: Settings, cp: str, least_vp: float, reach: str) -> list[str]:
    """`reach` says what the floor on VP governs, if it is above `least_vp`."""
    assumed = settings.resolved_assumptions()
    values = f"Mm = {assumed.mm:g}, VM = {assumed.vm:g}, Fm = {assumed.fm:g}, VF = {assumed.vf:g}"
    said = "Assumptions ({assumed:title}): {values}, CP = {cp}."
    notes: list[str] = [note("assumptions", said, assumed=assumed, values=values, cp=cp)]
    if assumed.vp_floor > least_vp:
        said = "The floor of {floor:g} on VP governs {reach}."
        notes.append(note("vp-floor", said, floor=assumed.vp_floor, reach=reach))
    return list(dict.fromkeys((*notes, *_load_notes(settings))))


def _notes(sample: Sample, settings: Settings, draws: Draws | None) -> Iterator[str]:
    assumed = settings.resolved_assumptions()
    yield from assumption_notes(
        settings,
        f"{assumed.cp(sample.n):.4g}",
        draws.interval(draws.vp)[0] if draws else sample.vp,
        worded("{phi}" if assumed.vp_floor > sample.vp else "the interval of {phi}"),
    )
    if sample.vp > 1:
        yield note("large-vp", "A VP of {vp:.3g} is {vp:.0%}; check for a slip.", vp=sample.vp)
    if draws and sample.vp < 1e-9:
        said = "every ratio is the same, so the interval shows nothing. Are they copies?"
        yield warning("no-scatter", said)
    if draws:
        yield note(
            "intervals", "Intervals: {level:g}%, {name}, {count:,} draws, seed {seed}.",
            level=settings.confidence * 100, name=draws.name, count=settings.resamples,
            seed=settings.seed,
        )  # fmt: skip


def _result(
    sample: Sample, settings: Settings, draws: Draws | None, groups: Groups | None = None
) -> Result:
    table = factor_table(sample, settings, draws, groups)
    if draws:
        (pm_low, pm_high), (vp_low, vp_high) = draws.interval(draws.pm), draws.interval(draws.vp)
        table = table.with_columns(
            pm_low=pm_low,
            pm_high=pm_high,
            vp_low=vp_low,
            vp_high=vp_high,
            interval=pl.lit(draws.name),
            phi_low=pl.when(pl.col("phi_low") < 1e-6).then(0.0).otherwise("phi_low"),
        )
    provenance = {
        "assumptions": asdict(settings.resolved_assumptions()),
        "load_models": [asdict(model) for model in settings.resolved_load_models()],
        **{
            name: getattr(settings, name)
            for name in ("methods", "current_phi", "resample", "resamples", "confidence", "seed")
        },
    }
    return Result(table, tuple(_notes(sample, settings, draws)), provenance, phrases=_PHRASES)


def _from_statistics(sample: Sample, settings: Settings) -> Draws | None:
    if sample.n is None:
        return None
    return parametric(
        sample.pm, sample.vp, sample.n, settings.resamples, settings.confidence, settings.seed
    )


def phi(
    pm: float, vp: float, n: int | None = None, **options: Unpack[ReliabilityOptions]
) -> Result:
    """phi from given statistics. `n` adds an interval, and applies CP unless `correction=False`."""
    sample, settings = Sample(pm, vp, n), settings_of(options, n)
    return _result(sample, settings, _from_statistics(sample, settings))


def en1990(pm: float, vp: float, n: int) -> Result:
    """Characteristic and design values over nominal strength, by EN 1990 Annex D."""
    sample = Sample(pm, vp, n)
    return Result(annex_d(sample.pm, sample.vp, n), (EN1990_NOTE,))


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


def calibrate_sample(
    ratios: pl.DataFrame,
    model: StrengthModel,
    pm: float | None,
    vp: float | None,
    n: int | None,
    options: ReliabilityOptions,
) -> Result:
    require_enough_tests(ratios["test_id"].n_unique())
    settings = settings_of(options, n, model)
    own = Sample(*summarize(ratios).select("pm", "vp", "n").row(0))
    sample = Sample(own.pm if pm is None else pm, own.vp if vp is None else vp, n or own.n)
    groups = groups_of(ratios) if sample == own else None
    draws: Draws | None
    if groups:
        if settings.resample:
            draws, notes = _resampled(ratios, settings.resample, settings)
        else:
            draws, notes = (
                pivotal(groups, settings.resamples, settings.confidence, settings.seed),
                [],
            )
        notes += _group_notes(groups)
    else:
        draws = _from_statistics(sample, settings)
        notes = [
            note(
                "overridden",
                "Statistics were overridden; the tests give n = {n}, Pm = {pm:.3f}, VP = "
                "{vp:.3f}. The interval is from the statistics, and resamples no tests.",
                **asdict(own),
            )
        ]
    if count := outliers(ratios).height:
        said = "Outliers, which were kept: {count}.[[ {@diagnose=outliers} lists them.]]"
        notes.append(note("outliers", said, count=count))
    agreement = ratios.select(correlation()).item()
    notes += correlation_notes(agreement)
    result = _result(sample, settings, draws, groups)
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
    target = {"target_beta": leading_target(options, model)}
    return Result(table, (*result.notes, *notes), {**result.provenance, **target})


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
    found = calibrate_sample(ratios.counted, ratios.model, pm, vp, n, options)
    is_overridden = (pm, vp, n) != (None, None, None)
    tables: list[pl.DataFrame] = []
    notes = [*found.notes, *([] if is_overridden else choice_warnings(ratios, options))]
    for label, tests in ratios.parts()[: 1 if is_overridden else None]:
        if not tables:
            table = found.table
        elif tests["test_id"].n_unique() >= MIN_TESTS:
            table = calibrate_sample(tests, ratios.model, None, None, None, options).table
        else:
            said = "The {count} walls over 2:1 are too few for a factor of their own."
            notes.append(note("too-few", said, count=tests.height))
            continue
        if ratios.model.derived_from:
            table = table.with_columns(in_sample=in_sample(tests, ratios.model) > 0)
        tables.append(table.select(*(pl.lit(v).alias(k) for k, v in label.items()), pl.all()))
    result = ratios.labelled(pl.concat(tables, how="diagonal"), *notes, **found.provenance)
    return replace(result, phrases=_PHRASES)
