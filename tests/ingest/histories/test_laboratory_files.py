"""Made-up files of the kinds that laboratories write. All hold one known record."""

import pytest

from shearbase import InputError, reduce_file
from support import KNOWN, LAB_FILES, essentials, rows

BARE = {"displacement_column": 1, "force_column": 2, "displacement_unit": "mm", "force_unit": "kN"}
SI = {"displacement_unit": "m", "force_unit": "N"}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("axial.dat", {"force_column": "Axial Force"}),
        ("two_rows.csv", {"force_column": "Actuator Reading"}),
        ("segments.lvm", {}),
        ("comment.lvm", {}),
        ("names.dat", {"force_column": "LC1", "displacement_column": "SP1"}),
        ("results_above.csv", {}),
        ("count_row.txt", BARE),
        ("over_range.dat", {}),
        ("stacked.csv", {"record": 1}),
        ("letter_unit.csv", {"displacement_column": "Disp_M", "displacement_unit": "mm"}),
        ("scaled_unit.csv", {"displacement_unit": "0.01 mm"}),
        ("unit.csv", {}),
        ("history_v5.mat", {}),
        ("history_v73.mat", {}),
        ("disp.out", {"force_file": LAB_FILES / "react.out", **SI}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_known_record_is_found(name, options):
    table = reduce_file(LAB_FILES / name, **options).table
    for row in table.to_dicts():
        assert essentials(row) == KNOWN
    assert table.height == (3 if name == "count_row.txt" else 2)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("two_rows.csv", r"Reading\): 0 to 20 kN; 3 \(Hold-down Force\): 0 to 40 kN.*`force_col"),
        ("stacked.csv", r"Specimen 1\): 41 points up to 20 kN; 2 .* up to 26 kN.*`record"),
        ("letter_unit.csv", r"Disp_N.*Disp_M.*Disp_S.*`displacement_column"),
        ("scaled_unit.csv", "`displacement_unit"),
    ],
)
def test_a_refusal_lists_the_candidates_and_the_option(name, message):
    with pytest.raises(InputError, match=message):
        reduce_file(LAB_FILES / name)


def test_over_range_codes_are_flagged():
    assert "logger-codes" in reduce_file(LAB_FILES / "over_range.dat").table["flags"][0]


@pytest.mark.parametrize("record", ["2", "Specimen 2"])
def test_the_second_of_two_specimens(record):
    found = rows("reduce", LAB_FILES / "stacked.csv", "--record", record)[0]
    assert (found["peak_load_kn"], found["yield_load_kn"]) == pytest.approx((26, 23.13), abs=0.005)


def test_specimens_side_by_side(empty):
    empty.ingest(LAB_FILES / "side_table.csv")
    first, second = empty.select("origin=simulated").tests.to_dicts()
    assert essentials(first) == KNOWN
    assert essentials(second)[:3:2] == pytest.approx((16, 14.23), abs=0.005)
