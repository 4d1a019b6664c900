"""The settings of a calibration, and the one load model, target and method that lead it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from shearbase.analytics.matching import is_nominal
from shearbase.analytics.models.interface import StrengthModel
from shearbase.analytics.reliability.closed_form import MIN_TESTS, require_enough_tests
from shearbase.analytics.reliability.factors import Sample, factor_table
from shearbase.analytics.reliability.settings import ReliabilityOptions, Settings
from shearbase.analytics.reliability.verdicts import MEETS, MISSES, UNSETTLED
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


def verdict_sentence(row: Mapping[str, Any], confidence: float) -> str:
    """Of a row of `calibrate`."""
    current, low, high = row.get("current_phi"), row["phi_low"], row["phi_high"]
    found = f"φ = {row['phi']:.2f} at β = {row['beta']:g}"
    if low is None:
        return f"{found}, with no interval and so no verdict."
    found += f", with a {confidence * 100:g}% interval of {low:.2f} to {high:.2f}"
    if not row["verdict"]:
        return f"{found}. There is no current factor to judge."
    outcome = {
        MEETS: f"The current {current:.2f} meets the target",
        UNSETTLED: f"Whether the current {current:.2f} meets the target is unsettled",
        MISSES: f"The current {current:.2f} misses the target",
    }[row["verdict"]]
    return f"{found}. {outcome}{f', since {why}' if (why := row['verdict_reason']) else ''}."


def rests_on_stronger_steel(tests: pl.DataFrame, model: StrengthModel, is_scaled: bool) -> bool:
    return not is_scaled and is_nominal(model) and bool(tests.select(IS_STRONGER.any()).item())
