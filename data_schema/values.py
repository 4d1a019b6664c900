"""One typed cell or option to the stored value of a field."""

import re
from functools import cache

from shearbase.data_schema import vocabulary
from shearbase.data_schema.control_characters import without_controls
from shearbase.data_schema.dates import DateOrder, parse_date
from shearbase.data_schema.designations import steel_designation
from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.fields import Field, Value, spelling_key
from shearbase.data_schema.messages import problem
from shearbase.data_schema.numbers import (
    AmbiguousMarkError,
    DecimalStyle,
    parse_number,
    split_quantity,
    without_on_centre,
)
from shearbase.data_schema.trade_names import gauge_mils, screw_number, split_member
from shearbase.data_schema.units import Unit, require_unit, tidy, unit_symbols
from shearbase.data_schema.wording import Quantity, in_file

_SCREW_PREFIX = re.compile(r"^(#|no\.?|n°|nr\.?)\s*", re.IGNORECASE)
_SCHEDULE = re.compile(r"([\d.,]+)\s*([a-z\"″”.]*)\s*/\s*([\d.,]+|-)\s*([a-z\"″”.]*)", re.I)
_MIXED_SCHEDULE = re.compile(r"(\d+(?: ?[½¼¾]|[ -]\d/\d))(\"?) ?/ ?(\d+)(\"?)")
# Accountants' notation for a negative number.
_BRACKETED = re.compile(r"\( ?[-−]?([\d.,]+) ?([^()]*)\)([^()]*)")
_NAMED_PROTOCOLS = {spelling_key(name): name for name in vocabulary.NAMED_CYCLIC_PROTOCOLS}
_COUNT_WORDS = {"one": "1", "single": "1", "two": "2", "both": "2", "double": "2"}
_NONE_WORDS = ("none", "no", "n", "false", "0", "nil", "unmodified", "non", "aucun", "aucune")
_NO = r"(?:no|without|w/o|sans|pas de|aucune?) "
_ABSENT = r"without|w/o|sans|absent|not (?:present|installed|used|applied)"
# By field, since a bare or unsheathed wall has no finish, and yet is a modified one.
_NONE_OF = {
    "openings": rf"{_ABSENT}|solid(?: wall)?|plein|unperforated"
    rf"|{_NO}(?:opening|door|window|ouverture)s?",
    "finish": rf"{_ABSENT}|bare|nue?|(?:un|not |non)-?(?:sheathed|finished|clad|lined)"
    rf"|{_NO}(?:finish(?:es)?|finition|gypsum(?: board)?|gypse|gwb|drywall|stucco|sheathing)",
    "modification": rf"{_NO}modifications?",
}


def is_blank(text: str) -> bool:
    return text.strip().lower() in vocabulary.BLANK_WORDS


def says_none(text: str, subject: str) -> bool:
    """`subject` is the field, of openings, finish and modification, that the text speaks of."""
    words = " ".join(text.lower().split())
    return words in _NONE_WORDS or re.fullmatch(_NONE_OF[subject], words) is not None


def is_designated(field: Field) -> bool:
    """Whether it is a thickness that a designation can give."""
    return field.unit == "mil" or "nominal_thickness" in field.name


@cache
def _terms(field: Field) -> dict[str, str]:
    return {
        spelling_key(spelling): term
        for term, others in field.vocabulary.items()
        for spelling in (term, *others)
    }


def canonical_term(field: Field, text: str) -> str:
    """The vocabulary's term for `text`; unknown text is returned as it is."""
    return _terms(field).get(spelling_key(text), text)


def terms_within(field: Field, text: str) -> list[str]:
    """The vocabulary's terms that a longer text spells out, in whole words."""
    words = re.findall(r"[^\W_]+", text.casefold())
    runs = {"".join(words[at:end]) for at in range(len(words)) for end in range(at + 1, at + 5)}
    found = (term for key, term in _terms(field).items() if key in runs and len(key) > 2)
    return list(dict.fromkeys(found))


def named_protocol(text: str) -> str | None:
    """The cyclic protocol that `text` names, such as CUREE."""
    return _NAMED_PROTOCOLS.get(spelling_key(text))


