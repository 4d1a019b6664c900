"""Cells that speak of a second face, a finish or an opening, whatever their header says."""

import re
from functools import lru_cache
from typing import Literal

from shearbase.ingest.lexicon import replaced, says, tokens
from shearbase.ingest.tables.modification_headers import FINISHES

Evidence = Literal["states", "hints"]

# What a wall's own sheathing may be called, by its system.
_PANELS = "wood | steel_sheet"
_OWN: dict[str | None, str] = {
    None: _PANELS,
    "wood-panel": "wood",
    **dict.fromkeys(("steel-sheet", "steel-plate", "burring-holes"), "steel_sheet"),
    "gypsum": "gypsum",
    "fiberboard": "fiberboard",
}
_SHEATHING = f"{FINISHES} | {_PANELS} | sheathed"
_FAR = "(back | other | interior)"
_TWO_FACES = "two faces | two_faces"
_STATEMENT = (
    f"({_SHEATHING} | sheathing) installed? at? article? ({_FAR} side?$ | {_TWO_FACES})"
    f"| ^with article? ({FINISHES} | opening) installed?$"
)
_CLAUSES = re.compile(r"[;,()]|\.\s")
_NUMBERED = re.compile(r"\bno\.? ?(?=\d)", re.IGNORECASE)
_MOST_WORDS = 6


def _clause_evidence(header: str, clause: str, system: str | None) -> Evidence | None:
    if says(clause, "denial | not"):
        before = replaced(clause, "(denial | not) .*")
        # "Gypsum not installed" denies, but "gypsum with no tape" does not.
        if not says(before, ". (with | and)$"):
            return "hints" if not says(clause, "not") and _is_foreign(before, system) else None
        clause = before
    is_told = says(clause, "narrative")
    if not is_told and says(clause, _STATEMENT):
        return "hints" if says(header, "narrative") else "states"
    if says(header, f"^{_FAR} (surface | type)?$") and says(clause, f"{_SHEATHING} | steel"):
        return "states"
    if not _is_foreign(clause, system):
        return "hints" if not is_told and says(clause, _TWO_FACES) else None
    is_prose = is_told or says(header, "note | prose") or len(tokens(clause)) > _MOST_WORDS
    # Without the system, a panel may be the wall's own.
    return "hints" if is_prose or system in (None, "other") else "states"


def _is_foreign(clause: str, system: str | None) -> bool:
    own = f"(?!{_OWN[system]})" if system in _OWN else ""
    return says(clause, f"{own} ({FINISHES} | opening | {_PANELS})")


@lru_cache(maxsize=4096)
def construction_in(header: str, cell: str) -> dict[str, str | int]:
    """The fields that a cell such as "centre-sheathed, two-storey" gives."""
    found: dict[str, str | int] = {}
    is_prose = says(header, "narrative") or not any(map(str.isalpha, cell))
    for clause in [] if is_prose else _CLAUSES.split(replaced(cell, "but", ";")):
        if says(clause, "denial | not | narrative") or len(tokens(clause)) > _MOST_WORDS:
            continue
        if says(clause, "centred"):
            found["sheathing_position"] = "centre"
        elif says(clause, f"^({_TWO_FACES}) (sheathed | sheathing | wall)*+$") and (
            # In a note, "both sides" alone may tell where the wall failed.
            not says(header, "note | prose") or not says(clause, "^two faces$")
        ):
            found["sheathing_position"] = "both-faces"
        for count, word in ((2, "two"), (3, "three")):
            found |= {"storeys": count} if says(clause, f"{word} storey") else {}
        if says(clause, "number storey") and (
            digits := re.findall(r"\b([3-9])[ -]?[^\W\d]", clause)
        ):
            found["storeys"] = int(digits[-1])
    return found


@lru_cache(maxsize=4096)
def modification_evidence(header: str, cell: str, system: str | None) -> Evidence | None:
    """Whether a cell states that its wall is not plain, or only hints at it."""
    if not any(map(str.isalpha, cell)):
        return None
    clauses = _CLAUSES.split(replaced(_NUMBERED.sub("", cell), "but", ";"))
    found = {_clause_evidence(header, clause, system) for clause in clauses}
    return "states" if "states" in found else "hints" if "hints" in found else None
