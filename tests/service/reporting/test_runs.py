import json
import re
import shutil
import subprocess

import pytest

import shearbase
from shearbase.reporting import rendering
from support import CASE, HEADER, NAMES, ROOT, run, wall_line, weak_walls, write


def test_the_default_report(tmp_path):
    assert "0.998" in run("report", "--out", tmp_path).stdout
    page, results = (
        (tmp_path / "index.html").read_text(),
        json.loads((tmp_path / "results.json").read_text()),
    )
    assert [case["n"] for case in results["cases"]] == [0, 0, 35, 37, 9]
    assert sum(len(one["factors"]) for one in results["published"]["sets"]) == 48
    assert len(results["cases"][2]["left_out"]) == 110 - 35
    assert page.count("<svg") == 17
    assert not re.search(r"<script|<link|src=|href=\"http", page)
    assert "Nothing has changed" in run("report", "--out", tmp_path).stderr
    assert "identical" in run("report", "--rerun", tmp_path / "runs" / "0001").stderr
    assert len(shearbase.list_runs(tmp_path)) == 1


def test_data_and_assumptions_are_told_apart(study, tmp_path):
    first = shearbase.report(study)
    weak_walls(tmp_path / "inbox" / "new.csv")
    bad = write(tmp_path / "inbox" / "bad.csv", "nothing,useful", "1,2")
    study.write_text(study.read_text() + "vf = 0.1\n")
    assert "ALERT" in run("report", "--config", study, exit_code=3).stderr
    second = shearbase.open_run(tmp_path / "report")
    (change,) = second.results["changes"]["cases"]
    data_alone = (
        shearbase.open_database(tmp_path / "db")
        .select("protocol=cyclic")
        .match()
        .calibrate()
        .table["phi"][0]
    )
    assert change["from_data"] == pytest.approx(data_alone - first.headline["phi"].item())
    assert change["from_data"] + change["from_assumptions"] == pytest.approx(change["phi_change"])
    assert change["assumptions"] == [{"key": "vf", "before": None, "after": 0.1}]
    assert [program["program"] for program in change["programs"]] == ["<i>Lab</i>"]
    assert any("is newly unsettled for beta 2.5" in alert for alert in second.alerts)
    assert bad.read_text() == "nothing,useful\n1,2\n"
    page = (tmp_path / "report" / "index.html").read_text()
    assert ("bad.csv" in page, "&lt;b&gt;x" in page, "<b>x" in page, "<i>Lab" in page) == (
        True,
        True,
        False,
        False,
    )
    assert shearbase.rerun(first.folder)["identical"].all()
    if shutil.which("pdftotext"):
        text = subprocess.run(
            ["pdftotext", second.folder / "report.pdf", "-"], capture_output=True, text=True
        ).stdout
        assert all(name in text for name in NAMES)


