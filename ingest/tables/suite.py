"""The Great Expectations suite, derived from the registry. Importing it takes seconds."""

import os
import warnings
from collections.abc import Iterator
from typing import Any

import pandas
import polars as pl

from shearbase.data_schema.errors import nearest
from shearbase.data_schema.fields import Field
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.ingest.tables.cross_checks import CROSS_CHECKS

os.environ["GX_ANALYTICS_ENABLED"] = "false"

import great_expectations as gx
import great_expectations.expectations as gxe
from great_expectations.data_context.types.base import ProgressBarsConfig

from shearbase.data_schema.values import out_of_range
from shearbase.data_schema.wording import Quantity, Setting, worded

_PYTHON_TYPES = {"number": "float", "integer": "int", "boolean": "bool"}


def _meta(name: str, message: str) -> dict[str, Any]:
    return {"meta": {"field": name, "message": message}}


def _field_expectations(field: Field) -> Iterator[Any]:
    name = field.name
    if field.kind in _PYTHON_TYPES:
        message = f"it must be of the type {field.kind}."
        yield gxe.ExpectColumnValuesToBeOfType(
            column=name, type_=_PYTHON_TYPES[field.kind], **_meta(name, message)
        )
    if field.required:
        message = worded(
            "it is required; fill it in, or set it {where}.",
            where=Setting("constants", in_file="under [constants] in a mapping"),
        )
        yield gxe.ExpectColumnValuesToNotBeNull(column=name, **_meta(name, message))
    if field.bounds:
        low, high = field.bounds
        message = out_of_range(field, Quantity(field.bounds, field.unit, ",.12g", name))
        yield gxe.ExpectColumnValuesToBeBetween(
            column=name, min_value=low, max_value=high, **_meta(name, message)
        )
    if field.vocabulary:
        key = Setting("vocabulary", in_file=f"A mapping's [vocabulary.{name}]")
        message = f"unknown term. {nearest('', field.vocabulary)} " + worded(
            "{key} translates your own terms.", key=key
        )
        yield gxe.ExpectColumnValuesToBeInSet(
            column=name, value_set=list(field.vocabulary), **_meta(name, message)
        )


def _expectations(columns: list[str]) -> Iterator[Any]:
    message = "another row has the same program and specimen; rename or remove one."
    yield gxe.ExpectColumnValuesToBeUnique(column="test_id", **_meta("specimen", message))
    for name, field in INPUT_FIELDS.items():
        if name in columns:
            yield from _field_expectations(field)
    for check in CROSS_CHECKS:
        if check.name in columns:
            yield gxe.ExpectColumnValuesToBeBetween(
                column=check.name,
                min_value=check.low,
                max_value=check.high,
                **_meta(check.field, check.message),
            )


def find_faults(records: pl.DataFrame) -> list[tuple[int, str, str]]:
    """(position of the record, field, message) for everything that the suite rejects."""
    records = records.with_columns(check.ratio.alias(check.name) for check in CROSS_CHECKS)
    required = {"test_id", *(name for name, field in INPUT_FIELDS.items() if field.required)}
    used = [c.name for c in records if c.name in required or c.null_count() < records.height]
    frame = pandas.DataFrame({name: records[name].to_list() for name in used}, dtype=object)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = ProgressBarsConfig(globally=False)
        asset = context.data_sources.add_pandas("ingest").add_dataframe_asset("tests")
        batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
        expectations = list(_expectations(used))
        # Its results are copies in plain JSON, which would flatten a message.
        messages = {one.meta["message"]: one.meta["message"] for one in expectations}
        suite = gx.ExpectationSuite(name="tests", expectations=expectations)
        outcome = batch.validate(suite, result_format="COMPLETE")
    faults = []
    for result in outcome.results:
        if not result.success:
            assert result.expectation_config is not None
            meta = result.expectation_config.meta
            # A failure that names no row must still refuse the table.
            positions = result.result.get("unexpected_index_list") or range(records.height)
            faults += [(int(at), meta["field"], messages[meta["message"]]) for at in positions]
    return faults
