"""Units, their spellings and exact conversion factors (NIST SP 811, Appendix B)."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.messages import problem

INCH_MM = 25.4
FOOT_MM = 304.8
LBF_KN = 4.4482216152605e-3
KGF_KN = 9.80665e-3
KSI_MPA = LBF_KN * 1e6 / INCH_MM**2
PLF_KN_PER_M = LBF_KN / 0.3048


@dataclass(frozen=True)
class Unit:
    """`factor` converts to the stored unit of the dimension, whose factor is 1."""

    symbol: str
    dimension: str
    factor: float


_DEFINITIONS: dict[str, dict[str, tuple[float, str]]] = {
    "length": {
        "mm": (1, "millimetre millimetres millimeter millimeters мм"),
        "cm": (10, "см"),
        "m": (1000, "metre metres meter meters м"),
        "in": (INCH_MM, "inch inches \" '' ″ ”"),
        "ft": (FOOT_MM, "foot feet ' ′ ’"),
        "mil": (INCH_MM / 1000, "mils"),
        "µm": (1e-3, "μm um micron microns"),
    },
    "force": {
        "kN": (1, "kilonewton kilonewtons кн"),
        "N": (1e-3, "newton newtons н"),
        "MN": (1000, "meganewton meganewtons мн"),
        "daN": (1e-2, ""),
        "lbf": (LBF_KN, "lb lbs pound pounds"),
        "kip": (LBF_KN * 1000, "kips klbf klb klbs"),
        "kgf": (KGF_KN, "kg kp кгс кг"),
        "tf": (KGF_KN * 1000, "tonf tonne tonnes тс"),
        "us-tonf": (LBF_KN * 2000, ""),
    },
    "force per length": {
        "kN/m": (1, "кн/м"),
        "N/mm": (1, ""),
        "N/m": (1e-3, ""),
        "kN/mm": (1000, ""),
        "plf": (PLF_KN_PER_M, "lbf/ft lb/ft lbs/ft"),
        "klf": (PLF_KN_PER_M * 1000, "kip/ft kips/ft"),
        "lbf/in": (PLF_KN_PER_M * 12, "lb/in lbs/in"),
        "kip/in": (PLF_KN_PER_M * 12000, "kips/in"),
        "kgf/m": (KGF_KN, "kg/m кгс/м"),
        "tf/m": (KGF_KN * 1000, "tonf/m тс/м"),
    },
    "stress": {
        "MPa": (1, "n/mm2 мпа"),
        "GPa": (1000, ""),
        "kgf/cm2": (KGF_KN * 10, ""),
        "ksi": (KSI_MPA, ""),
        "psi": (KSI_MPA / 1000, ""),
    },
    "drift": {"%": (1, "pct percent"), "rad": (100, "radian radians рад"), "mrad": (0.1, "‰")},
    "energy": {
        "J": (1, "joule joules knmm kn-mm nm n-m"),
        "kJ": (1000, "knm kn-m"),
        "lbf-in": (LBF_KN * INCH_MM, "lb-in in-lb in-lbf"),
        "lbf-ft": (LBF_KN * FOOT_MM, "lb-ft ft-lb ft-lbf"),
        "kip-in": (LBF_KN * INCH_MM * 1000, ""),
    },
    "area": {"mm2": (1, ""), "cm2": (100, ""), "in2": (INCH_MM**2, "")},
    "second moment": {"mm4": (1, ""), "cm4": (1e4, ""), "in4": (INCH_MM**4, "")},
    "angle": {"deg": (1, "degrees °")},
    "time": {"s": (1, "sec secs seconds \u0441 сек")},
}

_UNITS: dict[str, Unit] = {
    spelling: Unit(symbol, dimension, factor)
    for dimension, units in _DEFINITIONS.items()
    for symbol, (factor, others) in units.items()
    for spelling in (symbol.lower(), *others.split())
}

_US_UNITS = {
    "mm": "in",
    "kN": "kip",
    "kN/m": "plf",
    "kN/mm": "kip/in",
    "MPa": "ksi",
    "J": "kip-in",
    "mm2": "in2",
    "mm4": "in4",
}
UNIT_SYSTEMS = ("si", "us")


@lru_cache(maxsize=4096)
def find_unit(text: str) -> Unit | None:
    """The unit that `text` spells, with or without brackets, or None."""
    spelling = text.strip().strip("()[]{}").strip().lower()
    if spelling not in _UNITS:
        spelling = unicodedata.normalize("NFKC", spelling)
        spelling = re.sub(r"[ _]per[ _]", "/", spelling)
        spelling = re.sub(r" (o\.? ?c\.?|c/c)$|[\s.^·*]", "", spelling)  # As in "6 in. o.c."
    if spelling in ("mn", "мн") and spelling.upper() not in text:
        return None  # Only the capital tells a meganewton from a millinewton.
    return _UNITS.get(spelling)


def unit_symbols(*dimensions: str) -> str:
    return ", ".join(symbol for dimension in dimensions for symbol in _DEFINITIONS[dimension])


def require_unit(text: str, *dimensions: str) -> Unit:
    unit = find_unit(text)
    if unit is None or (dimensions and unit.dimension not in dimensions):
        kind = " or ".join(dimensions) or "measure"
        valid = unit_symbols(*(dimensions or _DEFINITIONS))
        said = "{text!r} is not a unit of {kind}; use one of {valid}."
        raise InputError(problem("unit", said, text=text, kind=kind, valid=valid))
    return unit


def conversion_factor(source: str, target: str) -> float:
    to = require_unit(target)
    return require_unit(source, to.dimension).factor / to.factor


def display_unit(unit: str, system: str) -> str:
    """The unit in which a value stored in `unit` is shown, for `si` or `us`."""
    return _US_UNITS.get(unit, unit) if system == "us" else unit


def tidy(value: float) -> float:
    """Drop conversion residue, so that 8 ft and 96 in are the same stored number."""
    return float(f"{value:.12g}") if math.isfinite(value) else value
