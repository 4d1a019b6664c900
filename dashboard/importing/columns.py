"""What each column of the table means."""

import re
from collections.abc import Sequence
from typing import Any

import polars as pl
import streamlit as st

from shearbase.curation.draft import FIELDS, Draft
from shearbase.dashboard import display
from shearbase.data_schema.errors import InputError, Problem
from shearbase.data_schema.messages import as_message
from shearbase.data_schema.units import require_unit, unit_symbols

_EXTRA = "(keep as an extra)"
_FOR_EVERY_ROW = ("program", "specimen", "system", "protocol", "origin")
_MOST_VALUES = 20


def _title(name: str) -> str:
    return FIELDS[name].label if name in FIELDS else name


def row_numbers(typed: str) -> list[int]:
    """Of `12, 30-32`."""
    runs = [
        re.fullmatch(r"(\d{1,6})(?:-(\d{1,6}))?", part) for part in re.findall(r"[^ ,;]+", typed)
    ]
    if not all(runs):
        raise InputError("Write the rows to skip as 12, 30-32.")
    return [n for run in runs if run for n in range(int(run[1]), int(run[2] or run[1]) + 1)]


def understanding(draft: Draft) -> None:
    rows = [
        (
            column.header,
            column.field.label if column.field else "Kept as an extra",
            column.unit.symbol if column.unit else "",
            next((r.cells[column.index] for r in draft.table.rows if r.cells[column.index]), ""),
        )
        for column in sorted(draft.table.columns, key=lambda column: column.field is None)
    ]
    titles = ["Column", "Understood as", "Unit", "First value"]
    st.dataframe(pl.DataFrame(rows, titles, orient="row").to_arrow(), hide_index=True)


def settle_saved(draft: Draft, key: str, answers: dict[str, Any]) -> None:
    """What a saved mapping sets for every row may be of another campaign, so it is shown."""
    words = {"constants": "{}: {}", "units": "Unit of {}: {}"}
    given = {
        pattern.format(_title(name), value): (section, name)
        for section, pattern in words.items()
        for name, value in answers[section].items()
    }
    if not given:
        return
    label = "The saved mapping sets these. Remove any that do not hold"
    kept = st.multiselect(label, list(given), list(given), key=f"{key}-{hash(tuple(given))}")
    for section, name in (place for text, place in given.items() if text not in kept):
        del answers[section][name]
    for name in set(draft.contradicted_units()) & set(answers["units"]):
        st.warning(f"The mapping's unit of “{_title(name)}” overrides another in the header.")


def _assign(header: str, start: str | None, key: str, answers: dict[str, Any]) -> None:
    name_place, field_place, unit_place = st.columns([2, 3, 2], vertical_alignment="bottom")
    name_place.text(header)
    options = [_EXTRA, *FIELDS]
    index = options.index(start) if start else None
    name = field_place.selectbox("Means", options, index, _title, key=key)
    if name is None:
        return
    answers["columns"] = {n: h for n, h in answers["columns"].items() if h != header}
    if name == _EXTRA:
        answers["extras"].append(header)
        return
    answers["columns"][name] = header
    if FIELDS[name].unit:
        units = unit_symbols(require_unit(FIELDS[name].unit).dimension).split(", ")
        unit = unit_place.selectbox(
            "Unit", units, None, key=f"{key}-{name}", placeholder="As stated"
        )
        answers["units"] |= {name: unit} if unit else {}


def settle_columns(draft: Draft, key: str, answers: dict[str, Any]) -> None:
    """`draft` is from before these answers, so that a control stays once it has been used."""
    table = draft.table
    without_unit = {one.column for one in table.problems if as_message(one.message).code == "unit"}
    is_open = {c.header: bool(c.fault) or c.header in without_unit for c in table.columns}
    if any(is_open.values()):
        st.text("Say what these columns mean. Where several could be one field, choose only one.")
    chosen = st.multiselect(
        "Other columns to assign or change",
        [header for header, needed in is_open.items() if not needed],
        key=f"{key}-others",
    )
    for column in table.columns:
        if is_open[column.header] or column.header in chosen:
            is_known = column.field and not column.fault
            start = column.field.name if column.field and is_known else None
            _assign(column.header, start, f"{key}-{column.index}", answers)
    lacking = [
        name
        for name in _FOR_EVERY_ROW
        if not all(row.given.get(name) for row in table.rows)
        and not (name == "specimen" and table.column_of(name))
    ]
    for name, place in zip(lacking, st.columns(len(lacking) or 1), strict=False):
        field, own = FIELDS[name], f"{key}-all-{name}"
        label = f"{field.label}, for rows that give none"
        if name == "specimen":
            header = place.selectbox("Column that names the specimen", list(is_open), None, key=own)
            answers["columns"] |= {name: header} if header else {}
        elif field.vocabulary:
            hint = "Choose" if field.required else "measured" if name == "origin" else "Unstated"
            terms = list(field.vocabulary)
            answers["constants"][name] = place.selectbox(
                label, terms, None, key=own, placeholder=hint
            )
        else:
            answers["constants"][name] = place.text_input(label, key=own)


def settle_values(
    draft: Draft, problems: Sequence[Problem], key: str, answers: dict[str, Any]
) -> None:
    """A value that was not understood can be given a meaning, for every row that has it."""
    fields = {column.header: column.field for column in draft.table.columns if column.field}
    unknown = {
        (problem.column, problem.value): problem.message
        for problem in problems
        if problem.value
        and problem.column in fields
        and fields[problem.column].group != "History"
        and not re.fullmatch(r"[\d.,+\s-]+", problem.value)
        and fields[problem.column].kind != "text"
    }
    for (header, value), message in list(unknown.items())[:_MOST_VALUES]:
        field, own = fields[header], f"{key}-{header}-{value}"
        options = as_message(message).values.get("meanings") or list(field.vocabulary)
        question, place = st.columns([2, 5], vertical_alignment="bottom")
        question.text(f"{value!r} under {header!r}")
        meaning = place.selectbox(
            f"{field.label} meant", options, None, key=own, accept_new_options=True,
            placeholder="Choose or type what it means",
        )  # fmt: skip
        if meaning:
            answers["vocabulary"].setdefault(field.name, {})[value] = meaning


def show_problems(lines: Sequence[str]) -> None:
    st.error("Nothing can be stored until these are settled, here or in the files.")
    display.plain_sentence("\n".join(lines))
