"""Columns that map to no field, but say that a wall is not a plain one.

What they say is stored in `modification` as "header: cell", which keeps the wall out of every
model of plain walls.
"""

import re
from functools import lru_cache

from shearbase.data_schema.plausibility import FRAMED
from shearbase.data_schema.trade_names import is_other_fastener
from shearbase.data_schema.values import is_blank, says_none
from shearbase.ingest.lexicon import replaced, says, says_only

FINISHES = "gypsum | fiberboard | cladding"
# The same words, said of a member's coating or holes, of a date or of a filter.
_UNRELATED = (
    "(member | stud) surface? finish | finish link+ (member | stud) | (date | testing) finish"
    "| finish (date | at$) | stud web? hole | hole link+ stud | filter window"
)
_SHEATHED_SHARE = (
    "(sheathing | sheathed) extent? share | percent link? extent? (sheathing | sheathed)"
)
_ASKS_FOR_ONE = "one (side | faces)"
_MODIFIES = (
    f"{FINISHES} | finish | opening | hole | modification | addition | back | faces | layers"
    "| two_faces | (other | interior | additional) face | face (second | interior) | interior$"
    f"| {_ASKS_FOR_ONE} | {_SHEATHED_SHARE}"
)
_WHOLE = re.compile(r"1(?:[.,]0+)?|100(?:[.,]0+)? ?%?|full", re.IGNORECASE)
# Plywood has three plies or more; two would be two boards.
_PLIES = re.compile(r"[3-9][ -]?pl(?:y|ies|is?)", re.IGNORECASE)
_ZERO = re.compile(r"0+(?:[.,]0+)? ?(?:%|mm|in|\")?")
_SEPARATOR = "; "


@lru_cache(maxsize=4096)
def names_a_modification(header: str) -> bool:
    """Of a second face, a finish, an opening or nails."""
    return says(replaced(header, _UNRELATED, " 0 "), _MODIFIES)


def _subject(header: str) -> str:
    if says(header, "opening | hole"):
        return "openings"
    return "modification" if says(header, "modification") else "finish"


def speaks_of_fasteners(header: str) -> bool:
    return says(header, "screw | fastening")


@lru_cache(maxsize=4096)
def is_modification(header: str, cell: str, system: str | None) -> bool:
    """Whether the cell of a column that maps to no field makes its wall other than plain."""
    if not names_a_modification(header):
        return speaks_of_fasteners(header) and is_other_fastener(cell)
    # A framed wall's webs are those of its studs; a plate wall's web is the plate.
    if system in FRAMED and not names_a_modification(replaced(header, "web hole")):
        return False
    if is_blank(cell):
        return cell.lower() in ("?", "unknown")
    # A "modification factor" is a number about the wall, and no change to it.
    is_named_alone = says(header, "^(modification | id | type | wall | specimen | test)++$")
    if re.fullmatch(r"[-+\d.,% ]+", cell) and not is_named_alone:
        if not names_a_modification(replaced(header, "modification")):
            return False
    if says(header, _SHEATHED_SHARE):
        return not _WHOLE.fullmatch(cell)
    if _PLIES.fullmatch(cell) and not names_a_modification(replaced(header, "layers")):
        return False
    if not says(header, "two | two_faces | gypsum | finish | back"):
        is_one = says_only(cell, "one (side | faces | layer)?")
        if says(header, _ASKS_FOR_ONE):
            return not is_one and not says_only(cell, "yes")
        if is_one and says(header, "faces | layers"):
            return False
    return not says_none(cell, _subject(header)) and not _ZERO.fullmatch(cell)


def _label(header: str) -> str:
    return f"{header.replace(_SEPARATOR, ', ')}: "


def with_modifications(
    modification: str | None, modifications: dict[str, str | None]
) -> str | None:
    """Each header's earlier entry gives way to its new cell, or to none."""
    labels = tuple(map(_label, modifications))
    kept = [p for p in (modification or "").split(_SEPARATOR) if p and not p.startswith(labels)]
    added = [
        _label(h) + cell.replace(_SEPARATOR, ", ") for h, cell in modifications.items() if cell
    ]
    return _SEPARATOR.join(kept + added) or None


def stored_modifications(modification: str | None, headers: list[str]) -> dict[str, str | None]:
    """The entries of a stored modification that came from these columns."""
    return {
        header: part.removeprefix(_label(header))
        for part in (modification or "").split(_SEPARATOR)
        for header in headers
        if part.startswith(_label(header))
    }
