"""The field that the cells of one column's heading name together."""

import re
from dataclasses import dataclass, replace
from itertools import permutations

from shearbase.data_schema.fields import Field
from shearbase.data_schema.headers import Header, recognize, split_unit
from shearbase.data_schema.registry import INPUT_FIELDS, directional_name
from shearbase.data_schema.trade_names import is_gauge_word
from shearbase.data_schema.values import is_designated
from shearbase.ingest.lexicon import says, says_only
from shearbase.ingest.tables.headings import Heading
from shearbase.ingest.tables.modification_headers import names_a_modification
from shearbase.ingest.tables.qualifiers import direction_of, is_predicted, unqualified

# A lower cell that adds nothing to the name above it: a symbol, the mean, the first face.
_SYMBOL = re.compile(r"[A-Za-zΔδμ][_,]?(?:u|y|e|max|peak|test)?")
_ADDS_NOTHING = "caption | mean | id | name | type | side first"
# Parts whose own loads and sizes stand in tables beside the wall's.
_COMPONENT = "component | anchorage | sheathing | panel | axial | off_axis"
_OF_PLAINNESS = ("sheathing_sides", "sheathing_position", "openings", "finish", "modification")
_MOST_PERMUTED = 4


@dataclass(frozen=True)
class Naming:
    """`doubt` holds a cell of the heading that may make the column something else."""

    field: Field
    header: Header
    doubt: str = ""
    is_gauge: bool = False
    is_predicted: bool = False


def is_result(field: Field) -> bool:
    return field.group.startswith("Results")


def stated_unit(heading: Heading) -> Header:
    """The lowest cell that gives a unit decides; a row of units serves where none does."""
    headers = [split_unit(part) for part in (unqualified(p) or p for p in reversed(heading.parts))]
    if with_unit := next((header for header in headers if header.unit), None):
        return with_unit
    if heading.unit:
        return split_unit(f"{heading.whole} [{heading.unit.strip('()[]')}]")
    return next((header for header in headers if header.unknown_unit), Header(heading.whole))


def is_in_gauges(heading: Heading) -> bool:
    words = re.findall(r"[A-Za-z]+", f"{heading.whole} {heading.unit}")
    return any(map(is_gauge_word, words)) and not stated_unit(heading).unit


def _name(part: str) -> str:
    header = split_unit(part)
    return header.name if header.unit else part


def _together(parts: list[str], unit: str) -> tuple[Field, Header] | None:
    """ "Spacing" over "Edge" is the edge spacing, as "Edge" over "Spacing" is."""
    if len(parts) == 1 and split_unit(parts[0]).unit:
        return recognize(parts[0])
    orders = permutations(map(_name, parts)) if 0 < len(parts) <= _MOST_PERMUTED else ()
    for name in map(" ".join, orders):
        if found := (unit and recognize(f"{name} [{unit}]")) or recognize(name):
            return found
    return None


def _whole(parts: list[str], unit: str) -> tuple[Field, Header] | None:
    """A result may also say that it was tested, and in which direction."""
    found = _together(parts, unit)
    if found and not (is_result(found[0]) and found[1].unknown_unit):
        return found
    bare = _together([name for part in parts if (name := unqualified(part))], unit)
    return bare if bare and is_result(bare[0]) else found


def _contradicts(upper: str, field: Field, name: str) -> bool:
    """Whether an upper cell that is no part of the field's name is more than a group's title."""
    if is_result(field) or field.name in ("height_mm", "length_mm"):
        other = recognize(upper)
        is_other_result = bool(
            other
            and is_result(other[0])
            and (other[0].family or other[0]) != (field.family or field)
        )
        return is_other_result or says(upper, _COMPONENT) or names_a_modification(upper)
    if field.group == "Screws":
        is_bare = name.lower() == "spacing" and says(upper, _COMPONENT)
        is_of_screws = says(upper, "screw | fastening | connection | sheathing")
        return says(upper, "anchorage") or (is_bare and not is_of_screws)
    return is_designated(field) and says(upper, "dimension")


def _partly(parts: list[str], unit: str) -> Naming | None:
    """The longest run of the cells that names a field, the lowest first."""
    for length in range(len(parts), 0, -1):
        for start in range(len(parts) - length, -1, -1):
            if found := _whole(parts[start : start + length], unit):
                field, header = found
                uppers, lowers = parts[:start], parts[start + length :]
                rest = [*uppers, *lowers, header.unknown_unit]
                if any(map(names_a_modification, rest)) and field.name not in _OF_PLAINNESS:
                    if not is_result(field) and field.group != "Source":
                        return None
                doubts = [p for p in uppers if _contradicts(p, field, header.name)] + [
                    p
                    for p in lowers
                    if field.name != "note"
                    and (name := _name(unqualified(p)))
                    and not (_SYMBOL.fullmatch(name) or says_only(name, _ADDS_NOTHING))
                ]
                return Naming(field, header, doubts[0] if doubts else "")
    return None


def _in_gauges(parts: list[str]) -> Naming | None:
    names = [" ".join(w for w in re.split(r"[\s_,]+", p) if not is_gauge_word(w)) for p in parts]
    naming = _partly(list(filter(None, names)), "mil")
    return replace(naming, is_gauge=True) if naming and is_designated(naming.field) else None


def name_field(heading: Heading) -> Naming | None:
    parts, stated = list(heading.parts), stated_unit(heading)
    unit = stated.unit.symbol if stated.unit else heading.unit.strip("()[]")
    naming = (_in_gauges(parts) if is_in_gauges(heading) else None) or _partly(parts, unit)
    if naming is None:
        return None
    field = naming.field
    if is_result(field) or field.name == "failure_mode":
        naming = replace(naming, is_predicted=is_predicted([*parts, heading.unit]))
    if field.group == "Results" and (direction := direction_of(parts)):
        naming = replace(naming, field=INPUT_FIELDS[directional_name(direction, field.name)])
    return naming
