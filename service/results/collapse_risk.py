"""The probability that buildings collapse, each redesigned for each resistance factor."""

import math
import os
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, astuple, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from shearbase.analytics.buildings import ida, motions
from shearbase.analytics.buildings.design import Design, design
from shearbase.analytics.buildings.stick import Stick, stick_of
from shearbase.analytics.collapse import acceptable_margin, collapse_probability, rated_uncertainty
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.messages import counting, note, warning
from shearbase.ingest.motions.folder import passed_over_text, read_records
from shearbase.output.charts import buildings as charts
from shearbase.output.charts.style import Chart, save
from shearbase.results.building_design import design_warnings, standard_note, summary_of
from shearbase.results.building_walls import Loaded
from shearbase.results.collapse_notes import (
    Analysis,
    basis,
    largest_phi,
    ratings_note,
    verdicts,
    what_phi_changes,
)
from shearbase.results.result import Result

_CHANCES = "collapse_probability collapse_probability_low collapse_probability_high"
_MARGINS = f"s_ct s_ct_low s_ct_high acmr {_CHANCES} dispersion"
_OF_A_SWEEP = (
    "margin_change",
    "margin_change_walls_alone",
    "s_ct_walls_alone",
    "collapse_probability_walls_alone",
)
_LEADING = f"building phi s_ct ssf acmr {_CHANCES} passes"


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
        s_ct, acmr, beta = rows.select("s_ct", "acmr", "beta_total").row(0)
        intensities, earthquake = self.records.filter(**own)["intensity"], settings["intensity"]
        return {
            "ida": charts.ida_curves(
                self.curves.filter(**own), s_ct, settings["drift_limit_pct"], earthquake
            ),
            "fragility": charts.fragility(intensities, acmr, beta, earthquake),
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
            title = f"{mark}Passing a storey drift of {limit:g}% at {self.provenance['intensity']}"
            save(drawn["phi"] | {"title": title}, folder / f"probability-against-phi{ending}")


@dataclass(frozen=True)
class _Case:
    """One that `is_shown` has a row. The others only show what phi changes."""

    design: Design
    stick: Stick
    scales: np.ndarray
    origin: str
    is_alone: bool
    is_shown: bool

    @property
    def key(self) -> dict[str, Any]:
        return {"building": self.design.building.name, "phi": float(self.design.building.phi)}


def _cases(
    loaded: Loaded, phis: Sequence[float], shaking: list[motions.Motion], analysis: Analysis
) -> Iterator[_Case]:
    building = loaded.building
    spectrum, factors = building.design_spectrum, sorted({*phis, building.phi})
    if analysis.scaling == "p695":
        scales = motions.scales_as_a_set(shaking, spectrum, design(building).period)
    else:
        scales = motions.scales_to_spectrum(shaking, spectrum)
    scales *= building.rules.intensity_share
    for is_alone in (False, True)[: 1 + (building.has_other_walls and len(factors) > 1)]:
        for phi in factors:
            built = building.with_shear_walls_alone() if is_alone else building
            designed, is_shown = design(replace(built, phi=phi)), phi in (phis or factors)
            stick = stick_of(designed, analysis.bias)
            yield _Case(designed, stick, scales, loaded.origin, is_alone, is_shown and not is_alone)


def _row(case: _Case, traces: list[ida.Trace], analysis: Analysis) -> dict[str, Any]:
    """A margin that rests on a record which never brought collapse is blank."""
    summary = summary_of(case.design, case.stick, analysis.drift_limit_pct / 100)[0]
    found, ssf = np.array([one.intensity for one in traces]), summary["ssf"]
    building, median = case.design.building, float(np.median(found))
    beta = analysis.beta_total or rated_uncertainty(
        summary["ductility"], *astuple(building.ratings)
    )
    low, high = ida.median_interval(found) or (math.nan, math.nan)
    chances = [
        collapse_probability(ssf * s, beta) if math.isfinite(s) else math.nan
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
            "passes": bool(ssf * median >= acceptable_margin(beta, 0.2)),
            "meets_target": bool(
                ssf * median >= acceptable_margin(beta, analysis.target_probability)
            ),
            "group": building.group,
            "most_walls": int(case.design.walls.max()),
            "not_converged": sum(one.diverged for one in traces),
            "never_collapsed": int(np.isinf(found).sum()),
            "origin": case.origin,
            "standard": building.standard,
            "beta_total": float(beta),
        }
    )