def split_schedule(text: str) -> tuple[str, str] | None:
    """`6/12` or `4"/12"` as edge and field spacing."""
    text = without_on_centre(text)
    match = _SCHEDULE.fullmatch(text) or _MIXED_SCHEDULE.fullmatch(text)
    if match is None:
        return None
    edge, edge_unit, field, field_unit = match.groups()
    return edge + (edge_unit or field_unit), "" if field == "-" else field + (
        field_unit or edge_unit
    )


def _parse_measure(field: Field, text: str, unit: Unit | None, style: DecimalStyle) -> float:
    digits, own_unit = split_quantity(text)
    number = parse_number(digits, style)
    unit = own_unit or unit
    if not field.unit:
        if unit:
            said = "{label} has no unit; remove {unit!r}."
            raise InputError(problem("unit", said, label=field.label.lower(), unit=unit.symbol))
        return number
    stored = require_unit(field.unit)
    if unit is None:
        raise InputError(
            problem(
                "unit",
                "it has no unit; add one to the value or its header[[, or under {key}"
                "{in_a_mapping}]] ({units}).",
                key=in_file("[units]"),
                units=unit_symbols(stored.dimension),
            )
        )
    require_unit(unit.symbol, stored.dimension)
    if field.unit == "mil" and unit.symbol != "mil":
        if (mils := steel_designation(number * unit.factor)) is None:
            raise InputError("this is no steel designation; give it as a nominal thickness.")
        return mils
    return number * unit.factor / stored.factor


def out_of_range(field: Field, limits: Quantity | str) -> str:
    said = "{label} must be from {limits}; check the value and its unit."
    return problem("out-of-range", said, label=field.label.lower(), limits=limits)


def _parse_boolean(text: str) -> bool:
    if text.lower() not in (*vocabulary.TRUE_WORDS, *vocabulary.FALSE_WORDS):
        raise InputError("type yes or no.")
    return text.lower() in vocabulary.TRUE_WORDS


def parse_value(
    field: Field,
    text: str,
    unit: Unit | None = None,
    style: DecimalStyle = "point-only",
    date_order: DateOrder | None = None,
) -> Value:
    """Read `text` strictly. Ranges and vocabularies are checked apart from this."""
    text = without_controls(text).strip()
    if field.name in ("program", "specimen"):
        return " ".join(text.split()) or None
    if is_blank(text) or (field.name in _NONE_OF and says_none(text, field.name)):
        return None
    if field.kind == "text":
        return text
    if field.kind == "choice":
        return None if text.lower() == "none" else canonical_term(field, text)
    if field.kind == "boolean":
        return _parse_boolean(text)
    if field.kind == "date":
        return parse_date(text, date_order)
    if is_designated(field):
        if member := split_member(text):
            text = member[0]
        elif mils := gauge_mils(text, is_sheet=field.name.startswith("sheathing")):
            text = f"{mils} mil"
    if field.name == "screw_size":
        text = screw_number(text) or text
    if field.group.startswith("Results") and (bracketed := _BRACKETED.fullmatch(text)):
        text = "-{} {}{}".format(*bracketed.groups())
    if field.kind == "integer":
        text = _SCREW_PREFIX.sub("", _COUNT_WORDS.get(text.lower(), text))
    number = tidy(_parse_measure(field, text, unit, style))
    if field.kind == "integer":
        if not number.is_integer() or abs(number) > 1e9:
            raise InputError("type a whole number.")
        return int(number)
    return abs(number) if field.name.startswith("negative_") else number


def parse_option(field: Field, value: Value, unit: Unit | None) -> Value:
    """Read a value from a filter or an option, where a wrong term is an error at once."""
    try:
        parsed = parse_value(field, "" if value is None else str(value), unit)
    except AmbiguousMarkError as error:
        remedy = "write it with a decimal point and no separator"
        raise InputError(f"{field.name} = {value!r}: {error.DOUBT}; {remedy}.") from None
    except InputError as error:
        raise InputError(f"{field.name} = {value!r}: " + error.message.what) from None
    if field.kind == "choice" and parsed is not None and parsed not in field.vocabulary:
        raise InputError(f"Unknown {field.name} {value!r}. {nearest(str(value), field.vocabulary)}")
    return parsed
