"""Overview: what the database holds, what its tests say, and what to do next."""

from typing import Any

import polars as pl
import streamlit as st

import shearbase
from shearbase.dashboard import display, editing, sidebar
from shearbase.dashboard.titles import titled
from shearbase.output.charts import calibration as charts
from shearbase.reporting.cases import headline_options, match_case
from shearbase.reporting.study import default_cases, narrowed
from shearbase.results.headline import leading_rows, verdict_of

_MOST_GROUPS = 12


@st.cache_data(max_entries=16, show_spinner="Calibrating")
def _headlines(
    _database: shearbase.Database, identity: object, provenance: dict[str, Any], systems: list[str]
) -> list[tuple[str, float, str, pl.DataFrame]]:
    found = []
    for case in default_cases(systems):
        case = narrowed(case, provenance)
        if case.system in systems and (matched := match_case(_database, case)).ratios.height >= 3:
            options = headline_options(case) | {
                "methods": ["closed-form"],
                "load_models": case.load_models[:1],
            }
            result = matched.calibrate(**options)
            row = leading_rows(result.table).row(0, named=True)
            sentence = verdict_of(
                row, matched.ratios, matched.model, case.confidence, case.scale_to_specified
            )
            found.append(
                (
                    f"{case.name}, from {row['n']} tests",
                    row["phi"],
                    sentence,
                    matched.diagnose("ladder", **options).table,
                )
            )
    return found


def _holdings(tests: pl.DataFrame) -> None:
    for place, name in zip(st.columns([3, 4, 3]), ("system", "program", "protocol"), strict=True):
        counts = (
            titled(tests.select(name))
            .group_by(pl.col(name).fill_null("Unstated").alias(name.capitalize()))
            .agg(Tests=pl.len())
            .sort("Tests", name.capitalize(), descending=[True, False])
        )
        bar = st.column_config.ProgressColumn(format="%d", max_value=tests.height, width="small")
        place.dataframe(
            counts.head(_MOST_GROUPS).to_arrow(), hide_index=True, column_config={"Tests": bar}
        )
        if counts.height > _MOST_GROUPS:
            place.caption(f"The largest {_MOST_GROUPS} of {counts.height}.")


def _factors(context: sidebar.Context) -> None:
    st.subheader("Resistance factors", anchor=False)
    systems = sorted(context.selection.tests["system"].unique())
    headlines = _headlines(
        context.database, id(context.database), context.selection.provenance, systems
    )
    if not headlines:
        st.text("A factor needs three tests that one strength model covers, and there are fewer.")
        return
    st.caption(
        "Each bar adds one objection to those above it. The dashed line is the current factor, "
        "and an orange bar is one that it misses."
    )
    for name, phi, sentence, ladder in headlines:
        left, right = st.container(border=True).columns(2, gap="large", vertical_alignment="center")
        left.metric(name, f"φ = {phi:.2f}")
        left.text(sentence)
        with right:
            display.chart(charts.ladder(ladder, 210))


def _next_steps(is_empty: bool) -> None:
    st.subheader("How to fill it" if is_empty else "What next", anchor=False)
    if is_empty:
        st.markdown(
            "This database holds no tests yet. Bring a workbook or CSV file with a row for each "
            "test, and any load-displacement histories as the laboratory wrote them."
        )
    steps = {
        "import": "Import your own tests" + ("" if editing.is_offered() else " (needs editing on)"),
        "explore": "Explore the tests and their curves",
        "calibration": "Change the assumptions behind a factor",
        "report": "Build the committee paper",
    }
    for page, label in list(steps.items())[: 1 if is_empty else None]:
        st.page_link(f"views/{page}.py", label=label, icon=":material/arrow_forward:")


st.title("shearbase", anchor=False)
st.caption("Tests of cold-formed steel shear walls, and the resistance factors that they support.")
is_empty = sidebar.context().database.table("tests").is_empty()
if not is_empty:
    context = sidebar.selected()
    tests, verdicts = context.selection.tests, context.selection.review().table["verdict"]
    waiting = int((~verdicts.is_in(("accepted", "excluded"))).sum())
    counts = {
        "Tests": tests.height,
        "With a history": int(tests["has_history"].sum()),
        "Programs": tests["program"].n_unique(),
        "Awaiting review": waiting,
    }
    for place, (label, count) in zip(st.columns(4), counts.items(), strict=True):
        place.metric(label, f"{count:,}")
    if waiting:
        st.page_link("views/review.py", label="Review the tests in doubt", icon=":material/flag:")
    _holdings(tests)
    _factors(context)
_next_steps(is_empty)
