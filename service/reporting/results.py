"""Every number of a report, as the plain data that results.json holds."""

from typing import Any

import polars as pl

from shearbase.analytics.matching import Choices
from shearbase.analytics.models.catalogue import find_model
from shearbase.analytics.models.strength_table import table_of
from shearbase.analytics.reliability.closed_form import MIN_TESTS
from shearbase.analytics.reliability.settings import Settings
from shearbase.audit import audit_paper
from shearbase.calibration import phi
from shearbase.database import Database
from shearbase.diagnosis import topics_for
from shearbase.formatting import plain
from shearbase.matched import Matched
from shearbase.reference import printed_totals, set_name
from shearbase.reporting.study import Case

Data = dict[str, Any]

_TEST_COLUMNS = "test_id program origin entry tested_kn_per_m predicted_kn_per_m ratio".split()


def published_results() -> Data:
    """The paper's Table 5, recomputed from its printed statistics, and the audit of those."""
    sets = []
    for row in printed_totals().iter_rows(named=True):
        load_models = row.pop("load_models")
        factors = phi(
            row["pm"], row["vp"], row["n"],
            correction=False, load_models=load_models, current_phi=row["current_phi"],
        )  # fmt: skip
        name = set_name(row["system"], row["country"])
        sets.append({"name": name, **row, "factors": factors.table.to_dicts()})
    return {"sets": sets, "audit": audit_paper().table.to_dicts()}


def match_case(database: Database, case: Case) -> Matched:
    model = find_model(case.model)
    where = case.conditions(model.protocol)
    selection = database.select(where, include_simulated=case.include_simulated, basis=case.basis)
    return selection.match(model, **case.part(Choices))


def headline_options(case: Case) -> Any:
    return case.part(Settings) | {"betas": [case.target]}


def _left_out(database: Database, case: Case, matched: Matched) -> list[Data]:
    """Tests of the case's system that do not count, whether a filter or the model excluded them."""
    unmatched = matched.details().table.drop_nulls("reason").select("test_id", "reason")
    system = {"system": case.system} if case.system else None
    filtered = database.select(system, include_simulated=case.include_simulated).tests.join(
        matched.selection.tests, on="test_id", how="anti", maintain_order="left"
    )
    reason = f"outside the filters ({'; '.join(matched.provenance['where'])})"
    return pl.concat([unmatched, filtered.select("test_id", reason=pl.lit(reason))]).to_dicts()


def _calibrated(matched: Matched, case: Case) -> Data:
    calibrated = matched.calibrate(**case.part(Settings))
    factors = calibrated.table
    return {
        "pm": factors["pm"][0],
        "vp": factors["vp"][0],
        "headline": factors.filter(beta=case.target).row(0, named=True),
        "factors": factors.to_dicts(),
        "entries": matched.stats("entry").table.to_dicts() if table_of(matched.model) else [],
        "diagnoses": {
            topic: matched.diagnose(topic, **headline_options(case)).table.to_dicts()
            for topic in topics_for(matched)
        },
        "notes": calibrated.notes,
        "provenance": calibrated.provenance,
    }


def case_results(database: Database, case: Case) -> Data:
    """A case with too few tests has no `headline`."""
    matched = match_case(database, case)
    sources = (
        matched.ratios.group_by("program", "citation").len("tests").sort("program", "citation")
    )
    results: Data = {
        "name": case.name,
        "model": matched.model.name,
        "model_title": matched.model.title or matched.model.name,
        "citation": matched.model.citation,
        "n": matched.ratios.height,
        "pm": None,
        "vp": None,
        "headline": None,
        "factors": [],
        "entries": [],
        "diagnoses": {},
        "tests": matched.ratios.select(_TEST_COLUMNS).to_dicts(),
        "left_out": _left_out(database, case, matched),
        "sources": sources.to_dicts(),
        "notes": matched.notes,
        "provenance": matched.provenance,
    }
    if matched.ratios["test_id"].n_unique() >= MIN_TESTS:
        results |= _calibrated(matched, case)
    return dict(plain(results))


def frame(rows: list[Data]) -> pl.DataFrame:
    return pl.DataFrame(rows, infer_schema_length=None)
