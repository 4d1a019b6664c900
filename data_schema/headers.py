"""From a column header or an option's name, as a person wrote it, to a field and a unit."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.fields import Field, spelling_key
from shearbase.data_schema.registry import HISTORY_FIELDS, INPUT_FIELDS, TEST_FIELDS
from shearbase.data_schema.units import Unit, find_unit, require_unit
from shearbase.data_schema.wording import worded

_BRACKETED = re.compile(r"^(.*?)\s*[(\[{]([^()\[\]{}]*)[)\]}]\s*$", re.DOTALL)
_SIGN_AFTER_UNIT = re.compile(r"([(\[][^()\[\]]+[)\]]) ?(\([+−-]\)|[+−-])$")
_FULL_WIDTH = str.maketrans("（）［］", "()[]")
_SEPARATOR = re.compile(r"[\s_,/]+")
_NO_UNIT = ("", "-", "–", "#", "no.", "no", "text", "y/n", "yes/no")


@dataclass(frozen=True)
class Header:
    """`unknown_unit` holds bracketed text that spells no unit."""

    name: str
    unit: Unit | None = None
    unknown_unit: str = ""


def split_unit(text: str) -> Header:
    """`Height (ft)`, `peak load [kip]`, `height_mm` and `Height, m` all end in a unit."""
    text = _SIGN_AFTER_UNIT.sub(r"\2 \1", " ".join(text.translate(_FULL_WIDTH).split()))
    if (match := _BRACKETED.match(text)) and match[2].strip() != "+":
        inside = match[2].strip()
        unit = find_unit(inside)
        return Header(match[1], unit, "" if unit or inside.lower() in _NO_UNIT else inside)
    for gap in _SEPARATOR.finditer(text):
        if gap.start() and (unit := find_unit(text[gap.end() :])):
            return Header(re.sub(r" in$", "", text[: gap.start()]), unit)
    return Header(text)


@cache
def _fields_by_spelling() -> dict[str, list[Field]]:
    index: dict[str, list[Field]] = defaultdict(list)
    for field in (*INPUT_FIELDS.values(), *HISTORY_FIELDS):
        names = (split_unit(field.name).name, field.label, *field.spellings)
        for key in {spelling_key(name) for name in names}:
            index[key].append(field)
    for fields in index.values():
        # A bare "sheathing thickness" is the nominal one, which the registry lists first.
        fields.sort(key=lambda field: field.unit == "mil")
    return dict(index)


def candidate_fields(name: str) -> list[Field]:
    return _fields_by_spelling().get(spelling_key(name), [])


def fits(field: Field, unit: Unit | None) -> bool:
    if unit is None or not field.unit:
        return unit is None
    return require_unit(field.unit).dimension == unit.dimension


def choose_field(candidates: list[Field], unit: Unit | None) -> Field:
    """The unit tells a load from a load per length, and a designation from a thickness."""
    fitting = [field for field in candidates if fits(field, unit)] or candidates
    if unit is None:
        return next((field for field in fitting if not field.unit), fitting[0])
    return next((field for field in fitting if field.unit == unit.symbol == "mil"), fitting[0])


def recognize(text: str) -> tuple[Field, Header] | None:
    """The field that a header names, with what the header says of its unit."""
    exact = text.strip().lower()
    if field := INPUT_FIELDS.get(exact):
        return field, Header(exact, find_unit(field.unit) if field.unit else None)
    header = split_unit(text)
    if header.name != text.strip() and not header.unit and (whole := candidate_fields(text)):
        # The brackets belong to the name, as in "Peak load (-)".
        if any(field.unit for field in whole):
            return choose_field(whole, None), Header(text)
    candidates = candidate_fields(header.name)
    if candidates and (header.unit is None or any(field.unit for field in candidates)):
        return choose_field(candidates, header.unit), header
    return None


def resolve_test_field(name: str) -> tuple[Field, Unit | None]:
    """A column of `tests` from any of its spellings, with the unit that the name carries."""
    if field := TEST_FIELDS.get(name.strip().lower().replace("-", "_")):
        return field, find_unit(field.unit) if field.unit else None
    found = recognize(name)
    if found is None or found[0].name not in TEST_FIELDS:
        hint = nearest(name, TEST_FIELDS)
        raise InputError(f"Unknown field {name!r}. {hint} " + worded("{$fields} lists them."))
    return found[0], found[1].unit
