"""The histories of a table's rows, where one answer settles every file with the same header."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.limits import POINTS
from shearbase.data_schema.wording import Setting, Text
from shearbase.ingest.histories.channel_units import DIMENSIONS
from shearbase.ingest.histories.channels import UnsettledError
from shearbase.ingest.histories.formats.known import File
from shearbase.ingest.histories.opening import open_blocks
from shearbase.ingest.histories.reading import History, history_of
from shearbase.ingest.histories.recording import Block, Channel
from shearbase.ingest.histories.records import usable_blocks
from shearbase.ingest.mapping import ROW_SETTINGS, HistoryFormat, Link
from shearbase.ingest.text_file import read_bytes

Sizes = tuple[float | None, float | None]
_Question = tuple[tuple[Channel, ...], str]
_COLUMNS = ("force_column", "displacement_column")


_IN_A_MAPPING = ("sheet", "decimal", "encoding")


def _place(setting: Setting) -> Setting:
    key, value = setting.name, f' = "{setting.value}"' if setting.value else ""
    if key in ROW_SETTINGS:
        spelled = f"{ROW_SETTINGS[key]} in the table (or history.{key} in a mapping)"
    elif key in _IN_A_MAPPING:
        spelled = f"history.{key}{value} in a mapping"
    else:
        spelled = f"{key} in the table" if key in ("height_mm", "length_mm") else setting.in_file
    return replace(setting, in_file=spelled)


def in_a_collection(message: Text) -> Text:
    """A collection gives the settings of `reduce_file` as columns of its table, or in a mapping."""
    return message.with_settings(_place)


def _file(path: Path, link: Link) -> File:
    return File(read_bytes(path, POINTS), str(path), link.form)


def header_of(link: Link) -> tuple[Block, tuple[str, ...]]:
    """The block that holds a file's history, and its columns as a mapping spells them."""
    block = usable_blocks(open_blocks(_file(link.path, link)), HistoryFormat(), set(DIMENSIONS))[0]
    return block, tuple(f"{one.title} {one.unit_text}".strip() for one in block.channels)


def _answered(link: Link) -> Link:
    columns = header_of(link)[1] if link.answers else ()
    for answer in link.answers:
        if answer.columns == columns:
            given = {
                k: v for k, v in asdict(answer).items() if v and k not in {*link.own, "columns"}
            }
            return replace(link, form=replace(link.form, **given), own=link.own | set(given))
    return link


def _is_by_name(choice: object) -> bool:
    return choice is not None and not re.fullmatch(r"[\d\s+-]+", str(choice))


@dataclass(frozen=True)
class Read:
    """`names` are the mapping's choices of columns, which a header may lack."""

    history: History
    names: dict[str, object]


@dataclass(frozen=True)
class Refusal:
    """`question` is set where another row could have given the answer."""

    message: Text
    question: _Question | None = None


def _read(link: Link, sizes: Sizes) -> Read:
    # A name in the mapping answers for the headers that have it.
    choices = {key: getattr(link.form, key) for key in _COLUMNS if key not in link.own}
    names = {key: choice for key, choice in choices.items() if _is_by_name(choice)}
    force_file = _file(link.force_path, link) if link.force_path else None
    history = history_of(_file(link.path, link), sizes, force_file, frozenset(names), link.specimen)
    return Read(history, names)


@dataclass(frozen=True)
class Request:
    """All that it takes to read one history, in any process and in any order."""

    link: Link
    sizes: Sizes
    answers: dict[_Question, Any]

    def attempt(self) -> Read | Refusal:
        link = self.link
        try:
            return _read(link := _answered(link), self.sizes)
        except UnsettledError as error:
            key = error.setting
            question = None if key in link.own else (error.header, key)
            if question and question in self.answers:
                form = replace(link.form, **{key: self.answers[question]})
                return replace(self, link=replace(link, form=form, own=link.own | {key})).attempt()
            example = f" (As in {link.name}.)" if key in _COLUMNS else ""
            return Refusal(error.message + example, question)
        except InputError as error:
            return Refusal(error.message)


def _shared_answers(links: Iterable[Link]) -> dict[_Question, Any]:
    """A row's answer for a file that several rows share is about its specimen alone."""
    uses = Counter((link.path, link.form.sheet) for link in links)
    answers = defaultdict(set)
    for link in links:
        if link.own - {"record"} and uses[link.path, link.form.sheet] == 1:
            with suppress(InputError):
                for block in open_blocks(_file(link.path, link)):
                    for key in link.own if any(c.name for c in block.channels) else ():
                        answers[tuple(block.channels), key].add(getattr(link.form, key))
    return {question: given.pop() for question, given in answers.items() if len(given) == 1}


@dataclass
class Collection:
    """What the files have in common. It must `accept` their attempts in the order of the rows."""

    links: Iterable[Link]
    _answers: dict[_Question, Any] | None = None
    _first_refusals: dict[_Question, Text] = field(default_factory=dict)
    _found: set[str] = field(default_factory=set)
    _lacked: dict[str, object] = field(default_factory=dict)

    def request(self, link: Link, sizes: Sizes) -> Request:
        return Request(link, sizes, self._answers or {})

    def can_answer(self, attempt: Read | Refusal | None) -> bool:
        """Whether a new request would get further. Answers take reading, so they wait for this."""
        if not isinstance(attempt, Refusal) or not attempt.question:
            return False
        if self._answers is None:
            self._answers = _shared_answers(self.links)
        return attempt.question in self._answers

    def accept(self, attempt: Read | Refusal) -> History:
        if isinstance(attempt, Refusal):
            message = attempt.message
            if attempt.question:  # The same words, so that a header's files are reported together.
                message = self._first_refusals.setdefault(attempt.question, message)
            raise InputError(in_a_collection(message))
        unmatched = attempt.history.unmatched
        self._found |= attempt.names.keys() - unmatched
        self._lacked |= {key: name for key, name in attempt.names.items() if key in unmatched}
        return attempt.history

    def read(self, link: Link, sizes: Sizes) -> History:
        if self.can_answer(attempt := self.request(link, sizes).attempt()):
            attempt = self.request(link, sizes).attempt()
        return self.accept(attempt)

    def require_names_found(self) -> None:
        for key, choice in self._lacked.items():
            if key not in self._found:
                raise InputError(
                    f"history.{key} gives {choice!r}, a column that no history has. Correct it, "
                    "or remove it from the mapping."
                )
