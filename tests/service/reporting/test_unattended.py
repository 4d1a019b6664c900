import re
from pathlib import Path

import pytest

import shearbase
from shearbase.reporting import study as studies
from support import CASE, run, weak_walls, write

PLAIN_CASE = '[[case]]\nname = "A"\nsystem = "steel-sheet"\nload_models = ["chapter-k-lrfd"]'


def test_an_open_workbook_loses_no_alert(study, tmp_path, monkeypatch):
    def is_current(name):
        return (out / name).read_bytes() == (out / "runs" / "0002" / name).read_bytes()

    def refuse(draft, target, replace=Path.replace):
        if target == out / "results.xlsx":
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    out = tmp_path / "report"
    shearbase.report(study)
    weak_walls(tmp_path / "inbox" / "new.csv")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refuse)
        said = run("report", "--config", study, exit_code=3).stderr
    assert "ALERT" in said and "results.xlsx could not be replaced" in said
    assert all(map(is_current, ("index.html", "results.json", "report.pdf")))
    assert not is_current("results.xlsx")
    assert "Warning" not in run("report", "--config", study).stderr
    assert is_current("results.xlsx")


def test_a_misspelt_filter_is_warned_of_at_each_run(tmp_path):
    study = write(tmp_path / "study.toml", CASE, 'where = ["program!=Elis 2007"]')
    for style in ("table", "json"):
        said = run("report", "--config", study, "--format", style).stderr
        assert re.search(r"Warning: .*'Elis 2007'.*Ellis 2007", said)
    assert "Nothing has changed" in said
    page = (tmp_path / "report" / "index.html").read_text()
    assert page.index("Elis 2007") < page.index("The question")
    study.write_text(study.read_text().replace("Elis", "Ellis"))
    assert "Warning" not in run("report", "--config", study, exit_code=3).stderr


@pytest.mark.parametrize(
    "line",
    [
        "betas = [2,5, 3,5]",
        "betas = [2, 5, 3, 5]",
        "betas = [2,5]",
        "betas = [2.5, 3,5]",
        "betas = [3,0]",
        "betas = [-2.5]",
        "target_beta = 0.25",
        "current_phi = 2.5",
        "mm = 9",
        "vf = 1.5",
        "c_phi = 152",
        "load_ratios = [1,5, 2,5]",
        "[alerts]\nphi_change = 2",
    ],
)
def test_an_absurd_value_is_refused_by_key(tmp_path, line):
    key = line.splitlines()[-1].split()[0]
    with pytest.raises(shearbase.InputError, match=rf"(case\[1\]|alerts)\.{key}: "):
        shearbase.report(write(tmp_path / "study.toml", PLAIN_CASE, line))


@pytest.mark.parametrize(
    "line",
    [
        "betas = [2,3,4,5]",
        "betas = [3, 5]",
        "betas = [2.5,5.2]",
        "betas = [3,4]",
        "load_ratios = [0,1,5]",
        "current_phi = 1",
        "[alerts]\nphi_change = 0",
    ],
)
def test_an_unusual_value_is_accepted(tmp_path, line):
    assert studies.load_study(write(tmp_path / "study.toml", PLAIN_CASE, line)).case


def test_a_run_with_values_now_refused_can_be_rerun_and_followed(tmp_path, monkeypatch):
    study = write(tmp_path / "study.toml", PLAIN_CASE, "betas = [3,0]", "current_phi = 2")
    with monkeypatch.context() as patch:
        patch.setattr(studies, "refuse_absurd_values", lambda path: None)
        old = shearbase.report(study)
    assert shearbase.rerun(old.folder)["identical"].all()
    assert shearbase.report(write(study, PLAIN_CASE, "betas = [3.0]")).is_new
