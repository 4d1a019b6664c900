"""Yanagi and Yu."""

import pytest

from shearbase import predict
from shearbase.verification import yanagi
from support import rows


def test_table_2_and_equation_13():
    assert [check.status for check in yanagi.checks()] == ["pass"] * 10


def test_the_bundled_walls():
    (row,) = rows("stats", "--model", "effective-strip", "--no-aspect-reduction")
    assert (row["n"], row["pm"], row["vp"]) == pytest.approx((82, 0.99, 0.10), abs=0.005)


def test_the_end_distance_lowers_table_2_by_up_to_3_5_percent():
    wall = {"height": 8, "length": 2, "screw_size": 8, "edge_spacing_in": 4}
    wall |= {"framing_mils": 43, "sheathing_mils": 27}
    free, limited = (
        predict(model, wall, units="us").table["value"][-1]
        for model in ("effective-strip", "effective-strip-end-distance")
    )
    assert 1 - limited / free == pytest.approx(0.035, abs=0.001)
