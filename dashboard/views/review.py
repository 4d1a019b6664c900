"""Review: the tests in doubt, and a curator's decision on each."""

import polars as pl
import streamlit as st

import shearbase
from shearbase.dashboard import display, editing, link, sidebar
from shearbase.data_schema.flags import FLAG_OF
from shearbase.data_schema.messages import with_code
from shearbase.output.charts import curves
from shearbase.output.labels import term_title

_DECIDED = ("accepted", "excluded")
_COLUMNS = "test_id verdict in_doubt flags computed_peak_kn reported_peak_kn reason".split()


def _contact_sheet(selection: shearbase.Selection) -> None:
    path = editing.scratch("sheet") / "curves.pdf"

    def draw() -> bytes:
        selection.save_contact_sheet(path)
        return path.read_bytes()

    st.download_button(
        "Every curve with its envelope (PDF)", draw, path.name, on_click="ignore",
        icon=":material/download:",
    )  # fmt: skip


def _evidence(one: shearbase.Selection, units: str) -> None:
    left, right = st.columns([3, 2], gap="large")
    remedies = {code: flag.remedy for code, flag in FLAG_OF.items() if flag.doubt}
    lines = [
        f"{term_title(flag)}: {detail}." + (f" {remedies[flag]}." if flag in remedies else "")
        for _, flag, detail in one.table("flags").iter_rows()
    ]
    right.text("\n\n".join(lines) or "No flag.")
    for row in one.review().table.filter(pl.col("verdict").is_in(_DECIDED)).to_dicts():
        st.success(f"This test is {row['verdict']}. A new decision replaces that.")
        st.text(f"In snapshot {row['snapshot']}: {row['reason']}")
    for reason in one.review().table.filter(verdict="repeat")["reason"]:
        st.text(f"This is a repeat: {reason}. Accept it if it is a test of its own.")
    for warning in with_code(one.review().notes, "counts-as-copy", "suspected-repeats"):
        display.plain_sentence(warning)
    if one.tests["has_history"].item():
        with left:
            try:
                found = one.reduction()
                display.chart(curves.hysteresis(found.curve, found.envelope, found.table, units))
            except shearbase.InputError as error:
                display.plain_sentence(error.message)


def _decide(test_id: str) -> None:
    with st.form(f"decide-{test_id}"):
        reason = st.text_input("Reason, which reports will cite")
        with st.container(horizontal=True):
            is_accepted = st.form_submit_button("Accept as computed", type="primary")
            is_excluded = st.form_submit_button("Exclude")
    if is_accepted or is_excluded:
        shearbase.open_database().decide(
            accept=([test_id] if is_accepted else []),
            exclude=([test_id] if is_excluded else []),
            reason=reason,
        )
        st.rerun()


st.header("Review", anchor=False)
context = sidebar.selected()
doubts = context.selection.review()
st.text(doubts.notes[-1])
if doubts.table.height:
    display.table(doubts.table, "review", context.units, _COLUMNS)
if context.selection.tests["has_history"].any():
    _contact_sheet(context.selection)
st.subheader("Decide on a test", anchor=False)
others = context.in_order(context.selection.tests.select("test_id"))["test_id"]
ids = list(dict.fromkeys((*doubts.table["test_id"], *others)))
chosen = link.one("Test, those in doubt first", "reviewed", ids)
link.pin("reviewed", chosen)
_evidence(context.database.select({"test_id": chosen}, include_simulated=True), context.units)
is_outdated = bool(with_code(doubts.notes, "older-method"))
if context.database.snapshot != shearbase.open_database().snapshot:
    st.info("This is an earlier snapshot. Choose the newest in the sidebar to make changes.")
elif editing.unlocked():
    _decide(chosen)
    if is_outdated and st.button("Recompute", help="Some results rest on an older method."):
        moved = shearbase.open_database().recompute(progress=editing.progress_bar("Recomputing"))
        display.table(moved.table, "moved")
        st.text("\n".join(moved.notes))
