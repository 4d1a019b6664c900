"""What the words of a header say about a channel."""

import re
import unicodedata
from functools import lru_cache

from shearbase.data_schema.headers import split_unit
from shearbase.data_schema.units import find_unit
from shearbase.ingest.lexicon import replaced, says, split, tokens

# What loggers record beside the lateral channels, under the same words.
ELSEWHERE = "anchorage | off_axis | control | predicted | clock"
NOT_THE_WALLS = f"{ELSEWHERE} | component"
RIG = "actuator | jack | rig"
_LATERAL = "lateral | shear | wall"
_PLAIN = f"force | displacement | drift | {_LATERAL} | actuator | axial | total | measured | link"
_PLACE = f"{_PLAIN} | {RIG} | sensor | position | number | letter | joint"
_HARMLESS = (
    f"{_PLACE} | neutral | channel | tag | specimen | id | peak | mean | filler"
    "| positive | negative | push | pull | ^force_symbol$"
)


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """In lower case and apart: `topDisp_2 (mm)` gives `top disp 2`."""
    header = split_unit(text[:200])
    return " ".join(tokens(unicodedata.normalize("NFKC", f"{header.name} {header.unknown_unit}")))


def roles_in(words: str) -> set[str]:
    moves = says(words, "displacement | drift | ^displacement_symbol$")
    loads = says(words, "force | ^force_symbol$") or (says(words, "shear") and not moves)
    return {role for role, is_said in (("force", loads), ("displacement", moves)) if is_said}


def is_qualified(words: str) -> bool:
    """Whether a word says that the channel is not the wall's own, or may: an unknown one does."""
    rest = replaced(words, _HARMLESS, " ").split()
    return says(words, NOT_THE_WALLS) or not all(map(find_unit, rest))


def is_a_sensor(words: str) -> bool:
    return says(words, f"sensor | {RIG} | {_LATERAL}")


def is_only_a_place(label: str) -> bool:
    """`Vertical actuator` says where a channel is; `Vertical sheathing` may name a specimen."""
    return says(label, f"^((?!test)({_PLACE} | {NOT_THE_WALLS}))++$")


def is_counter(words: str) -> bool:
    return says(words, "^(elapsed | test)? (clock | counter | note | specimen) id?$")


def is_lateral(words: str) -> bool:
    return says(words, _LATERAL)


def is_plain(words: str) -> bool:
    """A name of these words alone is the wall's own force or displacement."""
    is_letter = len(words) == 1 and words.isalpha()
    return is_letter or says(words, f"^((?!neutral | component | test)({_PLAIN} | joint))++$")


def is_tag(words: str) -> bool:
    return says(words, "^(channel | tag)? number*$")


def is_summary(words: str) -> bool:
    return says(words, "peak | landmark | (?!tag) mean")


def is_note(words: str) -> bool:
    return says(words, "^note")


def is_scale(words: str) -> bool:
    return says(words, "^scale")


def is_preamble_key(text: str) -> bool:
    return says(text[:200], "^(preamble | test | specimen | note)")


def names_a_channel(text: str) -> bool:
    return bool(roles_in(words_of(text))) or split_unit(text[:200]).unit is not None


def names_a_place(text: str) -> bool:
    words = words_of(text)
    return says(words, f"{NOT_THE_WALLS} | axial | {RIG}") or is_plain(words)


def lists_specimens(name: str) -> bool:
    return says(words_of(name), "^((specimen | wall) (name | id)? | test name)$")


def specimen_in(label: str) -> str:
    """`W2` of `Specimen: W2`; nothing of `Test paused`."""
    label = label.strip()[:200]
    if not says(label, "^(specimen | wall | test)") or split(label)[0].start:
        return ""
    key = split(label)[says(label, "^(specimen | wall | test) (name | id) .")]
    found = re.fullmatch(r"[ .:=#_-]*+([^\s:=]+):?", label[key.end :])
    is_name = found and (re.search(r"\d|^.$", found[1]) or says(label, "^specimen"))
    return found[1] if found and is_name else ""
