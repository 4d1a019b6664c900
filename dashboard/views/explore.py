"""Explore: the selected tests as a scatter, as overlaid curves, and as a table."""

import polars as pl
import streamlit as st

import shearbase
from shearbase.dashboard import controls, display, link, sidebar
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.output.bibtex import to_bibtex
from shearbase.output.charts import curves
from shearbase.output.charts.colouring import (
    MOST_TESTS,
    Colouring,
    by_test,
    colouring,
    default_field,
)
from shearbase.output.charts.scatter import field_scatter
from shearbase.output.formatting import counted

_COLUMNS = (
    "test_id system protocol peak_shear_kn_per_m failure_drift_pct ductility height_mm length_mm "
    "edge_spacing_mm sheathing_nominal_thickness_mm framing_mils yield_shear_kn_per_m origin flags"
).split()
_AXES = [
    name
    for name, field in TEST_FIELDS.items()
    if field.kind != "text" or name in ("program", "failure_mode")
]
_FORCES = {
    "force per length": "Load per length",
    "nominal": "Load over nominal strength",
    "force": "Load",
}
_FEW_CURVES, _MOST_CURVES = 60, 700


@st.cache_resource(max_entries=4, show_spinner=False)
def _coarse_outlines(_database: shearbase.Database, identity: tuple[object, ...]) -> pl.DataFrame:
    return curves.outlines(_database.table("envelopes"), 12)


@st.cache_resource(max_entries=4 * MOST_TESTS, show_spinner=False)
def _loops(_database: shearbase.Database, identity: object, test_id: str) -> pl.DataFrame:
    """The curve of the Test page."""
    one = _database.select({"test_id": test_id}, include_simulated=True)
    points = curves.loops(one.reduction().curve).with_row_index("step")
    return points.select("step", "displacement_mm", "force_kn", test_id=pl.lit(test_id))


def _field(label: str, key: str, names: list[str], default: str) -> str:
    return link.one(label, key, names, lambda name: TEST_FIELDS[name].label, default)


def _scatter(context: sidebar.Context, tests: pl.DataFrame) -> Colouring:
    first, second, third = st.columns(3)
    with first:
        x = _field("Across", "x", _AXES, "edge_spacing_mm")
    with second:
        y = _field("Up", "y", _AXES, "peak_shear_kn_per_m")
    with third:
        # A choice of its own, so that the default follows the filters until a field is picked.
        usual = default_field(tests.select("system", across=x, up=y).drop_nulls())
        titles = {"auto": "System, or program if there is one system"}
        titles |= {name: field.label for name, field in TEST_FIELDS.items() if name != "extras"}
        by = link.one("Colour by", "colour", list(titles), titles.__getitem__)
    is_drawn = tests[x].is_not_null() & tests[y].is_not_null()
    colours = colouring(tests, usual if by == "auto" else by, context.units, is_drawn)
    spec = field_scatter(tests, x, y, colours, context.units)
    if not (count := spec["data"]["values"].height):
        display.plain_sentence("No selected test records both fields. Choose others above.")
        return colours
    event = display.chart(spec, on_select="rerun")
    overlap = (
        "Columns are values, not a scale; points spread sideways only to be seen."
        if "xOffset" in spec["encoding"]
        else "Tests that coincide are drawn one around another."
    )
    st.caption(
        f"{count:,} of {tests.height:,} tests have both fields. {overlap} Pick a point to open it."
    )
    for point in event.selection.get("picked", []):
        display.open_test(point["test_id"])
    return colours


def _chosen(tests: pl.DataFrame) -> tuple[pl.DataFrame | None, list[str]]:
    """The tests picked for the overlay, if any were, and what became of the rest."""
    ids = link.many(
        "Overlay the loops of", "overlay", tests["test_id"].to_list(), placeholder="Choose tests"
    )
    if not ids:
        return None, []
    found = pl.DataFrame({"test_id": ids}).join(tests, "test_id", maintain_order="left")
    remarks = []
    if lacking := len(ids) - found.height:
        remarks.append(f"Left out: {counted(lacking, 'test')} not among those.")
    if found.height > MOST_TESTS:
        remarks.append(f"Only the first {MOST_TESTS} chosen are drawn.")
    return found.head(MOST_TESTS), remarks


def _curves(context: sidebar.Context, tests: pl.DataFrame, colours: Colouring) -> None:
    st.subheader("Envelopes and loops", anchor=False)
    total, kind = tests.height, "envelopes"
    chosen, remarks = _chosen(tests)
    if chosen is not None:
        tests, colours = chosen, by_test(chosen)
        kind = link.one("Draw", "curves", ["loops", "envelopes"], str.capitalize, as_buttons=True)
    first, second, third = st.columns(3)
    with first:
        force = link.one("Curves of", "force", list(_FORCES), _FORCES.__getitem__)
    with second:
        movement = link.one("Against", "movement", ["drift", "displacement"], str.capitalize)
    needs = {"height_mm": "height"} if movement == "drift" else {}
    needs |= {} if force == "force" else {"length_mm": "length"}
    usable = tests.select("test_id", "height_mm", "length_mm")
    if force == "nominal":
        titles = controls.model_titles()
        with third:
            model = link.one("Nominal strength by", "nominal", list(titles), titles.__getitem__)
        predicted = context.selection.match(model).details().table
        usable = usable.join(
            predicted.select("test_id", "predicted_kn_per_m"), "test_id", maintain_order="left"
        )
        needs["predicted_kn_per_m"] = "strength by this model"
    for name, words in needs.items():
        if lacking := usable[name].null_count():
            remarks.append(f"Left out: {counted(lacking, 'test')} with no {words}.")
            usable = usable.drop_nulls(name)
    shown = usable.gather_every(max(1, -(-usable.height // _MOST_CURVES)))
    if kind == "loops" and shown.height:
        outlines = pl.concat(
            _loops(context.database, context.identity, i) for i in shown["test_id"]
        )
    elif shown.height > _FEW_CURVES:
        outlines = _coarse_outlines(context.database, context.identity)
    else:
        envelopes = context.database.table("envelopes")
        outlines = curves.outlines(envelopes.join(shown, "test_id", "semi"), 60)
    spec = curves.envelopes_overlaid(outlines, shown, colours, context.units, force, movement)
    if count := spec["data"]["values"]["test_id"].n_unique():
        display.chart(spec)
    sample = ", an even sample" if shown.height < usable.height else ""
    st.caption(
        f"The {kind} of {count:,} of the {counted(total, 'test')} with a history"
        f"{sample}. {' '.join(remarks)}"
        + (" Nominal strength includes 2w/h where the model has it." if force == "nominal" else "")
    )


st.header("Explore", anchor=False)
context = sidebar.selected()
tests = context.in_order(context.selection.tests)
colours = _scatter(context, tests)
if tests["has_history"].any():
    _curves(context, tests.filter("has_history"), colours)
else:
    st.caption("No selected test has a history, so there are no envelopes to overlay.")
st.subheader("Tests", anchor=False)
st.caption("Pick a row to open its test. A download has every field.")
display.tests_table(tests, "tests", context.units, _COLUMNS)
st.download_button(
    "Download the citations as BibTeX",
    lambda: to_bibtex(context.selection.table("sources")),
    display.file_stem("citations") + ".bib",
    on_click="ignore",
    type="tertiary",
    icon=":material/download:",
)
