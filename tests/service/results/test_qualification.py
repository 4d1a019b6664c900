import re

import pytest

import shearbase
from support import HEADER, rows, run, wall_line, write

ELLIS, BALH = "program=Ellis 2007", "specimen=1M-a,1M-b,1M-c"
NO_NUMBERS = {"qualifies": False, "rn_kn_per_m": None, "phi": None, "omega": None}


def store(database, folder, peaks, steel="0.8,300", more="", values=None):
    lines = [
        f"{wall_line(f's{n}', peak)},{steel}{f',{values[n]}' if more else ''}"
        for n, peak in enumerate(peaks)
    ]
    header = f"{HEADER},sheathing_thickness_mm,sheathing_fu_mpa{more}"
    database.ingest(write(folder / "t.csv", header, *lines))
    return database


def only(selection, **options):
    (row,) = selection.qualify(**options).table.to_dicts()
    return row


@pytest.mark.parametrize(
    ("where", "series", "member", "screw"),
    [
        (ELLIS, (7, 13.283, 10.695, 1.714), (0.8082, 1.980), (0.6565, 2.437)),
        (BALH, (3, 6.513, 5.112, 5.7), (0.7472, 2.141), (0.5914, 2.706)),
    ],
)
def test_the_reference_series(where, series, member, screw):
    for options, (phi, omega) in (((), member), (("--assumptions", "s100-16-screws"), screw)):
        (row,) = rows("qualify", "--where", where, *options)
        found = [row[name] for name in ("n", "raw_mean_kn_per_m", "rn_kn_per_m", "cp", "omega")]
        assert found == pytest.approx((*series, omega), abs=6e-4)
        assert (row["phi"], row["vp"]) == pytest.approx((phi, 0.065), abs=6e-5)


def test_lsd_has_its_own_target_and_no_omega(bundled):
    found = bundled.select(ELLIS).qualify(load_model="chapter-k-lsd")
    assert (found.provenance["beta"], found.table["omega"].item()) == (3, None)
    assert found.table["phi"].item() == pytest.approx(1.42 * (0.8082 / 1.52) ** 1.2, abs=1e-4)


@pytest.mark.parametrize(
    ("peaks", "steel", "broken"),
    [
        ((10, 10), "0.8,300", "three_identical"),
        ((10, 10, 10, 10, 13), "0.8,300", "scatter_allowed"),
        ((10, 10, 10, ""), "0.8,300", "none_dropped"),
        ((10, 10, 10), "0.8,", "steel_scaled"),
    ],
)
def test_a_broken_rule_leaves_no_numbers(empty, tmp_path, peaks, steel, broken):
    found = store(empty, tmp_path, peaks, steel).select().qualify()
    (row,) = found.table.to_dicts()
    assert row.items() >= (NO_NUMBERS | {broken: False}).items()
    assert found.rules["holds"].to_list().count(False) == 1
    found.save_sheet(tmp_path / "s.html")
    page = (tmp_path / "s.html").read_text(encoding="utf-8")
    assert ("Does not qualify" in page, "Design strength" in page) == (True, False)


@pytest.mark.parametrize(
    ("peaks", "vp"), [((8.5, 10, 11.5), 0.15), ((7, 10, 10, 10, 10, 13), 0.18974)]
)
def test_15_percent_or_six_tests_qualify_and_weak_steel_is_not_scaled_up(
    empty, tmp_path, peaks, vp
):
    row = only(store(empty, tmp_path, peaks).select())
    assert (row["rn_kn_per_m"], row["vp"]) == pytest.approx((10, vp), abs=1e-5)


def test_only_a_reason_drops_a_test(empty, tmp_path):
    store(empty, tmp_path, (10, 10, 10, 5))
    assert only(empty.select("peak_shear_kn_per_m>6")).items() >= NO_NUMBERS.items()
    empty.decide(exclude=["Lab/s3"], reason="clamp slipped")
    found = empty.select().qualify()
    assert found.table.select("n", "rn_kn_per_m").row(0) == (3, 10)
    assert any("clamp slipped" in note for note in found.notes)
    assert only(empty.select(include_doubtful=True))["scatter_allowed"] is False


def test_walls_that_differ_in_a_detail_are_two_series(empty, tmp_path):
    store(empty, tmp_path, (10,) * 4, more=",hold_down", values=("A", "A", "A", "B"))
    assert empty.select().qualify().table.select("n", "qualifies").rows() == [(3, True), (1, False)]


def test_simulated_series_are_labelled(mixed, tmp_path):
    found = mixed.select("origin=simulated").qualify()
    found.save_sheet(tmp_path / "s.html")
    page = (tmp_path / "s.html").read_text(encoding="utf-8")
    assert set(found.table["origin"]) == {"simulated"}
    assert page.count("SIMULATED DATA: these tests") == found.table.height


def test_a_sheet_is_one_page_a_series(tmp_path):
    run("qualify", "--where", ELLIS, "--sheet", tmp_path / "s.pdf")
    assert len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "s.pdf").read_bytes())) == 1
    assert ".pdf or .html" in run("qualify", "--sheet", tmp_path / "s.txt", exit_code=1).stderr


def test_choices_outside_the_standard_are_said_or_refused(bundled):
    ellis = bundled.select(ELLIS)
    for options in ({"beta": 2}, {"assumptions": "chapter-k-chord-stud"}):
        assert any("departs" in note for note in ellis.qualify(**options).notes)
    for options, words in (
        ({"assumptions": "paper"}, "CP"),
        ({"load_model": "nbcc-wind"}, "`beta`"),
    ):
        with pytest.raises(shearbase.InputError, match=words):
            ellis.qualify(**options)
    assert "one --beta" in run("qualify", "--beta", 2.5, "--beta", 3, exit_code=2).stderr
    assert "No test" in run("qualify", "--system", "gypsum", exit_code=1).stderr


@pytest.mark.parametrize("reason", ["", "slipped clamp"])
def test_a_withdrawal_needs_a_reason_too(empty, tmp_path, reason):
    store(empty, tmp_path, [10, 15, 15, 15, 15]).withdraw("specimen=s0", reason=reason)
    found = empty.select().qualify()
    assert found.table.select("n", "qualifies").row(0) == (4, bool(reason))
    assert found.tests["reason"][0] == (f"withdrawn in snapshot 3: {reason}" if reason else None)
