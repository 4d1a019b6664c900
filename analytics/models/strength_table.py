"""A standard's strength table, and the matching of a wall to its entries."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from shearbase.analytics.models.interface import RANGE_SLACK, Prediction, Step, StrengthModel, Wall
from shearbase.data_schema.checks import require_positive
from shearbase.data_schema.config import Strict
from shearbase.data_schema.designations import (
    nominal_spacing_mm,
    same_panel_thickness,
    steel_designation,
)
from shearbase.data_schema.errors import InputError, NotApplicableError
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.data_schema.units import conversion_factor
from shearbase.data_schema.values import parse_option
from shearbase.data_schema.wording import (
    Phrases,
    Quantity,
    Term,
    Text,
    joined,
    phrases_of,
    terms,
    worded,
)

_SIZES = re.compile(r"any|\d+( min|( or \d+)*)")


def _allows(sizes: str, size: int | None) -> bool:
    """`sizes` is "any", "43 min" or "43 or 54"."""
    if sizes == "any" or size is None:
        return sizes == "any"
    listed = [int(number) for number in re.findall(r"\d+", sizes)]
    return size >= listed[0] if sizes.endswith("min") else size in listed


def _length(written: str, field: str) -> Text:
    """A length as its table writes it, which follows a reader's units if it is metric."""
    found = re.fullmatch(r"(\d+(?:\.\d+)?) mm", written)
    converted = Text(Quantity((float(found[1]),), "mm", field=field)) if found else written
    return Text(converted if converted == written else written)


def _framing(sizes: str) -> Term:
    """Of "43 min", or of "43 or 54; 68"."""
    listed = (one.split() for one in sizes.split(";"))
    words = (
        f"{one[0]} mil or more" if one[-1] == "min" else f"{' '.join(one)} mil" for one in listed
    )
    return Term(sizes, sizes if sizes == "any" else "; ".join(words))


def row_label(thickness: str, sheathing: str, framing: str, screw: str, blocking: bool) -> Text:
    return Text(
        _length(thickness, "sheathing_nominal_thickness_mm"),
        worded(" {sheathing:term}", sheathing=sheathing),
        "" if framing == "any" else Text(", framing ", _framing(framing)),
        f", No. {screw}{', blocked' if blocking else ''}",
    )


@dataclass(frozen=True)
class TableRow(Strict):
    """One line of a table. Framing "43 or 54; 68" with screw "8; 10" pairs up in order."""

    system: str
    sheathing: str
    thickness: str
    framing: str
    screw: str
    max_aspect_ratio: float
    spacing: tuple[float, ...]
    strength: tuple[float, ...]
    blocking: bool = False
    orientation: str | None = None
    variant: str = ""
    caveat: str = ""

    def __post_init__(self) -> None:
        if len(self.spacing) != len(self.strength):
            raise InputError("give one strength for each spacing.")
        for value in (*self.spacing, *self.strength, self.max_aspect_ratio):
            require_positive("A spacing, strength or aspect ratio", value)
        sizes = [size for pair in self.pairs for size in pair]
        if self.framing.count(";") != self.screw.count(";") or not all(
            map(_SIZES.fullmatch, sizes)
        ):
            raise InputError('write framing and screw as "33", "43 or 54", "43 min" or "any".')
        if self.material is None or self.thickness_mm is None:
            raise InputError("give the sheathing and its thickness.")

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        both = zip(self.framing.split(";"), self.screw.split(";"), strict=False)
        return [(framing.strip(), screw.strip()) for framing, screw in both]

    @property
    def least_framing(self) -> int | None:
        """In mils; None where any framing will do."""
        return min(map(int, re.findall(r"\d+", self.framing)), default=None)

    @cached_property
    def material(self) -> object:
        return parse_option(TEST_FIELDS["sheathing_material"], self.sheathing, None)

    @cached_property
    def thickness_mm(self) -> float | None:
        value = parse_option(TEST_FIELDS["sheathing_nominal_thickness_mm"], self.thickness, None)
        return value if isinstance(value, float) else None

    @cached_property
    def label(self) -> Text:
        plain = row_label(self.thickness, self.sheathing, self.framing, self.screw, self.blocking)
        return joined(", ", filter(None, (plain, self.orientation, self.variant)))

    def has_thickness(self, thickness_mm: float) -> bool:
        assert self.thickness_mm is not None
        if self.material == "steel" and (mils := steel_designation(self.thickness_mm)):
            return mils == steel_designation(thickness_mm)
        return same_panel_thickness(self.thickness_mm, thickness_mm)

    def screws_for(self, wall: Wall) -> list[str]:
        """The screw sizes listed for the wall's studs and tracks."""
        members = (wall["framing_mils"], wall["track_mils"] or wall["framing_mils"])
        return [screw for framing, screw in self.pairs if all(_allows(framing, m) for m in members)]


@dataclass(frozen=True)
class Entry:
    row: TableRow
    spacing: str
    spacing_mm: float
    strength: float
    shear_kn_per_m: float

    @cached_property
    def label(self) -> Text:
        return self.row.label + ", at " + self.spacing


_Criterion = tuple[Callable[[Entry], bool], str, Callable[[Entry], str]]


