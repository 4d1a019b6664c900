"""A footnote under a table, as a cell of each row that bears its mark."""

import re
from collections.abc import Collection

from shearbase.ingest.tables.grid import Line

FOOTNOTE = "Footnote"
_RAISED = str.maketrans("¹²³⁴ᵃᵇᶜᵈᵉ", "1234abcde")
_SYMBOL = "[*†‡§]+|[¹²³⁴ᵃᵇᶜᵈᵉ]"
_OPENING = re.compile(rf"(?:({_SYMBOL})|[(\[]?([a-e\d])[)\]:.])\s*(\D.*)", re.DOTALL)
_ENDING = re.compile(rf"(.*?)\s*(?:({_SYMBOL})|[(\[]([a-e\d])[)\]]|^([a-e]))", re.DOTALL)


def _mark(found: re.Match[str], groups: slice) -> str:
    return next(filter(None, found.groups()[groups])).translate(_RAISED)


def attach_footnotes(
    body: list[Line], footnotes: list[str], measures: Collection[int]
) -> tuple[list[str], list[str]]:
    """The footnotes of each row, and those of none. A mark stays only in a name or a text."""
    opened = {text: found for text in footnotes if (found := _OPENING.fullmatch(text))}
    by_mark = {_mark(found, slice(2)): text for text, found in opened.items()}
    own, used = [], set()
    for _, cells in body:
        texts = []
        for at, cell in enumerate(cells if by_mark else ()):
            if (found := _ENDING.fullmatch(cell)) and (
                mark := _mark(found, slice(1, 4))
            ) in by_mark:
                cells[at] = found[1] if at in measures else cell
                texts.append(opened[by_mark[mark]][3])
                used.add(by_mark[mark])
        own.append("; ".join(dict.fromkeys(texts)))
    return own, [text for text in footnotes if text not in used]
