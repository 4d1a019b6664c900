"""Filters on any field, in the one syntax that the API, the commands and studies share."""

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import polars as pl

from shearbase.data_schema.checks import several
from shearbase.data_schema.designations import (
    nominal_spacing_mm,
    same_panel_thickness,
    steel_designation,
)
from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.fields import Field
from shearbase.data_schema.headers import fits, resolve_test_field
from shearbase.data_schema.messages import note
from shearbase.data_schema.numbers import split_quantity
from shearbase.data_schema.units import Unit
from shearbase.data_schema.values import named_protocol, parse_option, split_schedule
from shearbase.data_schema.vocabulary import term_words
from shearbase.data_schema.wording import FieldName, Part, Quantity, Term, Text, joined

Where = str | Iterable[str] | Mapping[str, object] | None

_CONDITION = re.compile(r"\s*([^<>=!~]+?)\s*(<=|>=|!=|!~|==|=|<|>|~)\s*(.*?)\s*", re.DOTALL)
_ORDERINGS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_RELATIONS = {
    **dict.fromkeys(("=", "=="), "is"),
    **{"!=": "is not", ">=": "≥", "<=": "≤", "~": "contains", "!~": "does not contain"},
}
_LIST_COMMA = re.compile(r"(?<!\\),")
_BLANK_MEANS = {"blocking": False, "sheathing_sides": 1, "storeys": 1}
# Half a percent of slack lets 8 ft find a 2440 mm wall, and "<= 2" keep 2440 by 1219.
_SLACK = {"height_mm": 0.005, "length_mm": 0.005, "aspect_ratio": 0.01}


def conditions_of(where: Where) -> tuple[str, ...]:
    """Any form of `where` as condition strings, which results carry as their provenance."""
    if where is None:
        return ()
    if isinstance(where, str):
        return (where,)
    if not isinstance(where, Mapping):
        return tuple(where)
    conditions = []
    for name, wanted in where.items():
        if not (values := several(wanted)):
            raise InputError(f"The filter on {name} has no values. Give one, or None for a blank.")
        texts = ("" if value is None else str(value).replace(",", "\\,") for value in values)
        conditions.append(f"{name}={','.join(texts)}")
    return tuple(conditions)


def _same(field: Field, stored: Any, wanted: Any) -> bool:
    """Equality as an engineer means it: 6 in is 150 mm, and 0.033 in is 0.84 mm."""
    if stored is None or wanted is None or field.kind != "number":
        return bool(stored == wanted)
    if field.name.endswith("_spacing_mm"):
        return nominal_spacing_mm(stored) == nominal_spacing_mm(wanted)
    if field.name.endswith("_nominal_thickness_mm"):
        if designation := steel_designation(stored):
            return designation == steel_designation(wanted)
        return same_panel_thickness(stored, wanted)
    return bool(abs(stored - wanted) <= _SLACK.get(field.name, 1e-9) * abs(wanted))


def _parts(condition: str) -> tuple[Field, Unit | None, str, str]:
    match = _CONDITION.fullmatch(condition)
    if match is None:
        raise InputError(
            f"Cannot read the filter {condition!r}. Write a field, one of = != < <= > >= ~ !~, "
            'and a value, as in "framing_mils=33,43" or "edge_spacing<=4 in".'
        )
    name, sign, text = match.groups()
    field, unit = resolve_test_field(name)
    if unit is None and field.unit and "~" not in sign:
        # As in a header, the unit tells a load from a load per length.
        with suppress(InputError):
            if (own := split_quantity(text)[1]) and not fits(field, own):
                field = resolve_test_field(f"{name} ({own.symbol})")[0]
    return field, unit, sign, text


def _listed(text: str) -> list[str]:
    return [part.replace("\\,", ",").strip() for part in _LIST_COMMA.split(text)]


