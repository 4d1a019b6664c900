"""Typing values: in a grid, for several tests at once, or for a new test."""

from collections import defaultdict
from itertools import groupby
from typing import Any

import polars as pl
import streamlit as st

from shearbase.dashboard import sidebar
from shearbase.dashboard.mending.storing import cell_text, key_of, offer
from shearbase.data_schema.assembly import with_results
from shearbase.data_schema.fields import Field
from shearbase.data_schema.registry import INPUT_FIELDS, RESPONSE_FIELDS, TEST_FIELDS
from shearbase.data_schema.systems import fields_of_system
from shearbase.data_schema.vocabulary import SYSTEMS
from shearbase.output.labels import term_title

EDITABLE = [name for name in INPUT_FIELDS if name not in ("program", "specimen")]
_USUAL = (
    "system protocol height_mm length_mm sheathing_material sheathing_nominal_thickness_mm "
    "framing_mils screw_size edge_spacing_mm field_spacing_mm peak_load_kn modification"
).split()


def title(name: str, units: str) -> str:
    field = INPUT_FIELDS[name]
    return field.title(units) + (", reported" if field.group.startswith("Results") else "")


def typed_name(name: str, units: str) -> str:
    """The name that gives a bare number the unit which the page shows."""
    field = INPUT_FIELDS[name]
    return f"{name} ({field.shown_unit(units)})" if field.unit else name


def _terms(field: Field) -> list[str]:
    return ["yes", "no"] if field.kind == "boolean" else list(field.vocabulary)


def _input(field: Field, label: str, key: str) -> str:
    options: dict[str, Any] = {"key": key_of(key), "help": field.description}
    if terms := _terms(field):
        return st.selectbox(label, terms, None, term_title, placeholder="", **options) or ""
    return str(st.text_input(label, **options))


def _column(name: str, units: str) -> Any:
    """Numbers are typed as text, so that 7/16 or 100 mm is read as in a table."""
    if terms := _terms(INPUT_FIELDS[name]):
        return st.column_config.SelectboxColumn(
            title(name, units), options=terms, format_func=lambda term: term_title(str(term))
        )
    return st.column_config.TextColumn(title(name, units))


def grid() -> None:
    context = sidebar.selected()
    units, reported = context.units, context.database.table("responses").filter(basis="reported")
    tests = context.in_order(with_results(context.selection.tests, reported, "reported"))
    offered = [name for name in EDITABLE if name in TEST_FIELDS]
    names = st.multiselect("Columns", offered, _USUAL, lambda name: INPUT_FIELDS[name].label)
    st.caption("Double-click a cell to change it. Other columns, filters or units start afresh.")
    texts = {name: [cell_text(name, value, units) for value in tests[name]] for name in names}
    before = pl.DataFrame({"test_id": tests["test_id"], **texts}).cast(pl.String)
    after: Any = st.data_editor(
        before.to_arrow(),
        # An edit is kept by its row's position, which holds only for these very rows.
        key=key_of(f"grid:{hash((*names, *tests['test_id']))}"),
        hide_index=True,
        placeholder="",
        column_config={name: _column(name, units) for name in names}
        | {"test_id": st.column_config.TextColumn("Test", disabled=True, pinned=True)},
    )
    values: dict[str, dict[str, object]] = defaultdict(dict)
    for name in names:
        for test_id, old, new in zip(
            tests["test_id"], texts[name], after[name].to_pylist(), strict=True
        ):
            if (old or "") != (new or ""):
                values[test_id][typed_name(name, units)] = new
    if values:
        offer("edit_each", dict(values))


def chosen_tests() -> list[str]:
    context = sidebar.selected()
    ids = context.in_order(context.selection.tests.select("test_id"))["test_id"].to_list()
    if st.checkbox(f"All {len(ids):,} that the sidebar's filters select", key=key_of("all")):
        return ids
    return st.multiselect("Tests", ids, key=key_of("tests"), placeholder="Choose tests")


def one_field() -> None:
    ids, units = chosen_tests(), sidebar.context().units
    left, right = st.columns(2)
    name = left.selectbox(
        "Field", EDITABLE, None, lambda one: title(one, units), placeholder="Choose a field"
    )
    if name is None:
        return
    with right:
        text = _input(INPUT_FIELDS[name], "New value", f"value:{name}")
        is_cleared = not text and st.checkbox("Clear it", key=key_of(f"clear:{name}"))
    if ids and (text or is_cleared):
        offer("edit_each", {test_id: {typed_name(name, units): text} for test_id in ids})


def new_test() -> None:
    units = sidebar.context().units
    system = st.selectbox("System of the wall", list(SYSTEMS), None, term_title)
    if system is None:
        return
    fields = [one for one in (*fields_of_system(system), *RESPONSE_FIELDS) if one.name != "system"]
    values = {"system": system}
    with st.form(key_of("new"), border=False):
        for group, members in groupby(fields, lambda field: field.group):
            with st.expander(group, expanded=group in ("Source", "Wall and loading")):
                for index, field in enumerate(members):
                    if index % 3 == 0:
                        columns = st.columns(3)
                    with columns[index % 3]:
                        if text := _input(field, field.title(units), f"new:{field.name}"):
                            values[typed_name(field.name, units)] = text
        st.form_submit_button("Check this test")
    if len(values) > 1:
        offer("add_test", values)
