"""A selection of tests against one strength model."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, Unpack

import polars as pl

from shearbase.analytics.matching import Choices, in_sample, match_tests
from shearbase.analytics.models.interface import StrengthModel
from shearbase.analytics.models.strength_table import table_of
from shearbase.analytics.statistics import by_entry, summarize, with_configuration
from shearbase.data_schema.checks import several
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.headers import resolve_test_field
from shearbase.result import Result

if TYPE_CHECKING:
    from shearbase.analytics.reliability.settings import ReliabilityOptions
    from shearbase.selection import Selection

_SHOWN = (
    "test_id origin entry limit_state tested_kn_per_m predicted_kn_per_m aspect_factor ratio reason"
).split()
# Flags that cast doubt on a peak, as opposed to those that only describe the record.
_DOUBTFUL = (
    "unit-slip|peak-mismatch|duplicate-history|peak-not-reached|few-points|one-direction|"
    "asymmetric|jump|force-unit-overridden|peak-off-envelope|uncorrelated|erratic|"
    "saturated|starts-loaded"
)


class Matched:
    """Get one from `Selection.match`. `ratios` holds the tests that count, with every field."""

    def __init__(self, selection: "Selection", model: StrengthModel, choices: Choices) -> None:
        self.selection, self.model, self._choices = selection, model, choices
        self._all = match_tests(selection.tests, selection.table("responses"), model, choices)
        self.ratios: pl.DataFrame = self._all.filter(pl.col("reason").is_null())

    def __repr__(self) -> str:
        return f"<Matched to {self.model.name}: n = {self.ratios.height}>"

    @property
    def provenance(self) -> dict[str, Any]:
        return self.selection.provenance | {"model": self.model.name} | asdict(self._choices)

    @property
    def notes(self) -> tuple[str, ...]:
        ratios, choices = self.ratios, self._choices
        once = ratios.unique("test_id")
        protocols = ", ".join(ratios["protocol"].fill_null("unstated").unique().sort()) or "none"
        slender = "times 2w/h" if choices.aspect_reduction else "not reduced"
        notes = [
            *self.selection.notes,
            f"Model: {self.model.name}, against the tested {self.model.quantity}. "
            f"{once.height} of {len(self.selection)} selected tests count.",
            f"Choices: protocols {protocols}; counted in "
            f"{'every' if choices.counting == 'every' else 'the strongest'} entry; cyclic peak is "
            f"the {choices.cyclic_peak} of the directions; walls over 2:1 "
            f"{slender if self.model.reduces_slender_walls else 'need no reduction'}.",
            *self.model.caveats,
            *dict.fromkeys(c for text in ratios["caveats"].drop_nulls() for c in text.split("\n")),
        ]
        counted = {
            "report only the mean of the two directions, which was used": once["mean_only"].sum(),
            "helped to derive this model, so the result is in-sample and flatters it": in_sample(
                once, self.model
            ),
            "carry a quality flag on their peak; see the `flags` table": (
                once["flags"].str.contains(_DOUBTFUL).sum()
            ),
        }
        notes += [f"{count} of these tests {what}." for what, count in counted.items() if count]
        return tuple(notes)

    def _result(self, table: pl.DataFrame, *notes: str, **provenance: Any) -> Result:
        """Label every row, so that the label survives in a CSV or JSON file."""
        origins = " and ".join(self.ratios["origin"].unique().sort())
        labels: dict[str, object] = {"model": self.model.name, "origin": origins}
        if self.model.derived_from:
            labels["in_sample"] = in_sample(self.ratios, self.model) > 0
        table = table.with_columns(
            pl.lit(value).alias(name) for name, value in labels.items() if name not in table.columns
        )
        return Result(table, (*self.notes, *notes), self.provenance | provenance)

    def _require_tests(self) -> None:
        if not self.ratios.is_empty():
            return
        if not len(self.selection):
            raise InputError(" ".join(("The selection holds no tests.", *self.selection.notes)))
        reason = self._all["reason"].mode().sort()[0]
        raise InputError(
            f"None of the {len(self.selection)} selected tests counts for {self.model.name}; most "
            f"often, {reason}. `shearbase match` gives the reason for each."
        )

    def details(self) -> Result:
        """For each test, the entry and prediction that it matched, or the reason why none."""
        return Result(self._all.select(_SHOWN), self.notes, self.provenance)

    def stats(self, by: str | Sequence[str] = ()) -> Result:
        """n, Pm and VP: overall, or by `entry`, `limit_state`, `configuration` or any fields."""
        self._require_tests()
        names = [
            name
            if name in ("entry", "limit_state", "configuration")
            else resolve_test_field(name)[0].name
            for name in several(by)
        ]
        if "entry" in names:
            table = table_of(self.model)
            if table is None:
                raise InputError(
                    f"{self.model.name} is no table, so it has no entries. Use another --by."
                )
            if names == ["entry"]:
                systems = self.selection.tests["system"].unique().to_list()
                return self._result(
                    by_entry(self.ratios, table).filter(pl.col("system").is_in(systems))
                )
        return self._result(
            summarize(
                with_configuration(self.ratios) if "configuration" in names else self.ratios,
                list(dict.fromkeys(names)),
            )
        )

    def calibrate(
        self,
        *,
        pm: float | None = None,
        vp: float | None = None,
        n: int | None = None,
        **options: "Unpack[ReliabilityOptions]",
    ) -> Result:
        """phi from these tests, for each load model and target.

        `pm`, `vp` and `n` override the tests' own statistics; as in `phi`, `n` applies CP.
        """
        from shearbase.calibration import calibrate_sample

        self._require_tests()
        found = calibrate_sample(self.ratios, self.model, pm, vp, n, options)
        return self._result(found.table, *found.notes, **found.provenance)

    def diagnose(self, topic: str, **options: "Unpack[ReliabilityOptions]") -> Result:
        """What a calibration rests on, for the first load model, target and method.

        The topics are programs, choices, trends, fit, probability-plot, outliers, coverage and
        en1990.
        """
        from shearbase.diagnosis import diagnose

        self._require_tests()
        table, (about, *assumed) = diagnose(self, topic, options)
        result = self._result(table, *assumed, topic=topic)
        return replace(result, notes=(about, *result.notes))
