"""Several specimens in one file are never joined, and one specimen is never cut."""

import numpy as np
import pytest

from shearbase import InputError, reduce_file
from shearbase.analytics.curves.simulation import Backbone, cyclic_history
from support import known_record

HEADER = "Disp (mm),Force (kN)"


def cyclic(peak):
    d, f = cyclic_history(Backbone(peak, 50), 1500, [2, 2, 5, 5, 10, 20, 20, 35, 50, 50, 70, 90])
    return np.append(d, np.linspace(d[-1], 0, 20)), np.append(f, np.linspace(f[-1], 0, 20))


def lines(record, pattern="{d:.4f},{f:.4f}"):
    return [pattern.format(d=d, f=f) for d, f in zip(*record, strict=True)]


def peak(parts, **options):
    return reduce_file("\n".join(parts).encode(), **options).table["peak_load_kn"][0]


@pytest.mark.parametrize("pair", [(known_record(), known_record(1.3)), (cyclic(20), cyclic(26))])
@pytest.mark.parametrize(
    "between",
    [[], [""], [HEADER], ["W2"], ["# Specimen 2"], ["Specimen,B"], ["", "Date,2024-01-02", HEADER]],
    ids=str,
)
def test_stacked_specimens_are_chosen_one_by_one(pair, between):
    parts = [HEADER, *lines(pair[0]), *between, *lines(pair[1])]
    with pytest.raises(InputError, match=r"2 record.*up to 20 kN.*up to 26 kN.*`record"):
        peak(parts)
    assert [peak(parts, record=place) for place in (1, 2)] == pytest.approx([20, 26])
    with pytest.raises(InputError, match="3 is not one of them"):
        peak(parts, record=3)


@pytest.mark.parametrize("header", ["Force (N),Disp (mm)", "Load (N),Top LVDT (mm)"])
def test_the_second_specimen_may_have_another_header(header):
    parts = [HEADER, *lines(known_record()), header, *lines(known_record(1300), "{f},{d}")]
    assert peak(parts, record=2) == pytest.approx(26)


@pytest.mark.parametrize("is_interleaved", [False, True])
def test_a_column_may_name_the_specimen(is_interleaved):
    both = lines(known_record(), "A,{d},{f}"), lines(known_record(1.3), "B,{d},{f}")
    body = np.array(both).ravel("F" if is_interleaved else "C").tolist()
    assert peak([f"Specimen,{HEADER}", *body], record="b") == pytest.approx(26)


@pytest.mark.parametrize("between", ["", HEADER, "Test paused", "Cycle 2"])
def test_a_logger_that_goes_on_is_one_test(between):
    d, f = cyclic(20)
    parts = [HEADER]
    for line, is_near_zero in zip(lines((d, f)), np.abs(d) < 1, strict=True):
        parts += [between, line] if is_near_zero else [line]
    assert reduce_file("\n".join(parts).encode()).curve.height == len(d)


def test_the_two_sides_of_an_envelope_are_one_test():
    d, f = known_record()
    table = reduce_file("\n".join([HEADER, *lines((d, f)), "", *lines((-d, -f))]).encode()).table
    assert table["peak_load_kn"].to_list() == [20, 20, 20]


def test_runs_of_one_wall_can_be_joined_on_request():
    d, f = cyclic(20)
    parts = ["Test 1", HEADER, *lines((d[:300], f[:300])), "Test 2", *lines((d[300:], f[300:]))]
    with pytest.raises(InputError, match="or all if they are one test"):
        peak(parts)
    assert peak(parts, record="all") == pytest.approx(20)


def test_a_table_of_results_is_no_record():
    results = ["No,Maximum Force (kN),Displacement at peak (mm)", *(f"{n},2{n},40" for n in "123")]
    readings = [HEADER, *lines(known_record())]
    assert peak([*results, "", *readings]) == peak([*readings, "", *results]) == 20


def test_columns_side_by_side_may_end_apart():
    left, right = lines(cyclic(20)), lines(known_record(1.3))
    body = [f"{one},{other}" for one, other in zip(left, right, strict=False)] + left[len(right) :]
    parts = ["W1,,W2,", f"{HEADER},{HEADER}", *body]
    with pytest.raises(InputError, match=r"2 \(W1 Force.*4 \(W2 Force"):
        peak(parts)
    for name, expected in (("W1", 20), ("W2", 26)):
        found = peak(parts, force_column=f"{name} Force", displacement_column=f"{name} Disp")
        assert found == pytest.approx(expected)


def test_a_softer_wall_or_an_unzeroed_sensor_is_still_another_specimen():
    (d, f), (push, load) = cyclic(26), known_record(1.3)
    for first, second in ((cyclic(20), (3 * d, f)), (known_record(), (push + 85, load))):
        with pytest.raises(InputError, match="2 record"):
            peak([HEADER, *lines(first), HEADER, *lines(second)])
