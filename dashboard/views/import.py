"""Import: from uploaded files to a stored snapshot, with every question asked on the page."""

import copy
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st

import shearbase
from shearbase.curation.asking.answers import QUESTION, SUGGESTION
from shearbase.curation.asking.outlook import OUTLOOK
from shearbase.curation.draft import Draft, data_files
from shearbase.curation.opening import is_table
from shearbase.curation.pairing import sheets_of, suggest_pairing
from shearbase.dashboard import display, editing, sidebar
from shearbase.dashboard.importing import asking, blank_table, columns, histories, progress
from shearbase.dashboard.importing.progress import Progress
from shearbase.dashboard.voice import say
from shearbase.data_schema.config import read_toml
from shearbase.data_schema.errors import describe_problems
from shearbase.data_schema.limits import MAX_UNPACKED_BYTES, MAX_UNPACKED_FILES
from shearbase.data_schema.messages import with_code
from shearbase.output.wall_drawing import draw_wall

T = TypeVar("T")
_SECTIONS = ("columns", "units", "constants", "vocabulary", "history", "reduction")
_PAIRING = ("folder", "column", "pattern", "link", "by_specimen")


def _kept(name: str, identity: object, make: Callable[[], T]) -> T:
    """Every control reruns the page, so slow work is kept until what it rests on changes."""
    if st.session_state.get(f"kept:{name}", (None,))[0] != identity:
        st.session_state[f"kept:{name}"] = (identity, make())
    found: T = st.session_state[f"kept:{name}"][1]
    return found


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
        more: dict[str, Any] = {
            "header_row": places[0].number_input("Header row", 1, value=None, key=f"{key}-row"),
            "encoding": places[1].text_input("Encoding", placeholder="cp1250", key=f"{key}-code"),
            "decimal": places[2].selectbox(
                "Decimal mark", ["point", "comma"], None, key=f"{key}-mark"
            ),
            "date_order": places[3].selectbox(
                "Date order", ["day-first", "month-first"], None, key=f"{key}-dates"
            ),
        }
        fraction = places[4].number_input(
            "Stiffness fraction", 0.01, 0.99, None, placeholder="0.4", key=f"{key}-fraction"
        )
        skipped = st.text_input("Rows to skip", placeholder="12, 30-32", key=f"{key}-skip")
    more["skip_rows"] = columns.row_numbers(skipped)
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
    if picked := histories.picks(paired, files, key):
        answers["history"]["files"] = answers["history"].get("files", {}) | picked
        paired = _drafted("picked", draft.folder, draft.table_file, answers)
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


def _plain(lines: Iterable[str], draft: Draft) -> list[str]:
    return [said.replace(f"{draft.folder}{os.sep}", "") for said in map(say, lines) if said]


def _one_wall(draft: Draft, key: str) -> None:
    walls = draft.walls()
    names = {row: draft.test_ids[row] for row in walls}
    row = st.selectbox(
        "One wall, as it was understood", list(walls), 0, names.__getitem__, key=f"{key}-wall"
    )
    drawing = draw_wall(walls[row], sidebar.context().units)
    with st.container(horizontal=True):
        if drawing.svg:
            st.image(drawing.svg)
        st.text("\n".join(drawing.notes), width="stretch")


