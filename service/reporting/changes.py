"""What changed between two runs, why, and whether that calls for an alert."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path

import polars as pl

from shearbase.analytics.statistics import summarize
from shearbase.api.database import Database, by_method, open_database
from shearbase.curation.recomputation import RECOMPUTED
from shearbase.data_schema.calibration_method import CURRENT_METHOD, METHOD_OF_VERSION, Method
from shearbase.data_schema.errors import StoreError
from shearbase.data_schema.messages import with_code
from shearbase.data_schema.tables import records_of
from shearbase.ingest.tables.merge import changed_fields
from shearbase.output.formatting import plain
from shearbase.reporting.cases import match_case
from shearbase.reporting.findings import headline_options
from shearbase.reporting.results import (
    AssumptionChange,
    CaseChange,
    CaseResults,
    Changes,
    Correction,
    ProgramChange,
    Results,
    Row,
    RunRecord,
    SnapshotStep,
    headline_phi,
    method_version_of,
)
from shearbase.reporting.study import Case, recorded_case
from shearbase.results.headline import headline_settings, with_phi

# The defaults that have changed since a version.
_NEW_DEFAULTS: dict[str, Row] = {"0.1.0": {"resample": None, "slender": "apart"}}
_RATIOS = {"test_id": pl.String, "program": pl.String, "ratio": pl.Float64}


def fingerprints(database: Database) -> dict[str, str]:
    """A digest of each test's fields, results and verdict, to tell a later run what changed."""
    digests = {test_id: hashlib.sha256() for test_id in database.table("tests")["test_id"]}
    for table in (
        database.table("tests").drop("flags"),
        database.table("responses").sort("basis", "direction"),
    ):
        for record in records_of(table):
            digests[record["test_id"]].update(
                json.dumps(record, sort_keys=True, default=str).encode()
            )
    for test_id, *verdict in (
        # Whether a test is a repeat follows from the others, and is no change of its own.
        by_method(database, 1)
        .select(include_simulated=True)
        .review()
        .table.select("test_id", "verdict", "in_doubt", "reason")
        .iter_rows()
    ):
        digests[test_id].update(json.dumps(verdict).encode())
    return {test_id: digest.hexdigest()[:12] for test_id, digest in digests.items()}


def _minus(after: float | None, before: float | None) -> float | None:
    """Rounded, so that the order of a sum never shows as a change."""
    return None if after is None or before is None else round(after - before, 12)


def _data_effect(
    database: Database, before: CaseResults, spec: Row, folder: Path
) -> tuple[float | None, list[ProgramChange]]:
    """phi from today's tests under the earlier assumptions, and each program's part in the move."""
    case = recorded_case(spec, folder)
    matched = match_case(database, case)
    settings = headline_settings(headline_options(case), matched.model)
    old, new = pl.DataFrame(before["tests"], _RATIOS), matched.ratios.select(list(_RATIOS))

    def phi_of(ratios: pl.DataFrame) -> float | None:
        return with_phi(summarize(ratios), settings)["phi"].item()  # type: ignore[no-any-return]

    programs = []
    for program in sorted({*old["program"], *new["program"]}):
        was, now = old.filter(program=program), new.filter(program=program)
        if sorted(was.rows()) != sorted(now.rows()):
            alone = phi_of(pl.concat([old.filter(pl.col("program") != program), now]))
            programs.append(
                ProgramChange(
                    program=program,
                    n_before=was.height,
                    n_after=now.height,
                    pm=summarize(now)["pm"].item(),
                    phi_change=_minus(alone, headline_phi(before)),
                )
            )
    return phi_of(new), programs


def _method_changes(earlier: Method, case: CaseResults) -> Iterator[str]:
    """What is new in the method of calibration, as far as it bears on this case."""
    if case["headline"] and not earlier.has_jackknife and not case["provenance"]["resample"]:
        yield "interval"
    is_scaled = any(one["steel"] == "specified" for one in case.get("findings", ()))
    is_scaled &= case["provenance"]["scale_to_specified"]
    if is_scaled and earlier.thickness != CURRENT_METHOD.thickness:
        yield "thickness"
    if not earlier.counts_repeats_once and with_code(case["notes"], "repeated"):
        yield "repeats"


