"""Kawai et al. The paper's computed values are lost, so this pins what the docs report."""

import pytest


@pytest.mark.parametrize(
    ("model", "expected"),
    [("burring-allowable", (12, 1.172, 0.051)), ("burring-1-100", (12, 0.858, 0.029))],
)
def test_tables_4_and_5(bundled, model, expected):
    result = bundled.select().match(model).stats()
    assert result.table.select("n", "pm", "vp").row(0) == pytest.approx(expected, abs=0.0005)
    assert any("unconfirmed" in note for note in result.notes)


def test_equation_1_lies_below_every_load_at_1_300(bundled):
    assert bundled.select().match("burring-allowable").ratios["ratio"].min() > 1
