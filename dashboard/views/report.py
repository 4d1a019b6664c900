"""Report: the committee paper for the current view."""

import io
import zipfile
from pathlib import Path

import streamlit as st

import shearbase
from shearbase.dashboard import built_reports, display, editing, link, sidebar
from shearbase.reporting.study import Case, Study, default_cases, narrowed, study_text

_CHOICES = ("Every system, as in the default report", "The case on the Calibration page")


def _cases(context: sidebar.Context) -> list[Case]:
    own: Case | None = st.session_state.get("calibrated case")
    choice = st.radio("Cases", _CHOICES[: 1 + bool(own)])
    systems = set(context.selection.tests["system"])
    cases = [own] if own and choice == _CHOICES[1] else default_cases(systems)
    return [narrowed(case, context.selection.provenance) for case in cases]


def _study_download(text: str, inputs: list[Path]) -> tuple[str, bytes]:
    """A study that uses uploaded files comes with them."""
    if not inputs:
        return "study.toml", text.encode()
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("study.toml", text)
        for path in inputs:
            archive.write(path, path.name)
    return "study.zip", content.getvalue()


st.header("Report", anchor=False)
context = sidebar.selected()
st.caption("It follows the sidebar's filters, units and snapshot. Nothing in the database changes.")
title = st.text_input("Title", Study().title)
author, purpose = st.text_input("Author"), st.text_input("Purpose, in a sentence")
study = Study(
    title=title,
    author=author,
    purpose=purpose,
    database=context.database.path,
    case=tuple(_cases(context)),
)
text, uploads = study_text(study, context.units), editing.scratch("own")
identity = (text, context.database.snapshot)
if st.button("Build the report", type="primary"):
    (uploads / "study.toml").write_text(text, encoding="utf-8")
    with st.spinner("Calibrating and typesetting"):
        out = built_reports.new_folder(context.database.path)
        run = shearbase.report(uploads / "study.toml", out=out, snapshot=context.database.snapshot)
    st.session_state["built"] = (identity, run)
    link.put("run", [out.name])
if st.session_state.get("built", (None,))[0] == identity:
    run = st.session_state["built"][1]
    st.text(
        "It is listed under Runs until the dashboard stops. Download it to keep it."
        if built_reports.is_temporary(run.folder)
        else f"It is listed under Runs, and kept in {run.folder}."
    )
    inputs = [path for path in uploads.glob("own-*.toml") if path.name in text]
    files = {
        "Download the PDF": ("report.pdf", (run.folder / "report.pdf").read_bytes()),
        "Download the workbook": ("results.xlsx", (run.folder / "results.xlsx").read_bytes()),
        "Download the study file": _study_download(text, inputs),
    }
    with st.container(horizontal=True):
        for label, (name, content) in files.items():
            st.download_button(label, content, name, on_click="ignore", icon=":material/download:")
    shown = "case n pm vp beta phi phi_low phi_high current_phi verdict".split()
    display.table(run.headline, "headline", columns=shown)
