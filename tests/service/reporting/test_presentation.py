import html
import json
import re
import shutil
import subprocess

import openpyxl
import pytest

import shearbase
from support import CASE, run, write


def words_of(made):
    page = (made.folder / "index.html").read_text(encoding="utf-8")
    return html.unescape(re.sub(r"<style>.*?</style>|<[^>]+>", " ", page, flags=re.DOTALL))


def rows_of(made, sheet):
    header, *rows = openpyxl.load_workbook(made.folder / "results.xlsx")[sheet].values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.fixture(scope="module")
def in_us(tmp_path_factory):
    return shearbase.report(out=tmp_path_factory.mktemp("us"), units="us")


def test_us_units_reach_the_page_and_the_workbook_but_not_the_record(in_us):
    text = words_of(in_us)
    assert not re.search(r"\b(mm|kN|MPa)\b", text)
    assert "Tested strength (plf)" in text
    stored = json.loads((in_us.folder / "results.json").read_bytes())["cases"][2]["tests"][0]
    assert rows_of(in_us, "tests")[0]["tested_plf"] == pytest.approx(
        stored["tested_kn_per_m"] * 68.5218, rel=1e-5
    )
    book = openpyxl.load_workbook(in_us.folder / "results.xlsx")
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    assert not re.search(r"\b(mm|kN|MPa)\b|_mm\b|kn_per_m|chapter-k-l", cells)
    assert shearbase.rerun(in_us.folder)["identical"].all()


def test_a_change_of_units_makes_a_run_and_the_option_wins(tmp_path):
    study = write(tmp_path / "s.toml", 'units = "us"', CASE)
    first = shearbase.report(study)
    assert "(plf)" in words_of(first)
    assert not shearbase.report(study, units="us").is_new
    run("report", "--config", study, "--units", "si")
    second = shearbase.open_run(shearbase.list_runs(tmp_path / "report")[1])
    assert "(kN/m)" in words_of(second)
    assert second.results["cases"] == first.results["cases"]
    with pytest.raises(shearbase.InputError, match="units"):
        shearbase.report(study, units="imperial")


def test_the_page_has_titles_and_no_keys_or_options(in_us):
    text = words_of(in_us)
    assert "AISI S100 LRFD" in text
    assert not re.findall(r"chapter-k|-seismic|s400-|closed-form|--\w|\w_\w|`|\bphi\b", text)
    assert not re.findall(r"\d\.\d{4}\b", re.sub(r"standard error of \S+", "", text))
    assert "Untested: 10 of the 20 entries" in text


def test_users_words_are_not_reworded(tmp_path):
    name, reason = "phi 50 mm --slender", "slipped 3 mm, see peak_load_kn and steel-sheet"
    database = shearbase.init_database(tmp_path / "db")
    database.decide(exclude="Balh 2010/1C-a", reason=reason)
    study = write(tmp_path / "s.toml", "[[case]]", f'name = "{name}"')
    text = words_of(shearbase.report(study, db=database.path, units="us"))
    assert name in text
    assert reason in text


def test_printed_statistics_stand_in_and_are_marked(in_us):
    assert "Wood panel, US, φ = 0.90 from their 62 tests" in words_of(in_us)
    for row in (rows_of(in_us, "headline")[0], in_us.headline_or_printed.row(0, named=True)):
        assert (row["n"], round(row["phi"], 2), row["origin"]) == (62, 0.9, "printed in the paper")
    assert in_us.headline.select("n", "phi").row(0) == (0, None)
    assert in_us.results["cases"][0]["headline"] is None
    command = ("report", "--out", in_us.folder.parents[1], "--units", "us")
    assert "printed in the paper" in run(*command).stdout
    assert "printed" not in run(*command, "--format", "csv").stdout


def test_canada_has_no_omega(in_us):
    canada = words_of(in_us).split("37 tests against")[1].split("9 tests against")[0]
    assert "Ω" not in canada
    for sheet in ("factors", "paper's Table 5"):
        assert all(("Canada" in r["case"]) == (r["omega"] is None) for r in rows_of(in_us, sheet))


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
def test_the_first_page_holds_seven_cases(tmp_path):
    cases = (f'[[case]]\nname = "Steel sheet, variant {n}"\nresamples = 200' for n in range(7))
    made = shearbase.report(write(tmp_path / "s.toml", *cases))
    command = ["pdftotext", made.folder / "report.pdf", "-"]
    pages = subprocess.run(command, capture_output=True, text=True).stdout.split("\f")
    assert (pages[0].count("0.86 ("), "Conclusion" in pages[0]) == (7, True)
    assert pages[1].startswith("Resistance factors")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
@pytest.mark.parametrize("is_simulated", [False, True])
def test_each_page_has_its_number_and_any_banner(mixed_path, tmp_path, is_simulated):
    made = shearbase.report(db=mixed_path, out=tmp_path, include_simulated=is_simulated)
    command = ["pdftotext", made.folder / "report.pdf", "-"]
    pages = subprocess.run(command, capture_output=True, text=True).stdout.split("\f")[:-1]
    assert len(pages) > 5
    for number, text in enumerate(pages, 1):
        assert f"\n{number} of {len(pages)}\n" in text
        assert ("SIMULATED" in text) == is_simulated
