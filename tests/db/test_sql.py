import pytest

from shearbase import InputError
from support import rows, run


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM tests",
        "CREATE TABLE t AS SELECT 1",
        "COPY tests TO '{file}'",
        "ATTACH '{file}.db'",
        "INSTALL spatial",
        "SET enable_external_access = true",
        "SELECT 1; SELECT 2",
        "SELECT * FROM read_text('{file}')",
        "SELECT * FROM '{file}'",
        "SELECT * FROM glob('{file}*')",
        "",
    ],
)
def test_a_query_can_only_read_the_tables(mixed, tmp_path, sql):
    file = tmp_path / "own.csv"
    file.write_text("a\n1\n")
    with pytest.raises(InputError):
        mixed.query(sql.format(file=file))
    assert list(tmp_path.iterdir()) == [file]
    assert file.read_text() == "a\n1\n"


def test_a_query_has_a_time_limit(bundled):
    with pytest.raises(InputError, match="timeout_seconds"):
        bundled.query(
            "SELECT sum(a.range * b.range) FROM range(10000000) a, range(10000000) b",
            timeout_seconds=0.2,
        )


def test_sql_sees_every_history_point(mixed):
    stored = mixed.query("SELECT count(*) FROM histories JOIN tests USING (test_id)").item()
    assert stored == mixed.table("reductions")["points"].sum() > 100_000


def test_a_pivot_only_reads(bundled):
    counts = bundled.query("PIVOT (SELECT system, protocol FROM tests) ON protocol USING count(*);")
    assert counts["cyclic"].sum() + counts["monotonic"].sum() == 122
    with pytest.raises(InputError, match="one SELECT"):
        bundled.query("CREATE TABLE t AS PIVOT tests ON protocol USING count(*)")


@pytest.mark.parametrize("style", ["table", "csv", "json"])
def test_intervals_and_infinite_dates_are_printed(style):
    sql = "SELECT INTERVAL 14 MONTH, 'infinity'::DATE, '-infinity'::TIMESTAMP, [INTERVAL 1 DAY]"
    shown = run("query", sql, "--format", style).stdout.splitlines()[1:]
    for text in ("1 year 2 months", "infinity", "-infinity", "[1 day]"):
        assert text in "".join(shown)


def test_a_long_result_is_streamed_or_counted():
    sql = "SELECT * FROM range(250000)"
    result = run("query", sql)
    assert (len(result.stdout.splitlines()), "of 250,000 rows" in result.stderr) == (1002, True)
    assert run("query", sql, "--format", "csv").stdout.split() == [
        "range",
        *map(str, range(250000)),
    ]
    assert (len(rows("query", sql)), rows("query", f"{sql} LIMIT 0")) == (250000, [])


def test_a_table_shows_the_rows_of_every_batch():
    lines = run("query", "SELECT program, count(*) FROM tests GROUP BY ALL").stdout.splitlines()
    assert (len(lines[2:]), sum(int(line.split()[-1]) for line in lines[2:])) == (5, 122)
    lines = run("query", "SELECT DISTINCT specimen, program FROM tests").stdout.splitlines()
    assert len(lines[2:]) == 122
