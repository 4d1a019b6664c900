"""One verdict, from an interval that holds its own phi. The tables are made up."""

import re
import shutil
import tempfile
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from streamlit.testing.v1 import AppTest

import shearbase
from shearbase.analytics.reliability.verdicts import judge_factor
from shearbase.data_schema.messages import with_code
from support import ROOT, rows, run, write

CASES = ROOT / "tests" / "fixtures" / "verdicts"
LRFD = {"betas": [2.5], "load_models": ["chapter-k-lrfd"]}
OPTIONS = ("--beta", 2.5, "--load-model", "chapter-k-lrfd")


def ingested(database, name):
    database.ingest(CASES / f"{name}.csv")
    return database


@pytest.mark.parametrize(
    ("given", "verdict"),
    [
        ((0.6, 0.6, 0.9, 4), "meets"),
        ((0.61, 0.6, 0.9, 4), "unsettled"),
        ((0.9, 0.6, 0.9, 4), "unsettled"),
        ((0.91, 0.6, 0.9, 4), "misses"),
        ((0.5, 0.6, 0.9, 1), "unsettled"),
        ((1.0, 0.6, 0.9, 1), "misses"),
        ((0.5, 0.6, 0.9, 4, {"a": "meets", "b": "misses"}), "misses"),
        ((0.5, 0.6, 0.9, 4, {"a": "meets", "b": None}), "unsettled"),
        ((1.0, 0.6, 0.9, 4, {"a": "meets", "b": "meets"}), "misses"),
        ((0.6, None, None, 4), None),
        ((None, 0.6, 0.9, 4), None),
    ],
)
def test_the_rule(given, verdict):
    assert judge_factor(*given).verdict == verdict


@pytest.mark.parametrize(
    ("name", "expected", "culprit", "others"),
    [
        ("unbalanced", (0.536, 0.203, 1.419), "program Big.", "program!=Big"),
        ("outlier", (0.417, 0.086, 2.024), "test P0/S0.", "test_id!=P0/S0"),
    ],
)
def test_a_wide_interval_names_its_cause(empty, name, expected, culprit, others):
    found = ingested(empty, name).select().match().calibrate(**LRFD)
    assert found.table.select("phi", "phi_low", "phi_high").row(0) == pytest.approx(
        expected, abs=6e-4
    )
    assert found.table["verdict"].item() == "unsettled"
    (warning,) = with_code(found.notes, "influence")
    assert culprit in warning
    without = empty.select(others).match().calibrate(**LRFD).table["phi"].item()
    assert warning.values["phi_without"] == pytest.approx(without)


def test_systems_are_judged_apart_and_pooled_by_the_worst(empty):
    ingested(empty, "mixed")
    sheet, wood = rows("calibrate", "--db", empty.path, *OPTIONS, "--by", "system")
    assert (sheet["system"], sheet["verdict"], wood["verdict"]) == (
        "steel-sheet",
        "misses",
        "meets",
    )
    assert (sheet["phi"], wood["phi"]) == pytest.approx((0.552, 0.830), abs=6e-4)
    assert sheet["groups_p_value"] < 0.001
    pooled = empty.select().match().calibrate(**LRFD)
    assert pooled.table.select("meets_target", "verdict").row(0) == (True, "misses")
    assert with_code(pooled.notes, "systems-pooled")[0].level == "warning"
    assert "meets_target" not in run("calibrate", "--db", empty.path, *OPTIONS).stdout


def test_each_group_is_what_its_filter_gives(bundled):
    matched = bundled.select("protocol=cyclic").match()
    by_mils = matched.calibrate(by="sheathing_mils", **LRFD).table
    for row in by_mils.iter_rows(named=True):
        own = bundled.select(["protocol=cyclic", f"sheathing_mils={row['sheathing_mils']}"]).match()
        assert row["n"] == own.ratios.height
        if row["n"] < 3:
            assert (row["phi"], row["verdict"]) == (None, None)
        else:
            assert own.calibrate(**LRFD).table.row(0, named=True).items() <= row.items()
    by_program = matched.calibrate(by="program", **LRFD)
    assert "meets" not in by_program.table["verdict"]
    assert with_code(by_program.notes, "groups-untold")


def test_studs_thicker_than_the_tables_minimum_are_a_group(bundled):
    matched = bundled.select().match()
    found = matched.calibrate(by="thicker_studs", **LRFD).table
    least = pl.col("entry").str.extract(r"framing (\d+)").cast(pl.Int64)
    thicker = matched.ratios.filter(pl.col("framing_mils") > least).height
    assert found.filter("thicker_studs")["n"].item() == thicker > 0


def test_tests_are_scaled_to_the_design_thickness(empty, tmp_path):
    straps = ingested(empty, "straps_exact").select().match("strap", scale_to_specified=True)
    assert straps.stats().table["pm"].item() == pytest.approx(1, abs=5e-4)
    series = ingested(
        shearbase.init_database(tmp_path / "q", empty=True), "qualify_design_thickness"
    )
    assert series.select("program=Q").qualify().table["rn_kn_per_m"].item() == pytest.approx(
        10, abs=5e-3
    )


@pytest.mark.parametrize(
    ("model", "beta", "high"), [("s400-us", 2.5, 0.995), ("s400-canada", 3, 1.155)]
)
def test_the_bundled_jackknives(bundled, model, beta, high):
    found = bundled.select("protocol=cyclic").match(model, slender="apart").calibrate(betas=[beta])
    assert found.table["phi_high"][0] == pytest.approx(high, abs=6e-4)
    assert not with_code(found.notes, "influence")


