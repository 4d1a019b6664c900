"""Quantities and keys, as a reader of the chosen units sees them."""

from dataclasses import dataclass

from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.data_schema.units import conversion_factor, display_unit
from shearbase.data_schema.wording import Quantity, Term, Voice

# The standards pair these spacings, so 150 mm is the 6 in column and not 5.91 in.
_SPACING_INCHES = {50: 2, 75: 3, 100: 4, 150: 6, 300: 12}


def number_in(value: float, unit: str, shown: str, field: str = "") -> str:
    """A value stored in `unit`. Once converted to the `shown` one, it has about three digits."""
    if shown == unit:
        return f"{value:.5g}"
    if field.endswith("spacing_mm") and value in _SPACING_INCHES:
        return str(_SPACING_INCHES[int(value)])
    value *= conversion_factor(unit, shown)
    if shown == "ft":
        return f"{round(value, 1):g}"
    if shown == "in" and 0 < abs(value) < 1:
        return f"{value:.3f}"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


@dataclass
class UnitsVoice(Voice):
    units: str = "si"

    def quantity(self, quantity: Quantity) -> str:
        unit, field = quantity.unit, TEST_FIELDS.get(quantity.field)
        shown = field.shown_unit(self.units) if field else display_unit(unit, self.units)
        if shown == unit:
            return super().quantity(quantity)
        numbers = (number_in(value, unit, shown, quantity.field) for value in quantity.values)
        return f"{quantity.between.join(numbers)} {shown}"


class ReaderVoice(UnitsVoice):
    """For pages and reports, which show titles and symbols in place of keys."""

    def term(self, term: Term) -> str:
        return self.say(term.title)

    def field(self, name: str) -> str:
        label = TEST_FIELDS[name].label if name in TEST_FIELDS else name.replace("_", " ")
        return label if label.isupper() else label[0].lower() + label[1:]
