"""Runs: earlier recalibration reports, and what changed between them."""

from collections.abc import Mapping, Sequence

import polars as pl
import streamlit as st

import shearbase
from shearbase.command_line import option_of
from shearbase.dashboard import built_reports, display, link
from shearbase.dashboard.voice import say
from shearbase.data_schema.filters import filters_text
from shearbase.output.charts.calibration import phi_across_runs
from shearbase.reporting.results import TEST_CHANGES, frame


def _changes(run: shearbase.Run, mark: str) -> None:
    st.subheader("What changed", anchor=False)
    st.text("\n".join(run.changes))
    if not (changes := run.results["changes"]):
        return
    cases = changes["cases"]
    tables: dict[str, Sequence[Mapping[str, object]]] = {
        "Change in each case": [
            {k: v for k, v in case.items() if not isinstance(v, list) and k != "name_before"}
            for case in cases
        ],
        "Effect of each program alone": [
            {"case": case["name"]}
            | {"program_pm" if k == "pm" else k: v for k, v in program.items()}
            for case in cases
            for program in case["programs"]
        ],
        "Changes to the database": changes["snapshots"],
        "Tests": [{"test_id": i, "change": verb} for verb in TEST_CHANGES for i in changes[verb]],
    }
    for caption, rows in tables.items():
        if rows:
            st.caption(caption)
            display.table(frame(rows), caption.lower().replace(" ", "-") + mark)


st.header("Runs", anchor=False)
out = built_reports.reports_folder()
folders = {folder.name: folder for folder in reversed(shearbase.list_runs(out))}
folders |= built_reports.runs()
if not folders:
    raise shearbase.InputError(
        f"There is no run in {out}. Build one on the Report page or with `shearbase report`, or "
        f"start the dashboard with {option_of('reports')} DIR."
    )
chosen = link.one("Run", "run", list(folders), built_reports.title)
run = shearbase.open_run(folders[chosen])
record = run.results["record"]
st.text(
    f"{record['title']}: {record['created_at'][:16].replace('T', ' ')} UTC, snapshot "
    f"{record['snapshot']} of {record['database'] or 'the bundled tests'}."
)
# Reports of different views have the same title and cases.
for where in dict.fromkeys(tuple(case.get("where", ())) for case in record["cases"]):
    if where:
        names = [case["name"] for case in record["cases"] if tuple(case.get("where", ())) == where]
        cases = "every case" if len(names) == len(record["cases"]) else "; ".join(names)
        st.text(f"Filters of {cases}: {say(filters_text(where))}.")
mark = "-SIMULATED" if run.headline["origin"].str.contains("simulated").any() else ""
if mark:
    st.warning("**SIMULATED DATA**: this run counts tests that are not real.")
if run.alerts:
    st.error("This run raised alerts.")
    st.text("\n".join(run.alerts))
display.table(run.headline, "headline" + mark, columns=run.headline.columns[3:])
_changes(run, mark)
history = pl.DataFrame(run.results["history"], infer_schema_length=None).drop_nulls("phi")
if history.height:
    st.subheader("φ across the runs so far", anchor=False)
    display.chart(phi_across_runs(history, 320))
with st.container(horizontal=True):
    for name in ("report.pdf", "index.html", "results.xlsx"):
        st.download_button(
            name,
            (run.folder / name).read_bytes,
            f"run-{chosen}-{name}",
            on_click="ignore",
            icon=":material/download:",
        )
