"""How the rows find their histories, which channels these have, and what the curves look like."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from shearbase import InputError
from shearbase.curation.draft import Draft, HeaderGroup
from shearbase.curation.pairing import columns_in
from shearbase.dashboard import display
from shearbase.dashboard.voice import say
from shearbase.data_schema.errors import Problem
from shearbase.data_schema.messages import as_message, with_code
from shearbase.data_schema.units import unit_symbols
from shearbase.output.charts import curves
from shearbase.output.labels import term_title

_WAYS = {
    "column": "A column names each file",
    "by_specimen": "By the specimen's name",
    "pattern": "By a pattern",
    "link": "Through a second table",
}
_UNITS = {
    "displacement": unit_symbols("length", "drift").split(", "),
    "force": unit_symbols("force", "force per length").split(", "),
}
_ON_A_PAGE, _MOST_PICKS = 6, 30


def _pick(place: Any, label: str, options: list[str], start: str | None, key: str) -> Any:
    return place.selectbox(
        label, options, options.index(start) if start in options else None, key=key
    )


def pairing(draft: Draft, files: list[str], start: dict[str, Any], key: str) -> dict[str, Any]:
    """`start` is a suggestion, or what an uploaded mapping says."""

    def relative(path: Path) -> str:
        return Path(os.path.relpath(path, draft.path.parent)).as_posix()

    key += f"-{hash(str(start))}"  # More files may bring a better suggestion.
    first = next((way for way in _WAYS if start.get(way)), "column")
    way = st.radio(
        "How a row finds its history", list(_WAYS), list(_WAYS).index(first), _WAYS.__getitem__,
        key=f"{key}-way", horizontal=True,
    )  # fmt: skip
    places, headers = st.columns(5 if way == "link" else 2), [c.header for c in draft.table.columns]
    folders = sorted(
        {".", start.get("folder") or ".", *(relative((draft.folder / f).parent) for f in files)}
    )
    found = {
        "folder": _pick(places[0], "Folder", folders, start.get("folder") or ".", f"{key}-folder")
    }
    if way == "column":
        own = draft.table.column_of("history_file")
        named = start.get("column") or (own.header if own else None)
        return found | {"column": _pick(places[1], "Column", headers, named, f"{key}-column")}
    if way == "by_specimen":
        return found | {way: True}
    if way == "pattern":
        pattern = start.get("pattern") or "{specimen}.txt"
        return found | {"pattern": places[1].text_input("File name", pattern, key=f"{key}-pattern")}
    known = start.get("link") or {}
    others = [relative(draft.folder / name) for name in files if name != draft.table_file]
    link = {"path": _pick(places[1], "Second table", others, known.get("path"), f"{key}-link")}
    theirs = list(columns_in(draft.path.parent / link["path"])) if link["path"] else []
    for place, (name, label, options) in zip(
        places[2:],
        (
            ("file_column", "Its column of files", theirs),
            ("key_column", "Its key", theirs),
            ("table_column", "The same key in the table", headers),
        ),
        strict=True,
    ):
        link[name] = _pick(place, label, options, known.get(name), f"{key}-{link['path']}-{name}")
    return found | ({"link": link} if all(link.values()) else {})


def _answer(group: HeaderGroup, key: str) -> dict[str, Any]:
    """Only what departs from the header goes into the mapping."""
    answer: dict[str, Any] = {}
    places, positions = iter(st.columns([3, 1, 3, 1])), range(1, len(group.choices) + 1)
    for role, units in _UNITS.items():
        evident = group.roles.get(role)
        position = next(places).selectbox(
            f"{role.capitalize()} column", positions, evident and evident - 1,
            lambda at: group.choices[at - 1], key=f"{key}-{role}",
        )  # fmt: skip
        stated = group.units[position - 1] if position else None
        unit = next(places).selectbox(
            f"{role.capitalize()} unit", units, units.index(stated) if stated in units else None,
            key=f"{key}-{role}-{position}", accept_new_options=True, placeholder="Choose",
        )  # fmt: skip
        answer |= {f"{role}_column": position} if position and position != evident else {}
        answer |= {f"{role}_unit": unit} if unit and unit != stated else {}
    return answer


def channels(groups: list[HeaderGroup], key: str) -> list[dict[str, Any]]:
    answers = []
    for group in groups:
        is_open = len(group.roles) < 2 or not all(
            group.units[at - 1] for at in group.roles.values()
        )
        title = f"{len(group.rows):,} with this header" + (
            ": choose their channels" if is_open else ""
        )
        with st.expander(title, expanded=is_open):
            st.text(f"As in {group.example}")
            if answer := _answer(group, f"{key}-{hash(group.columns)}"):
                answers.append({"columns": list(group.columns), **answer})
    return answers


def picks(draft: Draft, files: list[str], key: str) -> dict[str, str]:
    """By test, the file that the user chose for a row that found none."""
    left, folder = (
        list(draft.links.missing)[:_MOST_PICKS],
        draft.path.parent / draft.mapping.history.folder,
    )
    free = [Path(os.path.relpath(draft.folder / f, folder)).as_posix() for f in draft.unused(files)]
    picked = {}
    for row in left if free else ():
        question, place = st.columns([2, 5], vertical_alignment="bottom")
        question.text(f"Row {row}: {draft.test_ids[row]}")
        own = f"{key}-file-{row}"
        if name := place.selectbox("Its history", free, None, key=own, placeholder="None"):
            picked[draft.test_ids[row]] = name
    return picked


def account(draft: Draft, files: list[str]) -> None:
    links = draft.links
    st.text(f"{len(links.files):,} of {len(draft.table.rows):,} tests have a history.")
    for title, names in (
        (
            "With no file",
            [f"{draft.test_ids[row]} (no file {n})" for row, n in links.missing.items()],
        ),
        ("Uploaded, but taken by no row", draft.unused(files)),
        ("Taken by two rows, one of them wrongly", draft.shared()),
    ):
        if names:
            st.warning(f"{title}: {len(names):,}")
            st.text(", ".join(names[:20]) + (", …" if len(names) > 20 else ""))


def records(draft: Draft, problems: Sequence[Problem], key: str) -> dict[str, str]:
    """Which specimen each test is, of a file that holds several."""
    answers = {}
    for problem in problems:
        if "record" in as_message(problem.message).settings and problem.row in draft.test_ids:
            question, place = st.columns([5, 2], vertical_alignment="bottom")
            question.text(f"{draft.test_ids[problem.row]}: {say(problem.message)}")
            own = f"{key}-record-{problem.row}"
            if typed := place.text_input(
                "Record", placeholder="Its name or place in the file", key=own
            ).strip():
                answers[draft.test_ids[problem.row]] = typed
    return answers


def gallery(draft: Draft, units: str, key: str) -> None:
    rows = list(draft.links.files)
    pages = range(0, len(rows), _ON_A_PAGE)
    start = 0
    if len(pages) > 1:
        start = st.selectbox(
            "Curves", pages, key=f"{key}-{len(rows)}",
            format_func=lambda at: f"{at + 1} to {min(at + _ON_A_PAGE, len(rows))} of {len(rows)}",
        )  # fmt: skip
    places = [*st.columns(3), *st.columns(3)]
    for place, row in zip(places, rows[start : start + _ON_A_PAGE], strict=False):
        with place:
            st.text(f"{draft.test_ids[row]}\n{draft.links.files[row].name}")
            try:
                found = draft.reduction(row)
            except InputError as error:
                st.text(say(error.message).replace(f"{draft.folder}{os.sep}", ""))
                continue
            display.chart(curves.hysteresis(found.curve, found.envelope, found.table, units, 240))
            details = {n.values["flag"]: n.values["detail"] for n in with_code(found.notes, "flag")}
            said = (f"{term_title(flag)}: {say(detail)}." for flag, detail in details.items())
            st.text("\n".join(said) or "No flag")
