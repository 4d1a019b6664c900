"""Which copy counts, of a test that is stored under several names."""

from collections.abc import Container, Iterable, Sequence

import polars as pl

from shearbase.analytics.repeats.evidence import find_repeats
from shearbase.analytics.repeats.programs import own_programs, same_groups
from shearbase.data_schema.flags import Flag
from shearbase.data_schema.messages import note, warning
from shearbase.results.doubt import ACCEPTED, EXCLUDED, doubting

_PAIRS_LISTED = 5
_STEEL = (
    "sheathing_fu_mpa sheathing_fy_mpa sheathing_thickness_mm sheathing_nominal_fu_mpa "
    "sheathing_nominal_fy_mpa strap_fy_mpa strap_thickness_mm strap_nominal_fy_mpa"
).split()


class Repeats:
    """Found on reading, so that a database of any release has them, and no write can miss one."""

    def __init__(
        self, tests: pl.DataFrame, responses: pl.DataFrame, decisions: pl.DataFrame
    ) -> None:
        accepted = decisions.filter(decision=ACCEPTED).select("test_id", "flags").iter_rows()
        own = [test_id for test_id, codes in accepted if Flag.REPEATED_TEST in doubting(codes)]
        found = find_repeats(tests, responses) if tests.height > 1 else pl.DataFrame()
        self._sets: list[list[str]] = []
        self._alike: list[tuple[str, str]] = []
        if found.is_empty():
            return
        pairs = found.filter(~pl.any_horizontal(pl.col("test_id", "test_id_b").is_in(own)))
        self._alike = pairs.filter(~pl.col("is_sure")).select("test_id", "test_id_b").rows()
        self._pairs = pairs = pairs.filter("is_sure")
        # The one with a history counts, and else the one of which most is known.
        known = pl.sum_horizontal(pl.all().is_not_null())
        ranked = tests.sort(~pl.col("has_history"), -known.cast(pl.Int64), "test_id")["test_id"]
        rank = {test_id: place for place, test_id in enumerate(ranked)}
        for names in same_groups(pairs.select("test_id", "test_id_b").rows()):
            self._sets.append(sorted(names, key=rank.__getitem__))
        set_of = {name: at for at, names in enumerate(self._sets) for name in names}
        is_lender = ~pl.col("test_id").is_in(
            decisions.filter(decision=EXCLUDED)["test_id"].implode()
        )
        same = pl.col("test_id").replace_strict(set_of, default=None, return_dtype=pl.Int64)
        self._steel = tests.filter(pl.col("test_id").is_in(list(set_of))).select(
            "test_id", pl.col(_STEEL).filter(is_lender).drop_nulls().first().over(same)
        )

    def with_steel(self, tests: pl.DataFrame) -> pl.DataFrame:
        """What one copy says of its steel holds for the others, where they say nothing."""
        if not self._sets:
            return tests
        lent = tests.select("test_id").join(
            self._steel, on="test_id", how="left", maintain_order="left"
        )
        return tests.with_columns(pl.col(name).fill_null(lent[name]) for name in _STEEL)

    def suspected(self, test_ids: Iterable[str]) -> list[tuple[str, str]]:
        """The pairs among these tests that look like copies, and may be replicates."""
        present = set(test_ids) if self._alike else set()
        return [pair for pair in self._alike if present.issuperset(pair)]

    def copies_of(self, test_id: str) -> list[str]:
        return [one for names in self._sets if test_id in names for one in names if one != test_id]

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
        if not self._sets:
            return tests
        moved, spelt = own_programs(self._pairs, preferred)
        names = {
            name: min(spellings, key=lambda one: one not in preferred)
            for spellings in spelt
            for name in spellings
        }
        program = pl.col("test_id").replace_strict(
            moved, default=pl.col("program"), return_dtype=pl.String
        )
        return tests.with_columns(program=program.replace(names))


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


def suspect_warnings(pairs: list[tuple[str, str]], most: int = _PAIRS_LISTED) -> list[str]:
    if not pairs:
        return []
    return [
        warning(
            "suspected-repeats",
            "{count} pairs of tests look like copies, but may be replicates, so both of each "
            "count: {listed}. If they are copies, an interval from them is too narrow.[[ "
            "{$review} lists them. There a curator excludes one of each pair, or accepts it as a "
            "test of its own.]]",
            count=len(pairs),
            listed="; ".join(map(" and ".join, pairs[:most])) + ("; …" if pairs[most:] else ""),
        )
    ]
