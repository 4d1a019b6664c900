"""What changed between two runs, why, and whether that calls for an alert."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from shearbase.analytics.statistics import summarize
from shearbase.data_schema.tables import records_of
from shearbase.database import Database
from shearbase.diagnosis import headline_settings, with_phi
from shearbase.reporting.results import Data, headline_options, match_case
from shearbase.reporting.study import Alerts, recorded_case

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
    change: Data = {"name": after["name"]}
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
            if specs[0].get(key, value) != value
        ],
        "programs": programs,
    }


def compare_runs(database: Database, last: Data, last_folder: Path, results: Data) -> Data:
    old, new = last["record"]["tests"], results["record"]["tests"]
    earlier = {
        case["name"]: (case, spec)
        for case, spec in zip(last["cases"], last["record"]["cases"], strict=True)
    }
    names = [case["name"] for case in results["cases"]]
    return {
        "since": last["record"]["run"],
        "since_version": last["record"]["version"],
        "added": sorted(new.keys() - old.keys()),
        "changed": sorted(
            test_id for test_id in new.keys() & old.keys() if new[test_id] != old[test_id]
        ),
        "withdrawn": sorted(old.keys() - new.keys()),
        "cases_added": [name for name in names if name not in earlier],
        "cases_removed": [name for name in earlier if name not in names],
        "cases": [
            _case_change(database, known[0], case, (known[1], spec), last_folder)
            for case, spec in zip(results["cases"], results["record"]["cases"], strict=True)
            if (known := earlier.get(case["name"]))
        ],
    }


def _newly_missed(before: Data, after: Data) -> list[Data]:
    def key(row: Data) -> tuple[object, ...]:
        return row["load_model"], row.get("load_ratio"), row["method"], row["beta"]

    met = {key(row) for row in before["factors"] if row.get("meets_target")}
    if after["headline"] and (before["headline"] or {}).get("meets_target") is not False:
        met.add(key(after["headline"]))
    return [row for row in after["factors"] if key(row) in met and row.get("meets_target") is False]


def find_alerts(last: Data, results: Data, rules: Alerts) -> Iterator[str]:
    before, after = ({case["name"]: case for case in run["cases"]} for run in (last, results))
    for change in results["changes"]["cases"]:
        name, moved = change["name"], change["phi_change"]
        if moved is not None and abs(moved) > rules.phi_change:
            yield (
                f"{name}: phi moved from {change['phi_before']:.3f} to {change['phi_after']:.3f}, "
                f"by more than {rules.phi_change:g}."
            )
        if change["phi_before"] is not None and change["phi_after"] is None:
            yield f"{name}: too few tests remain for a resistance factor."
        if rules.newly_misses and (missed := _newly_missed(before[name], after[name])):
            targets = dict.fromkeys(
                f"beta {row['beta']:g} under {row['load_model']}" for row in missed
            )
            yield (
                f"{name}: the current factor of {missed[0]['current_phi']:.2f} newly misses "
                f"{', '.join(targets)}."
            )
