"""Users' TOML files to dataclasses, with each mistake reported by key."""

import dataclasses
import tomllib
import typing
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.wording import Text

T = TypeVar("T")


class Strict:
    """Base of a dataclass that is read from TOML: a key that it lacks is a mistake."""

    __pydantic_config__: typing.ClassVar[Any] = {"extra": "forbid", "allow_inf_nan": False}


def read_toml(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
        is_utf16 = raw[:2] in (b"\xff\xfe", b"\xfe\xff")
        return tomllib.loads(raw.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None


def _dataclass_within(hint: Any) -> Any:
    if dataclasses.is_dataclass(hint):
        return hint
    return next(filter(None, map(_dataclass_within, typing.get_args(hint))), None)


def _valid_keys(shape: Any, location: Sequence[str | int]) -> list[str]:
    for step in location:
        shape = _dataclass_within(typing.get_type_hints(shape).get(str(step))) or shape
    return [field.name for field in dataclasses.fields(shape)]


def build_config(shape: type[T], data: dict[str, Any], origin: str) -> T:
    import pydantic  # Slow to import, and most commands read no configuration.

    try:
        return pydantic.TypeAdapter(shape).validate_python(data)
    except pydantic.ValidationError as failure:
        lines = []
        for error in failure.errors():
            location = error["loc"]
            key = "".join(f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in location)[1:]
            if error["type"] == "unexpected_keyword_argument":
                offer = nearest(str(location[-1]), _valid_keys(shape, location[:-1]))
                message = f"unknown key. {offer}"
            elif error["type"] == "missing":
                message = "this key is required."
            elif error["type"] == "float_parsing":
                message = f"{error['input']!r} is not a number. Give a number, or leave it out."
            elif error["type"] == "tuple_type" or error.get("ctx", {}).get("class") == "Sequence":
                message = 'write a list in brackets, as in [2.5, 3.0] or ["one", "two"].'
            else:
                cause = (
                    error.get("ctx", {}).get("error") if error["type"] == "value_error" else None
                )
                message = (
                    cause.message if isinstance(cause, InputError) else str(cause or error["msg"])
                )
            lines.append(Text(f"\n  {key}: " if key else "\n  ", message))
        raise InputError(Text(f"{origin} has mistakes:", *lines)) from None


def load_config(shape: type[T], path: Path) -> T:
    return build_config(shape, read_toml(path), str(path))


def refuse_switches(content: Any, allowed: Sequence[str], origin: str, key: str = "") -> None:
    """Pydantic would take `true` for the number 1."""
    if isinstance(content, bool) and key not in allowed:
        raise InputError(f"{origin}: {key} cannot be {str(content).lower()}. Give its value.")
    if isinstance(content, dict | list):
        named = content.items() if isinstance(content, dict) else ((key, one) for one in content)
        for name, value in named:
            refuse_switches(value, allowed, origin, name)
