"""Table, CSV, JSON and Python give a query the same rows, whatever the sizes of its batches."""

from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle

import duckdb
import polars as pl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import shearbase
import shearbase.db.sql
from agreement import assert_rows, csv_in, is_in_csv, is_in_json, json_in, shows, table_in
from shearbase.data_schema.tables import SCHEMAS
from support import run

ROWS_IN_A_TABLE = 1000
KEYS = ("program", "system", "protocol", "origin", "framing_mils", "blocking", "modification")
VALUES = ("peak_shear_kn_per_m", "ductility", "edge_spacing_mm", "height_mm")
CONDITIONS = ("true", "protocol = 'cyclic'", "ductility IS NULL", "height_mm > 2440", "false")
# Made-up columns over the row numbers i, of which the last is {last}.
MADE_UP = (
    "i / 7 - 3",
    "1e-7 * i",
    "(i * 1.25)::DECIMAL(12, 2)",
    "CASE WHEN i % 3 = 0 THEN i END",
    "CASE WHEN i = {last} THEN 0.5::DOUBLE END",
    "CASE WHEN i = {last} THEN 'inf'::DOUBLE ELSE i END",
    "CASE WHEN i = {last} THEN 'infinity'::DATE ELSE DATE '2020-01-01' + i::INTEGER END",
    "CASE WHEN i % 2 = 0 THEN i % 4 = 0 END",
    "['a, \"b\"', 'φ  é', '=1+1', 'two' || chr(10) || 'lines', NULL][i % 5 + 1]",
    "NULL",
)
LATE_INFINITY = f"SELECT i, {MADE_UP[6].format(last=899)} AS day FROM range(900) t(i)"


@dataclass(frozen=True)
class Query:
    """With no order, the columns that hold no floats must tell the rows apart."""

    sql: str
    is_ordered: bool = False


def some(choices):
    return st.lists(st.sampled_from(choices), min_size=1, max_size=3, unique=True).map(", ".join)


@st.composite
def queries(draw):
    keys, value = draw(some(KEYS)), draw(st.sampled_from(VALUES))
    tests = f"(FROM tests WHERE {draw(st.sampled_from(CONDITIONS))})"
    count = draw(st.sampled_from((0, 1, 12, 999, 1000, 1001, 2100)))
    made_up = draw(st.lists(st.sampled_from(MADE_UP), min_size=1, max_size=4))
    columns = ", ".join(f"{one.format(last=count - 1)} AS c{n}" for n, one in enumerate(made_up))
    short = (
        f"SELECT {keys}, count(*), max({value}), sum(framing_mils) FROM {tests} GROUP BY ALL",
        f"SELECT DISTINCT specimen, {keys} FROM {tests}",
        f"SELECT 1 AS part, test_id, {value} FROM {tests} "
        "UNION ALL SELECT 2, test_id, NULL FROM tests UNION ALL SELECT 3, 'last', 0.5",
        f"SELECT test_id, direction, r.basis, r.peak_load_kn, t.{value} FROM {tests} t "
        "LEFT JOIN responses r USING (test_id)",
        "SELECT test_id, count(*) AS points, min(force_kn) FROM histories GROUP BY ALL",
    )
    long = (
        f"SELECT i, {columns} FROM range({count}) t(i) ORDER BY i",
        f"SELECT {value} FROM {tests} ORDER BY ALL",
        f"SELECT a.test_id, b.{value} FROM {tests} a JOIN tests b ON a.specimen < b.specimen "
        "AND a.program = b.program AND a.protocol = b.protocol ORDER BY ALL",
        "SELECT * FROM (SELECT test_id, displacement_mm, force_kn FROM histories "
        f"ORDER BY ALL LIMIT {count}) ORDER BY ALL",
    )
    sql = draw(st.sampled_from((long[0], *short, *long)))
    limit = draw(st.sampled_from(("", "", "", " LIMIT 0", " LIMIT 7 OFFSET 3", " LIMIT 1001")))
    if sql in short and not limit:
        return Query(sql)
    return Query(f"{sql} ORDER BY ALL{limit}" if sql in short else sql + limit, is_ordered=True)


