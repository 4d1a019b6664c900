"""Yanagi and Yu."""

import pytest

from shearbase.verification import yanagi
from support import rows


def test_table_2_and_equation_13():
    assert [check.status for check in yanagi.checks()] == ["pass"] * 10


def test_the_bundled_walls():
    (row,) = rows("stats", "--model", "effective-strip", "--no-aspect-reduction")
    assert (row["n"], row["pm"], row["vp"]) == pytest.approx((82, 0.99, 0.10), abs=0.005)
