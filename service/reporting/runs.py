"""Running a study, running one again, and reading earlier runs."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Final

import polars as pl

from shearbase.api.database import Database, bundled_database, by_method, open_database
from shearbase.curation.inbox import Delivery, ingest_inbox
from shearbase.data_schema.calibration_method import CURRENT_METHOD
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.messages import silent, warning
from shearbase.data_schema.wording import worded
from shearbase.output.formatting import plain
from shearbase.output.notebook import as_html
from shearbase.reporting import archive
from shearbase.reporting.alerts import find_alerts, mark_unsent, refusals_to_alert, send_unsent
from shearbase.reporting.cases import case_results, filter_warnings, published_results
from shearbase.reporting.change_log import change_sentences
from shearbase.reporting.changes import compare_runs, fingerprints
from shearbase.reporting.printed import headline_or_printed
from shearbase.reporting.rendering import render_files
from shearbase.reporting.results import (
    Results,
    RunRecord,
    headline_phi,
    method_version_of,
    units_of,
)
from shearbase.reporting.study import Study, default_cases, load_study, recorded_case
from shearbase.reporting.summary import conclusion_of
from shearbase.version import __version__

_MAKE_A_NEW_RUN: Final = ("title", "author", "purpose", "version", "cases", "tests")
_REPRODUCED: Final = ("tests", "factors", "entries", "diagnoses")
# What version 0.1.0 gave wrongly: Omega under LRFD, and one label for every row.
_CORRECTED: Final = ("omega", "omega_basis", "in_sample")


@dataclass(frozen=True, eq=False)
class Run:
    """One run. `results` is its results.json. `is_new` is False where nothing had changed."""

    folder: Path
    results: Results
    is_new: bool = False
    messages: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Run {self.results['record']['run']} in {self.folder}>"

    def _repr_html_(self) -> str:
        notes = (*self.alerts, *self.messages, *self.changes)
        return as_html(self.headline_or_printed, notes, title=repr(self)[1:-1])

    @property
    def headline(self) -> pl.DataFrame:
        """A row a case."""
        return archive.headline_table(archive.headline_rows(self.results))

    @property
    def headline_or_printed(self) -> pl.DataFrame:
        """With the paper's numbers where a table set has no result; `origin` marks those rows."""
        return archive.headline_table(headline_or_printed(self.results))

    @property
    def alerts(self) -> tuple[str, ...]:
        return tuple(self.results["alerts"])

    @property
    def changes(self) -> tuple[str, ...]:
        """What changed since the run before, in sentences."""
        return tuple(change_sentences(self.results))


def locate(study: Study, db: str | Path | None, out: str | Path | None) -> tuple[Database, Path]:
    """An option wins over the study, and the study over SHEARBASE_DB."""
    return open_database(study.database if db is None else db), Path(out or study.out).absolute()


def _with_cases(study: Study, database: Database, include_simulated: bool) -> Study:
    systems = set(database.select(include_simulated=include_simulated).tests["system"])
    cases = study.case or default_cases(systems)
    if include_simulated:
        cases = tuple(replace(case, include_simulated=True) for case in cases)
    return replace(study, case=cases)


def _record(
    study: Study, database: Database, last: Run | None
) -> tuple[RunRecord, dict[str, bytes]]:
    specs, inputs = zip(*(case.recorded() for case in study.case), strict=True)
    record: RunRecord = {
        "run": int(last.folder.name) + 1 if last else 1,
        "created_at": datetime.now(UTC).isoformat(timespec="seconds"),
        "title": study.title,
        "author": study.author,
        "purpose": study.purpose,
        "units": study.units,
        "version": __version__,
        "method_version": CURRENT_METHOD.version,
        "database": str(database.path) if database.path else None,
        "snapshot": database.snapshot,
        "alerts": plain(asdict(study.alerts)),
        "cases": list(specs),
        "tests": fingerprints(database),
    }
    return record, {name: content for files in inputs for name, content in files.items()}


def _new_results(
    study: Study,
    database: Database,
    record: RunRecord,
    last: Run | None,
    inbox: list[Delivery],
    warnings: list[str],
    progress: Callable[[str], None],
) -> Results:
    cases = []
    for case in study.case:
        progress(f"Calibrating {case.name}")
        cases.append(case_results(database, case))
    results = Results(
        format_version=archive.RESULTS_VERSION,
        alerts=[],
        warnings=warnings,
        cases=cases,
        changes=None,
        published=published_results(),
        inbox=inbox,
        record=record,
        anchors={},
        history=list(last.results["history"]) if last else [],
    )
    if last:
        results["changes"] = compare_runs(database, last.results, last.folder, results)
        results["alerts"], results["anchors"] = find_alerts(last.results, results, study.alerts)
    else:
        del results["anchors"]
    results["history"] += archive.headline_rows(results)
    return results


def _has_changed(last: Run, study: Study, record: RunRecord, inbox: list[Delivery]) -> bool:
    if units_of(last.results["record"]) != study.units:
        return True
    return bool(refusals_to_alert(last.results, inbox, study.alerts)) or any(
        last.results["record"].get(key) != record.get(key) for key in _MAKE_A_NEW_RUN
    )


