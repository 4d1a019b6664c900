import subprocess

import pytest

import shearbase
from support import HEADER, wall_line, write


def matched(database, folder, steels, programs="ABC"):
    lines = [
        f"{wall_line(f's{n}', 15 + n % 4, programs[n % len(programs)])},{fu}"
        for n, fu in enumerate(steels)
    ]
    database.ingest(write(folder / "t.csv", f"{HEADER},sheathing_fu_mpa", *lines))
    return database.select().match()


def first_page(run):
    command = ["pdftotext", "-l", "1", run.folder / "report.pdf", "-"]
    return " ".join(subprocess.run(command, capture_output=True, text=True).stdout.split())


def test_a_ladder_claims_no_scaling_of_unmeasured_steel(empty, tmp_path):
    last = matched(empty, tmp_path, [""] * 4, "A").diagnose("ladder").table.row(-1, named=True)
    assert (last["phi"], last["meets_target"]) == (None, None)
    text = first_page(shearbase.report(db=empty.path, out=tmp_path / "out"))
    assert "all 4 tests lack the measured steel to be scaled" in text
    assert "4 tests from 1 program" in text


def test_a_ladder_never_mixes_scaled_and_unscaled_tests(empty, tmp_path):
    found = matched(empty, tmp_path, [400] * 6 + [""] * 3)
    last = found.diagnose("ladder").table.row(-1, named=True)
    measured = empty.select("sheathing_fu_mpa>0").match(scale_to_specified=True)
    assert last["n"] == 6
    assert last["phi_independent"] == pytest.approx(measured.calibrate().table["phi"][0])


def test_the_first_page_gives_the_interval_at_the_specified_steel(tmp_path):
    text = first_page(shearbase.report(out=tmp_path))
    assert "0.69 (0.49–0.79) unsettled" in text
    assert "meets the target as tested, and is unsettled at the specified steel" in text


def test_two_programs_give_no_lower_end(empty, tmp_path):
    found = matched(empty, tmp_path, [""] * 8, "AB").calibrate()
    assert found.table["phi_low"][0] < 0.05
    assert "Two programs say little" in " ".join(found.notes)