def _with_changes(
    cases: list[_Case], rows: list[dict[str, Any]], current: dict[str, float]
) -> Iterator[dict[str, Any]]:
    """The rows that are shown, against the building's own phi, with and without its other walls."""
    found = {(*c.key.values(), c.is_alone): row for c, row in zip(cases, rows, strict=True)}

    def change(name: str, phi: float, is_alone: bool) -> float | None:
        new, old = (found.get((name, at, is_alone), {}).get("s_ct") for at in (phi, current[name]))
        return float(new / old - 1) if new and old else None

    for name, phi in (case.key.values() for case in cases if case.is_shown):
        alone = found.get((name, phi, True), {})
        values = [change(name, phi, False), change(name, phi, True)]
        values += [alone.get("s_ct"), alone.get("collapse_probability")]
        yield found[name, phi, False] | dict(zip(_OF_A_SWEEP, values, strict=True))


def _judged(rows: list[dict[str, Any]]) -> pl.DataFrame:
    types = dict.fromkeys((*_MARGINS.split(), *_OF_A_SWEEP), pl.Float64) | {"walls_fit": pl.Boolean}
    mean = pl.col("acmr").fill_null(pl.col("ssf") * ida.HIGHEST).mean().over("group", "phi")
    is_enough = mean >= acceptable_margin(1, 0.1) ** pl.col("beta_total").mean().over(
        "group", "phi"
    )
    return (
        pl.DataFrame(rows, schema_overrides=types)
        .with_columns(
            group_acmr=mean, group_passes=is_enough & pl.col("passes").all().over("group", "phi")
        )
        .select(*_LEADING.split(), pl.exclude(_LEADING.split()))
    )


def analyse(
    buildings: Sequence[Loaded],
    source: str | Path,
    phis: Sequence[float],
    given: dict[str, Any],
    progress: Callable[[str], None],
) -> Collapse:
    """`given` holds the fields of an `Analysis`. Where one is None, the standard's serves."""
    if len({one.building.name for one in buildings}) < len(buildings) or not buildings:
        raise InputError("Give one or more buildings, each with its own name.")
    if len({one.building.standard for one in buildings}) > 1:
        raise InputError("These buildings are of different standards. Analyse them apart.")
    rules = buildings[0].building.rules
    usual = {key: vars(rules)[key] for key in given if given[key] is None and key in vars(rules)}
    analysis = Analysis(**given | usual)
    records, passed_over = read_records(source, uses_factors=analysis.scaling == "p695")
    shaking = [motions.Motion(r.name, r.accelerations, r.dt_s, r.normalization) for r in records]
    cases = [case for one in buildings for case in _cases(one, phis, shaking, analysis)]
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
            if not case.is_shown:
                continue
            intensity = found.intensity if math.isfinite(found.intensity) else None
            key = (*case.key.values(), motion.name)
            each.append((*key, scale, intensity, found.storey, found.diverged))
            last = [(intensity, analysis.drift_limit_pct / 100)] if intensity else []
            points += [(*key, level, 100 * drift) for level, drift in (*found.points, *last)]
    count = len(shaking)
    rows = [
        _row(case, traces[at * count : (at + 1) * count], analysis) for at, case in enumerate(cases)
    ]
    current = {one.building.name: one.building.phi for one in buildings}
    table = _judged(list(_with_changes(cases, rows, current)))
    best, advice = largest_phi(table, analysis.target_probability)
    notes = [n for one in buildings for n in what_phi_changes(table, one.building)]
    notes += [rules.sweep_note] if notes and rules.sweep_note else []
    for one in buildings:
        notes += [
            *one.notes,
            standard_note(one.building),
            *one.spring_notes(analysis.drift_limit_pct),
        ]
        notes += [] if analysis.beta_total else [ratings_note(one.building)]
    notes += [n for case in cases if case.is_shown for n in design_warnings(case.design)]
    if passed_over:
        said = "Passed over: {files}."
        notes.append(note("passed-over", said, files=passed_over_text(passed_over)))
    drifting = [one.name for one in records if one.drift > 0.5 and not one.normalization]
    if drifting and analysis.scaling == "p695":
        said = "The velocity drifts in {files}, and its peak sets the scale. Correct the baseline."
        notes.append(warning("drifting-velocity", said, files=", ".join(drifting)))
    if slow := [one.name for one in records if one.seems_a_velocity]:
        said = "The values in {files} swing as slowly as a velocity. Are they accelerations?"
        notes.append(warning("seems-a-velocity", said, files=", ".join(slow)))
    notes += [*basis(analysis, rules, table, shaking), *verdicts(table), *advice]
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
        asdict(analysis)
        | {"records": str(source), "standard": table["standard"][0], "intensity": rules.intensity},
        records=pl.DataFrame(each, keys | outcome, orient="row"),
        curves=pl.DataFrame(
            points, keys | {"intensity": pl.Float64, "drift_pct": pl.Float64}, orient="row"
        ),
        largest_phi=best,
    )
