"""One cell of a table to the fields that it gives."""

import json
import re
from collections.abc import Callable

from shearbase.data_schema.dates import date_order
from shearbase.data_schema.derivation import Record
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.fields import Field, Value
from shearbase.data_schema.messages import problem
from shearbase.data_schema.numbers import AmbiguousMarkError, DecimalStyle, decimal_style
from shearbase.data_schema.registry import INPUT_FIELDS
from shearbase.data_schema.trade_names import (
    UnclearGaugeError,
    is_other_fastener,
    screw_diameter,
    split_member,
    split_sheathing,
)
from shearbase.data_schema.values import (
    canonical_term,
    is_designated,
    named_protocol,
    parse_value,
    split_schedule,
)
from shearbase.data_schema.vocabulary import SHEET_ERRORS
from shearbase.data_schema.wording import Setting, in_file, worded
from shearbase.ingest.lexicon import says_only
from shearbase.ingest.mapping import TableMapping
from shearbase.ingest.tables.column import Column
from shearbase.ingest.tables.grid import Grid, Line

FAILED_FORMULA = "its formula has no value; mend it, recalculate and save, or clear the cell."
NAMES = ("program", "specimen")
SHEATHING_THICKNESS = INPUT_FIELDS["sheathing_nominal_thickness_mm"]

# What stands for the material, where a table describes straps in its columns of sheathing.
STRAP = "strap"

_MATERIAL, _POSITION = INPUT_FIELDS["sheathing_material"], INPUT_FIELDS["sheathing_position"]
_SHEET_DATE = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?")
_MONTH = "(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
# What a spreadsheet writes to CSV for the names 1-2, 1-50 and 1E5.
_CHANGED_NAME = re.compile(rf"\d\d?-{_MONTH}|{_MONTH}-\d\d|\d\.\d\dE[+-]\d\d")
_STAGGERED = re.compile(r"(?<=\S)[ ,]+\(?stagg(?:ered|\.)?\)?$", re.IGNORECASE)
_BOTH_DIRECTIONS = re.compile(r"\+?([\d.,]+) ?/ ?([-−][\d.,]+|\([\d.,]+\))")


def _protocol_in(text: str) -> Record:
    """`CUREE` and `Cyclic (CUREE)` are both cyclic, and have a name."""
    parts = [part for part in re.split(r"[(),:]| - ", text) if part.strip()]
    kinds = {canonical_term(INPUT_FIELDS["protocol"], part) for part in parts}
    named = next(filter(None, map(named_protocol, parts)), None)
    return {"protocol": kinds.pop(), "protocol_name": named} if named and len(kinds) == 1 else {}


def fields_in(target: Field, text: str, parse: Callable[[Field, str], Value]) -> Record:
    """A screw schedule, a protocol's name, a sheathing's name and `20/-16` each say two things."""
    if target.name in ("edge_spacing_mm", "field_spacing_mm"):
        text = _STAGGERED.sub("", text)
    if is_designated(target) and (member := split_member(text)) and member[1]:
        if grade := INPUT_FIELDS.get(f"{target.name.partition('_')[0]}_nominal_fy_mpa"):
            return {target.name: parse(target, text), grade.name: parse(grade, member[1])}
    if target.name == "screw_size" and (diameter := screw_diameter(text)):
        name = "screw_diameter_mm"
        return {target.name: None, name: parse(INPUT_FIELDS[name], diameter)}
    if target.name == "edge_spacing_mm" and (schedule := split_schedule(text)):
        edge, inner = (parse(target, part) for part in schedule)
        return {target.name: edge, "field_spacing_mm": inner}
    if target.name == "protocol" and (found := _protocol_in(text)):
        return found
    if target.name == "sheathing_sides" and canonical_term(_POSITION, text) == "centre":
        return {target.name: None, _POSITION.name: "centre"}
    if target == _MATERIAL and says_only(text, "steel? strap"):
        return {target.name: STRAP}
    if target in (_MATERIAL, SHEATHING_THICKNESS) and (both := split_sheathing(text)):
        if (material := canonical_term(_MATERIAL, both[0])) in _MATERIAL.vocabulary:
            thickness = parse(SHEATHING_THICKNESS, both[1])
            return {_MATERIAL.name: material, SHEATHING_THICKNESS.name: thickness}
    if target.name == "screw_size" and is_other_fastener(text):
        return {target.name: None}
    if target.group == "Results" and (pair := _BOTH_DIRECTIONS.fullmatch(text)):
        names = (f"positive_{target.name}", f"negative_{target.name}")
        return {
            n: parse(INPUT_FIELDS[n], part) for n, part in zip(names, pair.groups(), strict=True)
        }
    if target.group.startswith("Results") and "/" in re.sub(r"[a-zA-Z].*", "", text):
        numbers = re.findall(r"\d+", text)
        # Only a displacement or a drift is written as a fraction, and then as a proper one.
        is_proper = len(numbers) > 1 and 0 < int(numbers[-2]) < int(numbers[-1])
        if not (is_proper and (target.unit == "%" or (target.unit == "mm" and _is_inch(numbers)))):
            raise InputError("this seems two values; give each direction a column, or a sign.")
    return {target.name: parse(target, text)}


