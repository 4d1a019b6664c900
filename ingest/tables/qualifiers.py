"""Words of a header that say whose value a column holds, and not which quantity it is."""

import re

from shearbase.ingest.lexicon import replaced, says

_DIRECTIONS = {"positive": "positive | push", "negative": "negative | pull"}
DIRECTION = " | ".join(_DIRECTIONS.values())
_SIGNS = {"+": "positive", "-": "negative", "−": "negative"}
_EMPTY_BRACKETS = re.compile(r"[(\[][\s,.]*[)\]]")


def direction_of(parts: list[str]) -> str | None:
    text = " ".join(_SIGNS.get(part.strip("()[] "), part) for part in parts)
    found = [direction for direction, words in _DIRECTIONS.items() if says(text, words)]
    return found[0] if len(found) == 1 else None


def is_predicted(parts: list[str]) -> bool:
    """Under "Tested and predicted", a lower cell may say that its column is the tested one."""
    for level, part in enumerate(parts):
        # The EEEP model and its like analyse a test, and predict nothing.
        if says(part, "predicted") and not says(part, "idealized"):
            if not (says(part, "measured") and says(" ".join(parts[level + 1 :]), "measured")):
                return True
    return False


def unqualified(part: str) -> str:
    """`Peak load, push (kN)` and `Pmax test (kN)` as their quantity alone."""
    if part.strip("()[] ") in _SIGNS:
        return ""
    bare = replaced(part, f"{DIRECTION} | measured | predicted")
    if bare == part:
        return part
    bare = re.sub(r"[(\[] ?[+−-] ?[)\]]|^\W*[+−-]\W*$", "", replaced(bare, "filler"))
    bare = re.sub(r"(?<=[(\[])[ ,]+|[ ,]+(?=[)\]])", "", _EMPTY_BRACKETS.sub("", bare))
    return " ".join(re.sub(r"(?<!\S)[-–](?!\S)", "", bare).split()).strip(" ,._:-")


def is_qualifier(cell: str) -> bool:
    return unqualified(cell) != cell
