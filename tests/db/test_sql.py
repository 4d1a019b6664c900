import pytest

from shearbase import InputError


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
    with pytest.raises(InputError, match="--timeout"):
        bundled.query(
            "SELECT sum(a.range * b.range) FROM range(10000000) a, range(10000000) b",
            timeout_seconds=0.2,
        )


def test_sql_sees_every_history_point(mixed):
    stored = mixed.query("SELECT count(*) FROM histories JOIN tests USING (test_id)").item()
    assert stored == mixed.table("reductions")["points"].sum() > 100_000
