"""Resistance factors from statistics, with what they assume."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial
from typing import Unpack

import polars as pl

from shearbase.analytics.programs import Groups
from shearbase.analytics.reliability.en1990 import annex_d
from shearbase.analytics.reliability.factors import LRFD_BASIS, Sample, factor_table
from shearbase.analytics.reliability.intervals import (
    Draws,
    parametric,
)
from shearbase.analytics.reliability.settings import ReliabilityOptions, Settings
from shearbase.data_schema.messages import note, warning
from shearbase.data_schema.wording import Text, phrases_of, worded
from shearbase.results.headline import settings_of
from shearbase.results.result import Result

FACTOR_PHRASES = phrases_of([LRFD_BASIS])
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
        draws.vp_interval[0] if draws else sample.vp,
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


def factor_result(
    sample: Sample, settings: Settings, draws: Draws | None, groups: Groups | None = None
) -> Result:
    table = factor_table(sample, settings, draws, groups)
    if draws:
        (pm_low, pm_high), (vp_low, vp_high) = draws.pm_interval, draws.vp_interval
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
    return Result(table, tuple(_notes(sample, settings, draws)), provenance, phrases=FACTOR_PHRASES)


def draws_from_statistics(sample: Sample, settings: Settings) -> Draws | None:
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
    return factor_result(sample, settings, draws_from_statistics(sample, settings))


def en1990(pm: float, vp: float, n: int) -> Result:
    """Characteristic and design values over nominal strength, by EN 1990 Annex D."""
    sample = Sample(pm, vp, n)
    return Result(annex_d(sample.pm, sample.vp, n), (EN1990_NOTE,))
