"""The numbers of a report: those of each case, and the paper's."""

from typing import Any

import polars as pl

from shearbase.analytics.matching import Choices, in_sample
from shearbase.analytics.models.catalogue import find_model
from shearbase.analytics.models.interface import is_unconfirmed
from shearbase.analytics.models.strength_table import table_of
from shearbase.analytics.reliability.closed_form import MIN_TESTS
from shearbase.analytics.reliability.settings import Settings
from shearbase.analytics.specified import IS_UNMEASURED
from shearbase.api.database import Database
from shearbase.api.selection import Matched
from shearbase.data_schema.filters import filters_text, unmatched_texts
from shearbase.data_schema.messages import with_code
from shearbase.data_schema.wording import Phrases
from shearbase.output.formatting import plain
from shearbase.reporting.findings import findings_of, headline_options
from shearbase.reporting.results import CaseResults, CountedTest, LeftOut, PrintedSet, Published
from shearbase.reporting.study import Case
from shearbase.results.diagnosis import topics_for
from shearbase.results.factors import phi
from shearbase.results.headline import leading_rows, rests_on_stronger_steel
from shearbase.results.paper_audit import audit_paper
from shearbase.results.paper_statistics import printed_totals, set_name
from shearbase.results.result import Result

_QUOTING_PHI = ("influence", "slender-pooled")


def _rows(table: pl.DataFrame, phrases: Phrases | None = None) -> list[Any]:
    """A cell that is one of the `phrases` keeps its parts, for the documents to word."""
    known = phrases or {}
    return [
        {key: known.get(cell, cell) if isinstance(cell, str) else cell for key, cell in row.items()}
        for row in plain(table.to_dicts())
    ]


def _table(result: Result) -> list[Any]:
    return _rows(result.table, result.phrases)


def published_results() -> Published:
    """The paper's Table 5, recomputed from its printed statistics, and the audit of those."""
    sets = []
    for system, country, n, pm, vp, current, load_models in printed_totals().iter_rows():
        factors = phi(pm, vp, n, correction=False, load_models=load_models, current_phi=current)
        sets.append(
            PrintedSet(
                name=set_name(system, country), system=system, country=country,
                n=n, pm=pm, vp=vp, current_phi=current, factors=_table(factors),
            )
        )  # fmt: skip
    return Published(sets=sets, audit=_rows(audit_paper().table))


def match_case(database: Database, case: Case) -> Matched:
    model = find_model(case.model)
    where = case.conditions(model.protocol)
    selection = database.select(
        where,
        include_simulated=case.include_simulated,
        basis=case.basis,
        include_doubtful=case.include_doubtful,
    )
    return selection.match(model, **case.part(Choices))


def filter_warnings(database: Database, cases: tuple[Case, ...]) -> list[str]:
    """A misspelt value is no error, since its tests may be yet to come, but it changes phi."""
    tests = database.select(include_simulated=True).tests
    return [
        f"Check the filters of the case {case.name!r}. " + sentence
        for case in cases
        for sentence in unmatched_texts(tests, case.conditions(None))
    ]


def _left_out(database: Database, case: Case, matched: Matched) -> list[LeftOut]:
    """Tests of the case's system that do not count, whether a filter or the model excluded them."""
    details = matched.details()
    unmatched = details.table.drop_nulls("reason").select("test_id", "reason")
    system = {"system": case.system} if case.system else None
    filtered = database.select(system, include_simulated=case.include_simulated).tests.join(
        matched.selection.tests, on="test_id", how="anti", maintain_order="left"
    )
    reason = "outside the filters (" + filters_text(matched.provenance["where"]) + ")"
    apart = (
        details.table.filter(pl.col("reason").is_null())
        .join(matched.ratios, on="test_id", how="anti", maintain_order="left")
        .select("test_id", reason=pl.lit("it is over 2:1, and was taken apart"))
    )
    outside = filtered.select("test_id", reason=pl.lit(str(reason)))
    return _rows(pl.concat([unmatched, apart, outside]), {**details.phrases, reason: reason})


def _notes(found: Result, matched: Matched, case: Case) -> list[str]:
    """`calibrate` quotes phi at its first target, and a report must at the case's own."""
    if case.target == case.betas[0]:
        return list(found.notes)
    own = matched.calibrate(**headline_options(case) | {"methods": case.methods[:1]})
    others = with_code(found.notes, *_QUOTING_PHI)
    return [*(n for n in found.notes if n not in others), *with_code(own.notes, *_QUOTING_PHI)]


def _add_calibration(results: CaseResults, matched: Matched, case: Case) -> None:
    found = matched.calibrate(**case.part(Settings))
    factors = leading_rows(found.table)
    if slender := _rows(found.table.slice(factors.height).filter(beta=case.target)):
        results["slender"] = slender[0]
    results["pm"], results["vp"] = factors["pm"][0], factors["vp"][0]
    results["headline"] = _rows(factors.filter(beta=case.target))[0]
    results["factors"] = _rows(factors, found.phrases)
    results["entries"] = _table(matched.stats("entry")) if table_of(matched.model) else []
    results["diagnoses"] = {
        topic: _table(matched.diagnose(topic, **headline_options(case)))
        for topic in topics_for(matched.model)
    }
    if rests_on_stronger_steel(matched.ratios, matched.model, case.scale_to_specified):
        results["specified"] = None
        if not matched.ratios.select(IS_UNMEASURED.any()).item():
            scaled = matched.selection.match(
                matched.model, **case.part(Choices) | {"scale_to_specified": True}
            )
            results["specified"] = _rows(scaled.calibrate(**headline_options(case)).table)[0]
    results["findings"] = plain(findings_of(matched, case))
    results["notes"], results["provenance"] = _notes(found, matched, case), plain(found.provenance)


def case_results(database: Database, case: Case) -> CaseResults:
    matched = match_case(database, case)
    sources = (
        matched.ratios.group_by("program", "citation").len("tests").sort("program", "citation")
    )
    results = CaseResults(
        name=case.name,
        model=matched.model.name,
        model_title=matched.model.title or matched.model.name,
        citation=matched.model.citation,
        n=matched.ratios.height,
        n_in_sample=in_sample(matched.ratios, matched.model),
        is_unconfirmed=is_unconfirmed(matched.model),
        pm=None,
        vp=None,
        headline=None,
        factors=[],
        entries=[],
        diagnoses={},
        tests=_rows(
            matched.ratios.select(list(CountedTest.__annotations__)), matched.details().phrases
        ),
        left_out=_left_out(database, case, matched),
        sources=_rows(sources),
        notes=list(matched.notes),
        provenance=plain(matched.provenance),
    )
    if matched.ratios["test_id"].n_unique() >= MIN_TESTS:
        _add_calibration(results, matched, case)
    return results
