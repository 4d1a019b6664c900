"""A problem is said once, with a remedy that its command has."""

import pytest

import shearbase
from shearbase.curation.inbox import ingest_inbox
from shearbase.ingest.tables.collapse import read_collapse_table
from support import HEADER, run, wall_line, write

SAID_ONCE = "rows 2-26, column 'peak_shear_kn_per_m', values 'x', 'y': this is not a number"


@pytest.fixture
def table(tmp_path):
    lines = (wall_line(n, "xy"[n % 2]) for n in range(25))
    return write(tmp_path / "inbox" / "t.csv", HEADER, *lines, wall_line("good"))


def test_the_same_problem_is_said_once_and_kept_for_each_row(empty, table):
    with pytest.raises(shearbase.ValidationError) as refusal:
        empty.ingest(table)
    assert len(refusal.value.problems) == 25
    texts = [
        str(refusal.value),
        run("ingest", table, "--db", empty.path, "--dry-run", exit_code=1).stderr,
        ingest_inbox(empty.path, table.parent, None, print)[0]["detail"],
        run("ingest", table, "--db", empty.path, "--keep-valid").stderr,
    ]
    assert [(SAID_ONCE in text, text.count("not a number")) for text in texts] == [(True, 1)] * 4
    assert ["keep" in text for text in texts] == [True, False, False, False]


@pytest.mark.parametrize("keep_valid", [False, True])
def test_no_option_is_offered_that_is_lacking_or_useless(empty, tmp_path, keep_valid):
    table = write(tmp_path / "t.csv", HEADER, wall_line("a", '"1,234"'))
    with pytest.raises(shearbase.ValidationError, match=r"decimal = .* in a mapping") as refusal:
        empty.ingest(table, keep_valid=keep_valid)
    assert " --" not in str(refusal.value) and "(--" not in str(refusal.value)


def test_other_readers_of_numbers_offer_no_decimal_option(bundled, tmp_path):
    with pytest.raises(shearbase.InputError, match=r"use a decimal point\.$"):
        read_collapse_table(write(tmp_path / "c.csv", "archetype,s_ct,s_mt,ssf", 'a,"1,234",1,1'))
    with pytest.raises(shearbase.InputError, match=r"no separator\.$"):
        bundled.select("height_mm>1,234")


def test_bounds_are_in_the_unit_of_the_column(empty, tmp_path):
    table = write(tmp_path / "t.csv", "program,specimen,system,Height (ft)", "P,a,steel-sheet,800")
    with pytest.raises(shearbase.ValidationError, match=r"from 0\.3281 to 98\.43 ft;"):
        empty.ingest(table)
