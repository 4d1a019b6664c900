"""The probability that buildings collapse, each redesigned for each resistance factor."""

import math
import os
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from shearbase.analytics.buildings import ida, motions
from shearbase.analytics.buildings.design import Design, design
from shearbase.analytics.buildings.stick import Stick, stick_of
from shearbase.analytics.collapse import acceptable_margin, collapse_probability
from shearbase.analytics.hysteresis.stewart import UNCONFIRMED
from shearbase.data_schema.checks import require_between
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.messages import counting, note, warning
from shearbase.data_schema.wording import worded
from shearbase.ingest.motions.folder import passed_over_text, read_records
from shearbase.output.charts import buildings as charts
from shearbase.output.charts.style import Chart, save
from shearbase.results.building_design import Loaded, design_warnings, summary_of
from shearbase.results.result import Result

_CHANCES = "collapse_probability collapse_probability_low collapse_probability_high"
_MARGINS = f"s_ct s_ct_low s_ct_high acmr {_CHANCES} dispersion"
_LEADING = f"building phi s_ct ssf acmr {_CHANCES} passes"


@dataclass(frozen=True)
class Analysis:
    scaling: str
    drift_limit_pct: float
    damping_pct: float
    beta_total: float
    target_probability: float

    def __post_init__(self) -> None:
        require_choice("scaling", self.scaling, ("spectrum", "p695"))
        require_between("The drift limit in %", self.drift_limit_pct, 0.25, 15)
        if self.damping_pct:
            require_between("The damping in %", self.damping_pct, 0.25, 30)
        require_between("The total uncertainty", self.beta_total, 0.05, 2)
        require_between("The target probability", self.target_probability, 0.001, 0.99)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Collapse(Result):
    """`table` has a row for each building and phi, and `records` one for each record of those.

    `curves` holds the IDA curves, and `largest_phi` each building's that meets the target, if any.
    """

    records: pl.DataFrame
    curves: pl.DataFrame
    largest_phi: pl.DataFrame

    def charts(self, building: str, phi: float) -> dict[str, Chart]:
        """The `ida` and `fragility` charts of one design, and the `phi` chart of all."""
        own, settings = {"building": building, "phi": phi}, self.provenance
        if (rows := self.table.filter(**own)).is_empty():
            raise InputError(
                f"{building} was not analysed at phi = {phi:g}. Choose a row of the table."
            )
        s_ct, acmr = rows.select("s_ct", "acmr").row(0)
        return {
            "ida": charts.ida_curves(self.curves.filter(**own), s_ct, settings["drift_limit_pct"]),
            "fragility": charts.fragility(
                self.records.filter(**own)["intensity"], acmr, settings["beta_total"]
            ),
            "phi": charts.probability_against_phi(self.table, settings["target_probability"]),
        }

    def save_plots(self, folder: str | Path, ending: str = ".png") -> None:
        """IDA and fragility plots of each design, and one of the probability against phi."""
        (folder := Path(folder)).mkdir(parents=True, exist_ok=True)
        mark = "SIMULATED DATA, " if "simulated" in self.table["origin"] else ""
        for number, (building, phi) in enumerate(
            self.table.select("building", "phi").iter_rows(), 1
        ):
            drawn, stem = self.charts(building, phi), re.sub(r"[^A-Za-z0-9-]+", "_", building)[:60]
            for kind in ("ida", "fragility"):
                titled = drawn[kind] | {"title": f"{mark}{building}, φ = {phi:g}"}
                save(titled, folder / f"{number:02d}-{stem}-phi-{phi:g}-{kind}{ending}")
        if self.table["phi"].n_unique() > 1:
            limit = self.provenance["drift_limit_pct"]
            title = f"{mark}Passing a storey drift of {limit:g}% at the design spectrum"
            save(drawn["phi"] | {"title": title}, folder / f"probability-against-phi{ending}")


@dataclass(frozen=True)
class _Case:
    design: Design
    stick: Stick
    scales: np.ndarray
    origin: str

    @property
    def key(self) -> dict[str, Any]:
        return {"building": self.design.building.name, "phi": float(self.design.building.phi)}


