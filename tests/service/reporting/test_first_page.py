"""Every statement of page 1 is true of the row that it speaks of. The tables are made up."""

import pytest

from shearbase.data_schema.calibration_method import METHOD_OF_VERSION
from shearbase.data_schema.messages import with_code
from shearbase.reporting import conclusion
from shearbase.reporting.cases import case_results, match_case
from shearbase.reporting.changes import _method_changes
from shearbase.reporting.findings import findings_of
from shearbase.reporting.study import Case
from support import ROOT, write

HEADER = (
    "program,specimen,system,protocol,height_mm,length_mm,sheathing_mils,framing_mils,screw_size,"
    "edge_spacing_mm,peak_shear_kn_per_m,sheathing_fu_mpa"
)


def findings(database, **options):
    case = Case(name="A", betas=[2.5], resamples=500, **options)
    return {"A": findings_of(match_case(database, case), case)}


def test_a_warning_quotes_phi_at_the_target_of_its_case(empty):
    empty.ingest(ROOT / "tests" / "fixtures" / "verdicts" / "unbalanced.csv")
    case = Case(name="A", model="s400-canada", betas=[2.5, 3], target_beta=3, resamples=500)
    (warning,) = with_code(case_results(empty, case)["notes"], "influence")
    assert "1.038 and not 0.566" in warning


@pytest.mark.parametrize(
    ("lost", "peak", "verdict", "said"),
    [
        (2, 23, "meets", "is of 12 of the 14"),
        (2, 6, None, "2 of the 14 tests lack"),
        (6, 23, None, "the other 12 cannot stand for them all"),
    ],
    ids=["few and alike", "few and weak", "many"],
)
def test_a_scaled_row_that_loses_tests_says_so(empty, tmp_path, lost, peak, verdict, said):
    wall = "steel-sheet,cyclic,2440,1220,33,43,8,150"
    lines = [f"P{n % 4},M{n},{wall},{22 + n * 0.17:.2f},320" for n in range(12)]
    lines += [f"P{n % 4},U{n},{wall},{peak + n * 0.13:.2f}," for n in range(lost)]
    empty.ingest(write(tmp_path / "t.csv", HEADER, *lines))
    found = findings(empty)
    scaled = next(one for one in found["A"] if one["steel"] == "specified")
    assert (scaled["n"], scaled["verdict"]) == (12, verdict)
    assert said in (text := conclusion.conclusion(found))
    assert ("nothing is concluded" in text) == (verdict is None)


def test_the_interval_is_said_to_allow_for_programs_only_where_it_does(bundled):
    wide, by_test = findings(bundled), findings(bundled, resample="test")
    assert "and for differences between test programs." in conclusion.rule(wide)
    for narrow in (by_test, findings(bundled, where=("program=Balh 2010",))):
        assert "but not for differences" in conclusion.rule(narrow)
    assert "leaves those out for B." in conclusion.rule(wide | {"B": by_test["A"]})


@pytest.mark.parametrize("is_scaled", [False, True])
def test_only_a_scaled_case_is_told_of_the_design_thickness(is_scaled):
    case = {"headline": None, "notes": [], "findings": [{"steel": "specified"}]}
    case["provenance"] = {"scale_to_specified": is_scaled}
    assert list(_method_changes(METHOD_OF_VERSION[1], case)) == ["thickness"] * is_scaled