def report(
    config: str | Path | None = None,
    *,
    db: str | Path | None = None,
    out: str | Path | None = None,
    snapshot: int | None = None,
    force: bool = False,
    include_simulated: bool = False,
    units: str | None = None,
    progress: Callable[[str], None] = silent,
) -> Run:
    """Run a study, or with no `config` every system that has a model, and keep the run in `out`.

    If the tests, the cases and the version are those of the last run, that run is returned.
    `units`, si or us, wins over the study's; other units than the last run's make a new run.
    """
    study = load_study(Path(config) if config else None)
    study = study if units is None else replace(study, units=units)
    database, folder = locate(study, db, out)
    with archive.locked(folder, progress):
        last = next((open_run(path) for path in archive.run_folders(folder)[-1:]), None)
        if snapshot and last and snapshot < last.results["record"]["snapshot"]:
            raise InputError(
                f"The last run in {folder} is of a later snapshot. "
                + worded("To look back, use a new {@out}.")
            )
        inbox = (
            ingest_inbox(database.path, study.inbox, study.mapping, progress)
            if study.inbox and not snapshot
            else []
        )
        database = open_database(database.path, snapshot=snapshot)
        messages = [f"Inbox, {row['file']} was {row['status']}. " + row["detail"] for row in inbox]
        database.verify()
        study = _with_cases(study, database, include_simulated)
        record, inputs = _record(study, database, last)
        warnings = filter_warnings(database, study.case)
        is_due = force or (last is not None and last.results.get("warnings", []) != warnings)
        if last and not is_due and not _has_changed(last, study, record, inbox):
            run = last
            messages.append(
                f"Nothing has changed since run {int(last.folder.name)}, so there is no new "
                + worded("run[[; {@force} makes one]].")
            )
        else:
            results = _new_results(study, database, record, last, inbox, warnings, progress)
            progress("Typesetting")
            run = Run(folder / "runs" / f"{results['record']['run']:04d}", results, True)
            archive.write_run(run.folder, render_files(results) | inputs)
            messages = [*run.changes, *messages, *("ALERT: " + alert for alert in run.alerts)]
            if run.alerts and study.alerts.command:
                mark_unsent(run.folder)
        messages += (warning("unmatched-filter", "{what}", what=what) for what in warnings)
        messages += archive.publish_newest(folder, run.folder)
        messages += send_unsent(
            folder, study.alerts.command, Path(config).parent if config else None
        )
    messages.append(
        "The table is for each case's first load model. The first page of "
        f"{folder / 'report.pdf'} concludes: {conclusion_of(run.results)}"
    )
    return replace(run, messages=(*messages, f"Report: {folder / 'index.html'}"))


def open_run(folder: str | Path) -> Run:
    return Run(Path(folder), archive.read_results(Path(folder)))


def list_runs(out: str | Path) -> list[Path]:
    """The folder of each run in `out`, oldest first."""
    return archive.run_folders(Path(out))


def _holds(now: Any, then: Any, corrected: tuple[str, ...]) -> bool:
    """Whether all that was recorded is there again. A later release may have added to it."""
    if isinstance(then, dict):
        return all(k in corrected or _holds(now.get(k), v, corrected) for k, v in then.items())
    if isinstance(then, list):
        pairs = zip(now or [], then, strict=False)
        return len(now or []) == len(then) and all(_holds(*pair, corrected) for pair in pairs)
    if isinstance(now, float) and isinstance(then, float):
        return math.isclose(now, then, rel_tol=1e-12)  # Processors differ in the last digits.
    return bool(now == then)


def rerun(folder: str | Path, *, db: str | Path | None = None) -> pl.DataFrame:
    """Compute a run again from its record, and say for each case whether it is `identical`.

    `db` is needed only where the database has moved.
    """
    run = open_run(folder)
    record = run.results["record"]
    home = (
        run.folder
        if (run.folder / "inputs").exists()
        else run.folder / "runs" / f"{record['run']:04d}"
    )
    path = db or record["database"]
    database = (
        open_database(path, snapshot=record["snapshot"])
        if record["database"]
        else bundled_database()
    )
    database = by_method(database, method_version_of(record))
    if fingerprints(database) != record["tests"]:
        raise InputError(
            f"Snapshot {record['snapshot']} of {path or 'the bundled tests'} is not the data "
            + worded("of that run. Check {@db}.")
        )
    rows, corrected = [], _CORRECTED if record["version"] == "0.1.0" else ()
    for spec, then in zip(record["cases"], run.results["cases"], strict=True):
        now = case_results(database, recorded_case(spec, home))
        phis = {
            f"phi_{when}": headline_phi(case) for when, case in (("recorded", then), ("now", now))
        }
        is_same = all(_holds(now[key], then[key], corrected) for key in _REPRODUCED)
        rows.append({"case": then["name"], "n": now["n"], **phis, "identical": is_same})
    return pl.DataFrame(rows, infer_schema_length=None)
