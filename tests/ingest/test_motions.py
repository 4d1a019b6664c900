import shutil

import numpy as np
import pytest

from shaking import at2_lines, made_up_record, record_folder
from shearbase import InputError, collapse
from shearbase.data_schema.messages import with_code
from shearbase.ingest.motions.folder import read_records
from support import ROOT, write

CASES = ROOT / "tests" / "fixtures" / "motions"
VALUES = made_up_record(9)
COLUMNS = [f"{0.01 * at:.2f}\t{value:.8e}" for at, value in enumerate(VALUES)]


@pytest.mark.parametrize(
    "lines",
    [
        at2_lines(VALUES),
        at2_lines(VALUES, "{count}    0.01000    NPTS, DT"),
        COLUMNS,
        ["Time (s),Acceleration (g)", *(line.replace("\t", ",") for line in COLUMNS)],
        [line.replace("\t", ";").replace(".", ",") for line in COLUMNS],
        ['"' + line.replace("\t", '","') + '"' for line in COLUMNS],
        ["Time (s),Acceleration (g),", *(line.replace("\t", ",") + "," for line in COLUMNS)],
        ["Time (s)\tAcceleration (g)\tRemarks", *(f"{line}\tchecked" for line in COLUMNS)],
    ],
    ids="new-header old-header two-columns csv decimal-commas quoted blank-column remarks".split(),
)
def test_each_layout_gives_the_same_record(tmp_path, lines):
    write(record_folder(tmp_path, 2) / "A.txt", *lines)
    record = read_records(tmp_path)[0][0]
    assert record.dt_s == pytest.approx(0.01)
    assert record.accelerations == pytest.approx(VALUES, rel=1e-6)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (at2_lines(VALUES)[:-3], "counts 1200 values, and it holds 1185"),
        ([*at2_lines(VALUES)[:9], "oops"], "line 10, value 'oops'"),
        ([*COLUMNS[:70], "0.70\tNaN", *COLUMNS[71:]], "value number 71 is missing"),
        ([*COLUMNS[:70], "0.70\t", *COLUMNS[71:]], "value number 71 is missing"),
        ([*COLUMNS[:70], "\t0.01", *COLUMNS[71:]], "time step changes"),
        (COLUMNS[:500] + COLUMNS[510:], "time step changes at 4.99 s"),
        ([*COLUMNS[:70], "0.70\t80", *COLUMNS[71:]], "value number 71, 80, stands far above"),
        (at2_lines(981 * VALUES), "which no ground reaches"),
        (at2_lines(VALUES + 0.02), "velocity drifts"),
        (at2_lines(VALUES, "NPTS= {count}, DT= 10"), "Give seconds"),
        ([str(value) for value in VALUES], "components.csv"),
        (at2_lines(0 * VALUES), "do not swing"),
    ],
)
def test_a_bad_record_is_named_with_its_line(tmp_path, lines, message):
    write(record_folder(tmp_path, 3) / "bad.AT2", *lines)
    with pytest.raises(InputError, match=f"bad.AT2: .*{message}"):
        read_records(tmp_path)


def test_every_other_file_is_listed_with_its_reason(tmp_path):
    write(record_folder(tmp_path, 3) / "MADE-UP.AT2", *at2_lines(VALUES))
    write(tmp_path / "A.VT2", *at2_lines(VALUES, kind="VELOCITY"))
    write(tmp_path / "W.AT2", *at2_lines(2 * made_up_record(0)))
    write(tmp_path / "X.AT2", *at2_lines(np.gradient(made_up_record(1))))
    write(tmp_path / "photo.jpg", "a picture")
    records, passed_over = read_records(tmp_path)
    assert [one.name for one in records] == ["MADE0.AT2", "MADE2.AT2", "X.AT2"]
    assert passed_over == {
        "MADE-UP.AT2": "vertical",
        "A.VT2": "velocity or displacement",
        "W.AT2": "a copy of MADE0.AT2",
        "MADE1.AT2": "the velocity of X.AT2",
        "photo.jpg": "not read, by its name or ending",
    }


@pytest.mark.parametrize("outside", ["../a.txt", "/a.txt", r"\Users\me\a.txt", r"C:a.txt", r"..\a"])
def test_a_list_gives_steps_and_factors_and_stays_in_its_folder(tmp_path, outside):
    for seed in range(3):
        np.savetxt(tmp_path / f"{seed}.txt", made_up_record(seed))
    lines = ["file,dt_s,normalization_factor", *(f"{seed}.txt,0.02,1.5" for seed in range(3))]
    write(tmp_path / "components.csv", *lines)
    assert {(r.dt_s, r.normalization) for r in read_records(tmp_path)[0]} == {(0.02, 1.5)}
    write(tmp_path / "components.csv", *lines, f"{outside},0.02,1")
    with pytest.raises(InputError, match=r"line 5.*outside the folder"):
        read_records(tmp_path)


@pytest.mark.parametrize("lines", [COLUMNS, at2_lines(VALUES), at2_lines(VALUES)[4:]])
def test_a_listed_file_may_have_any_layout_and_its_times_are_no_accelerations(tmp_path, lines):
    write(record_folder(tmp_path, 2) / "a.txt", *lines)
    write(tmp_path / "components.csv", "file,dt_s", "a.txt,0.01", "MADE0.AT2,", "MADE1.AT2,")
    assert read_records(tmp_path)[0][0].accelerations == pytest.approx(VALUES, rel=1e-6)


