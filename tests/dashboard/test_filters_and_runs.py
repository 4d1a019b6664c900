import json
from pathlib import Path

import polars as pl
import pytest
from streamlit.testing.v1 import AppTest

import shearbase
import shearbase.dashboard
from shearbase.dashboard import built_reports
from shearbase.output.charts.colouring import colouring
from shearbase.output.charts.curves import loops
from support import HEADER, write

APP = Path(shearbase.dashboard.__file__).with_name("app.py")
WALLS = {
    "a": "50,10,screw pull-out",
    "b": "50.8,11,stud buckling",
    "c": "50.8,12,Screw pull-out at a corner",
    "d": "55,13,",
    "e": "152.4,14,",
    "f": "50.8,15,",
}


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    folder = tmp_path_factory.mktemp("walls")
    database = shearbase.init_database(folder / "db", empty=True)
    lines = (f"Lab,{n},steel-sheet,cyclic,2440,1220,33,43,8,{rest}" for n, rest in WALLS.items())
    database.ingest(write(folder / "t.csv", HEADER + ",failure_mode", *lines))
    return shearbase.open_database(database.path)


@pytest.fixture(autouse=True)
def _served(_no_ambient_database, database, monkeypatch, tmp_path):
    monkeypatch.setenv("SHEARBASE_DB", str(database.path))
    monkeypatch.setenv("SHEARBASE_REPORTS", str(tmp_path / "report"))


def opened(page, **address):
    app = AppTest.from_file(APP, default_timeout=120)
    app.query_params.update(address)
    app.switch_page(f"views/{page}.py").run()
    assert not app.exception
    return app


def chosen(app):
    return "".join(app.session_state["context"].selection.tests["specimen"])


@pytest.mark.parametrize(
    ("address", "where", "walls"),
    [
        ({"failure_class": "screw-pull-out"}, "failure_class=screw-pull-out", "ac"),
        ({"failure_mode": "CORNER, stud"}, "failure_mode~corner,stud", "bc"),
        ({"max_edge_spacing_mm": "50"}, "edge_spacing<=2 in", "abcf"),
        ({"edge_spacing_mm": "50"}, "edge_spacing=2 in", "abcf"),
    ],
)
def test_a_link_selects_as_where_does(database, address, where, walls):
    assert chosen(opened("report", **address)) == walls
    assert "".join(database.select(where).tests["specimen"]) == walls


def test_a_limit_outlives_a_change_of_units_and_a_page_without_filters(database):
    app = opened("report", units="us", range="peak_shear_kn_per_m")
    app.number_input(key="widget:min_peak_shear_kn_per_m").set_value(900).run()
    assert chosen(app) == "ef" == "".join(database.select("peak_shear>=900 plf").tests["specimen"])
    app.radio(key="widget:units").set_value("si").run()
    assert app.sidebar.number_input[0].value == pytest.approx(13.1345, abs=1e-4)
    assert not app.switch_page("views/reduce.py").run().sidebar.multiselect
    assert chosen(app.switch_page("views/report.py").run()) == "ef"
    assert chosen(app.multiselect(key="widget:range").set_value([]).run()) == "abcdef"
    assert list(app.query_params) == ["units"]


def test_the_upload_stays_in_the_address_of_the_import_page_alone():
    app = opened("import", upload="abc")
    assert set(app.query_params) == {"upload", "units"}
    assert set(app.switch_page("views/reduce.py").run().query_params) == {"units"}


def test_50_mm_and_2_in_are_one_colour_and_one_group(database):
    selection = database.select()
    for units, labels in (("si", ["50", "55", "150"]), ("us", ["2", "2.17", "6"])):
        assert list(colouring(selection.tests, "edge_spacing_mm", units).colours)[:-1] == labels
    groups = selection.match("effective-strip").stats("edge_spacing").table
    assert groups.select("edge_spacing_mm", "n").row(0) == (50.8, 4)


def test_a_built_report_is_under_runs_in_a_later_session(tmp_path):
    opened("report", failure_mode="pull").main.button[0].click().run()
    said = "\n".join(text.value for text in opened("runs").text)
    assert "contains pull" in said
    assert not shearbase.list_runs(tmp_path / "report")  # A study's own series is left alone.


def test_no_report_is_kept_in_the_database_or_lost_for_want_of_a_folder(
    database, monkeypatch, tmp_path
):
    for folder in (database.path / "report", write(tmp_path / "a file", "")):
        monkeypatch.setenv("SHEARBASE_REPORTS", str(folder))
        assert built_reports.is_temporary(built_reports.new_folder(database.path))
    assert not (database.path / "report").exists()


def test_loops_are_overlaid_in_their_order_and_labelled(mixed, monkeypatch):
    monkeypatch.setenv("SHEARBASE_DB", str(mixed.path))
    ids = mixed.select(["origin=simulated", "protocol=cyclic"]).tests["test_id"][:2].to_list()
    app = opened("explore", simulated="yes", overlay=[*ids, "gone"], force="force", units="us")
    chart = app.get("vega_lite_chart")[1].proto
    encoding = json.loads(chart.spec)["layer"][0]["encoding"]
    assert encoding["color"]["scale"]["domain"] == [f"SIMULATED: {one}" for one in ids]
    assert encoding["order"]["field"] == "step"
    drawn = pl.read_ipc_stream(chart.data.data).filter(test_id=ids[0])
    curve = mixed.select({"test_id": ids[0]}, include_simulated=True).reduction().curve
    assert drawn["y"].max() == pytest.approx(curve["force_kn"].max() / 4.448222, rel=1e-5)
    assert any("Left out: 1 test" in caption.value for caption in app.caption)


def test_thinning_keeps_a_peak_of_one_sample():
    step = pl.int_range(100_000, eager=True)
    history = pl.DataFrame(
        {"displacement_mm": (step / 500).sin(), "force_kn": (step == 54_321) * 9.0}
    )
    assert loops(history).height < 4100
    assert loops(history)["force_kn"].max() == 9