def _criteria(wall: Wall) -> Iterator[_Criterion]:
    """(test of an entry, what the wall has, what an entry asks), from coarse to fine."""
    thickness, spacing = wall["sheathing_nominal_thickness_mm"], wall["edge_spacing_mm"]
    track = f" with {wall['track_mils']} mil tracks" if wall["track_mils"] else ""
    yield (
        lambda e: e.row.system == wall["system"],
        terms([wall["system"]]),
        lambda e: terms([e.row.system]),
    )
    yield (
        lambda e: e.row.material == wall["sheathing_material"],
        terms([wall["sheathing_material"]]) + " sheathing",
        lambda e: terms([str(e.row.material)]),
    )
    yield (
        lambda e: e.row.has_thickness(thickness),
        worded("a nominal sheathing thickness of {thickness:.4g mm}", thickness=thickness),
        lambda e: _length(e.row.thickness, "sheathing_nominal_thickness_mm"),
    )
    yield (
        lambda e: nominal_spacing_mm(e.spacing_mm) == nominal_spacing_mm(spacing),
        Text(
            "an edge spacing of ",
            Quantity((spacing,), "mm", ".4g", "edge_spacing_mm"),
            " with this sheathing",
        ),
        lambda e: e.spacing,
    )
    yield (
        lambda e: bool(e.row.screws_for(wall)),
        f"{wall['framing_mils'] or 'unstated'} mil framing{track} at this sheathing and spacing",
        lambda e: Text(_framing(e.row.framing)),
    )
    yield (
        lambda e: any(_allows(sizes, wall["screw_size"]) for sizes in e.row.screws_for(wall)),
        f"No. {wall['screw_size']} screws in this assembly",
        lambda e: "No. " + ", ".join(e.row.screws_for(wall)),
    )
    yield (
        lambda e: not e.row.blocking or bool(wall["blocking"]),
        "this assembly without blocking",
        lambda e: "blocked",
    )
    yield (
        lambda e: e.row.orientation in (None, wall["sheathing_orientation"]),
        "this orientation of the sheathing",
        lambda e: str(e.row.orientation),
    )
    yield (
        lambda e: wall["aspect_ratio"] <= e.row.max_aspect_ratio * (1 + RANGE_SLACK),
        f"an aspect ratio of {wall['aspect_ratio']:.3g}:1 in this assembly",
        lambda e: f"up to {e.row.max_aspect_ratio:g}:1",
    )


@dataclass(frozen=True)
class StrengthTable(Strict):
    name: str
    citation: str
    spacing_unit: str
    strength_unit: str
    row: tuple[TableRow, ...]
    title: str = ""
    quantity: str = "peak"
    protocol: str | None = None
    current_phi: float | None = None
    caveats: tuple[str, ...] = ()
    derived_from: tuple[str, ...] = ()
    load_model: str | None = None
    target_beta: float | None = None

    def __post_init__(self) -> None:
        labels = [entry.label for entry in self.entries]
        if not labels or len(set(labels)) < len(labels):
            raise InputError(
                "a table needs entries, each listed once; `variant` tells twins apart."
            )

    @cached_property
    def entries(self) -> list[Entry]:
        to_mm = conversion_factor(self.spacing_unit, "mm")
        to_shear = conversion_factor(self.strength_unit, "kN/m")
        return [
            Entry(
                row,
                _length(f"{spacing:g} {self.spacing_unit}", "edge_spacing_mm"),
                spacing * to_mm,
                value,
                value * to_shear,
            )
            for row in self.row
            for spacing, value in zip(row.spacing, row.strength, strict=True)
        ]

    @cached_property
    def phrases(self) -> Phrases:
        return phrases_of(text for e in self.entries for text in (e.label, e.row.label, e.spacing))

    def _search(self, fields: tuple[tuple[str, object], ...]) -> list[Entry] | str:
        """The entries of a wall, or the reason why it has none."""
        entries = self.entries
        for passes, wall_has, entry_asks in _criteria(dict(fields)):
            remaining = [entry for entry in entries if passes(entry)]
            if not remaining:
                listed = joined(", ", dict.fromkeys(map(entry_asks, entries)))
                return worded("no entry for {has} (listed: {listed})", has=wall_has, listed=listed)
            entries = remaining
        return entries

    @cached_property
    def _remembered_search(self) -> Callable[[tuple[tuple[str, object], ...]], list[Entry] | str]:
        """Every change of a filter asks for the same few walls again."""
        return lru_cache(maxsize=8192)(self._search)

    def __call__(self, wall: Wall) -> list[Prediction]:
        """Every entry that the wall qualifies for (Zhang, Rogers and Schafer, Tables 1 to 4)."""
        entries = self._remembered_search(tuple(wall.items()))
        if isinstance(entries, str):
            raise NotApplicableError(entries)
        return [
            Prediction(
                entry.shear_kn_per_m,
                "tabulated",
                entry.label,
                [Step("tabulated strength", entry.shear_kn_per_m, "kN/m", entry.label)],
                [entry.row.caveat] if entry.row.caveat else [],
            )
            for entry in entries
        ]

    def as_model(self) -> StrengthModel:
        return StrengthModel(
            self.name,
            self,
            needs=(
                "sheathing_material",
                "sheathing_nominal_thickness_mm",
                "edge_spacing_mm",
                "screw_size",
            ),
            optional=("framing_mils", "track_mils", "blocking", "sheathing_orientation"),
            systems=tuple(dict.fromkeys(row.system for row in self.row)),
            quantity=self.quantity,
            reduces_slender_walls=True,
            title=self.title or self.name,
            citation=self.citation,
            caveats=self.caveats,
            current_phi=self.current_phi,
            protocol=self.protocol,
            derived_from=self.derived_from,
            load_model=self.load_model,
            target_beta=self.target_beta,
        )


def table_of(model: StrengthModel) -> StrengthTable | None:
    return model.function if isinstance(model.function, StrengthTable) else None
