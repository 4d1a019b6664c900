"""Cells that speak of a second face, a finish or an opening, whatever their header says."""

import re
from functools import lru_cache
from typing import Literal

from shearbase.ingest.tables.modification_headers import FINISHES, OPENINGS, plain_words

Evidence = Literal["states", "hints"]

_GYPSUM = r"gyp\w*|gwb|dry ?wall|plasterboard|wall ?board|sheetrock"
_WOOD = r"osb|plywood|csp|dfp|contreplaque"
_STEEL = r"steel sheets?|sheet steel"
# What a wall's own sheathing may be called, by its system.
_OWN = {
    "wood-panel": _WOOD,
    "steel-sheet": _STEEL,
    "steel-plate": _STEEL,
    "burring-holes": _STEEL,
    "gypsum": _GYPSUM,
    "fiberboard": r"fib(?:er|re) ?board",
}
_PANELS = rf"{_WOOD}|{_STEEL}"
_THING = re.compile(rf"\b(?:{FINISHES}|{OPENINGS}|{_PANELS})\b")
_ANY_PANEL = re.compile(rf"\b(?:{_PANELS}|{FINISHES}|steel|acier|sheathed)\b")
_FAR = r"(?:back|rear|reverse|opposite|other|second|far|inner|inside|interior|interieure?|verso)"
_FAR_HEADER = re.compile(rf"{_FAR}(?: (?:material|type|surface|covering))?")
_TWO_FACES = r"(?:both|two|2) (?:sides|faces)|(?:double|two|2) sided|deux (?:cotes|faces)"
_HINT = re.compile(rf"\b(?:{_TWO_FACES})\b")
_STATEMENT = re.compile(
    rf"\b(?:(?:{FINISHES}|{_PANELS}|sheathed|sheathing)(?: board| sheathing| added| installed)?"
    rf" (?:(?:on|at|au|sur) )?(?:the )?(?:{_FAR}(?: side| face)?$|{_TWO_FACES})"
    rf"|^(?:with|avec) (?:an? |une? |du )?(?:{FINISHES}|{OPENINGS})(?: board| finish| opening)?$)"
)
_DENIAL = re.compile(r"\b(?:no|not|none|non|without|w o|sans|pas|aucune?|unsheathed)\b")
# Words of what happened in the test, or of another wall.
_NARRATIVE = re.compile(
    r"\b(?:fail\w*|crack\w*|buckl\w*|pull\w*|tear\w*|tore|torn|crush\w*|damag\w*|ruptur\w*"
    r"|split\w*|fractur\w*|compar\w*|unlike|than|cf|see|vs|companion|remov\w*|later|planned)\b"
)
_PROSE_HEADER = re.compile(
    r"\b(?:(?:note|comment|remar[kq]|observ|descri|fail|damage|rupture|titl|ref|cit|purpose)\w*"
    r"|report|paper|source|project|sponsor|supplier|manufacturer|author|operator|file|photo)s?\b"
)
_CLAUSES = re.compile(r"[;,()]|\.\s|\b(?:but|mais)\b", re.IGNORECASE)
_NUMBERED = re.compile(r"\bno\.? ?(?=\d)", re.IGNORECASE)
_MOST_WORDS = 6


def _clause_evidence(header: str, clause: str, system: str | None) -> Evidence | None:
    if denial := _DENIAL.search(clause):
        clause = clause[: denial.start()].strip()
        # "Gypsum not installed" denies, but "gypsum with no tape" does not.
        if not clause.endswith((" with", " and")):
            return "hints" if denial[0] != "not" and _is_foreign(clause, system) else None
    is_told = _NARRATIVE.search(clause) is not None
    if not is_told and _STATEMENT.search(clause):
        return "hints" if _NARRATIVE.search(header) else "states"
    if _FAR_HEADER.fullmatch(header) and _ANY_PANEL.search(clause):
        return "states"
    if not _is_foreign(clause, system):
        return "hints" if not is_told and _HINT.search(clause) else None
    is_prose = is_told or _PROSE_HEADER.search(header) or len(clause.split()) > _MOST_WORDS
    # Without the system, a panel may be the wall's own.
    return "hints" if is_prose or system in (None, "other") else "states"


def _is_foreign(clause: str, system: str | None) -> bool:
    own = _OWN.get(system or "", _PANELS if system is None else "")
    return any(not re.fullmatch(own, thing) for thing in _THING.findall(clause))


@lru_cache(maxsize=4096)
def modification_evidence(header: str, cell: str, system: str | None) -> Evidence | None:
    """Whether a cell states that its wall is not plain, or only hints at it."""
    if not any(map(str.isalpha, cell)):
        return None
    clauses = _CLAUSES.split(_NUMBERED.sub("", cell))
    found = {_clause_evidence(plain_words(header), plain_words(c), system) for c in clauses}
    return "states" if "states" in found else "hints" if "hints" in found else None