@st.composite
def tables(draw):
    """Lopsided, unbalanced and mixed: the 4 in entries of the US table for sheet and for OSB."""
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    sizes = draw(st.lists(st.sampled_from([1, 2, 3, 6, 40]), min_size=1, max_size=6))
    wild, is_mixed = draw(st.sampled_from([1, 0.4, 2, 4.4])), draw(st.booleans())
    lines = []
    for number, size in enumerate([3, *sizes] if sum(sizes) < 3 else sizes):
        wall = "wood-panel,osb,11.11" if is_mixed and number % 2 else "steel-sheet,steel,0.76"
        peaks = 15 * rng.lognormal(0, 0.2) * rng.lognormal(0, 0.06, size)
        peaks *= np.where(rng.random(size) < 0.1, wild, 1)
        lines += [
            f"P{number},S{at},{wall},cyclic,2440,1220,43,8,100,{p}" for at, p in enumerate(peaks)
        ]
    return lines


HEADER = (
    "program,specimen,system,sheathing_material,sheathing_nominal_thickness_mm,protocol,height_mm,"
    "length_mm,framing_mils,screw_size,edge_spacing_mm,peak_shear_kn_per_m"
)


def database_of(lines, folder):
    database = shearbase.init_database(folder / "db", empty=True)
    database.ingest(write(folder / "t.csv", HEADER, *lines))
    return database


@settings(max_examples=12)
@given(tables(), st.booleans())
def test_phi_lies_inside_its_interval_and_the_verdict_follows(lines, has_cp):
    with tempfile.TemporaryDirectory() as folder:
        matched = database_of(lines, Path(folder)).select().match()
        found = matched.calibrate(
            **LRFD, methods=["closed-form", "form", "sampling"], correction=has_cp, resamples=500
        )
    for row in found.table.iter_rows(named=True):
        for name in ("phi", "pm", "vp"):
            assert row[f"{name}_low"] <= row[name] <= row[f"{name}_high"]
        plain = (
            "meets" if row["phi_low"] >= 0.6 else "misses" if row["phi_high"] < 0.6 else "unsettled"
        )
        assert (row["verdict"] == plain) == (row["verdict_reason"] is None)
        assert row["verdict"] != "meets" or (row["meets_target"] and plain == "meets")


@settings(max_examples=4)
@given(tables())
def test_every_front_end_gives_the_same_verdict(lines):
    with tempfile.TemporaryDirectory() as name, pytest.MonkeyPatch.context() as patch:
        database = database_of(lines, folder := Path(name))
        verdict = database.select().match().calibrate(**LRFD).table["verdict"].item()
        assert rows("calibrate", "--db", database.path, *OPTIONS)[0]["verdict"] == verdict
        case = 'name = "All"\nbetas = [2.5]\nload_models = ["chapter-k-lrfd"]'
        made = shearbase.report(write(folder / "s.toml", "[[case]]", case), db=database.path)
        assert made.headline["verdict"].item() == verdict
        page = (made.folder / "index.html").read_text()
        assert re.search(r"\d\) (meets|unsettled|misses)", page)[1] == verdict
        patch.setenv("SHEARBASE_DB", str(database.path))
        app = AppTest.from_file(str(Path(shearbase.__file__).parent / "dashboard" / "app.py"))
        app.query_params["walls"] = "all"
        app.run(timeout=60).switch_page("views/calibration.py").run(timeout=60)
        said = next(text.value for text in app.text if text.value.startswith("φ = "))
        words = {
            "meets": "0.60 meets the target",
            "unsettled": "is unsettled",
            "misses": "0.60 misses",
        }
        assert (
            re.search(r"is unsettled|(?<=The current )0.60 (meets the target|misses)", said)[0]
            == words[verdict]
        )


def test_a_run_of_the_last_release_is_reproduced_and_its_change_is_one_of_method(tmp_path):
    shutil.copytree(ROOT / "tests" / "fixtures" / "run-0.2.0", tmp_path, dirs_exist_ok=True)
    database = ingested(shearbase.init_database(tmp_path / "db"), "same_tests_renamed")
    assert shearbase.rerun(tmp_path / "report/runs/0001", db=database.path)["identical"].all()
    now = shearbase.report(tmp_path / "study.toml")
    for change in now.results["changes"]["cases"]:
        assert (change["from_data"], change["n_after"]) == (0, 35)
        scaled = ["thickness"] * (change is now.results["changes"]["cases"][1])
        assert change["method_changes"] == ["interval", *scaled, "repeats"]
    assert now.results["changes"]["changed"] == []
    assert all("By a change of method, not of data" in line for line in now.changes[1:3])
    assert now.alerts
    assert all(alert.endswith("a change of method, not of data.") for alert in now.alerts)


def test_the_readme_has_the_first_pages_table(tmp_path):
    page = (shearbase.report(out=tmp_path).folder / "index.html").read_text()
    first = page[page.index("<tbody>") : page.index("</tbody>")]
    cells = [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in first.split("<tr>")[1:]]
    assert len(cells) == 4
    readme = (ROOT / "README.md").read_text()
    assert [
        row for row in cells if f"| {' | '.join(row)} |".replace("|  |", "| |") not in readme
    ] == []
    captions = re.findall(r"<(?:fig)?caption>(Table|Figure) (\d+)\. ", page)
    for kind in ("Table", "Figure"):
        numbers = [int(number) for one, number in captions if one == kind]
        assert numbers == list(
            range(1, page.count("<caption" if kind == "Table" else "<figcaption") + 1)
        )


def test_the_difference_of_groups_is_said_to_allow_for_programs(bundled):
    matched = bundled.select("protocol=cyclic").match()
    found = matched.calibrate(by="edge_spacing", resample="test", resamples=200, **LRFD)
    (said,) = with_code(found.notes, "groups-alike")
    assert "1.3% higher" in said and "with programs allowed for" in said
