"""What changed between two runs, why, and whether that calls for an alert."""

import hashlib
import json
from pathlib import Path

import polars as pl

from shearbase.analytics.statistics import summarize
from shearbase.data_schema.tables import records_of
from shearbase.database import Database, open_database
from shearbase.diagnosis import headline_settings, with_phi
from shearbase.formatting import plain
from shearbase.ingest.merge import changed_fields
from shearbase.reporting.results import Data, headline_options, match_case
from shearbase.reporting.study import recorded_case

_RATIOS = {"test_id": pl.String, "program": pl.String, "ratio": pl.Float64}


def fingerprints(database: Database) -> dict[str, str]:
    """A digest of each test's fields and results, by which a later run knows what changed."""
    digests = {test_id: hashlib.sha256() for test_id in database.table("tests")["test_id"]}
    for table in (
        database.table("tests").drop("flags"),
        database.table("responses").sort("basis", "direction"),
    ):
        for record in records_of(table):
            digests[record["test_id"]].update(
                json.dumps(record, sort_keys=True, default=str).encode()
            )
    return {test_id: digest.hexdigest()[:12] for test_id, digest in digests.items()}


def _phi_of(case: Data) -> float | None:
    return case["headline"] and case["headline"]["phi"]  # type: ignore[no-any-return]


def _minus(after: float | None, before: float | None) -> float | None:
    """Rounded, so that the order of a sum never shows as a change."""
    return None if after is None or before is None else round(after - before, 12)


def _data_effect(
    database: Database, before: Data, spec: Data, folder: Path
) -> tuple[float | None, list[Data]]:
    """phi from today's tests under the earlier assumptions, and each program's part in the move."""
    case = recorded_case(spec, folder)
    matched = match_case(database, case)
    settings = headline_settings(headline_options(case), matched)
    old, new = pl.DataFrame(before["tests"], _RATIOS), matched.ratios.select(list(_RATIOS))

    def phi_of(ratios: pl.DataFrame) -> float | None:
        return with_phi(summarize(ratios), settings)["phi"].item()  # type: ignore[no-any-return]

    programs = []
    for program in sorted({*old["program"], *new["program"]}):
        was, now = old.filter(program=program), new.filter(program=program)
        if sorted(was.rows()) != sorted(now.rows()):
            alone = phi_of(pl.concat([old.filter(pl.col("program") != program), now]))
            counts = {"program": program, "n_before": was.height, "n_after": now.height}
            programs.append(
                counts | {"pm": now["ratio"].mean(), "phi_change": _minus(alone, _phi_of(before))}
            )
    return phi_of(new), programs


def _case_change(
    database: Database, before: Data, after: Data, specs: tuple[Data, Data], folder: Path
) -> Data:
    between, programs = _data_effect(database, before, specs[0], folder)
    change: Data = {"name": after["name"], "name_before": before["name"]}
    for when, case in (("before", before), ("after", after)):
        change |= {f"{name}_{when}": case[name] for name in ("n", "pm", "vp")} | {
            f"phi_{when}": _phi_of(case)
        }
    return change | {
        "phi_change": _minus(_phi_of(after), _phi_of(before)),
        "from_data": _minus(between, _phi_of(before)),
        "from_assumptions": _minus(_phi_of(after), between),
        "assumptions": [
            {"key": key, "before": specs[0].get(key), "after": value}
            for key, value in specs[1].items()
            if key != "name" and specs[0].get(key, value) != value
        ],
        "programs": programs,
    }


def _earlier_positions(last: list[Data], now: list[Data]) -> dict[str, int]:
    """Where each case stood in the last run: under its name, or renamed but otherwise the same."""
    named = {spec["name"]: index for index, spec in enumerate(last)}
    positions = {spec["name"]: named[spec["name"]] for spec in now if spec["name"] in named}
    for spec in now:
        for index, old in enumerate(last):
            if old | {"name": spec["name"]} == spec and index not in positions.values():
                positions.setdefault(spec["name"], index)
    return positions


def _story(database: Database, record: Data, changed: list[str]) -> Data:
    """The snapshots since the last run, and the stored values of each changed test then and now."""
    is_same = record["database"] == str(database.path) and record["snapshot"] <= database.snapshot
    if not is_same:
        return {"snapshots": [], "corrections": []}
    then, now = (
        {
            row["test_id"]: row
            for row in records_of(one.table("tests").filter(pl.col("test_id").is_in(changed)))
        }
        for one in (open_database(database.path, snapshot=record["snapshot"]), database)
    )
    steps = database.snapshots().filter(
        pl.col("snapshot").is_between(record["snapshot"] + 1, database.snapshot)
    )
    return {
        "snapshots": steps.select("snapshot", "message").to_dicts(),
        "corrections": plain(
            [
                {
                    "test_id": test_id,
                    "field": name,
                    "before": old.get(name),
                    "after": now[test_id].get(name),
                }
                for test_id, old in then.items()
                for name in changed_fields(old, now[test_id])
            ]
        ),
    }


def compare_runs(database: Database, last: Data, last_folder: Path, results: Data) -> Data:
    old, new = last["record"]["tests"], results["record"]["tests"]
    specs = last["record"]["cases"]
    positions = _earlier_positions(specs, results["record"]["cases"])
    changed = sorted(test_id for test_id in new.keys() & old.keys() if new[test_id] != old[test_id])
    return {
        "since": last["record"]["run"],
        "since_version": last["record"]["version"],
        "added": sorted(new.keys() - old.keys()),
        "changed": changed,
        "withdrawn": sorted(old.keys() - new.keys()),
        **_story(database, last["record"], changed),
        "cases_added": [case["name"] for case in results["cases"] if case["name"] not in positions],
        "cases_removed": [s["name"] for i, s in enumerate(specs) if i not in positions.values()],
        "cases": [
            _case_change(database, last["cases"][at], case, (specs[at], spec), last_folder)
            for case, spec in zip(results["cases"], results["record"]["cases"], strict=True)
            if (at := positions.get(case["name"])) is not None
        ],
    }
