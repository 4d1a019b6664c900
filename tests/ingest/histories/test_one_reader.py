"""Rows of numbers mean the same under every format's header."""

import logging
import random

import pytest

from instruments import SIGNATURE, lvm, segment
from shearbase import InputError, reduce_file
from shearbase.ingest.histories.reading import parse_history
from shearbase.ingest.mapping import HistoryFormat
from support import ROOT, essentials, known_record

CASES = ROOT / "tests" / "fixtures" / "histories"
HEADERS = {
    "plain": "Time (s)\tDisp (mm)\tLoad (kN)\n",
    "plain, with units below": "A wall\nTime\tDisp\tLoad\ns\tmm\tkN\n",
    "MTS": f"{SIGNATURE}\nData Acquisition\t\t\tTime:\t9\tSec\nTime\tDisp\tLoad\nSec\tmm\tkN\n",
    "LabVIEW": lvm(segment([])),
    "TOA5": "TOA5\trig\tCR6\t1\tos\tprog\t1\twall\nT\tDisp\tLoad\ns\tmm\tkN\n\tSmp\tSmp\n",
    "Bluehill": "Specimen properties : Name\tW1\n\nTime\tDisp\tLoad\n(s)\t(mm)\t(kN)\n",
}
GAPS = ["NaN", "nan", "1.#QNAN", "-1.#IND", "Inf", "#N/A", "#DIV/0!", ""]
SPELLINGS = ["{:.3f}", "{:+.3f}", "{:.5E}", " {:.3f} "]


def some_rows(chance):
    """The text of a record with a fault or two, and the forces that are whole in it."""
    spelling = chance.choice(SPELLINGS)
    rows = [
        [spelling.format(v) for v in (at, *pair)]
        for at, pair in enumerate(zip(*known_record(), strict=True))
    ]
    rows = rows[: chance.randrange(40, len(rows))]
    faults = chance.sample(["gap", "fortran", "word", "remark", "footer", "cut", "blank"], 2)
    at = chance.sample(range(5, len(rows) - 5), 5)
    if "gap" in faults:
        rows[at[0]][chance.choice([1, 2])] = chance.choice(GAPS)
    if "fortran" in faults:
        rows[at[1]][2] = f"{float(rows[at[1]][2]):.6E}".replace("E", "D")
    if "word" in faults:
        rows[at[2]][2] = "overload"
    if "remark" in faults:
        rows.insert(at[3], [chance.choice(["# paused", "Paused", "Paused for photos"])])
    if "blank" in faults:
        rows.insert(at[4], [])
    text = "".join("\t".join(row) + "\n" for row in rows)
    if "cut" in faults:
        return text[: -chance.randrange(5, 14)]
    return text + "End of test\n" * ("footer" in faults)


def outcome(header, text):
    """Without line numbers, which depend on the header's length."""
    try:
        found = parse_history((header + text).encode(), "w", HistoryFormat(), None, None)
    except InputError as error:
        return str(error).partition("value")[2] or str(error)
    return repr(found.displacement_mm.tolist()), repr(found.force_kn.tolist()), set(found.flags)


@pytest.mark.parametrize("seed", range(60))
def test_the_same_rows_give_the_same_numbers_and_flags(seed):
    text = some_rows(random.Random(seed))
    found = {name: outcome(header, text) for name, header in HEADERS.items()}
    assert found == dict.fromkeys(HEADERS, found["plain"])
    assert isinstance(found["plain"], str) == ("overload" in text)


def average(name):
    return reduce_file(CASES / name).table.row(-1, named=True)


@pytest.mark.parametrize("name", ["side_notes.csv", "numbers_above_the_header.xlsx"])
def test_numbers_beside_or_above_the_readings_are_no_part_of_them(name):
    found = average(name)
    columns = "peak_load_kn yield_load_kn elastic_stiffness_kn_per_mm failure_displacement_mm"
    right = pytest.approx([30, 25.95, 2.230, 57.78], rel=2e-4)
    assert ([found[key] for key in columns.split()], found["flags"]) == (right, "")


def test_not_a_number_is_a_gap():
    found = average("not_a_number.csv")
    assert (found["peak_load_kn"], found["flags"]) == (20, "gaps")


def test_a_cut_number_is_no_fracture():
    assert {"cut-short", "failure-not-reached"} <= set(
        average("cut_mid_number.csv")["flags"].split(", ")
    )


def test_an_anchor_s_force_is_not_the_wall_s():
    with pytest.raises(InputError, match="force_column"):
        average("anchor_force.csv")


def test_an_unknown_scale_is_refused_whatever_the_logging():
    logging.disable(logging.WARNING)
    try:
        with pytest.raises(InputError, match="kind of scale"):
            average("unknown_scale.tdms")
    finally:
        logging.disable(logging.NOTSET)


def test_missing_readings_make_no_second_specimen():
    table = reduce_file(CASES.parent / "curves" / "gap_in_last_cycle.csv").table
    assert essentials(table.row(-1, named=True)) == pytest.approx(
        (20, 40, 17.5, 60, 6.85), rel=0.003
    )
