import shlex
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest

import shearbase
import shearbase.dashboard
from support import HEADER, history_lines, rows, wall_line, write

PAGES = ["explore", "test", "tables", "calibration", "runs", "reduce", "sql"]
APP = Path(shearbase.dashboard.__file__).with_name("app.py")


@pytest.fixture(autouse=True)
def _reports(monkeypatch, tmp_path):
    monkeypatch.setenv("SHEARBASE_REPORTS", str(tmp_path / "report"))


def opened(page, **address):
    app = AppTest.from_file(APP, default_timeout=120)
    app.query_params.update(address)
    app.run().switch_page(f"views/{page}.py").run()
    assert not app.exception
    return app


def texts(app):
    return "\n".join(text.value for text in app.text)


def counts(app):
    return [count.value for count in app.sidebar.subheader]


def metrics(app):
    return {metric.label: metric.value for metric in app.metric}


@pytest.mark.parametrize("page", PAGES)
def test_each_page_on_the_bundled_tests(page):
    app = opened(page)
    assert counts(app) == ["122 of 122 tests"] * (page in PAGES[:4])
    assert bool(app.dataframe) == (page not in ("runs", "reduce"))


@pytest.mark.parametrize("page", PAGES)
def test_each_page_on_an_empty_selection(page):
    app = opened(page, system="wood-panel")
    assert counts(app) == ["0 of 122 tests"] * (page in PAGES[:4])
    assert ("No test meets these filters" in texts(app)) == (page in PAGES[:4])


@pytest.mark.parametrize("page", [*PAGES[:4], "sql"])
def test_each_page_on_simulated_tests_carries_the_banner(page, mixed_path, monkeypatch):
    monkeypatch.setenv("SHEARBASE_DB", str(mixed_path))
    app = opened(
        page,
        simulated="yes",
        program=["Simulated A", "Simulated B", "Simulated C", "Simulated D"],
        units="us",
    )
    assert "**SIMULATED" in app.warning[0].value


def test_the_calibration_is_that_of_its_own_command_and_python():
    app = opened(
        "calibration",
        protocol="cyclic",
        model="s400-canada",
        aspect_reduction="no",
        slender="pooled",
        vf="0.1",
        method="form",
        beta="3",
        correction="on",
    )
    command, python = (block.value for block in app.code)
    names = {}
    exec(python, names)
    phi = names["result"].table["phi"][0]
    assert rows(*shlex.split(command)[1:])[0]["phi"] == phi
    assert (
        metrics(app).items()
        >= {"Tests that count": "41", "Pm": "1.382", "φ at β = 3": f"{phi:.3f}"}.items()
    )


@pytest.mark.parametrize("topic", ["choices", "trends", "fit", "outliers", "coverage", "en1990"])
def test_each_sensitivity_check(topic):
    assert len(opened("calibration", topic=topic, versus="effective-strip").dataframe) == 5


@pytest.mark.parametrize(
    ("address", "sentence"),
    [
        ({"sheathing_nominal_thickness_mm": "0.68", "framing_mils": "43"}, "No test meets"),
        ({"program": "Ellis 2007", "model": "strap"}, "None of the 7"),
        ({"vf": "-1"}, "cannot be negative"),
        ({"vf": "much"}, "no number"),
        ({"framing_mils": "thick"}, "not a number"),
        ({"load_model": "own.toml"}, "not offered"),
        ({"model": "own.py:x"}, "not available here"),
    ],
)
def test_a_bad_view_gets_a_plain_sentence(address, sentence):
    assert sentence in texts(opened("calibration", **address))


def test_a_new_snapshot_appears_and_its_text_stays_text(empty, tmp_path, monkeypatch):
    monkeypatch.setenv("SHEARBASE_DB", str(empty.path))
    app = opened("test")
    empty.ingest(write(tmp_path / "t.csv", HEADER, wall_line("**x** <b>y</b>")))
    assert "Specimen: **x** <b>y</b>" in texts(app.run())
    assert not any("**x**" in one.value for one in (*app.markdown, *app.caption, *app.subheader))
    assert (
        app.selectbox(key="widget:snapshot").set_value("1").run().sidebar.subheader[0].value
        == "0 of 0 tests"
    )


def test_the_runs_page_says_what_changed(tmp_path):
    study = write(tmp_path / "s.toml", '[[case]]\nname = "Sheet"')
    shearbase.report(study)
    shearbase.report(write(study, study.read_text(), "vf = 0.2"))
    assert "from changed assumptions (VF" in texts(opened("runs"))


@pytest.mark.parametrize(
    ("content", "sentence"),
    [
        ("\n".join(history_lines()), "reversed-cyclic, 9 cycles"),
        ("\n".join(history_lines()[1:]), "Choose both columns"),
        ("words", "no rows"),
    ],
    ids=["whole", "bare", "bad"],
)
def test_an_upload(content, sentence):
    app = opened("reduce")
    app.file_uploader[0].set_value(("wall.txt", content.encode(), "text/plain")).run()
    assert not app.exception
    assert sentence in texts(app)


def test_every_sql_example_runs_and_a_write_is_refused():
    app = opened("sql")
    for example in app.main.selectbox[0].options:
        assert len(app.main.selectbox[0].set_value(example).run().dataframe) == 2
    app.text_area[0].set_value("DROP TABLE tests")
    assert "one SELECT" in texts(app.main.button[0].click().run())


def test_the_overview_and_the_calibration_open_on_the_reports_headline(tmp_path):
    headline = shearbase.report(out=tmp_path).headline.drop_nulls("phi").row(0, named=True)
    cell = opened("overview").dataframe[0].value["φ, gravity load"][0]
    assert cell == "{phi:.2f} ({phi_low:.2f}–{phi_high:.2f}) {verdict}".format(**headline)
    app = opened("calibration")
    assert metrics(app)["φ at β = 2.5"] == f"{headline['phi']:.3f}"
    assert "{phi_low:.2f} to {phi_high:.2f}. The current 0.60 meets".format(**headline) in texts(
        app
    )


@pytest.mark.parametrize("page", ["import", "review"])
def test_without_editing_nothing_can_be_changed(page):
    app = opened(page)
    assert "only reads" in app.info[0].value
    assert [button.label for button in app.main.button] == []


def test_a_test_is_excluded_on_the_review_page(monkeypatch, tmp_path):
    database = shearbase.init_database(tmp_path / "db")
    monkeypatch.setenv("SHEARBASE_DB", str(database.path))
    monkeypatch.setenv("SHEARBASE_EDIT_TOKEN", "made up")
    app = opened("review", reviewed="Balh 2010/1C-b")
    app.text_input[0].set_value("made up")
    app.main.button[0].click().run()
    app.text_input[0].set_value("slipped clamp")
    app.main.button[1].click().run()
    decisions = shearbase.open_database().table("decisions")
    assert decisions.row(0)[:3] == ("Balh 2010/1C-b", "excluded", "slipped clamp")
