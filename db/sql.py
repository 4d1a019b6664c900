"""Users' SQL, run so that it can only read the tables of one snapshot."""

import threading

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.dataset

from shearbase.data_schema.checks import require_between
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.limits import MAX_QUERY_ROWS
from shearbase.data_schema.tables import SCHEMAS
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
_MAX_RESULT_BYTES = 2_000_000_000


def _attach_tables(connection: duckdb.DuckDBPyConnection, snapshot: Snapshot) -> None:
    for name in SCHEMAS:
        paths = snapshot.paths(name)
        if name == "histories" and paths:
            connection.register(name, pyarrow.dataset.dataset(paths, format="parquet"))
        else:
            connection.register(name, snapshot.table(name).to_arrow())


def _fetch(connection: duckdb.DuckDBPyConnection, sql: str) -> pl.DataFrame:
    statements = connection.extract_statements(sql)
    if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
        raise InputError("A query is one SELECT statement; it can only read the database's tables.")
    reader = connection.sql(statements[0]).to_arrow_reader(100_000)
    batches, rows, size = [], 0, 0
    for batch in reader:
        batches.append(batch)
        rows, size = rows + batch.num_rows, size + batch.nbytes
        if rows > MAX_QUERY_ROWS or size > _MAX_RESULT_BYTES:
            raise InputError(
                f"The result exceeds {MAX_QUERY_ROWS:,} rows or 2 GB. Add LIMIT, or use `export`."
            )
    table = pa.Table.from_batches(batches, reader.schema)
    names: list[str] = []
    for name in table.column_names:
        while name in names:
            name += "_"
        names.append(name)
    table = table.rename_columns(names)
    for index, column in enumerate(table.schema):
        if pa.types.is_interval(column.type):  # Polars has no such type.
            texts = [None if value is None else str(value) for value in table[index].to_pylist()]
            table = table.set_column(index, column.name, pa.array(texts, pa.string()))
    return pl.DataFrame(table)


def run_query(snapshot: Snapshot, sql: str, timeout_seconds: float) -> pl.DataFrame:
    require_between("The time limit in seconds", timeout_seconds, 0.001, 86_400)
    expired = threading.Event()
    with duckdb.connect(":memory:", config=_SETTINGS) as connection:

        def stop() -> None:
            expired.set()
            connection.interrupt()

        timer = threading.Timer(timeout_seconds, stop)
        try:
            _attach_tables(connection, snapshot)
            connection.execute(_LOCKDOWN)
            timer.start()
            return _fetch(connection, sql)
        except duckdb.PermissionException:
            raise InputError(
                f"A query cannot open files. It reads these tables: {', '.join(SCHEMAS)}."
            ) from None
        except (duckdb.Error, pa.ArrowException, pl.exceptions.PolarsError, OSError) as error:
            if expired.is_set():
                raise InputError(
                    f"The query reached its time limit of {timeout_seconds:g} s. "
                    "Narrow it, or raise --timeout."
                ) from None
            raise InputError(f"The query failed: {error}") from None
        finally:
            timer.cancel()
