"""Columns that map to no field, but say that a wall is not a plain one.

What they say is stored in `modification` as "header: cell", which keeps the wall out of every
model of plain walls.
"""

import re
import unicodedata
from functools import lru_cache

from shearbase.data_schema.trade_names import is_other_fastener
from shearbase.data_schema.values import is_blank, says_none

_FACE = r"(?:sides?|faces?|layers?|sheathing|panels?|boards?|skin|cote|revetement)"
FINISHES = (
    r"gyp\w*|gwb|dry ?wall|plaster\w*|wall ?board|sheetrock|stucco|cladding|siding|eifs"
    r"|(?:cement|fib(?:er|re)) ?board|platre|stuc|crepi|bardage"
)
OPENINGS = r"openings?|door\w*|windows?|ouvertures?|portes?|fenetres?"
_HOLES = r"(?:openings?|perforat\w*|cut ?outs?|penetrations?)"
_MEMBER = r"(?:screw|fastener|bolt|stud|track|chord|strap|steel|framing|frame|hold ?down|coating)s?"
# The same words, said of a member's coating or holes, of a date or of a filter.
_UNRELATED = re.compile(
    rf"\b(?:{_MEMBER} (?:surface )?finish(?:es|ing)?|finish (?:of|on) (?:the )?{_MEMBER}"
    r"|(?:date|time|day|test(?:ing)?) finish(?:ed)?|finish(?:ed|ing)? (?:date|time|on$|at$)"
    rf"|(?:stud|track|chord|joist)s? (?:web )?{_HOLES}"
    rf"|{_HOLES} (?:in|of) (?:the )?(?:stud|track|chord|joist)s?"
    r"|(?:averag\w+|smooth\w+|filter\w*|sampl\w+|median|time|fft) windows?)\b"
)
_WEB_HOLES = re.compile(rf"web {_HOLES}")
_SHEATHED_SHARE = re.compile(
    r"\b(?:sheath(?:ing|ed) (?:area |length )?(?:ratio|fraction|coverage|percent\w*)"
    r"|(?:percent\w*|fraction)(?: of)? (?:full height )?sheath(?:ing|ed))\b"
)
_WHOLE = re.compile(r"1(?:[.,]0+)?|100(?:[.,]0+)? ?%?|full", re.IGNORECASE)
# Plywood has three plies or more; two would be two boards.
_PLIES = re.compile(r"[3-9][ -]?pl(?:y|ies|is?)", re.IGNORECASE)
_MODIFIES = re.compile(
    rf"\b(?:{FINISHES}|{OPENINGS}|{_HOLES}|veneer|lining|finish(?:es|ed|ing)?|finitions?"
    r"|modif\w*|nail\w*|clous?|verso|arriere|interieure?$"
    rf"|(?:deuxieme|seconde|autre) {_FACE}"
    r"|(?<!back to )back(?! to back)|backside|rear|sided|sides|faces|layers"
    rf"|(?:second|2nd|other|opposite|reverse|far|inner|inside|interior|double|additional) {_FACE}"
    rf"|{_FACE} (?:2|b|two|interior|inside)|(?:interior|inside)$)\b"
)
_COUNTS_FACES = re.compile(r"\b(?:sides|faces|layers|sided)\b")
_ASKS_FOR_ONE = re.compile(r"\b(?:single|one|1) sided?\b")
_ASKS_FOR_MORE = re.compile(r"\b(?:both|two|2|double|gyp\w*|gwb|dry ?wall|finish\w*|back)\b")
_ONE = re.compile(r"(?:1|one|single)(?:[ -](?:sided?|face|layer))?", re.IGNORECASE)
_ZERO = re.compile(r"0+(?:[.,]0+)? ?(?:%|mm|in|\")?")
_FASTENERS = re.compile(r"\b(?:fasten\w*|screws?|connectors?)\b")
_FRAMED = ("wood-panel", "steel-sheet", "strap-braced", "gypsum", "fiberboard")
_SEPARATOR = "; "


def plain_words(text: str) -> str:
    """In lower case, without accents and punctuation."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return " ".join(re.sub(r"[\W_]+", " ", bare.lower()).split())


@lru_cache(maxsize=4096)
def _plain(header: str) -> str:
    return plain_words(re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", header))


@lru_cache(maxsize=4096)
def names_a_modification(header: str) -> bool:
    """Of a second face, a finish, an opening or nails."""
    words = _UNRELATED.sub("member", _plain(header))
    return any(one.search(words) for one in (_MODIFIES, _ASKS_FOR_ONE, _SHEATHED_SHARE))


def _subject(words: str) -> str:
    if re.search(rf"\b(?:{OPENINGS}|{_HOLES})\b", words):
        return "openings"
    return "modification" if "modif" in words else "finish"


def speaks_of_fasteners(header: str) -> bool:
    return _FASTENERS.search(_plain(header)) is not None


@lru_cache(maxsize=4096)
def is_modification(header: str, cell: str, system: str | None) -> bool:
    """Whether the cell of a column that maps to no field makes its wall other than plain."""
    if not names_a_modification(header):
        return speaks_of_fasteners(header) and is_other_fastener(cell)
    words = _plain(header)
    # A framed wall's webs are those of its studs; a plate wall's web is the plate.
    if system in _FRAMED and not names_a_modification(_WEB_HOLES.sub("", words)):
        return False
    if is_blank(cell):
        return cell.lower() in ("?", "unknown")
    if _SHEATHED_SHARE.search(words):
        return not _WHOLE.fullmatch(cell)
    if _PLIES.fullmatch(cell) and not names_a_modification(words.replace("layers", "")):
        return False
    if _ASKS_FOR_ONE.search(words) and not _ASKS_FOR_MORE.search(words):
        return not _ONE.fullmatch(cell) and cell.lower() not in ("yes", "y", "true", "x", "oui")
    if _COUNTS_FACES.search(words) and not _ASKS_FOR_MORE.search(words) and _ONE.fullmatch(cell):
        return False
    return not says_none(cell, _subject(words)) and not _ZERO.fullmatch(cell)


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