def _case_change(
    database: Database,
    before: CaseResults,
    after: CaseResults,
    specs: tuple[Row, Row],
    folder: Path,
    last: RunRecord,
) -> CaseChange:
    new_defaults, version = _NEW_DEFAULTS.get(last["version"], {}), method_version_of(last)
    between, programs = _data_effect(by_method(database, version), before, specs[0], folder)
    was, now = headline_phi(before), headline_phi(after)
    # A key that an earlier release lacked stood at its default.
    earlier = {field.name: field.default for field in fields(Case)} | specs[0]
    keys = [key for key, value in specs[1].items() if key != "name" and earlier[key] != value]
    head = before["headline"]
    return CaseChange(
        name=after["name"], name_before=before["name"],
        n_before=before["n"], pm_before=before["pm"], vp_before=before["vp"], phi_before=was,
        n_after=after["n"], pm_after=after["pm"], vp_after=after["vp"], phi_after=now,
        phi_change=_minus(now, was),
        from_data=_minus(between, was),
        from_assumptions=_minus(now, between),
        assumptions=[
            AssumptionChange(key=key, before=earlier[key], after=specs[1][key]) for key in keys
        ],
        method_changes=[
            *(key for key in keys if (key, specs[1][key]) in new_defaults.items()),
            *_method_changes(METHOD_OF_VERSION[version], after),
        ],
        interval_before=[head["phi_low"], head["phi_high"]] if head else [],
        programs=programs,
    )  # fmt: skip


def _earlier_positions(last: list[Row], now: list[Row]) -> dict[str, int]:
    """Where each case stood in the last run: under its name, or renamed but otherwise the same."""
    named = {spec["name"]: index for index, spec in enumerate(last)}
    positions = {spec["name"]: named[spec["name"]] for spec in now if spec["name"] in named}
    for spec in now:
        for index, old in enumerate(last):
            if old | {"name": spec["name"]} == spec and index not in positions.values():
                positions.setdefault(spec["name"], index)
    return positions


def _story(
    database: Database, record: RunRecord, changed: list[str]
) -> tuple[list[SnapshotStep], list[Correction]]:
    """The snapshots since the last run, and the stored values of each changed test then and now."""
    is_same = record["database"] == str(database.path) and record["snapshot"] <= database.snapshot
    if not is_same:
        return [], []

    def stored(one: Database) -> dict[str, Row]:
        rows = records_of(one.table("tests").filter(pl.col("test_id").is_in(changed)))
        return {row["test_id"]: row for row in rows}

    try:
        then = stored(open_database(database.path, snapshot=record["snapshot"]))
    except StoreError:  # The changed tests are still named, without their earlier values.
        then = {}
    now = stored(database)
    steps = database.snapshots().filter(
        pl.col("snapshot").is_between(record["snapshot"] + 1, database.snapshot)
    )
    snapshots = [
        SnapshotStep(snapshot=number, message=message)
        for number, message in steps.select("snapshot", "message").iter_rows()
    ]
    return snapshots, [
        Correction(
            test_id=test_id,
            field=name,
            before=plain(old.get(name)),
            after=plain(now[test_id].get(name)),
        )
        for test_id, old in then.items()
        for name in changed_fields(old, now[test_id])
    ]


def compare_runs(database: Database, last: Results, last_folder: Path, results: Results) -> Changes:
    old, new = last["record"]["tests"], results["record"]["tests"]
    specs = last["record"]["cases"]
    positions = _earlier_positions(specs, results["record"]["cases"])
    changed = sorted(test_id for test_id in new.keys() & old.keys() if new[test_id] != old[test_id])
    snapshots, corrections = _story(database, last["record"], changed)
    return {
        "is_recomputed": bool(snapshots)
        and all(s["message"].startswith(RECOMPUTED) for s in snapshots),
        "since": last["record"]["run"],
        "since_version": last["record"]["version"],
        "added": sorted(new.keys() - old.keys()),
        "changed": changed,
        "withdrawn": sorted(old.keys() - new.keys()),
        "snapshots": snapshots,
        "corrections": corrections,
        "cases_added": [case["name"] for case in results["cases"] if case["name"] not in positions],
        "cases_removed": [s["name"] for i, s in enumerate(specs) if i not in positions.values()],
        "cases": [
            _case_change(
                database, last["cases"][at], case, (specs[at], spec), last_folder, last["record"]
            )
            for case, spec in zip(results["cases"], results["record"]["cases"], strict=True)
            if (at := positions.get(case["name"])) is not None
        ],
    }
