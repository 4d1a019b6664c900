"""Simulated tests as a laboratory would send them, which the tutorial uses."""

import pytest

import shearbase


def test_the_files_are_labelled_and_hold_one_slip(empty, tmp_path):
    table = shearbase.simulate(tmp_path / "lab", tests=6, laboratory=True)
    empty.ingest(table, histories=tmp_path / "lab" / "histories")
    tests = empty.select(include_simulated=True).tests
    assert tests["has_history"].all()
    assert set(tests["origin"]) == {"simulated"}
    assert [one for one in tests["edge_spacing_mm"] if one > 160] == [pytest.approx(609.6)]
