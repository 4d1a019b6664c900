"""Each test against a model: its test-to-predicted ratio P, or the reason why it has none."""

from dataclasses import dataclass
from typing import Any

import polars as pl

from shearbase.analytics.models.interface import (
    QUANTITIES,
    RANGE_SLACK,
    Prediction,
    StrengthModel,
    slenderness_factor,
)
from shearbase.analytics.specified import MEASURED_FIELDS, specified_scale
from shearbase.data_schema.assembly import has_any_flag
from shearbase.data_schema.checks import require_switch
from shearbase.data_schema.config import Strict
from shearbase.data_schema.errors import NotApplicableError, require_choice
from shearbase.data_schema.flags import Flag
from shearbase.data_schema.tables import Columns, frame_of
from shearbase.data_schema.wording import Phrases, Text, phrases_of, worded

COUNTINGS = ("strongest", "every")
CYCLIC_PEAKS = ("mean", "larger", "smaller")
SLENDER = ("pooled", "apart")
IS_SLENDER = pl.col("aspect_ratio").fill_null(0) > 2 * (1 + RANGE_SLACK)

_OUTCOME: Columns = {
    "position": pl.Int64,
    "entry": pl.String,
    "limit_state": pl.String,
    "aspect_factor": pl.Float64,
    "predicted_kn_per_m": pl.Float64,
    "reason": pl.String,
    "caveats": pl.String,
}


@dataclass(frozen=True, kw_only=True)
class Choices(Strict):
    """The first three are left open by the paper, as is the protocol, which is a filter."""

    counting: str = "strongest"
    cyclic_peak: str = "mean"
    aspect_reduction: bool = True
    slender: str = "pooled"
    scale_to_specified: bool = False

    def __post_init__(self) -> None:
        require_choice("counting", self.counting, COUNTINGS)
        require_choice("cyclic peak", self.cyclic_peak, CYCLIC_PEAKS)
        require_choice("treatment of slender walls", self.slender, SLENDER)
        for name in ("aspect_reduction", "scale_to_specified"):
            require_switch(name, getattr(self, name))


def aspect_factor(model: StrengthModel, wall: dict[str, Any], reduce: bool) -> float:
    applies = reduce and model.reduces_slender_walls
    return slenderness_factor(wall["aspect_ratio"]) if applies else 1.0


def _outcomes(model: StrengthModel, wall: dict[str, Any], choices: Choices) -> list[dict[str, Any]]:
    try:
        predictions: list[Prediction] = model.evaluate(wall)
    except NotApplicableError as reason:
        return [{"reason": reason.message}]
    factor = aspect_factor(model, wall, choices.aspect_reduction)
    return [
        {
            "entry": one.entry,
            "limit_state": one.limit_state or None,
            "aspect_factor": factor,
            "predicted_kn_per_m": float(one.shear_kn_per_m) * factor,
            "caveats": "\n".join(one.caveats) or None,
            "texts": one.caveats,
        }
        for one in (predictions if choices.counting == "every" else predictions[:1])
    ]


def _with_tested(
    tests: pl.DataFrame, responses: pl.DataFrame, column: str, rule: str
) -> pl.DataFrame:
    """Add the tested value under the cyclic-peak rule, and mark where only a mean exists."""
    if rule == "mean":
        return tests.with_columns(tested_kn_per_m=pl.col(column), mean_only=pl.lit(False))
    extreme = pl.col(column).max() if rule == "larger" else pl.col(column).min()
    sides = (
        responses.filter(pl.col("direction") != "average", pl.col(column).is_not_null())
        .group_by("test_id", "basis")
        .agg(extreme=pl.when(pl.len() == 2).then(extreme))
    )
    sides = sides.join(tests.filter(has_any_flag([Flag.HARDLY_PUSHED])), on="test_id", how="anti")
    return (
        tests.join(sides, on=["test_id", "basis"], how="left", maintain_order="left")
        .with_columns(
            tested_kn_per_m=pl.coalesce("extreme", column),
            mean_only=pl.col("extreme").is_null() & pl.col("protocol").eq_missing("cyclic"),
        )
        .drop("extreme")
    )


def is_nominal(model: StrengthModel) -> bool:
    """Whether it predicts from the specified steel, so that a test may be scaled to that."""
    return not set(MEASURED_FIELDS) & set(model.inputs) and model.name != "strap-expected"


def _lacking(model: StrengthModel) -> Text:
    return worded("it has no {name:field}", name=QUANTITIES[model.quantity])


def predict_tests(
    tests: pl.DataFrame, model: StrengthModel, choices: Choices
) -> tuple[pl.DataFrame, Phrases]:
    """The outcomes of each test, by its `position`. The model sees each distinct wall once."""
    inputs = model.inputs
    walls = tests.select(*inputs, position=pl.int_range(pl.len()))
    walls = walls.with_columns(first=pl.col("position").min().over(inputs))
    outcomes = [
        outcome | {"position": wall["position"]}
        for wall in walls.filter(pl.col("position") == pl.col("first")).iter_rows(named=True)
        for outcome in _outcomes(model, {name: wall[name] for name in inputs}, choices)
    ]
    distinct = frame_of(outcomes, _OUTCOME).rename({"position": "first"})
    joined = walls.select("position", "first").join(distinct, "first", maintain_order="left_right")
    texts = (t for o in outcomes for t in (o.get("reason"), o.get("entry"), *o.get("texts", ())))
    return joined.drop("first"), phrases_of((*texts, _lacking(model)))


def match_tests(
    tests: pl.DataFrame,
    responses: pl.DataFrame,
    predicted: pl.DataFrame,
    model: StrengthModel,
    choices: Choices,
    thickness: str = "design",
) -> pl.DataFrame:
    """`tests` with what `predict_tests` gave and P = tested / predicted; a row an outcome."""
    column = QUANTITIES[model.quantity]
    tested = _with_tested(tests, responses, column, choices.cyclic_peak)
    if choices.scale_to_specified and is_nominal(model):
        tested = tested.with_columns(pl.col("tested_kn_per_m") * specified_scale(thickness))
    lacking = pl.when(pl.col("tested_kn_per_m").is_null()).then(pl.lit(str(_lacking(model))))
    if predicted.height != tested.height:  # Some tests count in several entries.
        tested = tested[predicted["position"]]
    return tested.hstack(predicted.drop("position")).with_columns(
        ratio=pl.col("tested_kn_per_m") / pl.col("predicted_kn_per_m"),
        reason=pl.coalesce("reason", lacking),
    )


def is_in_sample(model: StrengthModel) -> pl.Expr:
    """Whether a test helped to derive the model, which names it or its program."""
    used = list(model.derived_from)
    return pl.col("test_id").is_in(used) | pl.col("program").is_in(used)


def in_sample(ratios: pl.DataFrame, model: StrengthModel) -> int:
    return int(ratios.select(is_in_sample(model).sum()).item()) if model.derived_from else 0
