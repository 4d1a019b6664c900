"""The ladder of corrections to the paper's method, the worth of more tests, expected strength."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from scipy import special

from shearbase.analytics.matching import IS_SLENDER, is_nominal
from shearbase.analytics.programs import groups_of
from shearbase.analytics.reliability.closed_form import MIN_TESTS
from shearbase.analytics.reliability.factors import Sample, factor_table
from shearbase.analytics.reliability.settings import Settings
from shearbase.analytics.specified import HAS_GOVERNING_STEEL, IS_UNMEASURED
from shearbase.analytics.statistics import summarize
from shearbase.results.paper_statistics import MODEL_OF_COUNTRY, printed_totals
from shearbase.results.ratios import Ratios

_RUNG = {
    "step": pl.String,
    "n": pl.Int64,
    **dict.fromkeys(("pm", "vp", "phi", "phi_independent", "current_phi"), pl.Float64),
    "meets_target": pl.Boolean,
    "remark": pl.String,
}


def _rung(tests: pl.DataFrame, settings: Settings, has_effect: bool) -> dict[str, Any]:
    row = summarize(tests).row(0, named=True)
    if tests["test_id"].n_unique() < MIN_TESTS:
        return row
    groups = groups_of(tests) if has_effect else None
    sample, current = Sample(row["pm"], row["vp"], row["n"]), settings.current_phi
    found = factor_table(sample, replace(settings, current_phi=None), None, groups).row(
        0, named=True
    )
    row |= {"phi": found.get("phi_predictive", found["phi"]), "phi_independent": found["phi"]}
    if groups:
        row |= {"pm": groups.components.pm, "vp": groups.components.vp}
    return row | {"current_phi": current, "meets_target": current and row["phi"] >= current}


def _at_specified_steel(matched: Ratios, squat: pl.DataFrame) -> tuple[pl.DataFrame, str]:
    """Tests whose steel is unknown are left out: unscaled among scaled, they would inflate VP."""
    if not is_nominal(matched.model):
        return squat, "the model allows for it"
    if not squat.select(HAS_GOVERNING_STEEL.any()).item():
        return squat, "no steel sheet or strap"
    scaled = matched.under(slender="apart", scale_to_specified=True).counted.filter(~IS_UNMEASURED)
    lost = 1 - scaled["ratio"] / squat.filter(~IS_UNMEASURED)["ratio"]
    cuts = lost.filter(lost > 1e-9).to_list()
    remarks = [f"{len(cuts)} scaled by up to {max(cuts):.0%}"] if cuts else []
    if unknown := squat.height - scaled.height:
        remarks.append(f"{unknown} left out, as their steel was not measured")
    return scaled, "; ".join(remarks) or "none above it"


def ladder(matched: Ratios, settings: Settings) -> pl.DataFrame:
    pooled = matched.under(slender="pooled", scale_to_specified=False).counted
    squat = matched.under(slender="apart", scale_to_specified=False).counted
    groups, (scaled, scaling) = groups_of(squat), _at_specified_steel(matched, squat)
    slender = pooled.height - squat.height
    parted = f"{slender} over 2:1" if slender else "none to part"
    if squat.select(IS_SLENDER.all()).item():
        parted = "all are over 2:1"
    worth = groups.components.n_effective if squat.height > 1 else 1
    effect = f"{groups.count} {groups.unit}s, worth {worth:.1f} tests"
    if groups.unit == "test":
        effect = "unknown from one program; only CP applies"
    steps = (
        ("The paper's method", pooled, False, "every test alike"),
        ("Slender walls apart", squat, False, parted),
        ("Program effect", squat, True, effect),
        ("Specified steel", scaled, True, scaling),
    )
    rows = [
        {"step": name, **_rung(tests, settings, has_effect), "remark": remark}
        for name, tests, has_effect, remark in steps
    ]
    return pl.DataFrame(rows, _RUNG)


def more_tests(matched: Ratios, _: Settings) -> pl.DataFrame:
    groups = groups_of(matched.counted)
    sizes, unit = np.array(groups.sizes), groups.unit
    plans = {"today's tests": sizes, "six more tests": np.append(sizes, np.ones(6))}
    if unit != "test":
        is_largest = np.arange(len(sizes)) == sizes.argmax()
        plans = {
            "today's tests": sizes,
            f"six more in the largest {unit}": sizes + 6 * is_largest,
            f"two new {unit}s of three tests": np.append(sizes, (3, 3)),
        }
    errors = [groups.components.mu_error_with(planned.tolist()) for planned in plans.values()]
    return pl.DataFrame({"plan": list(plans), "standard_error": errors})


def _as_printed(model: str, systems: list[str]) -> dict[str, Any]:
    """The paper's mean, and its 95% fractile if lognormal: Pm exp(1.645 zeta - zeta^2 / 2)."""
    for row in printed_totals().iter_rows(named=True):
        if (MODEL_OF_COUNTRY[row["country"]], [row["system"]]) == (model, systems):
            zeta = math.sqrt(math.log1p(row["vp"] ** 2))
            upper = row["pm"] * math.exp(special.ndtri(0.95) * zeta - zeta**2 / 2)
            return {"paper_n": row["n"], "paper_expected": row["pm"], "paper_upper": upper}
    return dict.fromkeys(("paper_n", "paper_expected", "paper_upper"))


def _expected(matched: Ratios) -> Iterator[dict[str, Any]]:
    """The upper value is exp(mu + t(0.95, nu) sqrt(s^2 + SE^2)), and the mean REML's Pm."""
    for label, tests in matched.under(slender="apart", scale_to_specified=False).parts():
        row = label | summarize(tests).row(0, named=True) | {"upper": None, "for_a_new": None}
        if tests["test_id"].n_unique() >= MIN_TESTS:
            groups = groups_of(tests)
            found, t = groups.components, special.stdtrit(groups.freedom, 0.95)
            upper = math.exp(found.mu + t * math.sqrt(found.variance + found.mu_error**2))
            row |= {"pm": found.pm, "upper": upper, "for_a_new": groups.unit}
        yield row | _as_printed(matched.model.name, tests["system"].unique().to_list())


def expected_strength(matched: Ratios, _: Settings) -> pl.DataFrame:
    return pl.DataFrame(list(_expected(matched))).rename({"pm": "expected"})
