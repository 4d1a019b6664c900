"""Runs: earlier recalibration reports, and what changed between them."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl
import streamlit as st

import shearbase
from shearbase.command_line import option_of
from shearbase.dashboard import display, link
from shearbase.output.charts.calibration import phi_across_runs
from shearbase.reporting.results import TEST_CHANGES, frame


def _changes(run: shearbase.Run) -> None:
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
            display.table(frame(rows), caption.lower().replace(" ", "-"))


st.header("Runs", anchor=False)
out = Path(os.environ.get("SHEARBASE_REPORTS", "report"))
folders = {folder.name: folder for folder in reversed(shearbase.list_runs(out))}
if not folders:
    raise shearbase.InputError(
        f"There is no run in {out}. Make one with `shearbase report`, or start the dashboard "
        f"with {option_of('reports')} DIR."
    )
run = shearbase.open_run(folders[link.one("Run", "run", list(folders))])
record = run.results["record"]
st.text(
    f"{record['title']}: {record['created_at'][:16].replace('T', ' ')} UTC, snapshot "
    f"{record['snapshot']}. The filters do not apply here."
)
if run.headline["origin"].str.contains("simulated").any():
    st.warning("**SIMULATED DATA**: this run counts tests that are not real.")
if run.alerts:
    st.error("This run raised alerts.")
    st.text("\n".join(run.alerts))
display.table(run.headline, "headline", columns=run.headline.columns[3:])
_changes(run)
history = pl.DataFrame(run.results["history"], infer_schema_length=None).drop_nulls("phi")
if history.height:
    st.subheader("φ across the runs so far", anchor=False)
    display.chart(phi_across_runs(history, 320))
with st.container(horizontal=True):
    for name in ("report.pdf", "index.html", "results.xlsx"):
        st.download_button(
            name,
            (run.folder / name).read_bytes,
            f"run-{run.folder.name}-{name}",
            on_click="ignore",
            icon=":material/download:",
        )
