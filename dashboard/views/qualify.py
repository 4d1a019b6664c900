"""Qualify: the strength, phi and Omega of each series of identical specimens."""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
import streamlit as st

import shearbase
from shearbase.dashboard import display, link, sidebar
from shearbase.dashboard.titles import title_of
from shearbase.dashboard.voice import say
from shearbase.data_schema.messages import with_code
from shearbase.output.labels import natural_key
from shearbase.results.qualification import offered_choices

_SERIES = "program specimens n outcome rn_kn_per_m phi omega raw_mean_kn_per_m vp_tested".split()
_SPECIMENS = (
    "test_id peak_shear_kn_per_m strength_share thickness_share scaled_kn_per_m deviation_pct "
    "reason"
).split()
_FAULTS = {
    "three_identical": "Under three identical",
    "scatter_allowed": "Too much scatter",
    "none_dropped": "A test was dropped",
    "steel_scaled": "Steel not scaled",
}
_OUTCOME = pl.coalesce(
    *(pl.when(~pl.col(rule)).then(pl.lit(words)) for rule, words in _FAULTS.items()),
    pl.lit("Qualifies"),
)


@st.cache_resource(max_entries=4, show_spinner="Checking each series")
def _qualified(
    _selection: shearbase.Selection, identity: object, options: dict[str, Any]
) -> shearbase.Qualification:
    return _selection.qualify(**options)


def _sheet(found: shearbase.Qualification, series: pl.DataFrame) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        replace(found, table=series).save_sheet(path := Path(folder) / "sheet.pdf")
        return path.read_bytes()


def _options() -> dict[str, Any]:
    assumptions, load_models = offered_choices()
    first, second, third = st.columns([5, 2, 2])
    with first:
        title = partial(title_of, "assumptions")
        assumed = link.one("Limit state", "limit_state", assumptions, title, "chapter-k")
    with second:
        loads = link.one("Loads", "loads", load_models, partial(title_of, "load_model"))
    with third:
        beta = link.number("Target β", "target", 0.25)
    return {"assumptions": assumed, "load_model": loads, "beta": beta}


def _one_series(
    found: shearbase.Qualification, table: pl.DataFrame, context: sidebar.Context
) -> None:
    st.subheader("One series", anchor=False)
    series = link.one(
        "Series",
        "series",
        table["series"].to_list(),
        {name: say(found.phrases[name]) for name in table["series"]}.__getitem__,
    )
    own = table.filter(series=series)
    row = own.row(0, named=True)
    if row["qualifies"]:
        values = {
            "Nominal strength Rn": display.value_text(
                "peak_shear_kn_per_m", row["rn_kn_per_m"], context.units
            ),
            "φ": f"{row['phi']:.3f}",
            "ASD Ω": f"{row['omega']:.2f}" if row["omega"] else "–",
            "Specimens": str(row["n"]),
        }
        for place, (label, value) in zip(st.columns(4), values.items(), strict=True):
            place.metric(label, value)
    else:
        display.plain_sentence("This series does not qualify, so it has no Rn, φ or Ω.")
    words = {True: "Met", False: "NOT MET", None: "Not checked"}
    rules = found.rules.filter(series=series)
    shown = rules.select("rule", pl.Series("status", [words[h] for h in rules["holds"]]), "finding")
    display.table(shown, "qualify-rules", download=rules, phrases=found.phrases)
    tests = context.in_order(found.tests.filter(series=series))
    tests = tests.with_columns(deviation_pct=100 * pl.col("deviation"))
    display.table(tests, "qualify-specimens", context.units, display.filled(tests, _SPECIMENS))
    sheets = {
        "Calculation sheet of this series": own,
        "Sheets of all that qualify": table.filter("qualifies"),
    }
    with st.container(horizontal=True):
        for label, rows in sheets.items():
            st.download_button(
                f"{label} (PDF)",
                partial(_sheet, found, rows),
                f"{display.file_stem('calculation-sheet')}.pdf",
                on_click="ignore",
                icon=":material/download:",
                disabled=rows.is_empty(),
                help="In SI units, a page a series.",
            )


st.header("Qualify", anchor=False)
st.caption("Strength by tests alone, for each series of identical specimens: AISI S100-16, K2.1.")
context = sidebar.selected()
options = _options()
found = _qualified(context.selection, (context.identity, context.selection.provenance), options)
for note in with_code(found.notes, "nonstandard"):
    display.plain_sentence(note)
table = found.table.sort(
    ~pl.col("qualifies"), natural_key(pl.col("program")), natural_key(pl.col("specimens"))
)
passed = table.filter("qualifies").height
st.subheader(f"Series that qualify: {passed:,} of {table.height:,}", anchor=False)
shown = table.with_columns(outcome=_OUTCOME)
columns = display.filled(shown, _SERIES)
display.table(
    shown,
    "qualify",
    context.units,
    columns,
    download=table,
    height=min(283, 38 + 35 * table.height),
)
_one_series(found, table, context)
display.notes(found.notes)