def _store(draft: Draft, work: Progress, key: str) -> None:
    if work.stored[0] == (draft.path, draft.mapping_text):
        st.success(work.stored[1])
        st.page_link("views/overview.py", label="See the overview", icon=":material/arrow_forward:")
        st.page_link("views/report.py", label="Build a report", icon=":material/arrow_forward:")
        st.page_link("views/edit.py", label="Mend or undo it", icon=":material/edit:")
        _mapping_download(draft)
        return
    report = _checked(draft)
    if report.problems:
        columns.show_problems(_plain(describe_problems(report.problems), draft))
        return
    statuses = report.tests["status"].to_list()
    for place, status in zip(st.columns(3), ("added", "changed", "unchanged"), strict=True):
        place.metric(
            f"Tests to be {status}" if status != "unchanged" else "Unchanged",
            statuses.count(status),
        )
    st.container(border=True).text("\n".join(_plain(with_code(report.notes, OUTLOOK), draft)))
    _one_wall(draft, key)
    if (changed := report.tests.filter(status="changed")).height:
        display.table(changed, "changes")
    shown = with_code(report.notes, OUTLOOK, SUGGESTION, QUESTION)
    verdicts = "; ".join(f"{verdict}: {count}" for verdict, count in report.verdicts.items())
    notes = [one for one in report.notes if one not in shown]
    display.notes(_plain([*notes, f"Tests by verdict: {verdicts}."], draft))
    if questions := with_code(report.notes, QUESTION):
        st.warning("Answer these first. Or correct the table, and upload it again.")
        asking.ask(questions, work.accepted[draft.table_file], "ask")
    is_held = bool(questions) or set(statuses) == {"unchanged"}
    if st.button("Store these tests", type="primary", disabled=is_held):
        stored = _ingest(draft, shearbase.open_database(), progress=editing.progress_bar("Storing"))
        work.stored = ((draft.path, draft.mapping_text), stored.summary)
        st.rerun()
    _mapping_download(draft)


def _mapping_download(draft: Draft) -> None:
    st.download_button(
        "Download the mapping", draft.mapping_text, "mapping.toml", on_click="ignore",
        help="Drop it with the next files of this kind, and these answers are filled in.",
        icon=":material/download:",
    )  # fmt: skip


def _import(work: Progress) -> None:
    folder, files, tables = work.folder, work.files, work.tables
    st.subheader("2. The table", anchor=False)
    is_found = bool(tables) and _kept("found", folder, lambda: is_table(folder / tables[0]))
    own = f"{work.key}-table-{is_found}"
    if not (table := st.selectbox("Table of tests", tables, 0 if is_found else None, key=own)):
        st.info("No file seems a table of tests. Choose one, or fill this one in and add it above.")
        blank_table.offer(folder if data_files(files) else None)
        return
    key, accepted = f"{work.key}-{table}", work.accepted.setdefault(table, [])
    answers = _first_answers(folder, files, table, key)
    columns.settle_saved(_drafted("saved", folder, table, answers), key, answers)
    answers = asking.with_accepted(answers, accepted)
    first, shown = _drafted("first", folder, table, answers), st.container()
    columns.settle_columns(first, key, answers)
    second = _drafted("second", folder, table, answers)
    bare = _dry_run("values", replace(second, answers=answers | {"history": {"pattern": " "}}))
    columns.settle_values(second, bare.problems, key, answers)
    draft = _drafted("third", folder, table, answers)
    with shown:
        columns.understanding(second)
        asking.suggest(draft.suggestions, accepted)
    st.subheader("3. The histories", anchor=False)
    if len(files) > 1 or draft.table.column_of("history_file"):
        draft = _settle_histories(draft, files, tables, key)
    else:
        st.caption("None was uploaded, so the table's reported results will serve.")
    st.subheader("4. Store", anchor=False)
    _store(draft, work, key)


def _upload(work: Progress) -> None:
    """The box is emptied after each upload, since a browser could not fill it again."""
    uploads = st.file_uploader(
        "A table with a row for each test, and any histories; or a zip of them all",
        accept_multiple_files=True,
        help=f"Up to {MAX_UNPACKED_BYTES / 1e9:g} GB and {MAX_UNPACKED_FILES:,} files, unpacked.",
        key=f"files-{work.key}-{work.home and work.home.name}",
    )
    if uploads:
        work.add([(one.name, one.getvalue()) for one in uploads])
        st.rerun()
    st.caption("Nothing is stored until the last step, and then all of it or none.")
    if work.files:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button("Start again", on_click=progress.discard, args=(work,))
            more = f" and {len(work.files) - 3:,} more" if len(work.files) > 3 else ""
            st.text(f"Uploaded: {', '.join(work.files[:3])}{more}.", width="stretch")


st.header("Import", anchor=False)
if editing.unlocked():
    st.subheader("1. Your files", anchor=False)
    _upload(work := progress.current())
    if not work.files:
        blank_table.offer(None)
    else:
        work.recall_controls()
        try:
            _import(work)
        except shearbase.ShearbaseError as error:
            display.plain_sentence(say(error.message).replace(f"{work.folder}{os.sep}", ""))
        work.keep_controls()
