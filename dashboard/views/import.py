"""Import: from uploaded files to a stored snapshot, with every question asked on the page."""

import copy
import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st

import shearbase
from shearbase.curation.draft import Draft
from shearbase.curation.pairing import likely_tables, sheets_of, suggest_pairing
from shearbase.curation.upload import unpack
from shearbase.dashboard import display, editing, sidebar
from shearbase.dashboard.importing import columns, histories
from shearbase.dashboard.voice import say
from shearbase.data_schema.config import read_toml
from shearbase.data_schema.errors import describe_problems
from shearbase.data_schema.limits import MAX_UNPACKED_BYTES, MAX_UNPACKED_FILES

T = TypeVar("T")
_SECTIONS = ("columns", "units", "constants", "vocabulary", "history", "reduction")
_PAIRING = ("folder", "column", "pattern", "link")


def _kept(name: str, identity: object, make: Callable[[], T]) -> T:
    """Every control reruns the page, so slow work is kept until what it rests on changes."""
    if st.session_state.get(f"kept:{name}", (None,))[0] != identity:
        st.session_state[f"kept:{name}"] = (identity, make())
    found: T = st.session_state[f"kept:{name}"][1]
    return found


def _unpacked(uploads: list[Any]) -> tuple[Path, list[str], list[str]]:
    folder = editing.scratch("upload", is_fresh=True)
    files = unpack(((one.name, one.getvalue()) for one in uploads), folder)
    return folder, files, likely_tables(folder, files)


def _drafted(step: str, folder: Path, table: str, answers: dict[str, Any]) -> Draft:
    draft = Draft(folder, table, copy.deepcopy(answers))
    return _kept(step, (draft.path, draft.mapping_text), lambda: draft)


def _ingest(draft: Draft, database: shearbase.Database, **options: Any) -> shearbase.IngestReport:
    mapping = editing.scratch("mapping") / "mapping.toml"
    mapping.write_text(draft.mapping_text, encoding="utf-8")
    _ = draft.links  # It refuses a path that leaves the upload.
    return database.ingest(draft.path, mapping=mapping, **options)


def _dry_run(step: str, draft: Draft) -> shearbase.IngestReport:
    database = shearbase.open_database()

    def check_rows() -> shearbase.IngestReport:
        with st.spinner("Checking every row"):
            return _ingest(draft, database, dry_run=True)

    return _kept(step, (draft.path, draft.mapping_text, database.snapshot), check_rows)


def _checked(draft: Draft) -> shearbase.IngestReport:
    return _dry_run(f"with {len(draft.mapping.history.records)} records", draft)


def _first_answers(folder: Path, files: list[str], table: str, key: str) -> dict[str, Any]:
    saved = [name for name in files if name.endswith(".toml")]
    sheets, (left, right) = sheets_of(folder / table), st.columns(2)
    mapping = (
        right.selectbox("Saved mapping", [*saved, None], key=f"{key}-saved") if saved else None
    )
    answers: dict[str, Any] = read_toml(folder / mapping) if mapping else {}
    _ = Draft(folder, table, answers).mapping
    if len(sheets) > 1:
        sheet = left.selectbox("Sheet", sheets, None, key=f"{key}-sheet", placeholder="Automatic")
        answers |= {"sheet": sheet} if sheet else {}
    with st.expander("More settings"):
        places = st.columns(5)
        more = {
            "header_row": places[0].number_input("Header row", 1, value=None, key=f"{key}-row"),
            "encoding": places[1].text_input("Encoding", placeholder="cp1250", key=f"{key}-code"),
            "decimal": places[2].selectbox("Decimal mark", ["point", "comma"], None),
            "date_order": places[3].selectbox("Date order", ["day-first", "month-first"], None),
        }
        fraction = places[4].number_input("Stiffness fraction", 0.01, 0.99, None, placeholder="0.4")
    answers = {"extras": []} | {name: {} for name in _SECTIONS} | answers
    answers["reduction"] |= {"stiffness_fraction": fraction} if fraction else {}
    answers["history"] |= {"decimal": more["decimal"]} if more["decimal"] else {}
    return answers | {name: value for name, value in more.items() if value}


