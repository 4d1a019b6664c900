"""Balh 2010."""

import pytest

from shearbase.verification import balh
from support import SHARED, needs_shared, rows


@pytest.mark.parametrize(
    ("label", "count"),
    [
        ("EEEP yield", 42),
        ("Table 3.11", 5),
        ("Table 3.12", 32),
        ("chapter 3", 8),
        ("Table 3.20", 1),
        ("section 3.3", 1),
        ("Table 5.5", 1),
        ("Table 5.6", 10),
        ("Table 5.9", 8),
    ],
)
def test_printed_values(label, count):
    assert [check.status for check in balh.checks() if label in check.check] == ["pass"] * count


@needs_shared
def test_the_specimens_ingest_as_they_are(empty):
    empty.ingest(SHARED / "published" / "balh_specimens.csv")
    assert len(empty.select()) == 110
    for model in ("s400-us", "s400-canada", "effective-strip"):
        (own,), (bundled,) = (
            rows("stats", "--model", model, "--db", empty.path),
            rows("stats", "--model", model),
        )
        assert own == pytest.approx(bundled)
