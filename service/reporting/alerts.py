"""When a run calls for an alert, and telling the user's command of it."""

import subprocess
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from shearbase.analytics.reliability.verdicts import MISSES, UNSETTLED, VERDICTS
from shearbase.curation.inbox import Delivery
from shearbase.data_schema.wording import Term, Text, joined, worded
from shearbase.reporting.results import (
    CaseChange,
    CaseResults,
    Factor,
    Results,
    verdict_in,
)
from shearbase.reporting.study import Alerts

_COMMAND_SECONDS = 300
_UNSENT = ".unsent-alert"


def refused_files(inbox: list[Delivery]) -> set[str]:
    return {row["file"] for row in inbox if row["status"] == "refused"}


def refusals_to_alert(last: Results, inbox: list[Delivery], rules: Alerts) -> set[str]:
    return refused_files(inbox) - refused_files(last["inbox"]) if rules.refused_files else set()


def _worsened(before: CaseResults | None, after: CaseResults) -> dict[str, list[Factor]]:
    """By their new verdict. A headline that was not judged before counts if it misses."""

    def key(row: Factor) -> tuple[object, ...]:
        return row["load_model"], row.get("load_ratio"), row["method"], row["beta"]

    was = {key(row): verdict_in(row, before) for row in before["factors"]} if before else {}
    if head := after["headline"]:
        earlier = verdict_in(before["headline"], before) if before and before["headline"] else None
        was[key(head)] = was.get(key(head)) or earlier or UNSETTLED
    found = defaultdict(list)
    for row in after["factors"]:
        then, now = was.get(key(row)), row.get("verdict")
        if then and now and VERDICTS.index(now) > VERDICTS.index(then):
            found[now].append(row)
    return found


def _cause(change: CaseChange | None) -> str:
    if not change or not change.get("method_changes") or change["from_data"]:
        return ""
    chosen = {one["key"] for one in change["assumptions"]} - set(change["method_changes"])
    return "" if chosen else " This is a change of method, not of data."


def _target(row: Factor, case: CaseResults) -> Text:
    titles = {model["name"]: model["title"] for model in case["provenance"]["load_models"]}
    loads = Term(row["load_model"], titles[row["load_model"]] or row["load_model"])
    return Text(Term("beta", "β ="), f" {row['beta']:g} under ", loads)


def _moves(change: CaseChange, anchor: float | None, limit: float) -> Iterator[str]:
    """Small steps add up, so phi is also held against `anchor`: its value at the last alert."""
    name, before, after = change["name"], change["phi_before"], change["phi_after"]
    if before is not None and after is None:
        yield f"{name}: too few tests remain for a resistance factor."
    elif before is not None and after is not None and change["phi_change"]:
        for start, span in ((before, ""), (anchor or before, " over several runs")):
            if abs(after - start) > limit:
                move = f"from {start:.3f} to {after:.3f}{span}"
                yield (
                    f"{name}: "
                    + worded("{phi}")
                    + f" moved {move}, by more than {limit:g}.{_cause(change)}"
                )
                break


def find_alerts(
    last: Results, results: Results, rules: Alerts
) -> tuple[list[str], dict[str, float]]:
    """The alerts, and for each case the phi against which later drift is measured."""
    earlier = {case["name"]: case for case in last["cases"]}
    changes = (
        {one["name"]: one for one in results["changes"]["cases"]} if results["changes"] else {}
    )
    alerts: list[str] = []
    anchors = {}
    for case in results["cases"]:
        name, change = case["name"], changes.get(case["name"])
        if change:
            anchor = last.get("anchors", {}).get(change["name_before"], change["phi_before"])
            alerts += (moves := list(_moves(change, anchor, rules.phi_change)))
            if anchor and not moves:
                anchors[name] = anchor
        before = earlier[change["name_before"]] if change else None
        for verdict, rows in _worsened(before, case).items() if rules.newly_misses else ():
            outcome = "newly misses" if verdict == MISSES else "is newly unsettled for"
            targets = joined(", ", dict.fromkeys(_target(row, case) for row in rows))
            current = f"the current factor of {rows[0]['current_phi']:.2f}"
            alerts.append(f"{name}: {current} {outcome} " + targets + f".{_cause(change)}")
    if refused := refusals_to_alert(last, results["inbox"], rules):
        alerts.append(f"Refused from the inbox: {', '.join(sorted(refused))}.")
    return alerts, anchors


def _failure(command: tuple[str, ...], page: Path, folder: Path | None) -> str | None:
    try:
        done = subprocess.run(
            [*command, str(page)],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_COMMAND_SECONDS,
            check=False,
        )
    except (OSError, ValueError, subprocess.TimeoutExpired) as error:
        return str(error)
    output = done.stderr.decode(errors="replace").strip()[-500:]
    return f"it exited with {done.returncode}. {output}".strip() if done.returncode else None


def mark_unsent(run_folder: Path) -> None:
    (run_folder.parent / f"{_UNSENT}-{run_folder.name}").touch()


def send_unsent(out: Path, command: tuple[str, ...], folder: Path | None) -> Iterator[str]:
    """Run the command for each alert that it has not yet taken, and say where it failed."""
    for mark in sorted((out / "runs").glob(f"{_UNSENT}-*")) if command else ():
        page = mark.with_name(mark.name.rpartition("-")[2]) / "index.html"
        if failure := _failure(command, page, folder):
            yield f"The alert command failed, and the next run tries again: {failure}"
            return
        mark.unlink()
