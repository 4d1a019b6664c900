"""The part of a page that fits a hysteresis model to the history that it shows."""

from collections.abc import Callable

import streamlit as st

import shearbase
from shearbase.dashboard import display
from shearbase.data_schema.messages import with_code
from shearbase.output.charts.fits import loops_and_energy

_MODELS = {"pinching4": "Pinching4", "stewart": "Stewart"}
_UNITS = ("kN-mm", "N-mm", "kN-m", "N-m", "kip-in", "lbf-in")
_ERRORS = {"rms": "RMS error", "energy_error": "Energy", "peak_error": "Peak"}


def _show(fits: "shearbase.Fits", units: str) -> None:
    row = fits.table.row(0, named=True)
    if row["reason"]:
        display.plain_sentence(
            "No model was fitted: " + fits.phrases.get(row["reason"], row["reason"])
        )
        return
    for place, (name, title) in zip(st.columns(3), _ERRORS.items(), strict=True):
        place.metric(title, format(row[name], ".1%" if name == "rms" else "+.1%"))
    if row["warning"]:
        display.plain_sentence(row["warning"])
    for place, chart in zip(
        st.columns(2),
        loops_and_energy(fits.history(), fits.springs[row["test_id"]], units, 400),
        strict=True,
    ):
        with place:
            display.chart(chart)
    st.text("\n".join(with_code(fits.notes, "in-sample", "unconfirmed")))
    with st.expander("Parameters, in kN and mm"):
        values = fits.table[:, fits.table.get_column_index("opensees") + 1 :]
        display.table(values.unpivot(variable_name="parameter"), "parameters")
    if row["opensees"]:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            chosen = st.selectbox("Units for OpenSees", _UNITS, 4 * (units == "us"), width=200)
            for ending, text in fits.scripts(units=chosen).items():
                label = "Download as Tcl" if ending == ".tcl" else "Download as Python"
                st.download_button(label, text, f"spring{ending}", on_click="ignore")


def section(identity: object, fit: Callable[[str], "shearbase.Fits"], units: str) -> None:
    """`identity` tells this history from the last one that was fitted."""
    st.subheader("Hysteresis model", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        model = st.radio("Model", list(_MODELS), format_func=_MODELS.__getitem__, horizontal=True)
        if st.button("Fit the model"):
            with st.spinner("Fitting"):
                st.session_state["fit"] = ((identity, model), fit(model))
    if st.session_state.get("fit", (None,))[0] == (identity, model):
        _show(st.session_state["fit"][1], units)
