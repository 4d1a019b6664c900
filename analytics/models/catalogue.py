"""Finds a strength model by its name or its file."""

import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path

from shearbase.analytics.models import burring, effective_strip, steel_plate, straps
from shearbase.analytics.models.interface import StrengthModel, Wall
from shearbase.analytics.models.strength_table import StrengthTable, TableRow
from shearbase.analytics.models.user_model import from_function, from_python_file
from shearbase.data_schema.config import load_config
from shearbase.data_schema.errors import InputError, nearest

ModelLike = str | Path | StrengthModel | Callable[[Wall], float]

_METHODS: dict[str, StrengthModel] = {
    m.name: m for module in (effective_strip, steel_plate, burring, straps) for m in module.MODELS
}
_LEADING = ("s400-us", "s400-canada", "effective-strip", "strap", "strip", "burring-allowable")
_TABLES = Path(__file__).parent.parent / "data" / "tables"


@cache
def _bundled_table(name: str) -> StrengthModel:
    """Built without the checks of a user's file, which are slow to import; a test runs them."""
    content = tomllib.loads((_TABLES / f"{name}.toml").read_text(encoding="utf-8"))
    rows = tuple(TableRow(**row) for row in content.pop("row"))
    return StrengthTable(row=rows, **content).as_model()


def _table_names() -> list[str]:
    return sorted((path.stem for path in _TABLES.glob("*.toml")), reverse=True)


def model_names() -> list[str]:
    return [*_table_names(), *_METHODS]


def model_file(name: str) -> Path | None:
    """The file of `FILE.toml` or `FILE.py:NAME`."""
    file = name.rpartition(":")[0]
    return Path(file) if file.endswith(".py") else Path(name) if name.endswith(".toml") else None


def find_model(model: ModelLike) -> StrengthModel:
    if isinstance(model, StrengthModel):
        return model
    if callable(model):
        return from_function(model)
    name = str(model)
    if name in _METHODS:
        return _METHODS[name]
    file = model_file(name)
    if file and file.suffix == ".py":
        return from_python_file(file, name.rpartition(":")[2])
    if name in _table_names():
        return _bundled_table(name)
    if file:
        return load_config(StrengthTable, file).as_model()
    raise InputError(
        f"Unknown model {name!r}. {nearest(name, model_names())} Or give FILE.toml or FILE.py:NAME."
    )


def leading_models() -> list[StrengthModel]:
    """Those that a test is usually held against; the others vary one of these."""
    return [find_model(name) for name in _LEADING]
