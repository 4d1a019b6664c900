"""A question is a message that holds its answers, each as the keys of a mapping."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from shearbase.data_schema.messages import Message, note, warning
from shearbase.data_schema.wording import Setting, Text, joined, worded
from shearbase.ingest.mapping import TableMapping
from shearbase.ingest.tables.column import Column, Row, filled_cells

SUGGESTION, QUESTION = "suggestion", "question"
_EXAMPLES = 3


@dataclass(frozen=True)
class Answer:
    label: str
    keys: Mapping[str, Any]

    @property
    def lines(self) -> list[str]:
        """As a mapping file would have it."""
        return list(_dotted(self.keys, ""))


def _dotted(keys: Mapping[str, Any], start: str) -> Iterator[str]:
    for key, value in keys.items():
        name = start + (key if re.fullmatch(r"\w+", key, re.ASCII) else _toml(key))
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{name}.")
        else:
            yield f"{name} = {_toml(value)}"


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _with_remedy(text: str, answers: Sequence[Answer]) -> Text:
    ways = [Setting("mapping", in_file=" and ".join(one.lines)) for one in answers]
    remedy = worded("[[ In a mapping: {ways}.]]", ways=joined("; or ", ways))
    return Text(text, remedy if answers else "")


def suggestion(text: str, *answers: Answer, is_likely: bool = False) -> Message:
    """It may be left unanswered. A likely one has one answer, which can be taken with the rest."""
    said, is_likely = _with_remedy(text, answers), is_likely and len(answers) == 1
    return note(SUGGESTION, "{said}", said=said, answers=answers, is_likely=is_likely)


def question(text: str, *answers: Answer) -> Message:
    """Left unanswered, it may leave a wrong value stored."""
    return warning(QUESTION, "{said}", said=_with_remedy(text, answers), answers=answers)


def likely(suggestions: Iterable[Message]) -> list[Answer]:
    return [one.values["answers"][0] for one in suggestions if one.values["is_likely"]]


def acceptance_note(suggestions: Iterable[Message]) -> list[Message]:
    said = "[[{@accept_suggestions} takes these of the suggestions: {labels}.]]"
    labels = "; ".join(one.label for one in likely(suggestions))
    return [note("acceptance", said, labels=labels)] if labels else []


def examples(column: Column, rows: Sequence[Row]) -> str:
    cells = list(dict.fromkeys(filled_cells(column, [row.cells for row in rows])))
    return ", ".join(cell[:30] for cell in cells[:_EXAMPLES]) + (
        ", ..." if len(cells) > _EXAMPLES else ""
    )


def _merged(old: Any, new: Any) -> Any:
    if isinstance(new, Mapping):
        return dict(old or {}) | {key: _merged((old or {}).get(key), v) for key, v in new.items()}
    return (*(old or ()), *new) if isinstance(new, list) else new


def with_answer(keys: Mapping[str, Any], answer: Answer) -> dict[str, Any]:
    """A column has one meaning, so the answer's replaces any earlier one."""
    named = {*answer.keys.get("columns", {}).values(), *answer.keys.get("extras", ())}
    columns = {name: h for name, h in keys.get("columns", {}).items() if h not in named}
    merged: dict[str, Any] = _merged({**keys, "columns": columns}, answer.keys)
    return merged


def answered(mapping: TableMapping, answer: Answer) -> TableMapping:
    return replace(mapping, **with_answer(vars(mapping), answer))
