"""Users' SQL, run so that it can only read the tables of one snapshot."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.fs

from shearbase.data_schema.checks import require_between
from shearbase.data_schema.errors import InputError, StoreError
from shearbase.data_schema.limits import MAX_QUERY_ROWS
from shearbase.data_schema.tables import SCHEMAS
from shearbase.data_schema.wording import worded
from shearbase.db.snapshot import Snapshot

# DuckDB's own path allow-lists still let COPY overwrite a file. So it gets no file access at
# all, and Arrow reads the data for it.
_SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "memory_limit": "4GB",
}
_LOCKDOWN = (
    "SET temp_directory = ''; SET enable_external_access = false; SET lock_configuration = true"
)
BATCH_ROWS = 100_000
_MAX_RESULT_BYTES = 2_000_000_000
_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
# The years 1 to 9999, in days from 1970.
_PYTHONS_DAYS = (-719_162, 2_932_896)


def _histories(snapshot: Snapshot, is_named: bool) -> Any:
    """Read lazily, and verified first if the query could reach them."""
    paths, empty = snapshot.paths("histories"), pl.DataFrame(schema=SCHEMAS["histories"])
    if not paths:
        return empty.to_arrow()
    if is_named:
        for path in paths:
            snapshot.verify(path)
    dataset = pyarrow.dataset.FileSystemDataset.from_paths(
        list(map(str, paths)),
        empty.to_arrow().schema,
        pyarrow.dataset.ParquetFileFormat(),
        pyarrow.fs.LocalFileSystem(),
    )
    # A part that came back from a backup may still hold tests that were ingested again meanwhile.
    if is_named and dataset.count_rows() != snapshot.table("reductions")["points"].sum():
        return snapshot.table("histories").to_arrow()
    return dataset


def _attach_tables(connection: duckdb.DuckDBPyConnection, snapshot: Snapshot, sql: str) -> None:
    """A damaged table is no obstacle to a query of the others."""
    for name in SCHEMAS:
        # query() and query_table() can put a table's name together.
        is_named = name in sql.lower() or "query" in sql.lower()
        try:
            is_large = name == "histories"
            table = _histories(snapshot, is_named) if is_large else snapshot.table(name).to_arrow()
            connection.register(name, table)
        except StoreError:
            if is_named:
                raise


def _relation(connection: duckdb.DuckDBPyConnection, sql: str) -> duckdb.DuckDBPyRelation:
    statements = connection.extract_statements(sql)
    kinds = [statement.type.name for statement in statements]
    if kinds == ["SELECT"]:
        return connection.sql(statements[0])
    if kinds == ["MULTI"]:  # A PIVOT, which only reads if it can stand as a subquery.
        wrapped = f"SELECT * FROM (\n{statements[0].query.strip().rstrip(';')}\n)"
        with suppress(duckdb.ParserException):
            if len(connection.extract_statements(wrapped)) == 1:
                return connection.sql(wrapped)
    raise InputError("A query is one SELECT statement; it can only read the database's tables.")


def _is_foreign(column: pa.Array) -> bool:
    """Whether Polars or Python lacks its values: intervals, and dates beyond the year 9999."""
    kind = column.type
    if pa.types.is_date(kind) or pa.types.is_timestamp(kind):
        per_day = 1 if pa.types.is_date(kind) else 86_400 * _PER_SECOND[kind.unit]
        ticks = pl.Series(column.view(pa.int32() if pa.types.is_date32(kind) else pa.int64()))
        ticks = ticks.cast(pl.Int64)
        is_beyond = (ticks.abs() >= 2**63 - 1) | ~(ticks // per_day).is_between(*_PYTHONS_DAYS)
        return bool(is_beyond.any())
    if pa.types.is_struct(kind):
        return any(map(_is_foreign, column.flatten()))
    if hasattr(column, "values"):  # A list or a map.
        return _is_foreign(column.values)
    return bool(pa.types.is_interval(kind))


def _frame(batch: pa.RecordBatch, connection: duckdb.DuckDBPyConnection) -> pl.DataFrame:
    columns: dict[str, Any] = {}
    for name, column in zip(batch.schema.names, batch.columns, strict=True):
        while name in columns:
            name += "_"
        if _is_foreign(column):
            texts = connection.cursor().from_arrow(pa.table({"x": column})).select("x::VARCHAR")
            column = texts.to_arrow_table()[0]
        columns[name] = column
    return pl.DataFrame(pa.table(columns))


def query_batches(snapshot: Snapshot, sql: str, timeout_seconds: float) -> Iterator[pl.DataFrame]:
    """The result in parts, of which there is always a first."""
    require_between("The time limit in seconds", timeout_seconds, 0.001, 86_400)
    expired = threading.Event()
    with duckdb.connect(":memory:", config=_SETTINGS) as connection:

        def stop() -> None:
            expired.set()
            connection.interrupt()

        timer = threading.Timer(timeout_seconds, stop)
        timer.daemon = True
        try:
            _attach_tables(connection, snapshot, sql)
            connection.execute(_LOCKDOWN)
            timer.start()
            reader = _relation(connection, sql).to_arrow_reader(BATCH_ROWS)
            none = pa.RecordBatch.from_pylist([], reader.schema)
            for batch in chain([next(iter(reader), none)], reader):
                yield _frame(batch, connection)
        except duckdb.PermissionException:
            raise InputError(
                f"A query cannot open files. It reads these tables: {', '.join(SCHEMAS)}."
            ) from None
        except (duckdb.Error, pa.ArrowException, pl.exceptions.PolarsError, OSError) as error:
            if expired.is_set():
                raise InputError(
                    f"The query reached its time limit of {timeout_seconds:g} s. "
                    + worded("Narrow it[[, or raise {@timeout_seconds}]].")
                ) from None
            raise InputError(f"The query failed: {error}") from None
        finally:
            timer.cancel()


def joined(batches: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """One frame. A column that had to be text in one batch becomes text in all."""
    first = batches[0].schema
    mixed = [name for name in first if any(one.schema[name] != first[name] for one in batches)]

    def as_text(column: pl.Series) -> pl.Series:
        texts = [None if value is None else str(value) for value in column.to_list()]
        return pl.Series(column.name, texts, pl.String)

    return pl.concat(one.with_columns(as_text(one[name]) for name in mixed) for one in batches)


def run_query(snapshot: Snapshot, sql: str, timeout_seconds: float) -> pl.DataFrame:
    frames, rows, size = [], 0, 0.0
    for frame in query_batches(snapshot, sql, timeout_seconds):
        frames.append(frame)
        rows, size = rows + frame.height, size + frame.estimated_size()
        if rows > MAX_QUERY_ROWS or size > _MAX_RESULT_BYTES:
            raise InputError(
                f"The result exceeds {MAX_QUERY_ROWS:,} rows or 2 GB. "
                + worded("Add LIMIT[[, or use {$export}]].")
            )
    return joined(frames)
