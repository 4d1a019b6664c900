"""The histories of a table's rows, where one answer settles every file with the same header."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from shearbase.data_schema.errors import InputError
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
    return File(read_bytes(path), str(path), link.form)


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


@dataclass
class Collection:
    links: Iterable[Link]
    _first_refusals: dict[_Question, Text] = field(default_factory=dict)
    _found: set[str] = field(default_factory=set)
    _lacked: dict[str, object] = field(default_factory=dict)

    @cached_property
    def _answers(self) -> dict[_Question, set[Any]]:
        """A row's answer for a file that several rows share is about its specimen alone."""
        uses = Counter((link.path, link.form.sheet) for link in self.links)
        answers = defaultdict(set)
        for link in self.links:
            if link.own - {"record"} and uses[link.path, link.form.sheet] == 1:
                with suppress(InputError):
                    for block in open_blocks(_file(link.path, link)):
                        for key in link.own if any(c.name for c in block.channels) else ():
                            answers[tuple(block.channels), key].add(getattr(link.form, key))
        return answers

    def _read(self, link: Link, sizes: tuple[float | None, float | None]) -> History:
        # A name in the mapping answers for the headers that have it.
        optional = {k for k in _COLUMNS if k not in link.own and _is_by_name(getattr(link.form, k))}
        force_file = _file(link.force_path, link) if link.force_path else None
        history = history_of(
            _file(link.path, link), sizes, force_file, frozenset(optional), link.specimen
        )
        self._found |= optional - history.unmatched
        self._lacked |= {key: getattr(link.form, key) for key in history.unmatched}
        return history

    def read(self, link: Link, sizes: tuple[float | None, float | None]) -> History:
        try:
            return self._read(link := _answered(link), sizes)
        except UnsettledError as error:
            question, key = (error.header, error.setting), error.setting
            if key not in link.own and len(answers := self._answers.get(question, ())) == 1:
                form = replace(link.form, **{key: next(iter(answers))})
                return self.read(replace(link, form=form, own=link.own | {key}), sizes)
            # The same words for the same header, so that its files are reported together.
            message = error.message + (f" (As in {link.name}.)" if key in _COLUMNS else "")
            if key not in link.own:
                message = self._first_refusals.setdefault(question, message)
            raise InputError(in_a_collection(message)) from None
        except InputError as error:
            raise InputError(in_a_collection(error.message)) from None

    def require_names_found(self) -> None:
        for key, choice in self._lacked.items():
            if key not in self._found:
                raise InputError(
                    f"history.{key} gives {choice!r}, a column that no history has. Correct it, "
                    "or remove it from the mapping."
                )
