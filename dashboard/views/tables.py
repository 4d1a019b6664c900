"""Code tables: each entry's bias, variation and count, from the database or as printed."""

import streamlit as st

import shearbase
from shearbase.dashboard import controls, display, link, sidebar
from shearbase.dashboard.voice import say, voice
from shearbase.output.charts.tables import entry_heat_map
from shearbase.output.formatting import in_voice
from shearbase.output.labels import term_title

_PRINTED = ("s400-us", "s400-canada")
_MEASURES = {"pm": "Bias", "vp": "Variation", "n": "Count"}

st.header("Code tables", anchor=False)
titles = controls.model_titles()
first, second, third = st.columns(3)
with first:
    model = link.one("Table", "table", [*_PRINTED, "s240-wind", "s213-wind"], titles.__getitem__)
with second:
    source = link.one(
        "Statistics",
        "statistics",
        ["database", "printed"][: 1 + (model in _PRINTED)],
        str.capitalize,
        as_buttons=True,
    )
with third:
    measure = link.one("Show", "measure", list(_MEASURES), _MEASURES.__getitem__, as_buttons=True)
matched = None
if source == "printed":
    result = shearbase.printed_entries(model)
    st.info("As printed by Zhang, Rogers and Schafer. The filters do not apply.")
else:
    with st.expander("Matching choices"):
        chosen = controls.choices()
    matched = sidebar.selected().selection.match(model, **chosen)
    result = matched.stats("entry")
for (system,), entries in in_voice(result.table, result.phrases, voice()).group_by(
    "system", maintain_order=True
):
    st.subheader(term_title(str(system)), anchor=False)
    display.chart(entry_heat_map(entries, measure))
display.downloads(result.table, "entries" if matched else "printed-entries")
if matched:
    st.subheader("The tests behind an entry", anchor=False)
    counts = dict(result.table.select("entry", "n").iter_rows())
    tested = [entry for entry, count in counts.items() if count]
    names = {entry: f"{say(result.phrases[entry])} (n = {counts[entry]})" for entry in tested}
    entry = link.one("Entry", "entry", tested, names.__getitem__)
    columns = (
        "test_id",
        "protocol",
        "aspect_ratio",
        "tested_kn_per_m",
        "predicted_kn_per_m",
        "ratio",
        "origin",
    )
    context = sidebar.context()
    tests = context.in_order(matched.ratios.filter(entry=entry))
    display.tests_table(tests, "entry-tests", context.units, columns)
display.notes(result.notes)
