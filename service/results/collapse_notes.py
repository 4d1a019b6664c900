"""What a table of collapse margins shows, and what it rests on, in words."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from shearbase.analytics.buildings import ida
from shearbase.analytics.buildings.description import Building
from shearbase.analytics.buildings.motions import Motion
from shearbase.analytics.buildings.standards import Standard
from shearbase.analytics.collapse import acceptable_margin
from shearbase.data_schema.checks import require_between
from shearbase.data_schema.errors import require_choice
from shearbase.data_schema.messages import note, warning
from shearbase.data_schema.wording import worded


@dataclass(frozen=True)
class Analysis:
    """With no `beta_total`, each design has its own, from its ductility and its ratings."""

    scaling: str
    drift_limit_pct: float
    damping_pct: float
    beta_total: float | None
    target_probability: float
    bias: float

    def __post_init__(self) -> None:
        require_choice("scaling", self.scaling, ("spectrum", "p695"))
        require_between("The drift limit in %", self.drift_limit_pct, 0.25, 15)
        if self.damping_pct:
            require_between("The damping in %", self.damping_pct, 0.25, 30)
        if self.beta_total is not None:
            require_between("The total uncertainty", self.beta_total, 0.05, 2)
        require_between("The target probability", self.target_probability, 0.001, 0.99)
        require_between(worded("{@bias}"), self.bias, 0.2, 3)


def _changes(rows: pl.DataFrame, column: str) -> str:
    known = rows.select("phi", column).drop_nulls().iter_rows()
    return ", ".join(f"{change:+.0%} at {phi:g}" for phi, change in known)


def what_phi_changes(table: pl.DataFrame, building: Building) -> Iterator[str]:
    rows = table.filter(pl.col("building") == building.name, pl.col("phi") != building.phi)
    if changes := _changes(rows, "margin_change"):
        alone = _changes(rows, "margin_change_walls_alone")
        yield note(
            "sweep",
            "{name}: against the current {phi} of {current:g}, the collapse margin changes by "
            "{changes}.{alone}",
            name=building.name,
            current=building.phi,
            changes=changes,
            alone=f" With its shear walls alone, it changes by {alone}." if alone else "",
        )


def largest_phi(table: pl.DataFrame, target: float) -> tuple[pl.DataFrame, list[str]]:
    is_met = pl.col("meets_target") & pl.col("walls_fit").fill_null(True)
    is_sure = is_met & (pl.col("collapse_probability_high") <= target)
    best = table.group_by("building", maintain_order=True).agg(
        phi=pl.col("phi").filter(is_met).max(),
        phi_whole_interval=pl.col("phi").filter(is_sure).max(),
    )
    notes = []
    for name, phi, surely in best.iter_rows() if table["phi"].n_unique() > 1 else ():
        whole = (
            f"over the whole interval, {surely:g} does"
            if surely
            else "none does over the whole interval"
        )
        outcome = (
            f"{phi:g} is the largest that meets {target:.1%}; {whole}"
            if phi
            else f"none meets {target:.1%}"
        )
        notes.append(f"{name}: of the factors tried whose walls fit, {outcome}.")
    return best, notes


def verdicts(table: pl.DataFrame) -> Iterator[str]:
    for (group,), rows in table.group_by("group", maintain_order=True):
        each, mean = (_needed(rows["beta_total"], chance) for chance in (0.2, 0.1))
        passed = rows.filter("group_passes")["phi"].unique().sort()
        outcome: str = worded(
            "passes at {phi} = {values}", values=", ".join(f"{phi:g}" for phi in passed)
        )
        if passed.is_empty():
            outcome = "fails" + (
                " on the mean, though each building passes" if rows["passes"].all() else ""
            )
        yield (
            f"FEMA P695, group {group!r} of {rows['building'].n_unique()} building(s): it "
            + outcome
            + f". Each needs an ACMR of {each}, and their mean {mean}."
        )
    if count := table["not_converged"].sum():
        yield warning(
            "not-converged",
            "{count} runs did not converge. Each counts as a collapse.",
            count=count,
        )
    if count := table["never_collapsed"].sum():
        yield f"In {count} cases a record brought no collapse up to intensity {ida.HIGHEST:g}."


def _span(values: pl.Series) -> str:
    return " to ".join(dict.fromkeys(f"{value:.2f}" for value in values.sort()[[0, -1]]))


def _needed(uncertainties: pl.Series, chance: float) -> str:
    return _span(pl.Series([acceptable_margin(one, chance) for one in uncertainties]))


def basis(
    analysis: Analysis, rules: Standard, table: pl.DataFrame, shaking: list[Motion]
) -> Iterator[str]:
    way = "each scaled to the spectrum from 0.2 to 2 s"
    if analysis.scaling == "p695":
        has_factors = all(motion.normalization for motion in shaking)
        own = "their set's factors" if has_factors else "their peak velocities"
        way = f"normalized by {own}, with their geometric mean scaled at the design period"
    elif (outside := table.filter(~pl.col("period_s").is_between(0.15, 2))).height:
        said = "the periods of {names} lie outside the range of the scaling."
        yield warning("scaling-range", said, names=", ".join(outside["building"].unique().sort()))
    yield (
        f"{len(shaking)} records, {way}; {analysis.damping_pct:g}% Rayleigh damping. s_ct is their "
        f"median intensity at collapse, over {rules.intensity}. The probability is at that "
        f"intensity, with SSF and a total uncertainty of {_span(table['beta_total'])}, on which it "
        "depends heavily. Its 95% interval is of the sampling of records alone, and needs six."
    )
    yield (
        f'"Collapse" is a storey drift over {analysis.drift_limit_pct:g}% of the wall\'s height. '
        f"The absolute probabilities are not validated, so compare designs. {rules.caveat}"
    )
    if analysis.bias != 1:
        yield (
            f"The forces of the shear walls' springs are multiplied by {analysis.bias:g}. Their "
            "design strength, and any other walls, are not."
        )


def ratings_note(building: Building) -> str:
    rated = ", ".join(f"{part} {rating}" for part, rating in vars(building.ratings).items())
    return f"{building.name}: the total uncertainty rests on FEMA P695's ratings: {rated}."
