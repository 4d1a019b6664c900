"""Test: one test's curve, configuration, source, flags and predictions."""

import json
from typing import Any

import polars as pl
import streamlit as st

import shearbase
from shearbase.dashboard import controls, display, fitting, link, sidebar
from shearbase.data_schema.registry import TEST_FIELDS, WALL_FIELDS
from shearbase.data_schema.wording import phrases_of
from shearbase.output.charts import curves
from shearbase.output.labels import term_title
from shearbase.output.wall_drawing import draw_wall

_RESULTS = (
    "direction basis peak_load_kn peak_shear_kn_per_m yield_load_kn elastic_stiffness_kn_per_mm "
    "failure_displacement_mm failure_drift_pct ductility"
).split()


_LEADING = (
    "peak_shear_kn_per_m yield_shear_kn_per_m failure_drift_pct ductility peak_load_kn "
    "shear_at_1_300_kn_per_m shear_at_1_100_kn_per_m"
).split()
_VERDICTS = {
    "left out": "Left out of every analysis",
    "reported values serve": "Counts by its reported values",
    "peak counts": "Its peak counts",
    "repeat": "Stored again under another name",
    "excluded": "Excluded by a curator",
    "accepted": "Accepted by a curator",
}


def _verdict(one: shearbase.Selection, is_lenient: bool) -> None:
    rows = one.review().table.to_dicts()
    if not rows:
        st.text("Verdict: sound. Nothing puts this test in doubt.")
    for row in rows:
        lines = [f"Verdict: {_VERDICTS[row['verdict']].lower()}."]
        if row["verdict"] in ("accepted", "excluded"):
            lines.append(f"In snapshot {row['snapshot']}: {row['reason']}")
        if row["verdict"] == "repeat":
            lines.append(f"Here {row['reason']}.")
        if row["in_doubt"]:
            lines.append(f"In doubt: its computed {row['in_doubt']}. See the quality flags below.")
        if is_lenient and row["verdict"] not in ("accepted", "repeat"):
            lines.append("It counts as it is while “Count tests in doubt” is on.")
        st.container(border=True).text("\n".join(lines))


def _wall(test: dict[str, Any], units: str) -> None:
    st.subheader("The wall, to scale", anchor=False)
    drawing = draw_wall(test, units)
    if drawing.svg:
        st.image(drawing.svg)
    st.caption("  \n".join(drawing.notes))


def _curve(one: shearbase.Selection, test: dict[str, Any], units: str) -> None:
    responses = one.table("responses")
    if not test["has_history"]:
        st.subheader("Published points", anchor=False)
        points = curves.published_points(responses, test["height_mm"], test["length_mm"], units)
        if points:
            display.chart(points)
        st.caption(
            "No history is stored for this test, so no curve is drawn. Only what its source "
            "reports is shown."
        )
        return
    st.subheader("History, envelope and EEEP curve", anchor=False)
    try:
        reduction = one.reduction()
    except shearbase.ShearbaseError as error:
        display.plain_sentence("The history cannot be shown. " + error.message)
        return
    display.chart(curves.hysteresis(reduction.curve, reduction.envelope, reduction.table, units))
    display.downloads(one.table("histories"), "history", units)
    if reduction.cycles.height:
        for column, quantity in zip(
            st.columns(2), ("energy_j", "secant_stiffness_kn_per_mm"), strict=True
        ):
            with column:
                display.chart(curves.by_cycle(reduction.cycles, quantity, units))
        display.downloads(reduction.cycles, "cycles", units)


def _description(one: shearbase.Selection, test: dict[str, Any], units: str) -> None:
    st.subheader("Configuration", anchor=False)
    given = [field for field in WALL_FIELDS if test[field.name] is not None]
    rows = [
        (f.label, display.value_text(f.name, test[f.name], units))
        for f in given
        if f.group != "Source"
    ]
    rows += json.loads(test["extras"] or "{}").items()
    shown = pl.DataFrame(rows, ["field", "value"], orient="row")
    stored = one.tests.select("test_id", *(field.name for field in given), "extras")
    display.table(shown, "configuration", units, download=stored, height="content")


def _source(test: dict[str, Any]) -> None:
    st.subheader("Source", anchor=False)
    given = [field for field in WALL_FIELDS if field.group == "Source" and test[field.name]]
    st.text(
        "\n".join(f"{f.label}: {display.value_text(f.name, test[f.name], 'si')}" for f in given)
    )


st.header("Test", anchor=False)
context = sidebar.selected()
ids = context.in_order(context.selection.tests.select("test_id"))["test_id"].to_list()
test_id = link.one("Test", "test", ids)
link.pin("test", test_id)
is_lenient = context.selection.provenance["include_doubtful"]
one = context.database.select(
    {"test_id": test_id}, include_simulated=True, include_doubtful=is_lenient
)
test = one.tests.row(0, named=True)
names = display.filled(one.tests, _LEADING)[:4]
for column, name in zip(st.columns(4), names, strict=False):
    column.metric(TEST_FIELDS[name].label, display.value_text(name, test[name], context.units))
_verdict(one, is_lenient)
left, right = st.columns([5, 3], gap="large")
with left:
    _curve(one, test, context.units)
    st.subheader("Quality flags", anchor=False)
    flags = one.table("flags").iter_rows()
    st.text("\n".join(f"{term_title(flag)}: {detail}" for _, flag, detail in flags) or "None.")
    _source(test)
with right:
    _wall(test, context.units)
    _description(one, test, context.units)
st.subheader("Results", anchor=False)
display.table(one.table("responses"), "results", context.units, _RESULTS)
st.subheader("Predictions", anchor=False)
details = {model: one.match(model).details() for model in controls.model_titles()}
predictions = pl.concat(d.table.with_columns(model=pl.lit(model)) for model, d in details.items())
phrases = phrases_of(text for found in details.values() for text in found.phrases.values())
covered = predictions.drop_nulls("predicted_kn_per_m")
if covered.is_empty():
    st.text("No model gives this wall a strength.")
else:
    columns = ("model", "predicted_kn_per_m", "ratio", "limit_state", "entry", "why_none")
    covered = covered.with_columns(why_none="reason")
    display.table(
        covered,
        "predictions",
        context.units,
        display.filled(covered, columns),
        download=predictions,
        phrases=phrases,
    )
if (others := predictions.filter(pl.col("predicted_kn_per_m").is_null())).height:
    with st.expander("Models that do not cover this wall"):
        display.table(
            others.select("model", why_none="reason"),
            "no-predictions",
            context.units,
            phrases=phrases,
            height="content",
        )
if test["has_history"] and test["protocol"] != "monotonic":
    fitting.section((context.identity, test_id, is_lenient), one.fit, context.units)