def _cases(
    buildings: Sequence[Loaded], phis: Sequence[float], shaking: list[motions.Motion], scaling: str
) -> Iterator[_Case]:
    for loaded in buildings:
        building = loaded.building
        designs = [
            design(replace(building, phi=phi)) for phi in sorted(set(phis or [building.phi]))
        ]
        if scaling == "p695":
            scales = motions.scales_as_a_set(shaking, building.spectrum, designs[0].period)
        else:
            scales = motions.scales_to_spectrum(shaking, building.spectrum)
        yield from (_Case(one, stick_of(one), scales, loaded.origin) for one in designs)


def _row(case: _Case, traces: list[ida.Trace], analysis: Analysis) -> dict[str, Any]:
    """A margin that rests on a record which never brought collapse is blank."""
    summary = summary_of(case.design, case.stick, analysis.drift_limit_pct / 100)[0]
    found, ssf = np.array([one.intensity for one in traces]), summary["ssf"]
    median, (low, high) = (
        float(np.median(found)),
        ida.median_interval(found) or (math.nan, math.nan),
    )
    chances = [
        collapse_probability(ssf * s, analysis.beta_total) if math.isfinite(s) else math.nan
        for s in (median, high, low)
    ]
    spread = float(np.log(found).std(ddof=1)) if np.isfinite(found).all() else math.nan
    margins = zip(
        _MARGINS.split(), (median, low, high, ssf * median, *chances, spread), strict=True
    )
    return (
        case.key
        | {name: value if math.isfinite(value) else None for name, value in margins}
        | {
            name: summary[name]
            for name in ("ssf", "ductility", "overstrength", "period_s", "walls_fit")
        }
        | {
            "passes": bool(ssf * median >= acceptable_margin(analysis.beta_total, 0.2)),
            "meets_target": bool(
                ssf * median >= acceptable_margin(analysis.beta_total, analysis.target_probability)
            ),
            "group": case.design.building.group,
            "most_walls": int(case.design.walls.max()),
            "not_converged": sum(one.diverged for one in traces),
            "never_collapsed": int(np.isinf(found).sum()),
            "origin": case.origin,
        }
    )


def _judged(rows: list[dict[str, Any]], analysis: Analysis) -> pl.DataFrame:
    types = dict.fromkeys(_MARGINS.split(), pl.Float64) | {"walls_fit": pl.Boolean}
    mean = pl.col("acmr").fill_null(pl.col("ssf") * ida.HIGHEST).mean().over("group", "phi")
    is_enough = mean >= acceptable_margin(analysis.beta_total, 0.1)
    return (
        pl.DataFrame(rows, schema_overrides=types)
        .with_columns(
            group_acmr=mean, group_passes=is_enough & pl.col("passes").all().over("group", "phi")
        )
        .select(*_LEADING.split(), pl.exclude(_LEADING.split()))
    )


def _largest_phi(table: pl.DataFrame, target: float) -> tuple[pl.DataFrame, list[str]]:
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


def _verdicts(table: pl.DataFrame, uncertainty: float) -> Iterator[str]:
    each, mean = (acceptable_margin(uncertainty, chance) for chance in (0.2, 0.1))
    for (group,), rows in table.group_by("group", maintain_order=True):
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
            + f". Each needs an ACMR of {each:.2f}, and their mean {mean:.2f}."
        )
    if count := table["not_converged"].sum():
        yield warning(
            "not-converged",
            "{count} runs did not converge. Each counts as a collapse.",
            count=count,
        )
    if count := table["never_collapsed"].sum():
        yield f"In {count} cases a record brought no collapse up to intensity {ida.HIGHEST:g}."


