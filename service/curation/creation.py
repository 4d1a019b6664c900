"""The first snapshot of a database: the published tests, or none."""

from pathlib import Path

import polars as pl

from shearbase.data_schema.assembly import assemble, split_records
from shearbase.data_schema.tables import SCHEMAS
from shearbase.db.manifest import Manifest
from shearbase.db.snapshot import Snapshot
from shearbase.ingest.published import published_records


def _initial_tables(empty: bool) -> dict[str, pl.DataFrame]:
    walls, responses = split_records([] if empty else published_records())
    blank = {name: pl.DataFrame(schema=SCHEMAS[name]) for name in SCHEMAS if name != "histories"}
    return assemble(walls, blank | {"responses": responses})


def bundled_snapshot() -> Snapshot:
    tables = _initial_tables(empty=False)
    manifest = Manifest(0, "", "Bundled published tests", tables["tests"].height, {})
    return Snapshot(manifest, loaded=tables)


def create_database(root: Path, empty: bool) -> None:
    from shearbase.db.transaction import (  # Readers need no lock library.
        require_no_database,
        writing,
    )

    require_no_database(root)
    tables = _initial_tables(empty)
    with writing(root, lambda _: None) as transaction:
        require_no_database(root)
        message = "Created empty" if empty else "Created with the published tests"
        transaction.commit(tables, message, added=tables["tests"].height)
