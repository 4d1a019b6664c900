"""Notes and problems as data. Logic asks a message for its code, and never reads its words."""

from collections.abc import Callable, Iterable, Mapping
from enum import StrEnum
from types import MappingProxyType
from typing import Any

from shearbase.data_schema.wording import Text, parts_of


class Level(StrEnum):
    PROGRESS = "progress"
    NOTE = "note"
    WARNING = "warning"
    ERROR = "error"


class Message(Text):
    """A `str` that also has a `code`, a `level`, `what` happened and the `settings` that mend it.

    `values` are the facts that it was made from.
    """

    code: str = "note"
    level: Level = Level.NOTE
    values: Mapping[str, Any] = MappingProxyType({})

    def after(self, opening: str) -> "Message":
        """The same message, with words before it."""
        longer = Message(opening, self)
        longer.code, longer.level, longer.values = self.code, self.level, self.values
        return longer


Progress = Callable[[str], None]


def _message(code: str, level: Level, template: str, values: dict[str, Any]) -> Message:
    message = Message(*parts_of(template, values))
    message.code, message.level, message.values = code, level, values
    return message


def note(code: str, template: str, /, **values: Any) -> Message:
    """The template is that of `worded`."""
    return _message(code, Level.NOTE, template, values)


def warning(code: str, template: str, /, **values: Any) -> Message:
    return _message(code, Level.WARNING, f"Warning: {template}", values)


def problem(code: str, template: str, /, **values: Any) -> Message:
    return _message(code, Level.ERROR, template, values)


def counting(template: str, /, *, done: int, total: int) -> Message:
    """Progress that can move a bar."""
    return _message("count", Level.PROGRESS, template, {"done": done, "total": total})


def waiting(template: str, /, **values: Any) -> Message:
    """Progress that is shown at once, since nothing may follow it for long."""
    return _message("waiting", Level.PROGRESS, template, values)


def as_message(text: str, code: str = "note", level: Level = Level.NOTE) -> Message:
    """Text that has no code of its own, such as a caveat in a user's file, gets this one."""
    return text if isinstance(text, Message) else _message(code, level, "{text}", {"text": text})


def with_code(notes: Iterable[str], *codes: str) -> list[Message]:
    return [one for one in map(as_message, notes) if one.code in codes]


def warnings_in(notes: Iterable[str]) -> list[Message]:
    return [one for one in map(as_message, notes) if one.level is Level.WARNING]


def silent(_: str) -> None:
    """The default for `progress`."""