def _basis(analysis: Analysis, cases: list[_Case], shaking: list[motions.Motion]) -> Iterator[str]:
    way = "each scaled to the design spectrum from 0.2 to 2 s"
    if analysis.scaling == "p695":
        own = (
            "their set's factors"
            if all(m.normalization for m in shaking)
            else "their peak velocities"
        )
        way = (
            f"normalized by {own}, with their geometric mean scaled to the spectrum at the "
            "design period"
        )
    elif outside := {c.key["building"] for c in cases if not 0.15 <= c.stick.periods[0] <= 2}:
        names = ", ".join(sorted(outside))
        yield warning(
            "scaling-range",
            "the periods of {names} lie outside the range of the scaling.",
            names=names,
        )
    yield (
        f"{len(shaking)} records, {way}; {analysis.damping_pct:g}% Rayleigh damping. s_ct is their "
        "median intensity at collapse, over the design spectrum. The probability is at that "
        f"spectrum, with SSF and a total uncertainty of {analysis.beta_total:g}, on which it "
        "depends heavily. Its 95% interval is of the sampling of records alone, and needs six."
    )
    yield (
        f'"Collapse" is a storey drift over {analysis.drift_limit_pct:g}% of the wall\'s height, '
        f"and the springs lose no strength. {UNCONFIRMED} These are not the thesis's records, and "
        "the margins lean high against it, which is the unsafe side."
    )


def analyse(
    buildings: Sequence[Loaded],
    source: str | Path,
    phis: Sequence[float],
    analysis: Analysis,
    progress: Callable[[str], None],
) -> Collapse:
    if len({one.building.name for one in buildings}) < len(buildings) or not buildings:
        raise InputError("Give one or more buildings, each with its own name.")
    records, passed_over = read_records(source, uses_factors=analysis.scaling == "p695")
    shaking = [motions.Motion(r.name, r.accelerations, r.dt_s, r.normalization) for r in records]
    cases = list(_cases(buildings, phis, shaking, analysis.scaling))
    jobs = [
        (case, *one) for case in cases for one in zip(shaking, case.scales.tolist(), strict=True)
    ]

    def run(job: tuple[_Case, motions.Motion, float]) -> ida.Trace:
        return ida.trace(
            job[0].stick, *job[1:], analysis.damping_pct / 100, analysis.drift_limit_pct / 100
        )

    traces, each, points = [], [], []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for (case, motion, scale), found in zip(jobs, pool.map(run, jobs), strict=True):
            traces.append(found)
            progress(
                counting(
                    "Analysed {done:,} of {total:,} records", done=len(traces), total=len(jobs)
                )
            )
            intensity = found.intensity if math.isfinite(found.intensity) else None
            key = (*case.key.values(), motion.name)
            each.append((*key, scale, intensity, found.storey, found.diverged))
            last = [(intensity, analysis.drift_limit_pct / 100)] if intensity else []
            points += [(*key, level, 100 * drift) for level, drift in (*found.points, *last)]
    count = len(shaking)
    rows = [
        _row(case, traces[at * count : (at + 1) * count], analysis) for at, case in enumerate(cases)
    ]
    table = _judged(rows, analysis)
    best, advice = _largest_phi(table, analysis.target_probability)
    notes = [note for one in buildings for note in one.notes]
    notes += [n for one in buildings for n in one.failure_warnings(analysis.drift_limit_pct)]
    notes += [note for case in cases for note in design_warnings(case.design)]
    if passed_over:
        said = "Passed over: {files}."
        notes.append(note("passed-over", said, files=passed_over_text(passed_over)))
    drifting = [one.name for one in records if one.drift > 0.5 and not one.normalization]
    if drifting and analysis.scaling == "p695":
        said = "The velocity drifts in {files}, and its peak sets the scale. Correct the baseline."
        notes.append(warning("drifting-velocity", said, files=", ".join(drifting)))
    notes += [*_basis(analysis, cases, shaking), *_verdicts(table, analysis.beta_total), *advice]
    keys = {"building": pl.String, "phi": pl.Float64, "record": pl.String}
    outcome = {
        "scale": pl.Float64,
        "intensity": pl.Float64,
        "storey": pl.Int64,
        "not_converged": pl.Int64,
    }
    return Collapse(
        table,
        tuple(dict.fromkeys(notes)),
        asdict(analysis) | {"records": str(source)},
        records=pl.DataFrame(each, keys | outcome, orient="row"),
        curves=pl.DataFrame(
            points, keys | {"intensity": pl.Float64, "drift_pct": pl.Float64}, orient="row"
        ),
        largest_phi=best,
    )
