"""Strength by tests alone (AISI S100-16, K2.1). Strengths are in kN/m."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from shearbase.analytics.reliability.assumptions import Assumptions
from shearbase.analytics.reliability.closed_form import MIN_TESTS, closed_form_phi
from shearbase.analytics.reliability.loads import LoadModel, find_load_model
from shearbase.analytics.specified import specified_scale, strength_share, thickness_share
from shearbase.data_schema.wording import Command, Setting, Text, field_names, worded

MAX_DEVIATION = 0.15
# The first three and three more, after which any deviation stands.
TESTS_FOR_ANY_DEVIATION = 6
OMEGA_TIMES_PHI = 1.6
LRFD, LSD = "chapter-k-lrfd", "chapter-k-lsd"
TARGETS = {LRFD: {"member": 2.5, "connection": 3.5}, LSD: {"member": 3.0, "connection": 4.0}}
# In these the sheathing is not steel, so there is no sheet or strap to scale by.
_UNSCALED_SYSTEMS = ("wood-panel", "gypsum", "fiberboard")


@dataclass(frozen=True)
class Rule:
    """`holds` is None where the rule does not apply, or there is nothing to check it on."""

    name: str
    demand: str
    holds: bool | None
    finding: str


@dataclass(frozen=True)
class Basis:
    """`nonstandard` say where these choices are not the standard's."""

    assumed: Assumptions
    loads: LoadModel
    beta: float
    nonstandard: tuple[str, ...] = ()

    @property
    def gives_omega(self) -> bool:
        return self.loads == find_load_model(LRFD)


def scaled(specimens: pl.DataFrame) -> pl.DataFrame:
    """Add each peak at the specified steel, and its deviation from the mean of its `series`."""
    result = pl.col("peak_shear_kn_per_m") * specified_scale()
    return specimens.with_columns(
        strength_share=strength_share(),
        thickness_share=thickness_share(),
        scaled_kn_per_m=result,
        deviation=result / result.mean().over("series") - 1,
    )


def _names(specimens: pl.DataFrame) -> str:
    return ", ".join(specimens["specimen"])


def _identical(wall: Mapping[str, Any], n: int) -> Rule:
    lacking = [name for name in ("height_mm", "length_mm", "protocol") if wall[name] is None]
    doubt = worded(
        ", but with no {names} they may not be identical", names=field_names(lacking, " or ")
    )
    holds = n >= MIN_TESTS and not lacking
    return Rule(
        "three_identical",
        "Three identical specimens or more",
        holds,
        f"{n} counted" + (doubt if lacking else ""),
    )


def _scatter(n: int, deviation: float | None) -> Rule:
    name, demand = "scatter_allowed", "Each within 15% of the mean, or three more tested"
    if deviation is None or n < MIN_TESTS:
        return Rule(name, demand, None, "Too few to judge")
    finding = f"The largest deviation is {deviation:.1%}"
    if round(deviation, 12) <= MAX_DEVIATION:
        return Rule(name, demand, True, finding)
    if n >= TESTS_FOR_ANY_DEVIATION:
        return Rule(name, demand, True, f"{finding}, which stands since {n} were tested")
    more = TESTS_FOR_ANY_DEVIATION - n
    return Rule(name, demand, False, f"{finding}; test up to {more} more")


def _none_dropped(specimens: pl.DataFrame) -> Rule:
    dropped = specimens.filter(pl.col("scaled_kn_per_m").is_null())
    unexplained = dropped.filter(pl.col("reason").is_null())
    if unexplained.height:
        finding: str = (
            f"Filtered out, withdrawn or without a peak: {_names(unexplained)}. Count them, or "
            "keep them stored and give a reason with "
            + Text(Command("review", (Setting("exclude"),)))
        )
    else:
        finding = f"Dropped with a reason: {_names(dropped)}" if dropped.height else "None dropped"
    return Rule("none_dropped", "None dropped without a reason", not unexplained.height, finding)


def _specified(system: str, counted: pl.DataFrame) -> Rule:
    name, demand = "steel_scaled", "Scaled down, never up, to the specified steel"
    if system in _UNSCALED_SYSTEMS:
        return Rule(name, demand, None, "No steel sheet or strap; the framing is not scaled for")
    if counted.is_empty():
        return Rule(name, demand, None, "No result to scale")
    if system not in ("steel-sheet", "strap-braced"):
        return Rule(name, demand, False, "Only steel-sheet and strap-braced walls can be scaled")
    unknown = counted.filter(
        pl.col("strength_share").is_null() | pl.col("thickness_share").is_null()
    )
    if unknown.height:
        steel = "strap's Fy" if system == "strap-braced" else "sheet's Fu"
        finding = f"Give the {steel} and thickness, measured and specified, of {_names(unknown)}"
        return Rule(name, demand, False, finding)
    scales = (counted["strength_share"] * counted["thickness_share"]).sort()
    ends = dict.fromkeys(f"{scale:.4f}" for scale in (scales[0], scales[-1]))
    return Rule(name, demand, True, f"By {' to '.join(ends)}")


def assess(specimens: pl.DataFrame, basis: Basis) -> tuple[dict[str, Any], list[Rule]]:
    """The values and rules of one series of `scaled` specimens, dropped ones included.

    Rn is the mean scaled result. phi = C_phi Mm Fm Pm exp(-beta sqrt(VM^2 + VF^2 + CP VP^2 + VQ^2))
    with Pm = 1 and VP at its floor or above, and Omega = 1.6 / phi (K2.1). A series
    that breaks a rule gets none of the three.
    """
    counted, result = specimens.drop_nulls("scaled_kn_per_m"), pl.col("scaled_kn_per_m")
    n, wall, assumed = counted.height, specimens.row(0, named=True), basis.assumed
    raw, mean, vp, deviation = counted.select(
        raw=pl.col("peak_shear_kn_per_m").mean(),
        mean=result.mean(),
        vp=result.std() / result.mean(),
        deviation=pl.col("deviation").abs().max(),
    ).row(0)
    rules = [
        _identical(wall, n),
        _scatter(n, deviation),
        _none_dropped(specimens),
        _specified(wall["system"], counted),
    ]
    qualifies = all(rule.holds is not False for rule in rules)
    values = {"n": n, "qualifies": qualifies, "raw_mean_kn_per_m": raw, "vp_tested": vp}
    values |= {rule.name: rule.holds for rule in rules}
    if n >= MIN_TESTS:
        values |= {"cp": assumed.cp(n), "vp": max(vp, assumed.vp_floor), "max_deviation": deviation}
    if qualifies:
        resistance = assumed.resistance(1.0, vp, n)
        phi = float(closed_form_phi(*resistance, *basis.loads.closed_form_moments, basis.beta))
        omega = OMEGA_TIMES_PHI / phi if basis.gives_omega else None
        values |= {"rn_kn_per_m": mean, "phi": phi, "omega": omega}
    return values, rules
