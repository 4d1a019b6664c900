"""New tables in a study's inbox, ingested one by one. No file there is moved or changed."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from shearbase.data_schema.errors import InputError
from shearbase.database import Database
from shearbase.db.manifest import replace_atomically
from shearbase.ingest.text_file import read_bytes

_TABLES = (".xlsx", ".xlsm", ".xls", ".csv", ".tsv")
# Kept with the database, so that an old table never undoes a later correction or withdrawal.
_LEDGER = "inbox.json"


def _read_ledger(path: Path) -> dict[str, list[str]]:
    try:
        return dict(json.loads(path.read_text(encoding="utf-8"))) if path.exists() else {}
    except (ValueError, TypeError):
        raise InputError(
            f"{path} is damaged. Restore it, or delete it to ingest the whole inbox again."
        ) from None


def _histories_among(files: list[Path], database: Database) -> set[Path]:
    names = {
        PurePosixPath(name.replace("\\", "/").split("#")[0]).name.casefold()
        for name in database.table("reductions")["file"]
    }
    return {file for file in files if file.name.casefold() in names}


def ingest_inbox(
    database: Database, inbox: Path, mapping: Path | None, progress: Callable[[str], None]
) -> list[dict[str, str]]:
    """The outcome of each table that is new or changed, oldest first."""
    if database.path is None:
        raise InputError("A study with an inbox needs a database. Set `database`, or pass --db.")
    if not inbox.is_dir():
        raise InputError(f"The inbox {inbox} is no folder. Create it, or correct `inbox`.")
    ledger = _read_ledger(database.path / _LEDGER)
    files = [
        f
        for f in inbox.iterdir()
        if f.suffix.lower() in _TABLES and f.is_file() and not f.name.startswith((".", "~$"))
    ]
    outcomes = {}
    for file in sorted(files, key=lambda file: (file.stat().st_mtime, file.name)):
        own = file.with_suffix(".toml") if file.with_suffix(".toml").is_file() else mapping
        try:
            digest = hashlib.sha256(
                read_bytes(file) + (read_bytes(own) if own else b"")
            ).hexdigest()
            seen, *awaited = ledger.get(file.name, [""])
            # A table whose histories were still on their way is read again when the inbox grows.
            size = str(sum(1 for _ in inbox.rglob("*")))
            if seen == digest and awaited in ([], [size]):
                continue
            report = database.ingest(file, mapping=own, progress=progress)
        except InputError as error:
            outcomes[file] = {"file": file.name, "status": "refused", "detail": str(error)}
            continue
        outcomes[file] = {
            "file": file.name,
            "status": "ingested",
            "detail": " ".join((report.summary, *report.notes)),
        }
        ledger[file.name] = (
            [digest, size] if "missing-history" in report.flags["flag"] else [digest]
        )
        replace_atomically(database.path / _LEDGER, json.dumps(ledger, indent=1).encode())
    histories = _histories_among(files, database)
    return [
        outcome
        for file, outcome in outcomes.items()
        if file not in histories or outcome["status"] == "ingested"
    ]
