"""Which copy counts, of a test that is stored under several names."""

from collections.abc import Container, Iterable, Sequence

import polars as pl

from shearbase.analytics.repeats import find_repeats, own_programs, same_groups
from shearbase.data_schema.flags import Flag
from shearbase.data_schema.messages import note
from shearbase.results.doubt import ACCEPTED, doubting

_PAIRS_LISTED = 5


class Repeats:
    """Found on reading, so that a database of any release has them, and no write can miss one."""

    def __init__(
        self, tests: pl.DataFrame, responses: pl.DataFrame, decisions: pl.DataFrame
    ) -> None:
        accepted = decisions.filter(decision=ACCEPTED).select("test_id", "flags").iter_rows()
        own = [test_id for test_id, codes in accepted if Flag.REPEATED_TEST in doubting(codes)]
        found = find_repeats(tests, responses) if tests.height > 1 else pl.DataFrame()
        self._sets: list[list[str]] = []
        self._moved: dict[str, str] = {}
        self._spellings: list[list[str]] = []
        if found.is_empty():
            return
        pairs = found.filter(~pl.any_horizontal(pl.col("test_id", "test_id_b").is_in(own)))
        self._moved, self._spellings = own_programs(pairs)
        # The one with a history counts, and else the one of which most is known.
        known = pl.sum_horizontal(pl.all().is_not_null())
        ranked = tests.sort(~pl.col("has_history"), -known.cast(pl.Int64), "test_id")["test_id"]
        rank = {test_id: place for place, test_id in enumerate(ranked)}
        for names in same_groups(pairs.select("test_id", "test_id_b").rows()):
            self._sets.append(sorted(names, key=rank.__getitem__))

    def among(self, test_ids: Iterable[str], first: Container[str] = ()) -> dict[str, str]:
        """Each of these tests that gives way, with the copy that counts: one of `first`, if any."""
        present = set(test_ids) if self._sets else set()
        found: dict[str, str] = {}
        for names in self._sets:
            if copies := [name for name in names if name in present]:
                copies.sort(key=lambda name: name not in first)
                found |= dict.fromkeys(copies[1:], copies[0])
        return found

    def under_one_program(self, tests: pl.DataFrame, preferred: Sequence[str]) -> pl.DataFrame:
        """A program with several names gets one: that by which a model knows it, if any."""
        if not (self._moved or self._spellings):
            return tests
        names = {
            name: min(spellings, key=lambda one: one not in preferred)
            for spellings in self._spellings
            for name in spellings
        }
        moved = (
            pl.col("test_id").replace_strict(self._moved, default="program")
            if self._moved
            else pl.col("program")
        )
        return tests.with_columns(program=moved.replace(names))


def repeat_reason(original: str) -> str:
    return f"it is the same test as {original}, which counts"


def repeat_notes(repeats: dict[str, str], most: int = _PAIRS_LISTED) -> list[str]:
    if not repeats:
        return []
    pairs = [f"{copy} is {original}" for copy, original in sorted(repeats.items())]
    listed = "; ".join(pairs[:most]) + ("; …" if pairs[most:] else "")
    return [
        note(
            "repeated",
            "{count} tests are stored again under another name, and count once: {listed}."
            "[[ {$review} lists them, and can accept one as a test of its own.]]",
            count=len(repeats),
            listed=listed,
        )
    ]
