"""Calibration: phi with its interval, what today's factor achieves, and what it all rests on."""

from dataclasses import replace
from typing import Any

import polars as pl
import streamlit as st

import shearbase
from shearbase.dashboard import controls, display, link, own_files, sidebar
from shearbase.dashboard.titles import titled
from shearbase.dashboard.voice import say
from shearbase.data_schema.filters import filters_text
from shearbase.data_schema.messages import warnings_in, with_code
from shearbase.data_schema.registry import DESIGN_FIELDS
from shearbase.data_schema.topics import TOPICS, Topic
from shearbase.output.charts import calibration as charts
from shearbase.output.labels import term_title
from shearbase.reporting.cases import match_case
from shearbase.reporting.study import Case, default_cases, narrowed
from shearbase.results.headline import leading_rows, verdict_sentence
from shearbase.results.titles import systems_of

_PROTOCOLS = {"own": "Those that the model is for", "all": "Of any protocol"}
_GROUPS = {"none": "No groups", "thicker_studs": "Studs thicker than the table's minimum"}
_GROUPS |= {field.name: field.label for field in DESIGN_FIELDS}
# The ladder has a section of its own, and the probability plot comes with the distribution.
_SHOWN_ELSEWHERE = (Topic.LADDER, Topic.PROBABILITY_PLOT)
_TOPICS = {key: topic.heading for key, topic in TOPICS.items() if topic not in _SHOWN_ELSEWHERE}


def _headline(row: dict[str, Any], confidence: float) -> None:
    def interval(name: str, places: int) -> str | None:
        low, high = row.get(f"{name}_low"), row.get(f"{name}_high")
        return None if low is None else f"{low:.{places}f} to {high:.{places}f}"

    quiet: dict[str, Any] = {"delta_color": "off", "delta_arrow": "off"}
    columns, worth = st.columns(5), row["n_effective"]
    columns[0].metric("Tests that count", row["n"], worth and f"worth {worth:.1f}", **quiet)
    columns[1].metric("Pm", f"{row['pm']:.3f}", interval("pm", 2), **quiet)
    columns[2].metric("VP", f"{row['vp']:.3f}", interval("vp", 2), **quiet)
    columns[3].metric(f"φ at β = {row['beta']:g}", f"{row['phi']:.3f}", interval("phi", 2), **quiet)
    if row.get("in_sample"):
        columns[3].badge("In-sample", icon=":material/warning:", color="orange",
                         help="The model came from some of these tests.")  # fmt: skip
    if "current_phi" in row:
        columns[4].metric(
            f"β of the current {row['current_phi']:.2f}", f"{row['beta_achieved']:.1f}"
        )
    st.text(verdict_sentence(row, confidence))


def _grid(factors: pl.DataFrame) -> pl.DataFrame:
    """The layout of the paper's Table 5."""
    cells = [
        f"{row['phi']:.3f} {row['verdict'] or ''}".strip() for row in factors.iter_rows(named=True)
    ]
    lead = [
        name for name in ("load_model", "beta_achieved", "pf_achieved") if name in factors.columns
    ]
    targets = [f"φ at β = {beta:g}" for beta in factors["beta"]]
    return factors.select(*lead, target=pl.Series(targets), cell=pl.Series(cells)).pivot(
        "target", index=lead, values="cell"
    )


def _sensitivity(matched: shearbase.Matched, options: dict[str, Any]) -> None:
    topic = link.one(
        "Check", "topic", list(_TOPICS), _TOPICS.__getitem__, Topic.PROGRAMS.value, as_buttons=True
    )
    try:
        result = matched.diagnose(topic, **options)
    except shearbase.InputError as error:
        display.plain_sentence(error.message)
        return
    st.text(say(result.notes[0]))
    if topic == Topic.FIT:
        display.chart(charts.probability_plot(matched.diagnose("probability-plot").table, 320))
    shown = [name for name in result.table.columns if name not in ("model", "origin", "in_sample")]
    display.table(result.table, topic, columns=shown, phrases=result.phrases)


def _by_group(matched: shearbase.Matched, options: dict[str, Any]) -> None:
    by = link.one("Group by", "groups", list(_GROUPS), _GROUPS.__getitem__)
    if by == "none":
        return
    try:
        result = matched.calibrate(by=by, **options)
    except shearbase.InputError as error:
        display.plain_sentence(error.message)
        return
    codes = ("groups-differ", "groups-alike", "groups-untold", "spacings-merged")
    for finding in with_code(result.notes, *codes):
        display.plain_sentence(finding)
    shown = (by, "walls", "load_model", "n", "pm", "vp", "phi", "phi_low", "phi_high", "verdict")
    columns = display.filled(result.table, (*shown, "verdict_reason"))
    display.table(result.table, "groups", sidebar.context().units, columns)


