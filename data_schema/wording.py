"""Text that keeps its parts, so that each reader gets its own words for them.

A `Text` is a `str` in the words of the Python API. A `Voice` says it for the command line, a page
or a report. An f-string or `str.join` flattens it, so build on one with `worded`, `joined` or `+`.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from string import Formatter
from typing import Any, Self

from shearbase.data_schema.vocabulary import term_words

# Where the API has a method or an attribute in place of a setting or a command.
_IN_PYTHON = {
    "init": "init_database",
    "show=rules": "Qualification.rules",
    "diagnose=outliers": 'diagnose("outliers")',
}


@dataclass(frozen=True)
class Term:
    """A key or a symbol, and the title that a page or a report shows in its place."""

    key: str
    title: str


@dataclass(frozen=True)
class FieldName:
    name: str


@dataclass(frozen=True)
class Quantity:
    """Values in a stored unit. `field` is what they measure, where that decides how they show."""

    values: tuple[float, ...]
    unit: str
    pattern: str = "g"
    field: str = ""
    between: str = " to "


@dataclass(frozen=True)
class Setting:
    """What a user can set, by its name in the API. `in_file` spells one that is set in a file."""

    name: str
    value: str = ""
    in_file: str = ""


@dataclass(frozen=True)
class Command:
    name: str
    settings: tuple[Setting, ...] = ()


@dataclass(frozen=True)
class Remedy:
    """Advice, which goes unsaid where the reader has no way to follow it."""

    parts: tuple["Part", ...]


Part = str | Term | FieldName | Quantity | Setting | Command | Remedy


def _leaves(parts: Iterable[Part]) -> Iterator[Part]:
    for part in parts:
        yield from _leaves(part.parts) if isinstance(part, Text | Remedy) else [part]


class Voice:
    """The words of the Python API. Other readers override what they say otherwise."""

    def say(self, text: Part) -> str:
        match text:
            case Remedy() if not self.gives(text):
                return ""
            case Text() | Remedy():
                return "".join(map(self.say, text.parts))
            case Term():
                return self.term(text)
            case FieldName():
                return self.field(text.name)
            case Quantity():
                return self.quantity(text)
            case Setting():
                return self.setting(text)
            case Command():
                return self.command(text)
        return text

    def gives(self, remedy: Remedy) -> bool:
        named = (one for one in _leaves(remedy.parts) if isinstance(one, Setting | Command))
        return all(map(self.offers, named))

    def offers(self, named: Setting | Command) -> bool:
        return True

    def term(self, term: Term) -> str:
        return term.key

    def field(self, name: str) -> str:
        return name

    def quantity(self, quantity: Quantity) -> str:
        numbers = (format(value, quantity.pattern) for value in quantity.values)
        return f"{quantity.between.join(numbers)} {quantity.unit}".rstrip()

    def setting(self, setting: Setting) -> str:
        name, value = setting.name, setting.value
        usual = f'{name}="{value}"' if value else name
        return setting.in_file or f"`{_IN_PYTHON.get(f'{name}={value}', usual)}`"

    def command(self, command: Command) -> str:
        return f"`{_IN_PYTHON.get(command.name, f'shearbase {command.name}')}`"


class _WithoutRemedies(Voice):
    def gives(self, remedy: Remedy) -> bool:
        return False


PYTHON = Voice()


class Text(str):
    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        text = super().__new__(cls, "".join(map(PYTHON.say, parts)))
        text.parts = parts
        return text

    def __add__(self, other: str) -> "Text":
        return Text(self, other)

    def __radd__(self, other: str) -> "Text":
        return Text(other, self)

    @property
    def what(self) -> str:
        """What happened, without the remedy."""
        return _WithoutRemedies().say(self)

    @property
    def settings(self) -> tuple[str, ...]:
        """The names of the settings that it points to."""
        return tuple(part.name for part in _leaves(self.parts) if isinstance(part, Setting))

    def with_settings(self, place: Callable[[Setting], Setting]) -> "Text":
        """The same text, for a user who sets these somewhere else."""

        def moved(part: Part) -> Part:
            if isinstance(part, Remedy):
                return Remedy(tuple(map(moved, part.parts)))
            if isinstance(part, Text):
                return part.with_settings(place)
            return place(part) if isinstance(part, Setting) else part

        return Text(*map(moved, self.parts))


# The text of a frame's cells, each with its parts, since a frame keeps only the characters.
Phrases = Mapping[str, Text]

_WORDS: dict[str, Part] = {
    "phi": Term("phi", "φ"),
    "beta": Term("beta", "β"),
    "omega": Term("Omega", "Ω"),
    "c_phi": Term("C_phi", "Cφ"),
    "extras": Setting("extras", in_file="`extras`"),
    "in_a_mapping": Remedy((Setting("mapping", in_file=" in a mapping"),)),
}
_REMEDY = re.compile(r"\[\[(.*?)\]\]", re.DOTALL)


def _value(value: Any, spec: str, conversion: str | None) -> Part:
    if isinstance(value, BaseException) and not conversion:
        value = getattr(value, "message", value)
    if spec == "field":
        return FieldName(value)
    if spec == "term":
        return Term(str(value), term_words(str(value)))
    if spec == "title":
        return Term(value.name, value.title or value.name)
    pattern, _, unit = spec.partition(" ")
    if unit:
        return Quantity((value,), unit, pattern)
    if isinstance(value, Part) and not (spec or conversion):
        return value
    return format(repr(value) if conversion else value, spec)


@lru_cache(maxsize=1024)
def _parsed(template: str) -> list[list[tuple[str, str | None, str | None, str | None]]]:
    return [list(Formatter().parse(piece)) for piece in _REMEDY.split(template)]


def parts_of(template: str, values: Mapping[str, Any]) -> Iterator[Part]:
    for index, piece in enumerate(_parsed(template)):
        parts: list[Part] = []
        for literal, name, spec, conversion in piece:
            parts.append(literal)
            if name is None:
                continue
            if name[0] == "@":
                parts.append(Setting(*name[1:].split("=")))
            elif name[0] == "$":
                parts.append(Command(name[1:]))
            else:
                value = values[name] if name in values else _WORDS[name]
                parts.append(_value(value, spec or "", conversion))
        yield from [Remedy(tuple(parts))] if index % 2 else parts


def worded(template: str, /, **values: Any) -> Text:
    """Like `str.format`. Users' text goes in `values`, never in the template.

    | `{@slender}`, `{@slender=apart}` | A setting |
    | `{$review}` | A command |
    | `{depth:.4g mm}` | A quantity in a stored unit |
    | `{name:field}`, `{system:term}` | The name of a field; a word from a closed list |
    | `{model:title}` | Anything with a name and a title |
    | `{phi}`, `{beta}`, `{omega}`, `{c_phi}` | A symbol |
    | `[[; {@force} makes one]]` | A remedy |
    """
    return Text(*parts_of(template, values))


def joined(separator: str, parts: Iterable[Part]) -> Text:
    return Text(*[one for part in parts for one in (separator, part)][1:])


def field_names(names: Iterable[str], separator: str = ", ") -> Text:
    return joined(separator, map(FieldName, names))


def terms(keys: Iterable[str]) -> Text:
    return joined(", ", (Term(str(key), term_words(key)) for key in keys))


def in_file(spelled: str) -> Setting:
    """A key of a mapping, such as `units.height_mm`. Its section is the setting."""
    return Setting(re.findall(r"\w+", spelled)[0], in_file=spelled)


def phrases_of(texts: Iterable[object]) -> dict[str, Text]:
    return {text: text for text in texts if isinstance(text, Text)}
