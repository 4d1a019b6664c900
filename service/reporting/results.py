"""The shape of results.json. A later release may add keys, but never changes or drops one."""

from collections.abc import Mapping, Sequence
from typing import Any, Final, NotRequired, TypedDict

import polars as pl

from shearbase.analytics.reliability.verdicts import judge_factor
from shearbase.curation.inbox import Delivery

# A row of a table whose columns depend on the study, or settings as they were given.
Row = dict[str, Any]
TEST_CHANGES: Final = ("added", "changed", "withdrawn")
_CANADIAN_LOADS = ("chapter-k-lsd", "nbcc-wind")


class Factor(TypedDict):
    """A row of `calibrate`. FORM adds the design point and importance factor of each load."""

    load_model: str
    load_ratio: NotRequired[float | None]
    method: str
    beta: float
    phi: float
    phi_low: float | None
    phi_high: float | None
    phi_predictive: NotRequired[float | None]
    n_effective: NotRequired[float | None]
    correlation: NotRequired[float | None]
    interval: NotRequired[str]
    phi_se: NotRequired[float | None]
    current_phi: NotRequired[float]
    meets_target: NotRequired[bool]
    verdict: NotRequired[str | None]
    verdict_reason: NotRequired[str | None]
    beta_achieved: NotRequired[float | None]
    pf_achieved: NotRequired[float]
    omega: float
    omega_basis: str
    importance_resistance: NotRequired[float | None]
    in_sample: NotRequired[bool]


class Finding(TypedDict):
    """A cell of the first page. `steel` is `tested` or `specified`.

    `load` is `gravity`, `seismic`, or `own` for a case that leads with another load model.
    `n_unscalable` of the case's tests lack the measured steel to be scaled. Where the rest cannot
    stand for them all, `is_partial` is set, and there is no verdict.
    """

    steel: str
    load: str
    load_model: str
    c_phi: float | None
    vq: float | None
    n: int
    programs: int
    pm: float
    vp: float
    beta: float
    phi: float
    phi_low: float | None
    phi_high: float | None
    current_phi: float | None
    verdict: str | None
    verdict_reason: str | None
    allows_for_programs: bool
    n_unscalable: int
    is_partial: bool


class CountedTest(TypedDict):
    test_id: str
    program: str
    origin: str
    entry: str | None
    tested_kn_per_m: float
    predicted_kn_per_m: float
    ratio: float


class LeftOut(TypedDict):
    test_id: str
    reason: str


class Cited(TypedDict):
    program: str
    citation: str | None
    tests: int


class CaseResults(TypedDict):
    """A case with too few tests has no `pm`, `vp` or `headline`.

    `slender` is the headline row of the walls over 2:1, where they were taken apart.
    `specified` is there if the tests' steel was stronger than that: the headline row with each test
    scaled down, or None where some cannot be.
    """

    name: str
    model: str
    model_title: str
    citation: str
    n: int
    pm: float | None
    vp: float | None
    n_in_sample: NotRequired[int]
    is_unconfirmed: NotRequired[bool]
    headline: Factor | None
    slender: NotRequired[Row]
    specified: NotRequired[Row | None]
    findings: NotRequired[list[Finding]]
    factors: list[Factor]
    entries: list[Row]
    diagnoses: dict[str, list[Row]]
    tests: list[CountedTest]
    left_out: list[LeftOut]
    sources: list[Cited]
    notes: list[str]
    provenance: Row


class PrintedSet(TypedDict):
    name: str
    system: str
    country: str
    n: int
    pm: float
    vp: float
    current_phi: float
    factors: list[Factor]


class Published(TypedDict):
    sets: list[PrintedSet]
    audit: list[Row]


class ProgramChange(TypedDict):
    program: str
    n_before: int
    n_after: int
    pm: float | None
    phi_change: float | None


class AssumptionChange(TypedDict):
    key: str
    before: Any
    after: Any


class CaseChange(TypedDict):
    """`method_changes` names those of `assumptions` whose default a new release changed.

    It also has `interval`, `thickness` and `repeats`, where a new method of calibration bears.
    """

    name: str
    name_before: str
    n_before: int
    pm_before: float | None
    vp_before: float | None
    phi_before: float | None
    n_after: int
    pm_after: float | None
    vp_after: float | None
    phi_after: float | None
    phi_change: float | None
    from_data: float | None
    from_assumptions: float | None
    assumptions: list[AssumptionChange]
    programs: list[ProgramChange]
    method_changes: NotRequired[list[str]]
    interval_before: NotRequired[list[float | None]]


class SnapshotStep(TypedDict):
    snapshot: int
    message: str


class Correction(TypedDict):
    test_id: str
    field: str
    before: Any
    after: Any


class Changes(TypedDict):
    since: int
    since_version: str
    added: list[str]
    changed: list[str]
    withdrawn: list[str]
    snapshots: list[SnapshotStep]
    corrections: list[Correction]
    cases_added: list[str]
    cases_removed: list[str]
    cases: list[CaseChange]
    is_recomputed: NotRequired[bool]


class RunRecord(TypedDict):
    """All that it takes to compute a run again. `tests` holds a digest of each test."""

    run: int
    created_at: str
    title: str
    author: NotRequired[str]
    purpose: NotRequired[str]
    units: NotRequired[str]
    version: str
    method_version: NotRequired[int]
    database: str | None
    snapshot: int
    alerts: Row
    cases: list[Row]
    tests: dict[str, str]


class Results(TypedDict):
    """`anchors` holds each case's phi at its last alert, and `history` every run's headline."""

    format_version: int
    alerts: list[str]
    warnings: NotRequired[list[str]]
    cases: list[CaseResults]
    changes: Changes | None
    published: Published
    inbox: list[Delivery]
    record: RunRecord
    anchors: NotRequired[dict[str, float]]
    history: list[Row]


def headline_phi(case: CaseResults) -> float | None:
    return case["headline"]["phi"] if case["headline"] else None


def calibrated(results: Results) -> list[tuple[CaseResults, Factor]]:
    """The cases that have a factor, each with its headline."""
    return [(case, case["headline"]) for case in results["cases"] if case["headline"]]


def frame(rows: Sequence[Mapping[str, Any]]) -> pl.DataFrame:
    return pl.DataFrame(rows, infer_schema_length=None)


def units_of(record: RunRecord) -> str:
    """Those of the documents. results.json itself is always in SI."""
    return record.get("units", "si")


def method_version_of(record: RunRecord) -> int:
    return record.get("method_version", 1)


def verdict_in(row: Factor, case: CaseResults) -> str | None:
    """A run of method 1 recorded none, so it follows from that run's interval."""
    if "verdict" in row:
        return row["verdict"]
    programs = len({test["program"] for test in case["tests"]})
    return judge_factor(row.get("current_phi"), row["phi_low"], row["phi_high"], programs).verdict


def is_canadian(row: Mapping[str, Any]) -> bool:
    return row["load_model"] in _CANADIAN_LOADS


def has_asd(provenance: Row) -> bool:
    """Canada designs by limit states alone, so a safety factor means nothing there."""
    leading = {model["name"] for model in provenance.get("load_models", [])[:1]}
    return provenance["model"] != "s400-canada" and leading.isdisjoint(_CANADIAN_LOADS)
