from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import shearbase
import shearbase.dashboard
from support import collection


def opened(page, **address):
    app = AppTest.from_file(
        Path(shearbase.dashboard.__file__).with_name("app.py"), default_timeout=120
    )
    app.query_params.update(address)
    app.run().switch_page(f"views/{page}.py").run()
    assert not app.exception
    return app


def said(app):
    return "\n".join(one.value for one in (*app.text, *app.caption))


def test_tests_come_in_natural_order():
    ids = opened("test").selectbox(key="widget:test").options
    assert ids.index("Balh 2010/2C-a") < ids.index("Balh 2010/10M-a")
    assert list(opened("explore").dataframe[0].value["test_id"]) == ids


@pytest.mark.parametrize(
    "address",
    [
        {"x": "ductility", "y": "ductility", "colour": "ductility"},
        {"x": "blocking", "y": "system", "colour": "test_id"},
        {"x": "tested_on", "y": "beam_area_mm2"},
    ],
)
def test_any_fields_can_be_explored(address):
    assert "both fields" in said(opened("explore", **address))


@pytest.mark.parametrize("model", ["s400-us", "strip"])
def test_envelopes_over_nominal_say_how_many_are_left_out(model, mixed, monkeypatch):
    monkeypatch.setenv("SHEARBASE_DB", str(mixed.path))
    details = mixed.select("origin=simulated").match(model).details().table
    lacking = details["predicted_kn_per_m"].null_count()
    text = said(opened("explore", simulated="yes", force="nominal", nominal=model))
    assert f"envelopes of {15 - lacking} of the 15 tests" in text
    assert f"Left out: {lacking} tests with no strength" in text


def test_a_verdict_and_a_lost_history_leave_the_page_whole(empty, tmp_path, monkeypatch):
    empty.ingest(collection(tmp_path / "lab", {"A": 20}))
    empty.decide(exclude="Lab/A", reason="**Bent** rig")
    files = [path for path in empty.path.rglob("*.parquet") if "histories" in path.as_posix()]
    assert files
    for path in files:
        path.write_bytes(b"damaged")
    monkeypatch.setenv("SHEARBASE_DB", str(empty.path))
    app = opened("test")
    assert "The history cannot be shown" in said(app)
    assert any("excluded by a curator" in t.value and "**Bent**" in t.value for t in app.text)
    assert app.main.subheader[-2].value == "Predictions"


@pytest.mark.parametrize("method", ["canadian", "us"])
def test_design_values_are_those_of_the_library(method, bundled):
    expected = bundled.select().design_values(method).table["nominal_kn_per_m"].drop_nulls()
    shown = opened("design", way=method).dataframe[0].value["nominal_kn_per_m"]
    assert sorted(shown) == pytest.approx(sorted(expected))


@pytest.mark.parametrize(
    ("page", "address", "sentence"),
    [
        ("design", {"by": "program"}, "needs groups by configuration."),
        ("design", {"by": "blocking", "system": "burring-holes"}, "No selected wall"),
        ("design", {"design_phi": "9"}, "φ"),
        ("design", {"units": "us", "spacing_in": "20"}, "both sides of 20 in"),
        ("qualify", {"target": "3"}, "This departs from"),
        ("qualify", {"target": "30"}, "from 0 to 8"),
        ("qualify", {"loads": "own.toml"}, "not available here"),
        ("qualify", {"system": "burring-holes"}, "does not qualify"),
        ("qualify", {"system": "wood-panel"}, "No test meets"),
    ],
)
def test_messages_speak_of_no_options(page, address, sentence):
    text = said(opened(page, **address))
    assert sentence in text
    assert "--" not in text


def test_qualify_leads_with_a_series_that_qualifies():
    app = opened("qualify", program="Ellis 2007")
    assert [metric.value for metric in app.metric] == ["10.7 kN/m", "0.808", "1.98", "7"]


def test_each_test_is_predicted_as_it_would_be_alone(bundled):
    together = bundled.select().match(counting="every").details().table
    for test_id in together["test_id"].gather_every(9):
        alone = bundled.select({"test_id": test_id}).match(counting="every").details().table
        assert alone.equals(together.filter(test_id=test_id))


def test_the_buildings_page_designs_a_built_in_building_or_a_typed_one():
    app = opened("buildings", building="balh-1-4")
    assert float(app.metric[1].value.removesuffix(" s")) == pytest.approx(0.821, rel=0.015)
    app = opened("buildings", building="own")
    assert app.dataframe[0].value["storey"].tolist() == [1, 2, 3]
    assert (
        "storey: this key is required"
        in app.text_area[0].set_value("phi = 1").run().main.text[0].value
    )