def test_a_failed_run_keeps_the_last_good_report(study, tmp_path, monkeypatch):
    shearbase.report(study)
    page = (tmp_path / "report" / "index.html").read_bytes()
    monkeypatch.setattr(rendering, "render_pdf", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        shearbase.report(study, force=True)
    assert (tmp_path / "report" / "index.html").read_bytes() == page
    assert len(shearbase.list_runs(tmp_path / "report")) == 1


def test_a_run_keeps_its_own_copy_of_a_users_model(tmp_path):
    model = write(tmp_path / "own.py", "def flat(wall):", "    return 10.0")
    study = write(tmp_path / "s.toml", CASE, 'model = "own.py:flat"')
    first = shearbase.report(study)
    write(model, "def flat(wall):", "    return 20.0")
    (change,) = shearbase.report(study).results["changes"]["cases"]
    assert (change["from_data"], change["pm_after"] / change["pm_before"]) == (
        0,
        pytest.approx(0.5),
    )
    assert shearbase.rerun(first.folder)["identical"].all()


def test_simulated_tests_label_the_report(mixed_path, tmp_path):
    made = shearbase.report(write(tmp_path / "s.toml", CASE), db=mixed_path, include_simulated=True)
    assert "SIMULATED DATA: this report" in (made.folder / "index.html").read_text()


def test_a_run_of_format_1_is_read_and_continued(tmp_path):
    shutil.copytree(ROOT / "tests" / "fixtures" / "format-1" / "runs", tmp_path / "report" / "runs")
    made = shearbase.report(write(tmp_path / "s.toml", CASE), force=True)
    assert made.results["changes"]["cases"][0]["phi_change"] == pytest.approx(0, abs=1e-9)
    assert len(made.results["history"]) == 2


def test_someone_elses_page_is_not_replaced(tmp_path):
    write(tmp_path / "index.html", "mine")
    assert "would replace" in run("report", "--out", tmp_path, exit_code=1).stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('databse = "x"', "databse: unknown key. Did you mean 'database'"),
        (
            f"{CASE}\ncurent_phi = 0.6",
            r"case\[1\].curent_phi: unknown key. Did you mean 'current_phi'",
        ),
        (f'{CASE}\nmodel = "s400-usa"', r"case\[1\].model: .*Did you mean 's400-us'"),
        (f'{CASE}\nwhere = ["hieght=3"]', r"case\[1\].*where: Unknown field"),
        (f"{CASE}\nvf = -1", "vf cannot be negative"),
        ('[schedule]\ncron = "0 25 * * *"', "cron: the hour"),
        ('[schedule]\ncron = "0 6 * * *"\ntimezone = "America/Torronto"', "America/Toronto"),
        ('[alerts]\ncommand = "mail me"', "alerts.command: write a list"),
        ('[schedule]\ncron = "0 6 * * *"\ntimezone = "Toronto"', "America/Toronto"),
    ],
)
def test_a_mistake_in_a_study_is_reported_by_key(tmp_path, text, message):
    with pytest.raises(shearbase.InputError, match=message):
        shearbase.report(write(tmp_path / "s.toml", text))


def test_a_report_says_why_tests_changed_and_names_an_outlier(study, tmp_path):
    shearbase.report(study)
    database = shearbase.open_database(tmp_path / "db")
    database.withdraw("specimen=1C-a", reason="slipped clamp")
    database.ingest(write(tmp_path / "new.csv", HEADER, wall_line("wild", 170)))
    assert (
        "the farthest test is Lab/wild"
        in (shearbase.report(study).folder / "index.html").read_text()
    )
    assert "slipped clamp" in (tmp_path / "report" / "index.html").read_text()
    database.ingest(write(tmp_path / "new.csv", HEADER, wall_line("wild", 17)))
    corrections = shearbase.report(study).results["changes"]["corrections"]
    assert ("peak_shear_kn_per_m", 170, 17) in [tuple(one.values())[1:] for one in corrections]
    with pytest.raises(shearbase.InputError, match="To look back"):
        shearbase.report(study, snapshot=1)


def test_a_case_under_other_assumptions_is_marked_beside_the_papers(tmp_path):
    study = write(tmp_path / "s.toml", CASE, 'assumptions = "chapter-k"')
    assert "Sheet *" in (shearbase.report(study).folder / "index.html").read_text()


def test_a_run_of_the_first_release_is_met_as_a_change_of_method(tmp_path):
    out = tmp_path / "out"
    write(tmp_path / "study.toml", CASE, 'resample = "test"')
    first = shearbase.report(tmp_path / "study.toml", out=out)
    file = first.folder / "results.json"
    results = json.loads(file.read_text())
    results["record"]["version"] = "0.1.0"
    for key in ("slender", "scale_to_specified", "include_doubtful"):
        del results["record"]["cases"][0][key]
    file.write_text(json.dumps(results))
    assert shearbase.rerun(first.folder)["identical"].all()
    second = shearbase.report(write(tmp_path / "study.toml", CASE), out=out)
    assert "0 tests added, 0 changed" in second.changes[0]
    assert "By a change of method, not of data, the interval" in second.changes[1]


def test_a_study_names_its_author_and_purpose(tmp_path):
    first = shearbase.report(write(tmp_path / "s.toml", CASE))
    about = ('author = "The <b>committee"', 'purpose = "To try it."')
    second = shearbase.report(write(tmp_path / "s.toml", *about, CASE))
    page = (second.folder / "index.html").read_text()
    assert second.folder != first.folder
    assert (
        page.index("The &lt;b&gt;committee") < page.index("To try it.") < page.index("The question")
    )
