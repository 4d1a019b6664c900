"""Zhang, Rogers and Schafer, and the bundled tests against the tables that it prints."""

import polars as pl
import pytest

import shearbase
from shearbase.verification import reliability, zhang
from support import SHARED, needs_shared, rows


def test_table_5():
    assert [c.status for c in zhang.checks() if "Table 5" in c.check] == ["pass"] * 48


def test_form_loads_and_en_1990():
    assert [check.status for check in reliability.checks()] == ["pass"] * 18


def test_tables_1_to_4_do_not_pool_to_the_totals():
    audit = shearbase.audit_paper().table
    assert audit.select("pooled_n", "pooled_pm", "pooled_vp").row(0) == pytest.approx(
        (62, 1.19, 0.17), abs=0.005
    )
    assert audit["listed_n"].to_list() == [62, 81, 51, 73]
    assert {c.status for c in zhang.checks() if "against entries" in c.check} == {"pass", "differs"}


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--model s400-us --protocol cyclic", (35, 0.998, 0.075)),
        ("--model s400-us", (68, 0.9965, 0.0805)),
        ("--model s400-canada --protocol cyclic", (41, 1.506, 0.238)),
        ("--model s400-canada --protocol cyclic --no-aspect-reduction", (41, 1.382, 0.070)),
    ],
)
def test_bundled_steel_sheet_walls(options, expected):
    (row,) = rows("stats", "--system", "steel-sheet", *options.split())
    assert (row["n"], row["pm"], row["vp"]) == pytest.approx(expected, abs=0.0005)


@needs_shared
def test_the_strength_tables_hold_every_printed_entry():
    cells = pl.read_csv(SHARED / "published" / "zhang_cells.csv")
    for country, model in (("US", "s400-us"), ("CA", "s400-canada")):
        ours = shearbase.printed_entries(model).table.select("nominal", "pm", "n")
        theirs = cells.filter(country=country).select("nominal_strength", "mean_ratio", "n")
        assert sorted(ours.fill_null(0).rows()) == sorted(theirs.fill_null(0).rows())
