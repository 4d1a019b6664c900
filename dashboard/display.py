"""How tables, charts and messages are shown. Text from the data never passes through Markdown."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import polars as pl
import streamlit as st

import shearbase
from shearbase.dashboard import link
from shearbase.dashboard.columns import configured
from shearbase.dashboard.titles import title_of, titled
from shearbase.dashboard.voice import say
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.data_schema.wording import Phrases
from shearbase.output.charts.style import Chart
from shearbase.output.formatting import flattened, to_csv, with_one_verdict
from shearbase.output.labels import as_recorded, decimals_for
from shearbase.output.spreadsheet import to_xlsx

_SHOWN_ROWS = 20_000


def plain_sentence(text: str) -> None:
    st.container(border=True).text(say(text))


def notes(lines: Iterable[str]) -> None:
    with st.expander("Data, choices and cautions", expanded=True):
        st.text("\n".join(map(say, lines)))


def value_text(name: str, value: Any, units: str) -> str:
    """One value of a field, with its unit."""
    field = TEST_FIELDS[name]
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, float):
        shown = value * field.shown_factor(units)
        # A result keeps its trailing zeros, where a dimension of 0.76 mm would only gain one.
        text = (
            f"{shown:.{decimals_for(shown)}f}" if field.group == "Results" else as_recorded(shown)
        )
        return f"{text} {field.shown_unit(units)}".strip()
    return f"{title_of(name, str(value))} {field.unit}".strip()


def filled(frame: pl.DataFrame, columns: Sequence[str]) -> list[str]:
    """Those of the columns that hold a value."""
    return [name for name in columns if name in frame.columns and frame[name].count()]


def file_stem(name: str) -> str:
    """Whatever touches simulated tests says so."""
    context = st.session_state.get("context")
    if context is None or name.startswith(("printed", "reduction", "dictionary")):
        return name
    # SQL sees every test, whatever the filters.
    tests = context.database.table("sources") if name == "query" else context.selection.tests
    return name + ("-SIMULATED" if "simulated" in tests["origin"] else "")


def downloads(frame: pl.DataFrame, name: str, units: str = "si") -> None:
    """The files are made only when asked for."""
    stem = file_stem(name)
    makers = {
        "CSV": lambda: to_csv(shearbase.in_units(frame, units)).encode("utf-8-sig"),
        "xlsx": lambda: to_xlsx({stem[:31]: shearbase.in_units(frame, units)}),
    }
    with st.container(horizontal=True):
        for kind, make in makers.items():
            st.download_button(
                f"Download {kind}",
                make,
                f"{stem}.{kind.lower()}",
                key=f"{name}-{kind}",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )


def table(
    frame: pl.DataFrame,
    name: str,
    units: str = "si",
    columns: Sequence[str] = (),
    *,
    as_is: bool = False,
    download: pl.DataFrame | None = None,
    phrases: Phrases | None = None,
    **options: Any,
) -> Any:
    """`columns` are those shown; a download has them all, with its keys and every digit."""
    stored = frame.select([c for c in columns if c in frame.columns] or frame.columns)
    stored = (stored if as_is else with_one_verdict(stored)).head(_SHOWN_ROWS)
    shown = flattened(shearbase.in_units(stored if as_is else titled(stored, phrases), units))
    config = {
        column.name: configured(column, old, units)
        for old, column in zip(stored.columns, shown, strict=True)
    }
    event = st.dataframe(
        shown.to_arrow(),
        hide_index=True,
        column_config=None if as_is else config,
        placeholder="",
        **options,
    )
    if frame.height > _SHOWN_ROWS:
        st.caption(f"The first {_SHOWN_ROWS:,} of {frame.height:,} rows; a download has them all.")
    downloads(frame if download is None else download, name, units)
    return event


def chart(spec: Chart, **options: Any) -> Any:
    return st.vega_lite_chart(spec=spec, width="stretch", **options)


def open_test(test_id: str) -> None:
    link.put("test", [test_id])
    st.switch_page(Path(__file__).parent / "views" / "test.py")


def tests_table(
    frame: pl.DataFrame, name: str, units: str, columns: Sequence[str], **options: Any
) -> None:
    """Picking a row opens that test."""
    event = table(
        frame,
        name,
        units,
        columns,
        on_select="rerun",
        selection_mode=["single-row", "single-cell"],
        **options,
    )
    for row in (*event.selection.rows, *(cell[0] for cell in event.selection.cells)):
        open_test(frame["test_id"][row])