def _side_by_side(
    matched: shearbase.Matched, chosen: dict[str, Any], options: dict[str, Any]
) -> None:
    titles = controls.model_titles()
    others = link.many(
        "Compare with", "versus", list(titles), lambda name: titles.get(name, name), "Choose models"
    )
    if models := [name for name in others if name in titles and name != matched.model.name]:
        shared = {key: value for key, value in chosen.items() if key != "counting"}
        try:
            display.table(
                matched.selection.compare([matched.model, *models], **shared, **options).table,
                "models",
            )
        except shearbase.InputError as error:
            display.plain_sentence(error.message)


def _opening_case(context: sidebar.Context) -> Case:
    """The first case of the default report that has tests, as the report's headline is."""
    systems = set(context.selection.tests["system"])
    cases = default_cases(systems)
    return next((case for case in cases if case.system in systems), cases[0])


st.header("Calibration", anchor=False)
context = sidebar.selected()
own = own_files.draw()
titles = controls.model_titles() | own.models
left, middle, right = st.columns([3, 2, 2])
start = _opening_case(context)
with left:
    model = link.one("Strength model", "model", list(titles), titles.__getitem__, start.model)
with middle:
    systems = [s for s in systems_of(own.path(model)) if s in context.selection.tests["system"]]
    first = start.system if start.system in systems else None
    system = link.one("Walls", "walls", [*systems, "all"], term_title, first)
with right:
    protocol = link.one("Tests", "tests", list(_PROTOCOLS), _PROTOCOLS.__getitem__)
options = controls.targets(own.load_models)
with st.expander("Matching choices and assumptions"):
    chosen = controls.choices(slender="apart")
    options |= controls.assumptions()
options = {key: value for key, value in options.items() if value is not None and value != []}
case = Case(
    name=titles[model], model=model, system=None if system == "all" else system,
    protocol=None if protocol == "own" else protocol, **chosen, **options,
)  # fmt: skip
st.session_state["calibrated case"] = case
case = narrowed(case, context.selection.provenance)
matched = match_case(context.database, replace(case, model=own.path(model)))
shown = dict(options)
if "load_models" in options:
    options["load_models"] = list(map(own.path, options["load_models"]))
result = matched.calibrate(**options)
leading = leading_rows(result.table)
headline = leading.filter(beta=result.provenance["target_beta"]).row(0, named=True)
_headline(headline, case.confidence)
where = say(filters_text(matched.provenance["where"])) or "no filter"
st.text(f"Under {result.provenance['load_models'][0]['title'] or headline['load_model']}; {where}.")
others = titled(
    leading.filter(pl.col("load_model") != headline["load_model"], beta=headline["beta"])
)
if said := [
    f"{one['load_model']}, {one['verdict']}" for one in others.to_dicts() if one["verdict"]
]:
    st.text(f"Under other load models: {'; '.join(dict.fromkeys(said))}.")
for warning in (*warnings_in(result.notes), *with_code(result.notes, "unconfirmed")):
    display.plain_sentence(warning)
left, right = st.columns(2, gap="large")
with left:
    display.chart(charts.phi_against_beta(titled(leading), 460))
with right:
    display.chart(charts.tested_against_predicted(matched.ratios, context.units, 460))
st.subheader("The ladder: φ after each correction to the paper's method", anchor=False)
ladder = matched.diagnose("ladder", **options).table
display.chart(charts.ladder(ladder, 210))
display.table(ladder, "ladder", columns=["step", "n", "pm", "vp", "phi", "remark"])
st.caption("A step has no interval, and so no verdict.")
st.subheader("Resistance factors", anchor=False)
display.table(_grid(leading), "factor-grid", download=result.table)
if "current_phi" in result.table.columns:
    st.caption(
        "Beside each φ is the verdict on the current factor, from the interval of that φ. β and "
        "pf achieved are the current factor's."
    )
with st.expander("Every value, with intervals"):
    display.table(result.table, "factors", phrases=result.phrases)
st.subheader("By group", anchor=False)
_by_group(matched, options | {"betas": [headline["beta"]]})

st.subheader("What it rests on", anchor=False)
_sensitivity(matched, options)
st.subheader("Models side by side", anchor=False)
_side_by_side(matched, chosen, options)
display.notes(result.notes)
st.subheader("Reproduce this view", anchor=False)
for language, lines in zip(
    ("bash", "python"),
    controls.reproduction(matched.selection, model, chosen, shown),
    strict=True,
):
    st.code(lines, language, wrap_lines=True)
