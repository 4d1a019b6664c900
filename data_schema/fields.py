"""The description of one field, and how names are compared."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import Literal

from shearbase.data_schema.units import conversion_factor, display_unit

Kind = Literal["text", "choice", "number", "integer", "boolean", "date"]
Value = str | float | int | bool | date | None


@dataclass(frozen=True)
class Field:
    name: str
    kind: Kind
    label: str
    description: str
    group: str = ""
    unit: str = ""
    bounds: tuple[float, float] | None = None
    spellings: tuple[str, ...] = ()
    vocabulary: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    required: bool = False
    # Fields of one family are derived from each other, so they change together.
    family: str = ""
    # Whether identical specimens may differ in it, as in a coupon's strength or a remark.
    is_per_specimen: bool = False

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "integer")

    def shown_unit(self, system: str) -> str:
        if system == "us" and self.name in ("height_mm", "length_mm"):
            return "ft"
        return display_unit(self.unit, system)

    def shown_factor(self, system: str) -> float:
        return conversion_factor(self.unit, self.shown_unit(system)) if self.unit else 1.0

    def title(self, system: str = "si") -> str:
        return f"{self.label} ({self.shown_unit(system)})" if self.unit else self.label


@lru_cache(maxsize=65536)
def spelling_key(text: str) -> str:
    """Letters and digits only, with a leading or trailing sign spelled out."""
    text = unicodedata.normalize("NFKC", text).casefold().strip().replace("−", "-")
    text = re.sub(r"^\+|\(?\+\)?$", "positive", text)
    text = re.sub(r"^-|\(?-\)?$", "negative", text)
    return re.sub(r"[\W_]+", "", text)
