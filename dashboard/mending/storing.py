"""The end of every change: its preview, a reason, and one button."""

from collections.abc import Callable
from typing import Any

import polars as pl
import streamlit as st

import shearbase
from shearbase.dashboard import display, sidebar
from shearbase.dashboard.titles import title_of
from shearbase.dashboard.voice import say
from shearbase.data_schema.messages import warnings_in, with_code
from shearbase.data_schema.registry import INPUT_FIELDS

_KEPT = {
    None: "None: clear them",
    "absolute": "Absolute: loads and displacements",
    "relative": "Relative: loads per length and drifts",
}


def key_of(name: str) -> str:
    """What was typed for one snapshot, or in other units, must not reach the next."""
    context = sidebar.context()
    return f"{name}:{context.database.snapshot}:{context.units}"


def done(*notes: str) -> None:
    st.session_state["mended"] = notes
    st.rerun()


def show_last() -> None:
    if notes := st.session_state.pop("mended", None):
        st.success("Done. “Undo” can take it back.")
        st.text("\n".join(map(say, notes)))


def reason_given(button: str) -> str | None:
    """None until the button is pressed."""
    with st.form(key_of(button), border=False):
        reason = st.text_input("Reason", placeholder="Kept with the snapshot")
        return reason if st.form_submit_button(button, type="primary") else None


def cell_text(name: str, value: Any, units: str, digits: int = 6) -> str | None:
    if value is None:
        return None
    if isinstance(value, bool):
        return "yes" if value else "no"
    if (field := INPUT_FIELDS[name]).kind == "number":
        return f"{float(value) * field.shown_factor(units):.{digits}g}"
    return str(value)


def _shown(changes: pl.DataFrame, units: str) -> pl.DataFrame:
    rows = []
    for test_id, name, *values in changes.iter_rows():
        if field := INPUT_FIELDS.get(name):
            values = [v and title_of(name, cell_text(name, v, units, 8) or "") for v in values]
        rows.append((test_id, field.title(units) if field else name, *values))
    return pl.DataFrame(
        rows, dict.fromkeys(("Test", "Field", "Old", "New"), pl.String), orient="row"
    )


def _preview(method: str, arguments: tuple[Any, ...], options: dict[str, Any]) -> shearbase.Result:
    """Validation takes a second, so the last preview is kept."""
    context = sidebar.context()
    asked = (context.identity, method, arguments, options)
    if st.session_state.get("previewed", (None,))[0] != asked:
        with st.spinner("Checking"):
            found = getattr(context.database, method)(*arguments, **options, dry_run=True)
        st.session_state["previewed"] = (asked, found)
    result: shearbase.Result = st.session_state["previewed"][1]
    return result


def offer(method: str, *arguments: Any, **options: Any) -> None:
    """`method` is one of those of a `Database` that edit."""
    st.subheader("What will change", anchor=False)
    preview = _preview(method, arguments, options)
    if with_code(preview.notes, "results-cleared"):
        st.warning("A new size puts reported results in doubt. Say which of them stay true.")
        if keep := st.radio("Results to keep", list(_KEPT), format_func=_KEPT.__getitem__):
            options = options | {"keep": keep}
            preview = _preview(method, arguments, options)
    if preview.table.is_empty():
        st.text("Nothing: these values are stored already.")
        return
    shown = _shown(preview.table, sidebar.context().units)
    st.dataframe(shown.to_arrow(), hide_index=True, placeholder="")
    warnings = warnings_in(preview.notes)
    for warning in warnings:
        display.plain_sentence(warning)
    st.text("\n".join(say(one) for one in preview.notes if one not in warnings))
    if (reason := reason_given("Store these changes")) is not None:
        act: Callable[..., shearbase.Result] = getattr(shearbase.open_database(), method)
        done(*act(*arguments, **options, reason=reason).notes)