def _settle_histories(draft: Draft, files: list[str], tables: list[str], key: str) -> Draft:
    answers = copy.deepcopy(draft.answers)
    saved = {name: answers["history"].pop(name) for name in _PAIRING if name in answers["history"]}
    start = saved or _kept(
        "pairing", id(draft), lambda: suggest_pairing(draft.table, draft.folder, files, tables)
    )
    answers["history"] |= histories.pairing(draft, files, start, key)
    paired = _drafted("paired", draft.folder, draft.table_file, answers)
    histories.account(paired, files)
    groups = _kept("groups", (paired.path, paired.mapping_text), paired.header_groups)
    answers["history"]["header"] = histories.channels(groups, key) + answers["history"].get(
        "header", []
    )
    whole = _drafted("whole", draft.folder, draft.table_file, answers)
    if records := histories.records(whole, _checked(whole).problems, key):
        answers["history"]["records"] = answers["history"].get("records", {}) | records
        whole = _drafted("recorded", draft.folder, draft.table_file, answers)
    histories.gallery(whole, sidebar.context().units, key)
    return whole


def _account(report: shearbase.IngestReport, folder: Path) -> list[str]:
    verdicts = "; ".join(f"{verdict}: {count}" for verdict, count in report.verdicts.items())
    lines = [*report.notes, *([f"Tests by verdict: {verdicts}."] if verdicts else [])]
    return [say(line).replace(f"{folder}{os.sep}", "") for line in lines]


def _store(draft: Draft) -> None:
    if st.session_state.get("stored", (None,))[0] == (draft.path, draft.mapping_text):
        st.success(st.session_state["stored"][1])
        st.page_link("views/overview.py", label="See the overview", icon=":material/arrow_forward:")
        _mapping_download(draft)
        return
    report = _checked(draft)
    if report.problems:
        lines = describe_problems(report.problems)
        columns.show_problems([say(line).replace(f"{draft.folder}{os.sep}", "") for line in lines])
        return
    statuses = report.tests["status"].to_list()
    for place, status in zip(st.columns(3), ("added", "changed", "unchanged"), strict=True):
        place.metric(
            f"Tests to be {status}" if status != "unchanged" else "Unchanged",
            statuses.count(status),
        )
    if (changed := report.tests.filter(status="changed")).height:
        display.table(changed, "changes")
    display.notes(_account(report, draft.folder))
    is_idle = set(statuses) == {"unchanged"}
    if st.button("Store these tests", type="primary", disabled=is_idle):
        stored = _ingest(draft, shearbase.open_database(), progress=editing.progress_bar("Storing"))
        st.session_state["stored"] = ((draft.path, draft.mapping_text), stored.summary)
        st.rerun()
    _mapping_download(draft)


def _template() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        return shearbase.write_template(Path(folder) / "tests.xlsx").read_bytes()


def _mapping_download(draft: Draft) -> None:
    st.download_button(
        "Download the mapping", draft.mapping_text, "mapping.toml", on_click="ignore",
        help="Drop it with the next files of this kind, and these answers are filled in.",
        icon=":material/download:",
    )  # fmt: skip


def _import(folder: Path, files: list[str], tables: list[str]) -> None:
    if not tables:
        raise shearbase.InputError("Add the table of tests: a workbook, or a CSV file.")
    st.subheader("2. The table", anchor=False)
    table = st.selectbox("Table of tests", tables, key=f"table-{folder.name}")
    key = f"{folder.name}-{table}"
    answers = _first_answers(folder, files, table, key)
    columns.settle_saved(_drafted("saved", folder, table, answers), key, answers)
    first, shown = _drafted("first", folder, table, answers), st.container()
    columns.settle_columns(first, key, answers)
    second = _drafted("second", folder, table, answers)
    with shown:
        columns.understanding(second)
    bare = replace(second, answers=answers | {"history": {"pattern": " "}})
    columns.settle_values(second, _dry_run("values", bare).problems, key, answers)
    draft = _drafted("third", folder, table, answers)
    st.subheader("3. The histories", anchor=False)
    if len(files) > 1 or draft.table.column_of("history_file"):
        draft = _settle_histories(draft, files, tables, key)
    else:
        st.caption("None was uploaded, so the table's reported results will serve.")
    st.subheader("4. Store", anchor=False)
    _store(draft)


st.header("Import", anchor=False)
if editing.unlocked():
    st.subheader("1. Your files", anchor=False)
    uploads = st.file_uploader(
        "A table with a row for each test, and any histories; or a zip of them all",
        accept_multiple_files=True,
        help=f"Up to {MAX_UNPACKED_BYTES / 1e9:g} GB and {MAX_UNPACKED_FILES:,} files, unpacked.",
    )
    st.caption("Nothing is stored until the last step, and then all of it or none.")
    if not uploads:
        st.download_button("A blank table to fill in", _template, "tests.xlsx", on_click="ignore")
    else:
        upload = _kept("upload", [one.file_id for one in uploads], lambda: _unpacked(uploads))
        try:
            _import(*upload)
        except shearbase.ShearbaseError as error:
            display.plain_sentence(say(error.message).replace(f"{upload[0]}{os.sep}", ""))
