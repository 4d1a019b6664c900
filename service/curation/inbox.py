"""New tables in a study's inbox, ingested one by one. No file there is moved or changed."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TypedDict

from shearbase.curation.file_digests import FileDigests
from shearbase.curation.ingestion import ingest_table
from shearbase.data_schema.errors import InputError, ValidationError, describe_problems
from shearbase.data_schema.registry import HISTORY_FIELDS
from shearbase.data_schema.wording import joined, worded
from shearbase.data_schema.writing import replace_atomically
from shearbase.db.snapshot import open_snapshot
from shearbase.ingest.mapping import Link, TableMapping, load_mapping
from shearbase.ingest.tables.column import Row
from shearbase.ingest.tables.linking import Links, id_of, link_histories
from shearbase.ingest.tables.reading import Table, read_table
from shearbase.ingest.text_file import read_bytes

# The last four cannot be read, and are listed so that their refusal is reported.
_TABLES = (".xlsx", ".xlsm", ".xls", ".csv", ".tsv", ".xlsb", ".ods", ".numbers", ".zip")
LEDGER = "inbox.json"
_CACHE = "inbox-cache.json"
_FOR_A_HISTORY = ("program", "specimen", *(one.name for one in HISTORY_FIELDS))

# By test id, the digest of its row and that of its history.
_Digests = dict[str, list[str]]


class Delivery(TypedDict):
    """`status` is ingested or refused."""

    file: str
    status: str
    detail: str


@dataclass
class _Ledger:
    """What the inbox has delivered. A row is applied once, so it undoes no later correction."""

    files: dict[str, _Digests] = field(default_factory=dict)
    latest: _Digests = field(default_factory=dict)


def read_ledger(path: Path) -> _Ledger:
    try:
        return _Ledger(**json.loads(path.read_bytes())) if path.exists() else _Ledger()
    except (ValueError, TypeError):
        raise InputError(
            f"{path} is damaged. Restore it, or delete it to ingest the whole inbox again."
        ) from None


def _digest(description: object, content: bytes = b"") -> str:
    text = json.dumps(description, sort_keys=True, default=str)
    return hashlib.sha256(text.encode() + content).hexdigest()[:16]


def _files_of(link: Link) -> list[Path]:
    return [link.path, link.force_path] if link.force_path else [link.path]


def _digests(
    table: Table, links: Links, mapping: TableMapping, seen: _Digests, contents: dict[Path, str]
) -> _Digests:
    """A history that is not there now counts as unchanged."""
    reduction = asdict(mapping.reduction)
    rows: dict[str, list[object]] = defaultdict(list)
    histories = {test_id: history for test_id, (_, history) in seen.items()}
    for row in table.rows:
        # Filled apart, since a blank modification may bear a field's name and would hide its value.
        given = _filled(row.given) | _filled(row.modifications)
        rows[id_of(row)].append([given, _filled(row.extras)])
        if link := links.files.get(row.number):
            settings = _filled(asdict(link.form) | reduction)
            histories[id_of(row)] = _digest([*map(contents.get, _files_of(link)), settings])
    return {test_id: [_digest(own), histories.get(test_id, "")] for test_id, own in rows.items()}


def _filled(values: dict[str, object] | dict[str, str | None]) -> dict[str, object]:
    return {name: value for name, value in values.items() if value is not None}


def _fresh_rows(table: Table, now: _Digests, seen: _Digests, stored: set[str]) -> list[Row]:
    """Rows that are new or changed, and for a stored test whose history changed, that alone."""
    rows, faulty = [], {problem.row for problem in table.problems}
    for row in table.rows:
        own, before = now[id_of(row)], seen.get(id_of(row), ["", ""])
        if own[0] != before[0] or {row.number, table.header_row} & faulty:
            rows.append(row)
        elif own[1] != before[1] and id_of(row) in stored:
            given = {name: value for name, value in row.given.items() if name in _FOR_A_HISTORY}
            rows.append(replace(row, given=given, extras={}, modifications={}))
    return rows


def _take(
    root: Path,
    table: Table,
    links: Links,
    mapping: TableMapping,
    contents: dict[Path, str],
    progress: Callable[[str], None],
) -> str | None:
    """What was ingested, or None where the table holds nothing new."""
    ledger, stored = (
        read_ledger(root / LEDGER),
        set(open_snapshot(root).table("tests")["test_id"]),
    )
    seen = ledger.latest | ledger.files.get(table.path.name, {})
    now, detail = _digests(table, links, mapping, seen, contents), None
    fresh = _fresh_rows(table, now, seen, stored)
    if fresh or not table.rows:
        report = ingest_table(root, replace(table, rows=fresh), links, mapping, False, progress)
        ids = list(map(id_of, fresh))
        notes = [report.summary, *report.notes]
        if returned := [test_id for test_id in ids if test_id in seen and test_id not in stored]:
            notes.append(f"Withdrawn, but back since their rows changed: {', '.join(returned)}.")
        detail = " ".join(notes)
        ledger.latest |= {test_id: now[test_id] for test_id in ids}
    if detail or ledger.files.get(table.path.name) != now:
        ledger.files[table.path.name] = now
        replace_atomically(root / LEDGER, json.dumps(asdict(ledger)).encode())
    return detail


def ingest_inbox(
    root: Path | None, inbox: Path, shared: Path | None, progress: Callable[[str], None]
) -> list[Delivery]:
    """The outcome of each table that holds something new or is refused, oldest first."""
    if root is None:
        raise InputError(
            worded("A study with an inbox needs a database. Set `database`, or pass {@db}.")
        )
    if not inbox.is_dir():
        raise InputError(f"The inbox {inbox} is no folder. Create it, or correct `inbox`.")
    read_ledger(root / LEDGER)  # A damaged one fails the run, and is no table's fault.
    files = [
        f
        for f in inbox.iterdir()
        if f.suffix.lower() in _TABLES and f.is_file() and not f.name.startswith((".", "~$"))
    ]
    outcomes, histories = {}, set[Path]()
    digests = FileDigests(root / _CACHE, inbox, lambda path: _digest("", read_bytes(path)))
    for file in sorted(files, key=lambda file: (file.stat().st_mtime, file.name)):
        own = file.with_suffix(".toml")
        try:
            mapping = load_mapping(own if own.is_file() else shared)
            table = read_table(file, mapping, has_sheet_option=False)
            links = link_histories(table, mapping.history)
            linked = {path for link in links.files.values() for path in _files_of(link)}
            histories |= linked - {file}
            contents = {path: digests.of(path) for path in linked}
            if detail := _take(root, table, links, mapping, contents, progress):
                outcomes[file] = ("ingested", detail)
        except ValidationError as error:
            outcomes[file] = ("refused", joined(" ", describe_problems(error.problems)))
        except InputError as error:
            outcomes[file] = ("refused", error.message)
    digests.save()
    return [
        {"file": file.name, "status": status, "detail": detail}
        for file, (status, detail) in outcomes.items()
        if file not in histories or status == "ingested"
    ]