@pytest.mark.parametrize("component", ["UP", "UD", "VER", "HNZ", "DWN (CDMG STATION 1)"])
def test_vertical_records_are_passed_over_by_their_header(tmp_path, component):
    lines = at2_lines(VALUES)
    write(record_folder(tmp_path, 3) / "RIVER.AT2", *lines)
    write(tmp_path / "X.AT2", lines[0], f"Quake, 1/1/2000, Station, {component}", *lines[2:])
    assert read_records(tmp_path)[1] == {"X.AT2": "vertical"}


def case(number):
    return next(CASES.glob(f"{number}-*"))


@pytest.mark.parametrize(
    ("folder", "scaling", "intensities"),
    [
        ("00-reference", "spectrum", [1.827, 1.930, 1.617]),
        ("00-reference", "p695", [2.395, 1.711, 1.627]),
        ("08-reference", "p695", [3.123, 2.183, 0.977]),
        ("08-factor-column-spelt-otherwise", "p695", [3.123, 2.183, 0.977]),
    ],
)
def test_the_reference_intensities(folder, scaling, intensities):
    found = collapse(CASES / "building.toml", CASES / folder, scaling=scaling)
    assert found.records["intensity"].to_list() == pytest.approx(intensities, abs=6e-4)
    assert not any("drifts in" in one for one in found.notes)


@pytest.mark.parametrize(
    ("number", "others"),
    [(n, 0) for n in ("01", "02", "03", "11", "12", "13", "14")]
    + [("05", 2), ("06", 2), ("15", 1)],
)
def test_a_record_saved_another_way_is_the_reference(number, others):
    records, passed_over = read_records(case(number))
    assert len(passed_over) == others
    for found, right in zip(records, read_records(case("00"))[0], strict=True):
        shapes = [one.accelerations / np.ptp(one.accelerations) for one in (found, right)]
        assert shapes[0] == pytest.approx(shapes[1], abs=2e-4)
        assert found.dt_s == pytest.approx(right.dt_s)


@pytest.mark.parametrize(
    ("number", "cause"),
    [
        ("04", "q1.txt: it has 3 columns.*under `column`"),
        ("07", "q1.txt: the time step changes at 3.4 s"),
        ("09", "q3.txt has no normalization_factor"),
        ("09b", "q1.txt has 452 times.*one unit"),
        ("10", "q1.txt: its velocity drifts"),
    ],
)
def test_a_record_that_cannot_be_trusted_is_refused_with_its_cause(number, cause):
    with pytest.raises(InputError, match=cause):
        read_records(case(number), uses_factors=True)


def test_the_list_names_one_of_several_components(tmp_path):
    folder = shutil.copytree(case("04"), tmp_path / "records")
    lines = ["file,dt_s,column", "q1.txt,0.02,1", "q2.txt,0.02,", "q3.txt,0.02,"]
    write(folder / "components.csv", *lines)
    found, right = (read_records(one)[0][0] for one in (folder, case("00")))
    assert np.corrcoef(found.accelerations, right.accelerations)[0, 1] > 0.9999


def test_a_slight_drift_is_warned_of_where_it_sets_the_scale(tmp_path):
    folder = shutil.copytree(case("00"), tmp_path / "records")
    np.savetxt(folder / "q1.txt", np.loadtxt(folder / "q1.txt") + np.array([0, 0.005]))
    notes = collapse(CASES / "building.toml", folder, scaling="p695").notes
    assert any("The velocity drifts in q1.txt" in one for one in notes)


def test_a_velocity_that_nothing_names_is_warned_of(tmp_path):
    write(
        record_folder(tmp_path, 3) / "station.txt",
        *with_times("", np.cumsum(VALUES - VALUES.mean())),
    )
    (said,) = with_code(collapse(CASES / "building.toml", tmp_path).notes, "seems-a-velocity")
    assert "in station.txt swing" in said


def with_times(header, values=VALUES, row="{t:.2f},{v:.6f}"):
    return [header, *(row.format(n=n, ms=10 * n, t=n / 100, v=v) for n, v in enumerate(values))]


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (with_times("Time (s),EW (cm/s)"), "velocity or displacement"),
        (with_times("Zeit (s),Weg (cm)"), "velocity or displacement"),
        (with_times("Time (s),Vertical acceleration (g)"), "vertical"),
        (with_times("Time (s),UD (gal)"), "vertical"),
        (["Records for a thesis"], "no numbers"),
        (with_times("Time (s),NS (g)", made_up_record(1)[3:]), "a copy of MADE1.AT2"),
    ],
)
def test_a_columns_header_or_its_values_pass_a_file_over(tmp_path, lines, reason):
    write(record_folder(tmp_path, 3) / "x.csv", *lines)
    assert read_records(tmp_path)[1].get("x.csv") == reason


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time (ms),NS (g)", "{ms},{v:.6f}"),
        ("No,Time (s),NS (g)", "{n},{t:.2f},{v:.6f}"),
        ("NS (g),Time (s)", "{v:.6f},{t:.2f}"),
    ],
)
def test_the_clock_is_found_wherever_it_stands(tmp_path, header, row):
    write(record_folder(tmp_path, 2) / "x.csv", *with_times(header, row=row))
    found = read_records(tmp_path)[0][-1]
    assert found.dt_s == pytest.approx(0.01)
    assert found.accelerations == pytest.approx(VALUES, abs=1e-6)


@pytest.mark.parametrize(
    ("header", "values", "said"),
    [
        ("t (s),a (m/s2)", 400 * VALUES / np.abs(VALUES).max(), "40.79 g"),
        ("t (s),a", np.where(np.arange(len(VALUES)) % 300 == 7, -9999, 400 * VALUES), "far above"),
    ],
)
def test_an_impossible_peak_is_refused(tmp_path, header, values, said):
    write(record_folder(tmp_path, 2) / "x.csv", *with_times(header, values))
    with pytest.raises(InputError, match=said):
        read_records(tmp_path)
