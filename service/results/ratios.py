"""Tested over predicted strength, for selected tests against one model."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

import polars as pl

from shearbase.analytics.matching import (
    IS_SLENDER,
    Choices,
    in_sample,
    is_nominal,
    match_tests,
    predict_tests,
)
from shearbase.analytics.models.interface import StrengthModel
from shearbase.analytics.models.strength_table import table_of
from shearbase.analytics.specified import (
    IS_STRONGER,
    SPECIFIED_FU_MPA,
    strength_share,
    thickness_share,
)
from shearbase.data_schema.assembly import has_any_flag
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Doubt, flags_doubting
from shearbase.data_schema.messages import as_message, note, warning
from shearbase.data_schema.wording import Phrases, Setting, Term, joined, worded
from shearbase.results.doubt import Weighed, doubt_phrases
from shearbase.results.repeated import repeat_notes, repeat_reason, suspect_warnings
from shearbase.results.result import Result
from shearbase.results.selected import Selected

_SHOWN = (
    "test_id origin entry limit_state tested_kn_per_m predicted_kn_per_m aspect_factor ratio reason"
).split()


def _with_doubts(matched: pl.DataFrame, verdicts: pl.DataFrame) -> pl.DataFrame:
    """A value that doubt has made blank gets that as its reason."""
    if verdicts.is_empty():
        return matched
    doubt = pl.col("test_id").replace_strict(verdicts["test_id"], verdicts["reason"], default=None)
    is_blank = pl.col("tested_kn_per_m").is_null() & pl.col("predicted_kn_per_m").is_not_null()
    return matched.with_columns(reason=pl.coalesce(pl.when(is_blank).then(doubt), "reason"))


class Ratios:
    """`counted` holds the tests that count, with every field.

    Where slender walls are taken apart from others, they are in `apart` instead.
    """

    def __init__(
        self,
        selected: Selected,
        model: StrengthModel,
        choices: Choices,
        like: "Ratios | None" = None,
    ) -> None:
        """`like` lends its predictions, which are most of the work."""
        repeats, self.method = selected.source.repeats, selected.source.method
        used = model.derived_from
        if copies := [one for name in used for one in repeats.copies_of(name) if one not in used]:
            model = replace(model, derived_from=(*used, *copies))
        self.selected, self.model, self.choices = selected, model, choices
        weighed = like.weighed if like else selected.weighed()
        predicted, phrases = (
            like.predicted if like else predict_tests(weighed.tests, model, choices)
        )
        self.weighed: Weighed = weighed
        self.predicted: tuple[pl.DataFrame, Phrases] = predicted, phrases
        tests = repeats.under_one_program(weighed.tests, model.derived_from)
        matched = match_tests(
            tests, weighed.responses, predicted, model, choices, self.method.thickness
        )
        self._covered = matched.select("test_id").filter(
            matched["predicted_kn_per_m"].is_not_null()
        )
        self._all = _with_doubts(matched, weighed.verdicts)
        # Among those that would count, since the copy with a history may lack what the model needs.
        self._repeats = repeats.among(self._all["test_id"].filter(self._all["reason"].is_null()))
        if self._repeats:
            reasons = {copy: repeat_reason(original) for copy, original in self._repeats.items()}
            reason = pl.col("test_id").replace_strict(reasons, default=None)
            self._all = self._all.with_columns(
                reason=pl.coalesce("reason", reason), ratio=pl.when(reason.is_null()).then("ratio")
            )
        counted = self._all.filter(pl.col("reason").is_null())
        is_apart = choices.slender == "apart" and not counted.select(IS_SLENDER.all()).item()
        self.counted = counted.filter(~IS_SLENDER) if is_apart else counted
        self.apart = counted.filter(IS_SLENDER) if is_apart else counted.clear()

    def under(self, **changes: Any) -> "Ratios":
        choices = replace(self.choices, **changes)
        if choices == self.choices:
            return self
        predicts_alike = changes.keys() <= {"cyclic_peak", "slender", "scale_to_specified"}
        return Ratios(self.selected, self.model, choices, self if predicts_alike else None)

    def parts(self) -> list[tuple[dict[str, str], pl.DataFrame]]:
        """The samples that are analysed apart, each with the column that labels its rows."""
        if self.choices.slender == "pooled":
            return [({}, self.counted)]
        return [
            ({"walls": "over 2:1" if part.select(IS_SLENDER.all()).item() else "up to 2:1"}, part)
            for part in (self.counted, self.apart)
            if part.height
        ]

    @property
    def provenance(self) -> dict[str, Any]:
        return self.selected.provenance | {"model": self.model.name} | asdict(self.choices)

    @cached_property
    def phrases(self) -> Phrases:
        table = table_of(self.model)
        entries = table.phrases if table else {}
        return {**self.predicted[1], **entries, **doubt_phrases(self.weighed.verdicts)}

    def _slender_notes(self, once: pl.DataFrame) -> Iterator[str]:
        if (slender := once.filter(IS_SLENDER)).height:
            yield note(
                "slender",
                "{count} walls over 2:1 are held against {which} nominal strength, and are {how} "
                "any others.",
                count=slender.height,
                which="2w/h times the" if (slender["aspect_factor"] < 1).any() else "the unreduced",
                how="taken apart from" if self.apart.height else "pooled with",
            )

    def _steel_notes(self, once: pl.DataFrame) -> Iterator[str]:
        share, is_scaled = strength_share(), self.choices.scale_to_specified
        if not is_nominal(self.model):
            if is_scaled:
                said = "{model:title} allows for the steel's real strength; no test was scaled."
                yield note("scaling-unneeded", said, model=self.model)
            return
        excesses = once.select((100 / share - 100).filter(IS_STRONGER))
        if (strong := excesses.to_series()).len():
            low, high = f"{min(strong):.0f}", f"{max(strong):.0f}"
            yield note(
                "stronger-steel",
                "In {count} tests the sheet or strap was {excess}% stronger than specified (for a "
                "sheet of no stated grade, Fu = {fu:g MPa}). {outcome}",
                count=len(strong),
                excess=low if low == high else f"{low} to {high}",
                fu=SPECIFIED_FU_MPA,
                outcome="Each test was scaled down by that, and by any excess of thickness. This "
                "is a bound, as if that steel alone governed."
                if is_scaled
                else worded(
                    "The tests are not scaled down for it{but}[[; {@scale_to_specified} does so]].",
                    but=Term("", ", except where a result is marked as at the specified steel"),
                ),
            )
        if is_scaled and (count := once.filter(share.is_null()).height):
            mixed = " Unscaled among scaled tests, they inflate VP; filter them out."
            yield warning(
                "not-scaled",
                "{count} tests could not be scaled for strength: they have no sheet or strap with "
                "both a measured and a specified one.{mixed}",
                count=count,
                mixed=mixed if strong.len() else "",
            )
        unmeasured = once.filter(share.is_not_null(), thickness_share().is_null()).height
        if is_scaled and unmeasured:
            said = "{count} tests have no measured thickness, and were not scaled for it."
            yield note("thickness-unmeasured", said, count=unmeasured)

    def _count_notes(self, once: pl.DataFrame) -> Iterator[str]:
        if count := once["mean_only"].sum():
            said = (
                "{count} of these tests report only the mean of the two directions, which was used."
            )
            yield note("mean-only", said, count=count)
        if count := in_sample(once, self.model):
            said = (
                "{count} of these tests helped to derive this model, so the result is in-sample "
                "and flatters it."
            )
            yield note("in-sample", said, count=count)
        flagged = once.select("test_id", "flags").filter(has_any_flag(flags_doubting(Doubt.PEAK)))
        if count := flagged.join(self.selected.verdicts, on="test_id", how="anti").height:
            said = "{count} of these tests carry a quality flag on their peak[[; see {table}]]."
            table = Setting("table", in_file="the `flags` table")
            yield note("peak-flagged", said, count=count, table=table)

    @property
    def notes(self) -> tuple[str, ...]:
        choices = self.choices
        ratios = pl.concat([self.counted, self.apart]) if self.apart.height else self.counted
        once = ratios.filter(ratios["test_id"].is_first_distinct())
        protocols = ", ".join(ratios["protocol"].fill_null("unstated").unique().sort()) or "none"
        apart = f", {self.apart['test_id'].n_unique()} of them apart" if self.apart.height else ""
        own = dict.fromkeys(c for text in ratios["caveats"].drop_nulls() for c in text.split("\n"))
        caveats = (*self.model.caveats, *(self.predicted[1].get(text, text) for text in own))
        return (
            *self.selected.notes,
            note(
                "model",
                "Model: {model:title}, against the tested {quantity:term}. {count} of {total} "
                "selected tests count{apart}.",
                model=self.model,
                quantity=self.model.quantity,
                count=once.height,
                total=self.selected.tests.height,
                apart=apart,
            ),
            note(
                "choices",
                "Choices: protocols {protocols}; counted in {which} entry; cyclic peak is the "
                "{peak} of the directions.",
                protocols=protocols,
                which="every" if choices.counting == "every" else "the strongest",
                peak=choices.cyclic_peak,
            ),
            *self._slender_notes(once),
            *self._steel_notes(once),
            *self.selected.counting_notes(self._covered),
            *repeat_notes(self._repeats),
            *suspect_warnings(self.selected.source.repeats.suspected(once["test_id"])),
            *(as_message(caveat, "caveat") for caveat in caveats),
            *self._count_notes(once),
        )

    def labelled(self, table: pl.DataFrame, *notes: str, **provenance: Any) -> Result:
        """Label every row, so that the label survives in a CSV or JSON file."""
        origins = " and ".join(self.counted["origin"].unique().sort())
        labels: dict[str, object] = {"model": self.model.name, "origin": origins}
        if self.model.derived_from:
            labels["in_sample"] = in_sample(self.counted, self.model) > 0
        table = table.with_columns(
            pl.lit(value).alias(name) for name, value in labels.items() if name not in table.columns
        )
        return Result(
            table, (*self.notes, *notes), self.provenance | provenance, phrases=self.phrases
        )

    def require_tests(self) -> None:
        if not self.counted.is_empty():
            return
        if self.selected.tests.is_empty():
            raise InputError(joined(" ", ("The selection holds no tests.", *self.selected.notes)))
        reason = self._all["reason"].mode().sort()[0]
        raise InputError(
            worded(
                "None of the {count} selected tests counts for {model:title}; most often, "
                "{reason}. {$match} gives the reason for each.",
                count=self.selected.tests.height,
                model=self.model,
                reason=self.phrases.get(reason, reason),
            )
        )

    @property
    def outcomes(self) -> pl.DataFrame:
        """Each test's ratio, or the reason why it has none."""
        return self._all.select(_SHOWN)

    def details(self) -> Result:
        return Result(self.outcomes, self.notes, self.provenance, phrases=self.phrases)