def _refuse_pairs(field: Field, texts: list[str]) -> None:
    """What a table's cell may hold, but which says two things."""
    for text in texts:
        if field.name == "protocol" and named_protocol(text):
            raise InputError(f"Filter on protocol=cyclic, or on protocol_name={text}.")
        if field.name == "edge_spacing_mm" and split_schedule(text):
            raise InputError(f"Filter on edge_spacing and field_spacing apart, not on {text}.")


def _predicate(condition: str) -> tuple[Field, Callable[[Any], bool]]:
    field, unit, sign, text = _parts(condition)
    parts = _listed(text)
    if "~" in sign:
        words = [word.lower() for word in parts if word] or [""]
        return (
            field,
            lambda v: (
                (v is not None and any(word in str(v).lower() for word in words)) == (sign == "~")
            ),
        )
    _refuse_pairs(field, parts)
    if sign in _ORDERINGS:
        limit = parse_option(field, text, unit)
        if limit is None or not (field.is_numeric or field.kind == "date"):
            raise InputError(f"The filter {condition!r} needs a numeric or date field and a value.")
        compare = _ORDERINGS[sign]
        return (
            field,
            lambda v: v is not None and compare(limit if _same(field, v, limit) else v, limit),
        )
    if field.kind == "text":
        parts.append(text)  # A name may hold a comma of its own.
    wanted = [parse_option(field, part, unit) for part in parts]
    if field.name in _BLANK_MEANS and _BLANK_MEANS[field.name] in wanted:
        wanted.append(None)
    return field, lambda v: any(_same(field, v, one) for one in wanted) == (sign != "!=")


def _in_words(condition: str) -> Term:
    field, unit, sign, text = _parts(condition)
    stated = f" {unit.symbol}" if unit and unit.symbol != field.unit and text[-1:].isdigit() else ""
    values: list[Part] = []
    for value in _listed(text):
        if field.unit and not stated and re.fullmatch(r"\d+(\.\d+)?", value):
            values.append(Quantity((float(value),), field.unit, field=field.name))
        else:
            values.append(term_words(value) if field.vocabulary else value or "blank")
    relation = f" {_RELATIONS.get(sign, sign)} "
    return Term(condition, Text(FieldName(field.name), relation, joined(" or ", values), stated))


def filters_text(conditions: Iterable[str]) -> Text:
    """As they were typed, or for a reader in words."""
    return joined("; ", map(_in_words, conditions))


def apply_filters(tests: pl.DataFrame, conditions: Iterable[str]) -> pl.DataFrame:
    for condition in conditions:
        field, keeps = _predicate(condition)
        column = tests[field.name]
        values = column.unique()
        kept = values.filter(pl.Series([keeps(value) for value in values], dtype=pl.Boolean))
        tests = tests.filter(column.is_in(kept.implode(), nulls_equal=True))
    return tests


def unmatched_texts(tests: pl.DataFrame, conditions: Iterable[str]) -> Iterator[str]:
    """A sentence for each text of a filter that no test has, as when it is misspelt."""
    for field, _, sign, text in map(_parts, conditions):
        if field.kind != "text" or not text:
            continue
        stored = tests[field.name].drop_nulls().unique().sort().to_list()
        for part in [] if text in stored else _listed(text):
            if "~" in sign and not any(part.lower() in value.lower() for value in stored):
                yield note(
                    "unmatched-filter",
                    "No test's {name:field} contains {part!r}.",
                    name=field.name,
                    part=part,
                )
            elif "~" not in sign and part and part not in stored:
                hint = f" {nearest(part, stored)}".rstrip()
                yield note(
                    "unmatched-filter", "No test has the {name:field} {part!r}.{hint}",
                    name=field.name, part=part, hint=hint,
                )  # fmt: skip


def asks_for_simulated(conditions: Iterable[str]) -> bool:
    """Whether a condition names simulated tests, which counts as asking for them."""
    return any(
        field.name == "origin" and keeps("simulated")
        for field, keeps in map(_predicate, conditions)
    )


def field_of(condition: str) -> str:
    return _predicate(condition)[0].name
