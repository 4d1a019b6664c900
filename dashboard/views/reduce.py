"""Reduce a file: a laboratory record, reduced in memory and never stored."""

from typing import Any

import streamlit as st

import shearbase
from shearbase.dashboard import display, fitting, sidebar
from shearbase.dashboard.voice import say
from shearbase.data_schema.units import conversion_factor, display_unit, unit_symbols
from shearbase.output.charts import curves

_RESULTS = (
    "direction peak_load_kn yield_load_kn elastic_stiffness_kn_per_mm failure_displacement_mm "
    "failure_drift_pct ductility flags origin"
).split()
_UNITS = {
    "displacement": unit_symbols("length", "drift"),
    "force": unit_symbols("force", "force per length"),
}


def _channels(content: bytes, sheet: str | None, file_id: str) -> dict[str, Any]:
    """What the file states is filled in; the rest is left for the user to choose."""
    columns = shearbase.history_columns(content, sheet=sheet).to_dicts()
    names = {
        row["position"]: f"{row['position']}: {row['name']}"
        if row["name"]
        else f"Column {row['position']}"
        for row in columns
    }
    options: dict[str, Any] = {}
    places = iter(st.columns(4))
    for role, symbols in _UNITS.items():
        found = next((index for index, row in enumerate(columns) if row["role"] == role), None)
        position = next(places).selectbox(
            f"{role.capitalize()} column",
            list(names),
            found,
            names.__getitem__,
            key=f"{role}-{file_id}",
        )
        stated, units = columns[position - 1]["unit"] if position else None, symbols.split(", ")
        index = units.index(stated) if stated in units else None
        unit = next(places).selectbox(
            f"{role.capitalize()} unit", units, index, key=f"{role}-{file_id}-{position}"
        )
        options |= {f"{role}_column": position, f"{role}_unit": unit}
    return options


def _parameters(units: str) -> dict[str, Any]:
    places, unit = st.columns(7), display_unit("mm", units)

    def length(place: int, label: str) -> float | None:
        value = places[place].number_input(f"{label} ({unit})", value=None, step=1.0, format="%g")
        return value and value * conversion_factor(unit, "mm")

    return {
        "height_mm": length(0, "Height"),
        "length_mm": length(1, "Length"),
        "stiffness_fraction": places[2].number_input("Stiffness fraction", 0.01, 0.99, 0.4),
        "failure_fraction": places[3].number_input("Failure fraction", 0.01, 0.99, 0.8),
        "displacement_cap_mm": length(4, "Cap on failure"),
        "record": places[6].text_input("Record", placeholder="if several") or None,
        "decimal": places[5].selectbox(
            "Decimal mark", ["point", "comma"], None, placeholder="as in the file"
        ),
    }


st.header("Reduce a file", anchor=False)
upload = st.file_uploader(
    "A load-displacement record, as text, a workbook or an instrument's file. Nothing is stored."
)
if upload:
    content, units = upload.getvalue(), sidebar.context().units
    is_workbook = upload.name.lower().endswith((".xls", ".xlsx", ".xlsm"))
    sheet = (st.text_input("Sheet, if the workbook has several") or None) if is_workbook else None
    channels, parameters = _channels(content, sheet, upload.file_id), _parameters(units)
    if None in channels.values():
        raise shearbase.InputError(
            "The file does not say all of this. Choose both columns and their units above."
        )
    reduction = shearbase.reduce_file(content, sheet=sheet, **channels, **parameters)
    st.text("\n".join(map(say, reduction.notes)))
    display.chart(
        curves.hysteresis(reduction.curve, reduction.envelope, reduction.table, units, 440)
    )
    display.table(reduction.table, "reduction", units, _RESULTS)
    for name, table in (("Envelope", reduction.envelope), ("Cycles", reduction.cycles)):
        if table.height:
            with st.expander(name):
                display.table(table, f"reduction-{name.lower()}", units)
    if reduction.cycles.height:
        reading = channels | {
            k: parameters[k] for k in ("height_mm", "length_mm", "decimal", "record")
        }
        fitting.section(
            (upload.file_id, sheet, reading),
            lambda model: shearbase.fit_file(content, model, sheet=sheet, **reading),
            units,
        )
