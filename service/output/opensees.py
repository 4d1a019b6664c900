"""A fitted spring as text for OpenSees, which the product itself never runs."""

import json
import re
import textwrap
from collections.abc import Iterable, Sequence

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.units import Unit, require_unit
from shearbase.data_schema.wording import worded


def unit_pair(text: str) -> tuple[Unit, Unit]:
    """`kN-mm` or `kip-in`, as a unit of force and one of length."""
    force, _, length = text.replace(",", "-").rpartition("-")
    if not force:
        raise InputError(
            worded("{@export_units} {text!r} needs a force and a length, as in kip-in.", text=text)
        )
    return require_unit(force, "force"), require_unit(length, "length")


def comments(lines: Iterable[str]) -> list[str]:
    """For Tcl and Python alike. No line break, backslash or brace can make code of a name.

    Nor can "coding:", which Python would take for the file's encoding.
    """
    lines = (re.sub("(?<=coding)(?=[:=])", " ", line) for line in lines)
    plain = (re.sub(r"[\x00-\x20\x7f-\x9f\u2028\u2029]+", " ", line) for line in lines)
    return ["# " + line.translate(str.maketrans("\\{}", "/()")).strip() for line in plain if line]


def _numbers(values: Sequence[float], force: Unit, length: Unit) -> list[str]:
    """The first 16 are the backbone's forces and displacements in turn. The rest have no unit."""
    scales = [force.factor, length.factor] * 8 + [1] * (len(values) - 16)
    return [f"{value / scale:.9g}" for value, scale in zip(values, scales, strict=True)]


def tcl_command(values: Sequence[float], units: str = "kN-mm") -> str:
    return f"uniaxialMaterial Pinching4 1 {' '.join(_numbers(values, *unit_pair(units)))} energy"


def _wrapped(words: Iterable[str], separator: str) -> str:
    return textwrap.indent(textwrap.fill(separator.join(words), 92, break_on_hyphens=False), "    ")


def scripts(values: Sequence[float], moves: Floats, about: list[str], units: str) -> dict[str, str]:
    """By file ending. Each holds the cleaned history, since a false reversal moves the force."""
    force, length = unit_pair(units)
    title = f"A Pinching4 spring fitted by shearbase, in {force.symbol} and {length.symbol}."
    advice = "Replay the displacements below, and not the raw record, whose noise adds reversals."
    head = "\n".join(comments((title, "The errors are in-sample.", *about, advice)))
    history = [f"{move / length.factor:.9g}" for move in moves]
    listed = f"set displacements {{\n{_wrapped(history, ' ')}\n}}"
    tcl = f"{head}\n{tcl_command(values, units)}\n\n{listed}\n"
    python = f"""{head}
import openseespy.opensees as ops

PARAMETERS = [
{_wrapped(_numbers(values, force, length), ", ")}
]
DISPLACEMENTS = [
{_wrapped(history, ", ")}
]


def define(tag=1):
    ops.uniaxialMaterial("Pinching4", tag, *map(float, PARAMETERS), "energy")


def replay():
    ops.wipe()
    define(1)
    ops.testUniaxialMaterial(1)
    for displacement in map(float, DISPLACEMENTS):
        ops.setStrain(displacement)
        yield displacement, ops.getStress()


if __name__ == "__main__":
    print({json.dumps(f"Displacement ({length.symbol}),Force ({force.symbol})")})
    for displacement, force in replay():
        print(displacement, force, sep=",")
"""
    return {".tcl": tcl, ".py": python}
