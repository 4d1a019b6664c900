"""Overview: what the database holds, what its tests say, and what to do next."""

from typing import Any

import polars as pl
import streamlit as st

import shearbase
from shearbase.dashboard import editing, sidebar
from shearbase.dashboard.titles import titled
from shearbase.dashboard.voice import say
from shearbase.data_schema.messages import with_code
from shearbase.output.formatting import counted
from shearbase.reporting import conclusion
from shearbase.reporting.cases import match_case
from shearbase.reporting.findings import findings_of, headline_options
from shearbase.reporting.results import Finding
from shearbase.reporting.study import default_cases, narrowed
from shearbase.results.titles import load_model_titles

_MOST_GROUPS = 12


@st.cache_data(max_entries=16, show_spinner="Calibrating")
def _findings(
    _database: shearbase.Database, identity: object, provenance: dict[str, Any], systems: list[str]
) -> tuple[dict[str, list[Finding]], list[str]]:
    """Those of the default report's first page, and a line on each case's tests."""
    found, lines = {}, []
    for case in default_cases(systems):
        case = narrowed(case, provenance)
        if case.system not in systems:
            continue
        matched = match_case(_database, case)
        if matched.ratios.height < 3 or with_code(matched.model.caveats, "unconfirmed"):
            continue
        found[case.name] = findings_of(matched, case)
        programs = counted(found[case.name][0]["programs"], "program")
        kind = " ".join(filter(None, (matched.model.protocol, "tests")))
        tests = f"{matched.ratios.height} {kind} from {programs}"
        lines.append(f"{case.name}: {tests}, against {matched.model.title}.")
        result = matched.calibrate(**headline_options(case) | {"methods": case.methods[:1]})
        lines += with_code(result.notes, "in-sample", "repeated", "suspected-repeats", "influence")
    return found, lines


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
    st.subheader("Is the current resistance factor low enough?", anchor=False)
    systems = sorted(context.selection.tests["system"].unique())
    findings, lines = _findings(
        context.database, context.identity, context.selection.provenance, systems
    )
    if not findings:
        st.text("A factor needs three tests that one strength model covers, and there are fewer.")
        return
    st.markdown(f"{conclusion.QUESTION} {conclusion.METHOD}\n\n*{conclusion.EQUATION}*")
    st.markdown(f"{conclusion.TERMS} {conclusion.BASES}")
    st.dataframe(pl.DataFrame(conclusion.findings_table(findings)[0]).to_arrow(), hide_index=True)
    st.caption(
        f"{conclusion.rule(findings)} {conclusion.load_values(findings, load_model_titles())}"
    )
    for reason in conclusion.reasons(findings):
        st.text(reason)
    st.info(conclusion.conclusion(findings))
    with st.expander("Which tests; walls over 2:1 are left out", expanded=True):
        st.text("\n".join(map(say, lines)))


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
    waiting = int((~verdicts.is_in(("accepted", "excluded", "repeat"))).sum())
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
    _factors(context)
    st.subheader("What the database holds", anchor=False)
    _holdings(tests)
_next_steps(is_empty)
