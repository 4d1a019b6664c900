"""Design values: nominal strengths and seismic factors, derived from the selected tests."""

import tempfile
from functools import partial
from pathlib import Path

import polars as pl
import streamlit as st

import shearbase
from shearbase.dashboard import display, link, sidebar
from shearbase.dashboard.voice import say
from shearbase.data_schema.registry import TEST_FIELDS, WALL_FIELDS
from shearbase.data_schema.units import conversion_factor
from shearbase.output.formatting import counted
from shearbase.output.labels import natural_key

_METHODS = {"canadian": "Canadian: corrected EEEP yield", "us": "United States: mean peak"}
_GROUPS = {"configuration": "Configuration"} | {field.name: field.label for field in WALL_FIELDS}
_MEASURES = ("factor_of_safety", "overstrength", "ductility", "rd", "ro", "drift_pct")


def _strength_table(values: shearbase.DesignValues) -> None:
    try:
        with tempfile.TemporaryDirectory() as folder:
            values.write_table(path := Path(folder) / "derived.toml")
            content = path.read_bytes()
    except shearbase.InputError as error:
        st.text(f"There is no strength table to download. {say(error.message)}")
        return
    st.download_button(
        "Download as a strength table",
        content,
        f"{display.file_stem('derived')}.toml",
        on_click="ignore",
        icon=":material/download:",
        help="A TOML file, which the Calibration page takes as your own strength table.",
    )


st.header("Design values", anchor=False)
st.caption("Nominal strengths, factors of safety, Rd, Ro and drift capacity, from tests.")
context = sidebar.selected()
units, unit = context.units, TEST_FIELDS["edge_spacing_mm"].shown_unit(context.units)
first, second, third, fourth = st.columns([4, 3, 2, 3])
with first:
    method = link.one("Method", "way", list(_METHODS), _METHODS.__getitem__)
with second:
    by = link.one("Group by", "by", list(_GROUPS), _GROUPS.__getitem__)
with third:
    phi = link.number("φ", "design_phi", 0.05)
with fourth:
    spacing = link.number(f"Interpolate a spacing ({unit})", f"spacing_{unit}", 1.0)
spacings = [] if spacing is None else [spacing * conversion_factor(unit, "mm")]
values = context.selection.design_values(method, by=by, phi=phi, spacings_mm=spacings)
table = partial(display.table, phrases=values.phrases)

st.subheader("Nominal strengths", anchor=False)
derived = values.table.drop_nulls("nominal_kn_per_m").sort(
    natural_key(pl.coalesce("family", "group")), maintain_order=True
)
shown: tuple[str, ...] = ("group", "nominal_kn_per_m", "basis", "n_used", "n")
table(derived, "design-values", units, display.filled(derived, shown), download=values.table)
if by in TEST_FIELDS and TEST_FIELDS[by].unit:
    st.caption(
        f"Each group is named by its {TEST_FIELDS[by].label.lower()} in {TEST_FIELDS[by].unit}."
    )
if bare := values.table.height - derived.height:
    st.caption(f"Not shown: {counted(bare, 'group')} whose tests give no strength by this method.")
_strength_table(values)
st.subheader("Ratios of each tested group", anchor=False)
tested = derived.filter(basis="tested")
table(tested, "design-ratios", units, display.filled(tested, ("group", *_MEASURES)))
st.subheader("Averages over the groups", anchor=False)
shown = ("protocol", "groups_with_strength", *_MEASURES, "rd_min", "rd_max", "rd_cov")
table(values.averages, "design-averages", units, display.filled(values.averages, shown))
if values.slender.height:
    st.subheader("Walls over 2:1, against 2w/h", anchor=False)
    outcome = pl.col("passes").replace_strict(
        {True: "Passes", False: "Fails"}, default="Not checked"
    )
    table(
        values.slender.with_columns(outcome=outcome),
        "design-slender",
        units,
        ("group", "n", "tested_kn_per_m", "nominal_kn_per_m", "reduced_kn_per_m", "outcome"),
        download=values.slender,
    )
with st.expander("The tests behind these values"):
    tests = context.in_order(values.tests.rename({"strength": "strength_kn_per_m"}))
    shown = ("test_id", "group", "protocol", "correction", "strength_kn_per_m", *_MEASURES)
    display.tests_table(
        tests, "design-tests", units, display.filled(tests, shown), phrases=values.phrases
    )
display.notes(values.notes)
