"""What every strength model is."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from shearbase.data_schema.checks import require_positive, several
from shearbase.data_schema.construction import CONSTRUCTION_FIELDS, why_not_plain
from shearbase.data_schema.errors import InputError, NotApplicableError, require_choice
from shearbase.data_schema.messages import with_code
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.data_schema.vocabulary import SYSTEMS
from shearbase.data_schema.wording import Quantity, field_names, terms, worded

Wall = Mapping[str, Any]

QUANTITIES = {
    "peak": "peak_shear_kn_per_m",
    "yield": "yield_shear_kn_per_m",
    "load-at-1/300": "shear_at_1_300_kn_per_m",
    "load-at-1/100": "shear_at_1_100_kn_per_m",
}
# A 2440 by 1219 mm wall is 2:1, and 6 in is 152.4 mm.
RANGE_SLACK = 0.01


class Inputs(dict[str, Any]):
    """A wall's declared fields. `get` fails on any other, which would pass for a blank."""

    def get(self, name: str, default: Any = None) -> Any:
        value = dict.__getitem__(self, name)
        return default if value is None else value


@dataclass(frozen=True)
class Step:
    """An intermediate value, for checking a prediction by hand."""

    name: str
    value: float
    unit: str = ""
    source: str = ""


@dataclass(frozen=True)
class Prediction:
    """A nominal strength per length of wall, before any reduction for slenderness."""

    shear_kn_per_m: float
    limit_state: str = ""
    entry: str | None = None
    steps: Sequence[Step] = ()
    caveats: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class StrengthModel:
    """A strength model.

    `function` takes a wall, as a mapping of the fields in `needs` and `optional` in stored SI
    units. It returns kN/m, a `Prediction`, or one for each table entry that the wall qualifies
    for. It raises `NotApplicableError` with the reason where it gives none.

    `load_model` and `target_beta` are those of its standard, which lead where none is chosen.
    """

    name: str
    function: Callable[[Wall], float | Prediction | Sequence[Prediction]]
    needs: Sequence[str] = ()
    optional: Sequence[str] = ()
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    systems: Sequence[str] = ()
    quantity: str = "peak"
    plain_walls_only: bool = True
    reduces_slender_walls: bool = False
    title: str = ""
    citation: str = ""
    caveats: Sequence[str] = ()
    current_phi: float | None = None
    protocol: str | None = None
    derived_from: Sequence[str] = ()
    load_model: str | None = None
    target_beta: float | None = None

    def __post_init__(self) -> None:
        for name in ("needs", "optional", "systems", "caveats", "derived_from"):
            object.__setattr__(self, name, several(getattr(self, name)))
        require_choice("quantity", self.quantity, QUANTITIES)
        for name in (*self.needs, *self.optional, *self.ranges):
            require_choice("field", name, TEST_FIELDS)
        for name in self.ranges:
            if not TEST_FIELDS[name].is_numeric:
                raise InputError(f"{name} is no number, so it has no range. Move it to `needs`.")
        for system in self.systems:
            require_choice("system", system, SYSTEMS)
        if self.current_phi is not None:
            require_positive("current_phi", self.current_phi)

    @property
    def required(self) -> list[str]:
        slender = ("aspect_ratio",) if self.reduces_slender_walls else ()
        return list(dict.fromkeys((*self.needs, *self.ranges, *slender)))

    @property
    def inputs(self) -> list[str]:
        return list(dict.fromkeys(("system", *self.required, *self.optional, *CONSTRUCTION_FIELDS)))

    def evaluate(self, wall: Wall) -> list[Prediction]:
        """Predictions for one wall, strongest first; else `NotApplicableError` with the reason."""
        self._check_scope(wall)
        try:
            outcome = self.function(Inputs({name: wall.get(name) for name in self.inputs}))
        except NotApplicableError:
            raise
        except Exception as error:
            raise InputError(
                f"The model {self.name!r} failed with {error!r}. Check its function, and that "
                "`needs` lists each field that it reads."
            ) from error
        many = outcome if isinstance(outcome, Sequence) else [outcome]
        predictions = [one if isinstance(one, Prediction) else Prediction(one) for one in many]
        for value in [one.shear_kn_per_m for one in predictions] or [math.nan]:
            if not (isinstance(value, Real) and 0 < float(value) < math.inf):
                raise NotApplicableError(f"the model gives {value!r}, which is no strength")
        return sorted(predictions, key=lambda one: -one.shear_kn_per_m)

    def _check_scope(self, wall: Wall) -> None:
        if self.systems and wall.get("system") not in self.systems:
            raise NotApplicableError(
                worded(
                    "the system is {system:term}; the model covers {covered}",
                    system=wall.get("system"),
                    covered=terms(self.systems),
                )
            )
        if self.plain_walls_only and (reason := why_not_plain(wall)):
            raise NotApplicableError(reason)
        if missing := [name for name in self.required if wall.get(name) is None]:
            raise NotApplicableError("it lacks " + field_names(missing))
        for name, (low, high) in self.ranges.items():
            if not low - RANGE_SLACK * abs(low) <= wall[name] <= high + RANGE_SLACK * abs(high):
                unit = TEST_FIELDS[name].unit
                raise NotApplicableError(
                    worded(
                        "{name:field} is {value}, outside the range {limits}",
                        name=name,
                        value=Quantity((wall[name],), unit, ".4g", name),
                        limits=Quantity((low, high), unit, "g", name),
                    )
                )


def is_unconfirmed(model: StrengthModel) -> bool:
    return bool(with_code(model.caveats, "unconfirmed"))


def slenderness_factor(aspect_ratio: float) -> float:
    """2w/h for a wall over 2:1, else 1 (Balh 2010, Table 3.11, note 3). Dimensionless."""
    return 2 / aspect_ratio if aspect_ratio > 2 * (1 + RANGE_SLACK) else 1.0
