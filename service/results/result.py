"""A table together with what it rests on."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from shearbase.data_schema.messages import as_message
from shearbase.data_schema.wording import Phrases
from shearbase.output.notebook import as_html


@dataclass(frozen=True, eq=False)
class Result:
    """`notes` say what a reader must know; `provenance` holds snapshot, filters and assumptions.

    Each note is a `str` with a `code` and a `level`. `phrases` is for shearbase's own front ends.
    """

    table: pl.DataFrame
    notes: tuple[str, ...] = ()
    provenance: Mapping[str, Any] = field(default_factory=dict)
    phrases: Phrases = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(map(as_message, self.notes)))

    def __repr__(self) -> str:
        return "\n".join((str(self.table), *self.notes))

    def _repr_html_(self) -> str:
        return as_html(self.table, self.notes)
