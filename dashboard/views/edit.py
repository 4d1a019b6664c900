"""Edit: mend, add or withdraw tests, and undo any change."""

import streamlit as st

import shearbase
from shearbase.curation.editing import stored_extras
from shearbase.dashboard import display, editing, link, sidebar
from shearbase.dashboard.mending import cells, storing
from shearbase.data_schema.headers import split_unit
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.units import require_unit, unit_symbols


def _extra() -> None:
    context = sidebar.selected()
    if not (extras := stored_extras(context.selection.tests)):
        st.text("These tests have no extras: each of their columns is a field.")
        return
    left, middle, right = st.columns([2, 2, 1])
    extra = left.selectbox("Extra", list(extras))
    examples = ", ".join(text[:40] for text in list(dict.fromkeys(extras[extra].values()))[:6])
    st.text(f"{len(extras[extra]):,} of the selected tests have it, as: {examples}")
    name = middle.selectbox(
        "Becomes",
        cells.EDITABLE,
        None,
        lambda one: INPUT_FIELDS[one].label,
        key=storing.key_of(f"becomes:{extra}"),
        placeholder="Choose a field",
    )
    if name is None:
        return
    unit = None
    if (stored := INPUT_FIELDS[name].unit) and not split_unit(extra).unit:
        symbols = unit_symbols(require_unit(stored).dimension).split(", ")
        unit = right.selectbox(
            "Unit", symbols, None, key=f"unit:{extra}", placeholder="In the cells"
        )
    storing.offer("extra_to_field", extra, name, unit=unit, where={"test_id": list(extras[extra])})


def _withdraw() -> None:
    if ids := cells.chosen_tests():
        st.text(f"{len(ids):,} will leave the database. Earlier snapshots keep them.")
        if (reason := storing.reason_given("Withdraw these tests")) is not None:
            database = shearbase.open_database()
            gone = database.withdraw({"test_id": ids}, reason=reason)
            storing.done(f"Stored snapshot {database.snapshot}: {len(gone)} withdrawn.")


def _undo() -> None:
    database = sidebar.context().database
    snapshots, last = database.snapshots().reverse(), database.snapshot
    messages = dict(snapshots.select("snapshot", "message").iter_rows())
    if last > 1:
        st.text(f"The last change: {messages[last]}")
        # By its key, a click counts only for the change that was shown.
        if st.button("Undo the last change", type="primary", key=storing.key_of("undo")):
            storing.done(*shearbase.open_database().restore(last - 1, reason="undo").notes)
    display.table(snapshots, "snapshots")
    number = st.selectbox(
        "Or go back to",
        range(last - 1, 0, -1),
        None,
        lambda one: f"{one}: {messages[one][:100]}",
        key=storing.key_of("back"),
        placeholder="Choose a snapshot",
    )
    if number:
        preview = database.restore(number, dry_run=True)
        display.table(preview.table, "restored")
        st.text("\n".join(preview.notes))
        if (reason := storing.reason_given("Restore")) is not None:
            storing.done(*shearbase.open_database().restore(number, reason=reason).notes)


_TASKS = {
    "cells": ("Edit cells", cells.grid),
    "field": ("Set one field", cells.one_field),
    "extra": ("Turn an extra into a field", _extra),
    "add": ("Add a test", cells.new_test),
    "withdraw": ("Withdraw", _withdraw),
    "undo": ("Undo", _undo),
}

st.header("Edit", anchor=False)
if sidebar.context().database.snapshot != shearbase.open_database().snapshot:
    st.info("This is an earlier snapshot. Choose the newest in the sidebar to make changes.")
elif editing.unlocked():
    task = link.one("Task", "task", list(_TASKS), lambda one: _TASKS[one][0], as_buttons=True)
    with st.container():
        storing.show_last()
    shown = sidebar.context().selection.tests["origin"]
    if (
        "simulated" in sidebar.context().database.table("sources")["origin"]
        and "simulated" not in shown
    ):
        st.caption("Simulated tests are listed only with “Include simulated tests” in the sidebar.")
    _TASKS[task][1]()