def _is_inch(numbers: list[str]) -> bool:
    return int(numbers[-2]) % 2 == 1 and int(numbers[-1]) in (2, 4, 8, 16, 32, 64)


class CellReader:
    """Reads cells by the conventions that the table as a whole shows."""

    def __init__(
        self, grid: Grid, body: list[Line], columns: list[Column], mapping: TableMapping
    ) -> None:
        def cells_of(*kinds: str) -> set[str]:
            indexes = [c.index for c in columns if c.field and c.field.kind in kinds]
            return {cells[i] for _, cells in body for i in indexes if i < len(cells)}

        style: DecimalStyle = mapping.decimal or decimal_style(cells_of("number", "integer"))
        if grid.sheet and style in ("comma", "mixed"):
            style = "point-only"
        elif grid.delimiter == ";" and style == "point" and not mapping.decimal:
            style = "point-only"  # Semicolons speak for decimal commas, so 21,450 is in doubt.
        self._style, self._is_text = style, not grid.sheet
        self._order = mapping.date_order or date_order(cells_of("date"))
        self._words = {
            name: {word.casefold(): term for word, term in words.items()}
            for name, words in mapping.vocabulary.items()
        }
        self._known: dict[tuple[int, str], Record] = {}

    def read(self, column: Column, target: Field, text: str) -> Record:
        if (column.index, text) not in self._known:
            self._known[column.index, text] = self._read(column, target, text)
        return self._known[column.index, text]

    def _read(self, column: Column, target: Field, text: str) -> Record:
        if text in SHEET_ERRORS:
            raise InputError(FAILED_FORMULA)
        if (term := self._words.get(target.name, {}).get(text.casefold())) is not None:
            return self._fields(column, target, term, text)
        if (target.is_numeric or target.name in NAMES) and _SHEET_DATE.fullmatch(text):
            raise InputError("the spreadsheet made this a date; format it as text and retype it.")
        if target.name == "specimen" and self._is_text and _CHANGED_NAME.fullmatch(text):
            raise InputError(
                worded(
                    "a spreadsheet seems to have made this name a date or a number; retype it"
                    "[[, or give the right one under {key}{in_a_mapping}]].",
                    key=Setting("specimen names", in_file="[vocabulary.specimen]"),
                )
            )
        suffix = " ga" if column.is_gauge and text.isdigit() else ""
        return self._fields(column, target, text + suffix, text)

    def _fields(self, column: Column, target: Field, text: str, typed: str) -> Record:
        def parse(field: Field, part: str) -> Value:
            return parse_value(field, part, column.unit, self._style, self._order)

        try:
            return fields_in(target, text, parse)
        except AmbiguousMarkError as error:
            raise InputError(
                error.DOUBT
                + worded("; set {key}.", key=in_file('decimal = "point" or "comma" in a mapping'))
            ) from None
        except UnclearGaugeError as error:
            material = " steel" if target == _MATERIAL else ""
            meanings = [f"{mils} mil{material}" for mils in error.options]
            if not meanings:
                raise
            choices = " or ".join(map(json.dumps, meanings))
            entry = f"{json.dumps(typed, ensure_ascii=False)} = {choices}"
            section = f"[vocabulary.{target.name}]"
            raise InputError(
                problem(
                    "unclear-gauge",
                    "{error} Or set {entry}.",
                    error=error,
                    entry=Setting("meaning", in_file=f"{entry} under {section} in a mapping"),
                    meanings=meanings,
                )
            ) from None
