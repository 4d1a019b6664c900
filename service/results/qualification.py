"""Strength, phi and Omega of each series of identical specimens, by AISI S100-16 K2.1."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

import polars as pl

from shearbase.analytics.configurations import series_names
from shearbase.analytics.qualification import LRFD, TARGETS, Basis, assess, scaled
from shearbase.analytics.reliability.assumptions import assumption_sets
from shearbase.analytics.reliability.loads import LoadModel, find_load_model
from shearbase.data_schema.checks import require_between
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.messages import note
from shearbase.data_schema.tables import Columns
from shearbase.data_schema.wording import (
    Command,
    Phrases,
    Setting,
    Term,
    joined,
    phrases_of,
    worded,
)
from shearbase.output.calculation_sheet import page_of, write_calculation_sheet
from shearbase.results.doubt import EXCLUDED, LEFT_OUT
from shearbase.results.repeated import repeat_reason
from shearbase.results.result import Result
from shearbase.results.selected import Selected

_EDITION = "AISI S100-16"
_NUMBERS = "rn_kn_per_m phi omega raw_mean_kn_per_m cp vp vp_tested max_deviation".split()
_RULES = ("three_identical", "scatter_allowed", "none_dropped", "steel_scaled")
_COLUMNS: Columns = {
    "program": pl.String,
    "specimens": pl.String,
    "n": pl.Int64,
    "qualifies": pl.Boolean,
    **dict.fromkeys(_NUMBERS, pl.Float64),
    **dict.fromkeys(_RULES, pl.Boolean),
    "origin": pl.String,
    "series": pl.String,
}
_TEST_COLUMNS = (
    "test_id specimen origin peak_shear_kn_per_m strength_share thickness_share scaled_kn_per_m "
    "deviation reason note series"
).split()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Qualification(Result):
    """`table` has a row a series, `rules` a row for each of its rules, and `tests` one a test."""

    rules: pl.DataFrame
    tests: pl.DataFrame
    _basis: Basis = field(repr=False)
    _sheet_notes: dict[str, list[str]] = field(repr=False)

    def save_sheet(self, path: str | Path) -> None:
        """Write a calculation sheet as .pdf or .html, with a page for each series."""
        pages = [
            page_of(
                row,
                self.tests.filter(series=row["series"]),
                self.rules.filter(series=row["series"]),
                self._basis,
                self._sheet_notes[row["series"]],
            )
            for row in self.table.iter_rows(named=True)
        ]
        write_calculation_sheet(Path(path), pages)


def offered_choices() -> tuple[list[str], list[str]]:
    """The assumption sets that K2.1 can use, and the load models for which it has targets."""
    return [name for name, one in assumption_sets().items() if one.limit_state], list(TARGETS)


def _basis_of(assumptions: str, beta: float | None, load_model: str | Path | LoadModel) -> Basis:
    sets = assumption_sets()
    assumed = sets[require_choice("assumption set", assumptions, sets)]
    if not assumed.limit_state:
        raise InputError(
            f"The assumptions {assumptions!r} have neither CP nor the floor on VP, which K2.1 "
            f"requires. Choose one of {', '.join(n for n in sets if sets[n].limit_state)}."
        )
    loads = find_load_model(load_model)
    if loads.counteracts:
        raise InputError(
            f"K2.1's formula does not hold for {loads.name!r}, whose loads counteract. "
            + worded(
                "Leave {@load_model} out, or give the series' VP and n to {sampling}.",
                sampling=Command("phi", (Setting("methods", "sampling"),)),
            )
        )
    target = TARGETS[loads.name][assumed.limit_state] if _is_standard(loads) else None
    beta = target if beta is None else beta
    if beta is None:
        raise InputError(
            f"K2.1 sets no target for the load model {loads.name!r}. " + worded("Give {@beta}.")
        )
    beta = require_between("beta", beta, 0, 8)
    nonstandard = {
        f"the statistics are those of {assumed.edition}": assumed.edition != _EDITION,
        worded("it has no load model {loads:title}", loads=loads): target is None,
        worded(
            "its target for a {kind} is {beta} = {target}", kind=assumed.limit_state, target=target
        ): target not in (None, beta),
    }
    found = joined("; ", (words for words, holds in nonstandard.items() if holds))
    return Basis(
        assumed,
        loads,
        beta,
        (
            (
                note(
                    "nonstandard",
                    "This departs from {edition} K2.1: {found}.",
                    edition=_EDITION,
                    found=found,
                ),
            )
            if found
            else ()
        ),
    )


def _is_standard(loads: LoadModel) -> bool:
    """A user's file may reuse a bundled name with other values."""
    return loads.name in TARGETS and loads == find_load_model(loads.name)


