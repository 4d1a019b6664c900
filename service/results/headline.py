"""The settings of a calibration, and the one load model, target and method that lead it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from shearbase.analytics.matching import in_sample, is_nominal
from shearbase.analytics.models.interface import StrengthModel, is_unconfirmed
from shearbase.analytics.reliability.closed_form import MIN_TESTS, require_enough_tests
from shearbase.analytics.reliability.factors import Sample, factor_table
from shearbase.analytics.reliability.settings import ReliabilityOptions, Settings
from shearbase.analytics.specified import IS_STRONGER
from shearbase.data_schema.errors import require_choice
from shearbase.data_schema.messages import note
from shearbase.data_schema.wording import Term
from shearbase.results.titles import METHOD_TITLES


def settings_of(
    options: ReliabilityOptions, n: int | None = None, model: StrengthModel | None = None
) -> Settings:
    for name in options:
        require_choice("option", name, ReliabilityOptions.__annotations__)
    settings = Settings(**options)
    if n is not None and require_enough_tests(n) and settings.correction is None:
        settings = replace(settings, correction=True)
    if model is None:
        return settings
    if model.load_model and not settings.load_models and None in (settings.c_phi, settings.vq):
        names = (model.load_model, *(one.name for one in settings.resolved_load_models()))
        settings = replace(settings, load_models=names)
    return replace(settings, current_phi=settings.current_phi or model.current_phi)


def leading_target(options: ReliabilityOptions, model: StrengthModel) -> float:
    """The first target that was asked for, else that of the model's standard."""
    betas, own = Settings(**options).betas, model.target_beta
    return own if own and own in betas and "betas" not in options else betas[0]


def headline_settings(options: ReliabilityOptions, model: StrengthModel) -> Settings:
    """The first target, load model and method, so that a table has one phi a row."""
    settings = settings_of(options, model=model)
    first = settings.resolved_load_models()[:1]
    return replace(
        settings, betas=[leading_target(options, model)], methods=settings.methods[:1],
        load_models=first, load_ratios=(),
    )  # fmt: skip


def describe_headline(settings: Settings) -> str:
    model = settings.resolved_load_models()[0]
    ratio = f" with a load ratio of {model.load_ratio:g}" if model.load_ratio is not None else ""
    method = Term(settings.methods[0], METHOD_TITLES[settings.methods[0]])
    said = "{phi} is for {model:title}{ratio} at {beta} = {target:g}, by {method}."
    return note("headline", said, model=model, ratio=ratio, target=settings.betas[0], method=method)


def _phi(row: dict[str, Any], settings: Settings) -> float | None:
    if row["n"] < MIN_TESTS:
        return None
    sample = Sample(row["pm"], row["vp"], row["n"])
    return float(factor_table(sample, replace(settings, current_phi=None))["phi"][0])


def with_phi(table: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    phis = [_phi(row, settings) for row in table.iter_rows(named=True)]
    return table.with_columns(phi=pl.Series(phis, dtype=pl.Float64))


def leading_rows(factors: pl.DataFrame) -> pl.DataFrame:
    """Without those of slender walls that were taken apart."""
    return factors.filter(walls=factors["walls"][0]) if "walls" in factors.columns else factors


def qualifiers(n: int, in_sample: int, programs: int, is_steel_stronger: bool) -> list[str]:
    """What a reader must know beside the number."""
    share = f"all {n}" if in_sample == n else f"{in_sample} of the {n}"
    facts = {
        "for one program, and another may differ": programs == 1,
        "with the steel as tested": is_steel_stronger,
        f"{share} tests are those that the model came from": in_sample,
    }
    return [words for words, holds in facts.items() if holds]


def verdict(row: Mapping[str, Any], confidence: float, beside: Sequence[str] = ()) -> str:
    """One sentence on a row of `calibrate`, which says no more than its interval does."""
    current, low, high = row.get("current_phi"), row["phi_low"], row["phi_high"]
    if low is not None:
        beside = (f"{confidence * 100:g}% interval {low:.2f} to {high:.2f}", *beside)
    found = f"φ = {row['phi']:.2f} at β = {row['beta']:g}" + (
        f" ({'; '.join(beside)})" if beside else ""
    )
    if not current:
        return f"{found}, and there is no current factor to judge."
    if low is None:
        outcome = "meets" if row["meets_target"] else "misses"
        return f"{found}, which the current {current:.2f} {outcome}, but there is no interval."
    if low < current <= high:
        return f"{found}, so the tests do not settle whether the current {current:.2f} suffices."
    outcome = "meets" if low >= current else "misses"
    return f"{found}, so the current {current:.2f} {outcome} the target over the whole interval."


def rests_on_stronger_steel(tests: pl.DataFrame, model: StrengthModel, is_scaled: bool) -> bool:
    return not is_scaled and is_nominal(model) and bool(tests.select(IS_STRONGER.any()).item())


def verdict_of(
    row: Mapping[str, Any],
    tests: pl.DataFrame,
    model: StrengthModel,
    confidence: float,
    is_scaled: bool,
) -> str:
    doubt = " The model is unconfirmed." if is_unconfirmed(model) else ""
    is_stronger, programs = rests_on_stronger_steel(tests, model, is_scaled), tests["program"]
    beside = qualifiers(tests.height, in_sample(tests, model), programs.n_unique(), is_stronger)
    return verdict(row, confidence, beside) + doubt
