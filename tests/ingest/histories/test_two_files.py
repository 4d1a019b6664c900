"""A displacement file and a force file, as OpenSees' recorders write them."""

import numpy as np
import pytest

from shearbase import InputError, reduce_file
from support import KNOWN, essentials, known_record

MOVES, LOADS = known_record()
TIME = np.arange(len(MOVES)) / 10
UNITS = {"displacement_unit": "mm", "force_unit": "kN"}


def recorder(*columns):
    return "".join(" ".join(f"{v:g}" for v in row) + "\n" for row in np.transpose(columns)).encode()


def reduced(moves, loads, **options):
    return reduce_file(moves, force_file=loads, **UNITS | options).table.row(0, named=True)


def test_reactions_are_summed():
    loads = recorder(TIME, -0.3 * LOADS, -0.7 * LOADS)
    assert essentials(reduced(recorder(TIME, MOVES), loads, force_column="2+3")) == KNOWN
    with pytest.raises(InputError, match=r"force file.*2: -6 to .*3: -14 to .*`force_column"):
        reduced(recorder(TIME, MOVES), loads)


def test_files_without_a_time_pair_by_row():
    assert essentials(reduced(recorder(MOVES), recorder(LOADS))) == KNOWN
    with pytest.raises(InputError, match="41 rows and the force file 40"):
        reduced(recorder(MOVES), recorder(LOADS[:-1]))


def test_a_load_factor_serves_as_the_time():
    assert essentials(reduced(recorder(LOADS / 7, MOVES), recorder(LOADS / 7, LOADS))) == KNOWN


FINE = np.arange(2 * len(MOVES) - 1) / 20


@pytest.mark.parametrize(
    "loads",
    [
        recorder(TIME[:-3], LOADS[:-3]),
        recorder([0.5, 1, *TIME], [0, 0, *LOADS]),
        recorder(FINE, np.interp(FINE, TIME, LOADS)),
    ],
    ids=["stops early", "gravity first", "finer"],
)
def test_files_of_unequal_length_pair_by_time(loads):
    found = reduced(recorder(TIME, MOVES), loads)
    assert essentials(found) == KNOWN
    assert found["flags"] == "skipped-lines"


def test_a_peak_without_a_displacement_is_in_doubt():
    assert "peak-unread" in reduced(recorder(TIME[:9], MOVES[:9]), recorder(TIME, LOADS))["flags"]


def test_files_of_different_times_are_refused():
    with pytest.raises(InputError, match="not those of the force file"):
        reduced(recorder(TIME, MOVES), recorder(TIME + 0.03, LOADS), force_column=2)
