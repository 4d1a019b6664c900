"""The tests that a set of filters picks, and what a reader must know of them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from shearbase.data_schema.assembly import with_results
from shearbase.data_schema.calibration_method import CURRENT_METHOD, Method
from shearbase.data_schema.errors import require_choice
from shearbase.data_schema.filters import (
    apply_filters,
    asks_for_simulated,
    field_of,
    filters_text,
    unmatched_texts,
)
from shearbase.data_schema.flags import FIRST_DOUBTING_METHOD
from shearbase.data_schema.messages import note, warning
from shearbase.results.doubt import (
    ACCEPTED,
    EXCLUDED,
    LEFT_OUT,
    Weighed,
    doubt_notes,
    is_outdated,
    judge,
    weigh,
)
from shearbase.results.repeated import Repeats


@dataclass(frozen=True)
class Source:
    """The frames of one snapshot. `root` is None for the bundled tests."""

    tests: pl.DataFrame
    responses: pl.DataFrame
    reductions: pl.DataFrame
    decisions: pl.DataFrame
    root: Path | None
    snapshot: int
    method: Method = CURRENT_METHOD
    # The bundled tests hold no repeat, as a test shows, so `stats` need not look for one.
    is_bundled: bool = False

    @cached_property
    def repeats(self) -> Repeats:
        is_sought = self.method.counts_repeats_once and not self.is_bundled
        tests = self.tests if is_sought else self.tests.clear()
        return Repeats(tests, self.responses, self.decisions)

    @cached_property
    def _countable(self) -> set[str]:
        judged = judge(self.tests, self.responses, self.reductions, self.decisions)
        out = judged.filter(pl.col("verdict").is_in((LEFT_OUT, EXCLUDED)))
        return set(self.tests["test_id"]) - set(out["test_id"])

    @cached_property
    def copies(self) -> dict[str, str]:
        """Each test that gives way to another copy of it, whatever the filters."""
        return self.repeats.among(self._countable)

    @property
    def suspects(self) -> list[tuple[str, str]]:
        return self.repeats.suspected(self._countable)

    def stand_in_warnings(self, excluded: Iterable[str]) -> list[str]:
        """An exclusion is of one copy, which may be what the curator meant, or not."""
        return [
            warning(
                "counts-as-copy",
                "{test} is excluded, but the same test still counts as {copies}. If the test "
                "itself is at fault, exclude that too[[, with {@exclude}]].",
                test=test_id,
                copies=" or ".join(copies),
            )
            for test_id in excluded
            if (copies := [c for c in self.repeats.copies_of(test_id) if c in self._countable])
        ]


def source_of(tables: Callable[[str], pl.DataFrame], root: Path | None, snapshot: int) -> Source:
    return Source(
        tables("tests"),
        tables("responses"),
        tables("reductions"),
        tables("decisions"),
        root,
        snapshot,
    )


@dataclass(frozen=True)
class Filters:
    where: tuple[str, ...]
    include_simulated: bool
    basis: str
    include_doubtful: bool = False


def _among(verdicts: pl.DataFrame, tests: pl.DataFrame) -> pl.DataFrame:
    """The verdicts are few and the tests many, so the tests are the ones looked up."""
    ids = tests["test_id"].filter(tests["test_id"].is_in(verdicts["test_id"].implode()))
    return verdicts.filter(verdicts["test_id"].is_in(ids.implode()))


class Selected:
    def __init__(self, source: Source, filters: Filters) -> None:
        if asks_for_simulated(filters.where):
            filters = replace(filters, include_simulated=True)
        self._source, self._filters, tests = source, filters, source.tests
        if require_choice("basis", filters.basis, ("computed", "reported")) == "reported":
            tests = with_results(tests, source.responses, filters.basis)
        found = apply_filters(tests, filters.where)
        self.tests = found if filters.include_simulated else found.filter(origin="measured")
        self._hidden = found.height - self.tests.height

    @property
    def source(self) -> Source:
        return self._source

    def rows_of(self, table: pl.DataFrame) -> pl.DataFrame:
        return table.filter(pl.col("test_id").is_in(self.tests["test_id"].implode()))

    @property
    def responses(self) -> pl.DataFrame:
        return self.rows_of(self._source.responses)

    @property
    def verdicts(self) -> pl.DataFrame:
        """A row for each test that is in doubt or decided."""
        return _among(self._verdicts, self.tests)

    @cached_property
    def _verdicts(self) -> pl.DataFrame:
        source = self._source
        return judge(self.tests, source.responses, source.reductions, source.decisions)

    def weighed(self) -> Weighed:
        """What an analysis may count."""
        verdicts = self.verdicts
        return weigh(
            self._source.repeats.with_steel(self.tests),
            self.responses,
            verdicts.clear() if self._filters.include_doubtful else verdicts,
        )

    def counting_notes(self, among: pl.DataFrame) -> list[str]:
        """How the doubt about these of the tests was dealt with."""
        verdicts = _among(self.verdicts, among)
        if not self._filters.include_doubtful:
            return doubt_notes(verdicts)
        count = verdicts.filter(pl.col("verdict") != ACCEPTED).height
        said = "{count} tests that are in doubt or excluded count as they are."
        return [note("doubtful-counted", said, count=count)] if count else []

    @property
    def provenance(self) -> dict[str, Any]:
        root, filters = self._source.root, self._filters
        return {
            "database": str(root) if root else "bundled",
            "snapshot": self._source.snapshot,
            "where": list(filters.where),
            "include_simulated": filters.include_simulated,
            "basis": filters.basis,
            "include_doubtful": filters.include_doubtful,
        }

    @property
    def data_name(self) -> str:
        root, number = self._source.root, self._source.snapshot
        return f"snapshot {number} of {root.name}" if root else "the bundled published tests"

    @property
    def notes(self) -> tuple[str, ...]:
        where = self._filters.where
        filters = filters_text(where) or "none"
        notes: list[str] = [
            note("data", "Data: {data}. Filters: {filters}.", data=self.data_name, filters=filters),
            *unmatched_texts(self._source.tests, where),
        ]
        if self._hidden:
            said = "{count} simulated tests were left out[[; {@include_simulated} adds them]]."
            notes.append(note("simulated-left-out", said, count=self._hidden))
        if simulated := (self.tests["origin"] == "simulated").sum():
            said = "SIMULATED DATA: {count} of the {total} selected tests are not real."
            notes.append(note("simulated", said, count=simulated, total=self.tests.height))
        computed = self.tests.select("test_id", "basis").filter(basis="computed")
        older = self._source.reductions.filter(is_outdated())
        if (own := older.join(computed, on="test_id", how="semi")).height:
            said = (
                "{count} of these tests rest on an older method of reduction{flags}."
                "[[ {$recompute} reduces them afresh.]]"
            )
            unjudged = own.filter(is_outdated(FIRST_DOUBTING_METHOD)).height
            which = "" if unjudged == own.height else f"{unjudged} of them "
            flags = f", and {which}count whatever their flags" if unjudged else ""
            notes.append(note("older-method", said, count=own.height, flags=flags))
        return tuple(notes)

    def unfiltered(self) -> "Selected":
        return Selected(self._source, replace(self._filters, where=(), include_simulated=True))

    def without_filter_on(self, field: str) -> "Selected":
        where = tuple(one for one in self._filters.where if field_of(one) != field)
        return Selected(self._source, replace(self._filters, where=where))
