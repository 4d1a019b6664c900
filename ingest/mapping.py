"""The TOML mapping: what a table's own headers and cells do not say."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

from shearbase.data_schema.config import Strict, load_config
from shearbase.data_schema.dates import DateOrder
from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.fields import Field
from shearbase.data_schema.registry import HISTORY_FIELDS, INPUT_FIELDS

MAPPABLE: dict[str, Field] = INPUT_FIELDS | {one.name: one for one in HISTORY_FIELDS}


@dataclass(frozen=True)
class HistoryFormat(Strict):
    """How to read one history. A column is a name, or a position from 1."""

    force_column: str | int | None = None
    displacement_column: str | int | None = None
    force_unit: str | None = None
    displacement_unit: str | None = None
    sheet: str | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class LinkTable(Strict):
    """A table that pairs each history file with a key which the tests' table holds too."""

    path: str
    file_column: str
    key_column: str
    table_column: str


@dataclass(frozen=True)
class HistoryMapping(HistoryFormat):
    folder: str = ""
    column: str | None = None
    pattern: str | None = None
    link: LinkTable | None = None

    def __post_init__(self) -> None:
        if sum(way is not None for way in (self.column, self.pattern, self.link)) > 1:
            raise InputError("give only one of column, pattern and link.")


@dataclass(frozen=True)
class ReductionMapping(Strict):
    stiffness_fraction: float | None = None
    failure_fraction: float | None = None
    displacement_cap_mm: float | None = None


@dataclass(frozen=True)
class TableMapping(Strict):
    sheet: str | None = None
    header_row: int | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: DateOrder | None = None
    extras: tuple[str, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    constants: dict[str, str | bool | int | float | date] = field(default_factory=dict)
    vocabulary: dict[str, dict[str, str]] = field(default_factory=dict)
    history: HistoryMapping = HistoryMapping()
    reduction: ReductionMapping = ReductionMapping()

    def __post_init__(self) -> None:
        for section in ("columns", "units", "constants", "vocabulary"):
            for name in getattr(self, section):
                if name not in MAPPABLE:
                    raise InputError(
                        f"{section}.{name}: keys here are field names, which `shearbase fields` "
                        f"lists. {nearest(name, MAPPABLE)}"
                    )


def load_mapping(path: Path | None) -> TableMapping:
    return TableMapping() if path is None else load_config(TableMapping, path)
