"""How many of an import's tests will count for which model, and what stops the rest."""

from collections import defaultdict
from collections.abc import Collection, Iterator

import polars as pl

from shearbase.analytics.matching import Choices
from shearbase.analytics.models.catalogue import leading_models
from shearbase.analytics.models.interface import StrengthModel
from shearbase.curation.asking.answers import Answer, question
from shearbase.data_schema.errors import describe_rows
from shearbase.data_schema.messages import Message, note
from shearbase.data_schema.vocabulary import term_words
from shearbase.data_schema.wording import Phrases, joined, worded
from shearbase.results.ratios import Ratios
from shearbase.results.selected import Filters, Selected, Source

OUTLOOK, STRENGTH = "outlook", "strength"
# Tested over predicted. Straps are predicted at their specified yield, which mills far exceed.
_WEAKEST, _STRONGEST, _STRONGEST_STRAPS = 0.5, 2.0, 2.5
_MOST_REASONS, _MOST_NAMED = 6, 5


class Outlook:
    """`rows` gives the table's row of each test, or 0 where it comes from no table."""

    def __init__(self, source: Source, rows: dict[str, int]) -> None:
        self._rows = rows
        selected = Selected(source, Filters((), True, "computed"))
        selected.tests = selected.tests.filter(pl.col("test_id").is_in(list(rows)))
        self._systems = dict(selected.tests.select("test_id", "system").iter_rows())
        self._is_simulated = "simulated" in selected.tests["origin"]
        self._copies = {copy: kept for copy, kept in source.copies.items() if copy in rows}
        self._outcomes: list[tuple[StrengthModel, pl.DataFrame, Phrases]] = []
        for model in leading_models():
            if set(model.systems) & set(self._systems.values()):
                ratios = Ratios(selected, model, Choices())
                self._outcomes.append((model, ratios.outcomes, ratios.phrases))

    def _where(self, ids: Collection[str]) -> str:
        if all(numbers := [self._rows[test_id] for test_id in ids]):
            return describe_rows(numbers)
        return ", ".join(list(ids)[:_MOST_NAMED]) + (", ..." if len(ids) > _MOST_NAMED else "")

    def _stops(self, left: set[str]) -> dict[str, list[str]]:
        """By reason, in the words of the first model of each test's system."""
        reasons: dict[str, str] = dict.fromkeys(self._copies, "it repeats another test")
        for model, outcomes, phrases in self._outcomes:
            for test_id, reason in outcomes.select("test_id", "reason").iter_rows():
                if test_id in left and self._systems[test_id] in model.systems:
                    reasons.setdefault(test_id, phrases.get(reason, reason))
        stops = defaultdict(list)
        for test_id in filter(left.__contains__, self._rows):
            uncovered = f"no model covers the system {term_words(self._systems[test_id])!r}"
            stops[reasons.get(test_id, uncovered)].append(test_id)
        return dict(sorted(stops.items(), key=lambda stop: -len(stop[1])))

    def notes(self) -> Iterator[Message]:
        counted = {
            model: set(outcomes.filter(pl.col("reason").is_null())["test_id"]) - set(self._copies)
            for model, outcomes, _ in self._outcomes
        }
        counting = set().union(*counted.values())
        each = [
            worded("{count} for {model:title}", count=len(ids), model=model)
            for model, ids in counted.items()
            if ids
        ]
        yield note(
            OUTLOOK,
            "{count} of {total} will count{when}{each}.",
            count=len(counting),
            total=len(self._rows),
            when=" where simulated tests are included" if self._is_simulated and each else "",
            each=": " + joined("; ", each) if each else "",
        )
        stops = list(self._stops(set(self._rows) - counting).items())
        for reason, ids in stops[:_MOST_REASONS]:
            said = "{count} will not ({where}): {reason}."
            yield note(OUTLOOK, said, count=len(ids), where=self._where(ids), reason=reason)
        if more := sum(len(ids) for _, ids in stops[_MOST_REASONS:]):
            said = "{count} will not for other reasons.[[ {$match} gives each, once stored.]]"
            yield note(OUTLOOK, said, count=more)

    def questions(self, new: Collection[str]) -> Iterator[Message]:
        """A wall is asked about only where every model that covers it is far off."""
        ratios: dict[str, list[float]] = defaultdict(list)
        for _, outcomes, _ in self._outcomes:
            for test_id, ratio in outcomes.select("test_id", "ratio").drop_nulls().iter_rows():
                ratios[test_id] += [ratio] if test_id in new else []
        far = {}
        for test_id, own in ratios.items():
            most = _STRONGEST_STRAPS if self._systems[test_id] == "strap-braced" else _STRONGEST
            if own and (min(own) > most or max(own) < _WEAKEST):
                far[test_id] = min(own) if min(own) > most else max(own)
        if far:
            named = ", ".join(f"{name} {far[name]:.2g}" for name in list(far)[:_MOST_NAMED])
            right = Answer("These strengths are right", {"confirmed": [STRENGTH]})
            yield question(
                f"The strength in {self._where(far)} is far from its prediction (tested over "
                f"predicted: {named}{', ...' if len(far) > _MOST_NAMED else ''}). Is the load's "
                "unit right, and is the wall a plain one with one sheathed face?",
                *([right] if all(self._rows.values()) else []),
            )