def _method_notes(basis: Basis) -> list[str]:
    assumed, (c_phi, vq) = basis.assumed, basis.loads.moments
    values = (
        f"Mm = {assumed.mm:g}, VM = {assumed.vm:g}, Fm = {assumed.fm:g}, VF = {assumed.vf:g}, "
        f"Pm = 1, VP at least {assumed.vp_floor:g}"
    )
    omega = worded(
        "{omega} = 1.6/{phi}." if basis.gives_omega else "{omega} is given only for {lrfd:title}.",
        lrfd=find_load_model(LRFD),
    )
    return [
        note(
            "assumptions",
            "Assumptions{key}: {title}. {values}. Check that this is the limit state that governed"
            "[[; {@assumptions} chooses another]].",
            key=Term(f" ({assumed.name})", ""),
            title=assumed.title,
            values=values,
        ),
        note(
            "loads",
            "Loads ({loads:title}): {c_phi} = {mean:.4g}, VQ = {vq:.3g}, "
            "{beta} = {target:g}. {asd}",
            loads=basis.loads,
            mean=c_phi,
            vq=vq,
            target=basis.beta,
            asd=omega,
        ),
    ]


_CAUTIONS = (
    "A result is the peak, for a cyclic test the mean of its directions. Scaling takes the sheet "
    "or strap to govern, and leaves framing and screws as tested.",
    "The standard's commentary warns that its constants do not serve for earthquake combinations.",
)


def _specimens(selected: Selected, withdrawn: pl.DataFrame) -> tuple[Phrases, pl.DataFrame]:
    """Every test of each selected series, since a filter can drop one as surely as a curator."""
    whole = selected.unfiltered().weighed()
    reasons = whole.verdicts.filter(pl.col("verdict").is_in((EXCLUDED, LEFT_OUT)))
    peaks = selected.weighed().tests.select("test_id", "peak_shear_kn_per_m")
    is_selected = pl.col("test_id").is_in(peaks["test_id"].implode())
    # A series is of one program, so a copy in another is never counted beside it.
    measured = selected.weighed().tests.drop_nulls("peak_shear_kn_per_m")
    repeats = {
        copy: repeat_reason(original)
        for ids in measured.group_by("program").agg("test_id")["test_id"]
        for copy, original in selected.source.repeats.among(ids).items()
    }
    copies = pl.DataFrame(
        list(repeats.items()), dict.fromkeys(("test_id", "reason"), pl.String), orient="row"
    )
    peaks = peaks.join(copies, on="test_id", how="anti")
    every = pl.concat([whole.tests, withdrawn.drop("reason")], how="diagonal_relaxed")
    reasons = pl.concat(one.select("test_id", "reason") for one in (reasons, withdrawn, copies))
    names = series_names(every)
    return phrases_of(names), scaled(
        every.drop("peak_shear_kn_per_m")
        .with_columns(series=pl.Series(names, dtype=pl.String))
        .filter(is_selected.any().over("series"))
        .join(peaks, on="test_id", how="left")
        .join(reasons, on="test_id", how="left")
        .sort("program", "specimen")
    )


def qualify(
    selected: Selected,
    withdrawn: pl.DataFrame,
    assumptions: str,
    beta: float | None,
    load_model: str | Path | LoadModel,
) -> Qualification:
    basis = _basis_of(assumptions, beta, load_model)
    if selected.tests.is_empty():
        raise InputError(
            joined(" ", ("No test is selected. Widen the selection.", *selected.notes))
        )
    series_phrases, specimens = _specimens(selected, withdrawn)
    rows, rules, sheet_notes = [], [], {}
    for (series,), tests in specimens.group_by("series", maintain_order=True):
        values, checked = assess(tests, basis)
        names = {"series": series, "specimens": ", ".join(tests["specimen"])}
        rows.append(tests.select("program", "origin").row(0, named=True) | names | values)
        rules += [(series, rule.demand, rule.holds, rule.finding) for rule in checked]
        sheet_notes[series] = [*selected.notes, *selected.counting_notes(tests), *_CAUTIONS]
    table = pl.DataFrame(rows, _COLUMNS).sort("qualifies", descending=True, maintain_order=True)
    notes = [*selected.notes, *selected.counting_notes(specimens), *_method_notes(basis)]
    notes += [*basis.nonstandard, *_CAUTIONS]
    if failed := table.filter(~pl.col("qualifies")).height:
        said = (
            "{count} of {total} series break a rule, and so have no Rn, {phi} or {omega}."
            "[[ {@show=rules} says why.]]"
        )
        notes.append(note("rule-broken", said, count=failed, total=table.height))
    if table.filter("qualifies", pl.col("steel_scaled").is_null()).height:
        notes.append(
            "Walls with no steel sheet or strap are not scaled. If steel governed them, their Rn "
            "may be too high."
        )
    kinds: Columns = {
        "series": pl.String,
        "rule": pl.String,
        "holds": pl.Boolean,
        "finding": pl.String,
    }
    checks = table.select("program", "specimens", "origin", "series").join(
        pl.DataFrame(rules, kinds, orient="row"), on="series", maintain_order="left_right"
    )
    used = {"assumptions": asdict(basis.assumed), "load_model": asdict(basis.loads)}
    return Qualification(
        table,
        tuple(notes),
        selected.provenance | used | {"beta": basis.beta},
        rules=checks.select(pl.exclude("series"), "series"),
        tests=specimens.select(_TEST_COLUMNS),
        phrases={**series_phrases, **phrases_of(finding for *_, finding in rules)},
        _basis=basis,
        _sheet_notes=sheet_notes,
    )
