"""SQL: the read-only query, with the data dictionary and examples beside it."""

import streamlit as st

import shearbase
from shearbase.dashboard import display, sidebar
from shearbase.data_schema.tables import SCHEMAS

_EXAMPLES = {
    "Tests of each program": (
        "SELECT program, origin, system, count(*) AS tests\nFROM tests\nGROUP BY ALL\nORDER BY ALL"
    ),
    "Peak shear by assembly": (
        "SELECT sheathing_mils, edge_spacing_mm, count(*) AS tests,\n"
        "       avg(peak_shear_kn_per_m) AS mean_kn_per_m\nFROM tests\n"
        "WHERE system = 'steel-sheet' AND origin = 'measured'\nGROUP BY ALL\nORDER BY ALL"
    ),
    "Both directions": (
        "SELECT test_id, direction, basis, peak_load_kn\nFROM responses\nWHERE direction <> "
        "'average'\nORDER BY ALL"
    ),
    "Extent of each history": (
        "SELECT test_id, count(*) AS points, max(abs(displacement_mm)) AS reach_mm\nFROM "
        "histories\nGROUP BY ALL\nORDER BY ALL"
    ),
}

st.header("SQL", anchor=False)
database = sidebar.context().database
left, right = st.columns(2, gap="large")
with right:
    st.subheader("Data dictionary", anchor=False)
    name = st.selectbox("Table", list(SCHEMAS), list(SCHEMAS).index("tests"))
    if name == "tests":
        display.table(
            shearbase.fields(), "dictionary", columns=("field", "description"), height=460
        )
    else:
        st.text("\n".join(SCHEMAS[name]))
with left:
    example = st.selectbox("Example", list(_EXAMPLES))
    with st.form("query", border=False):
        sql = st.text_area(
            "One SELECT statement. It sees the whole snapshot in SI units, whatever the filters.",
            _EXAMPLES[example],
            height=170,
        )
        st.form_submit_button("Run", type="primary")
    if "simulated" in database.table("sources")["origin"]:
        st.warning("SQL sees the **SIMULATED** tests of this database. Filter on `tests.origin`.")
    try:
        display.table(database.query(sql), "query", as_is=True)
    except shearbase.InputError as error:
        display.plain_sentence(error.message)