@contextmanager
def batches_of(most, sizes):
    """DuckDB gives batches of `most` rows at most, which are then cut to the `sizes` in turn."""
    whole = shearbase.db.sql.query_batches

    def cut(*arguments):
        turns = cycle(sizes)
        for batch in whole(*arguments):
            start = 0
            while start <= batch.height:
                yield batch.slice(start, size := next(turns))
                start += size

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shearbase.db.sql, "BATCH_ROWS", most, raising=False)
        if sizes:
            patch.setattr(shearbase.db.sql, "query_batches", cut)
        yield


def in_order_of(frame, shown, agrees):
    """SQL promises no order unless it is asked for, so each row is put where it belongs."""
    header, rows = shown
    keys = [at for at, kind in enumerate(frame.dtypes) if not kind.is_float()]
    ordered = []
    for values in frame.rows():
        for index, row in enumerate(rows):
            if all(agrees(row[at], values[at]) for at in keys):
                ordered.append(rows.pop(index))
                break
    return header, ordered + rows


@pytest.fixture(scope="module")
def plain_duckdb(mixed_path):
    """The same tables, with none of the product's batches."""
    database = shearbase.open_database(mixed_path)
    with duckdb.connect() as connection:
        for name in SCHEMAS:
            connection.register(name, database.table(name).to_arrow())
        yield connection


@given(
    query=queries(),
    most=st.sampled_from((100_000, 1000, 999, 64, 17)),
    sizes=st.sampled_from(((), (0, 40), (1, 0, 0, 300), (999, 1), (1000, 0), (3, 50))),
)
@example(Query("SELECT program, count(*) FROM tests GROUP BY ALL"), 100_000, ())
@example(Query("SELECT DISTINCT specimen, program FROM tests"), 100_000, ())
@example(Query("SELECT DISTINCT program FROM tests"), 1, (0, 1))
@example(Query("SELECT test_id FROM tests WHERE false"), 100_000, (0, 1))
@example(Query("SELECT * FROM tests ORDER BY test_id", is_ordered=True), 64, ())
@example(Query("SELECT * FROM histories LIMIT 2500", is_ordered=True), 999, (0, 400))
@example(Query(LATE_INFINITY, is_ordered=True), 64, ())
def test_every_format_has_the_rows_of_python(mixed_path, plain_duckdb, query, most, sizes):
    database = shearbase.open_database(mixed_path)
    frame = database.query(query.sql)
    assert [(frame.height,)] == plain_duckdb.sql(f"SELECT count(*) FROM ({query.sql})").fetchall()
    with batches_of(most, sizes):
        table, csv, json = (
            run("query", query.sql, "--db", mixed_path, "--format", style)
            for style in ("table", "csv", "json")
        )
        again = database.query(query.sql)
    for shown, expected, agrees in (
        (table_in(table.stdout.splitlines()), frame.head(ROWS_IN_A_TABLE), shows),
        (csv_in(csv.stdout), frame, is_in_csv),
        (json_in(json.stdout, frame.columns), frame, is_in_json),
        ((again.columns, again.rows()), frame, lambda one, other: one == other),
    ):
        assert shown[0] == frame.columns
        ordered = shown if query.is_ordered else in_order_of(expected, shown, agrees)
        assert_rows(ordered, expected, agrees)
    # A table that leaves rows out says how many there are.
    assert frame.height <= ROWS_IN_A_TABLE or f"{frame.height:,}" in table.stderr


@pytest.mark.parametrize(
    "lines",
    [
        ["a  b", "-  -----", "x  1.235"],
        ["a  b", "-  -----", "x  1.234", "y"],
        ["a  b", "-  -----", "x      1", "y"],
        ["a  b", "-  -----", "x  1.235", "y      0"],
        ["a  b", "-  -----", "y", "x  1.235"],
    ],
    ids=["lost row", "wrong digit", "too few digits", "zero for a blank", "wrong order"],
)
def test_the_comparison_notices(lines):
    frame = pl.DataFrame({"a": ["x", "y"], "b": [1.2346, None]})
    assert_rows(table_in(["a  b", "-  -----", "x  1.235", "y"]), frame, shows)
    with pytest.raises(AssertionError):
        assert_rows(table_in(lines), frame, shows)
