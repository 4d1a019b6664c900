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

# A name, a position from 1, or a sum of them; of several, the first that the file has.
ColumnChoice = str | int | tuple[str, ...]
# The settings that a row may give for its own history, and the field of each.
ROW_SETTINGS = {
    "force_column": "force_column",
    "displacement_column": "displacement_column",
    "force_unit": "history_force_unit",
    "displacement_unit": "history_displacement_unit",
    "record": "history_record",
}


@dataclass(frozen=True)
class HistoryFormat(Strict):
    """How to read one history."""

    force_column: ColumnChoice | None = None
    displacement_column: ColumnChoice | None = None
    force_unit: str | None = None
    displacement_unit: str | None = None
    sheet: str | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    record: str | int | None = None


@dataclass(frozen=True)
class Link:
    """A row's history. `own` names the settings of `form` that the row itself gave."""

    name: str
    path: Path
    form: HistoryFormat
    specimen: str = ""
    own: frozenset[str] = frozenset()
    force_path: Path | None = None
    answers: tuple["HeaderAnswer", ...] = ()


@dataclass(frozen=True)
class LinkTable(Strict):
    """A table that pairs each history file with a key which the tests' table holds too."""

    path: str
    file_column: str
    key_column: str
    table_column: str


@dataclass(frozen=True)
class HeaderAnswer(Strict):
    """Settings for the histories whose header has just these columns."""

    columns: tuple[str, ...]
    force_column: str | int | None = None
    displacement_column: str | int | None = None
    force_unit: str | None = None
    displacement_unit: str | None = None


@dataclass(frozen=True)
class HistoryMapping(HistoryFormat):
    header: tuple[HeaderAnswer, ...] = ()
    folder: str = ""
    column: str | None = None
    pattern: str | None = None
    link: LinkTable | None = None
    by_specimen: bool = False
    files: dict[str, str] = field(default_factory=dict, hash=False)
    records: dict[str, str | int] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        ways = (self.column, self.pattern, self.link, self.by_specimen or None)
        if sum(way is not None for way in ways) > 1:
            raise InputError("give only one of column, pattern, link and by_specimen.")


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
    skip_rows: tuple[int, ...] = ()
    confirmed: tuple[str, ...] = ()
    system_from_sheathing: bool = False
    modified: dict[str, tuple[str, ...]] = field(default_factory=dict)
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
