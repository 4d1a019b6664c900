"""Numbers as people type them: decimal commas, thousands, fractions and trailing units."""

import math
import re
from collections.abc import Iterable
from typing import Literal

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.messages import problem
from shearbase.data_schema.units import Unit, find_unit, require_unit
from shearbase.data_schema.wording import worded

# "point-only" is for workbooks and options, where a point is always the decimal mark.
DecimalStyle = Literal["point", "comma", "unknown", "mixed", "point-only"]

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_SPACED = re.compile(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d+)?")
_FRACTION = re.compile(r"(?:(\d+)[ -])?(\d+)/(\d+)", re.ASCII)
_QUANTITY = re.compile(r"([+-]?[\d.,](?:[\d.,/ -]|['’](?=\d{3}))*(?:[eE][+-]?\d+)?)\s*(.*)")
_FEET_AND_INCHES = re.compile(r"(\d+)\s*(?:'|′|’|ft\.?)[ -]*([\d./ -]+?)\s*(?:\"|″|”|''|in\.?)")
_ON_CENTRE = re.compile(r"(?<=[^\s/]) *(o[./]? ?c|c/c|on cent(er|re))\.?$", re.IGNORECASE)
_DIGITS_WITH_MARK = re.compile(r"\d*[.,][\d.,]*\d")
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "⁄": "/"}
    | {chr(0xFEE0 + ord(plain)): plain for plain in "0123456789.,+-"}  # Full-width forms.
    | {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅜": " 3/8", "⅝": " 5/8"}
)


def decimal_style(cells: Iterable[str]) -> DecimalStyle:
    """The decimal mark shown by those cells that can be read in one way only."""
    marks = set()
    for cell in cells:
        if "." in marks and "," not in cell:
            continue  # It could only show the point again.
        if match := _DIGITS_WITH_MARK.search(cell):
            number = match[0]
            last = "," if number.rfind(",") > number.rfind(".") else "."
            if number.count(last) == 1 and not _GROUPED[last].fullmatch(number):
                marks.add(last)
    if len(marks) == 1:
        return "point" if "." in marks else "comma"
    return "mixed" if marks else "unknown"


class AmbiguousMarkError(InputError):
    """Its text offers the option of a history; other readers word a remedy of their own."""

    DOUBT = "its mark may be a decimal mark or a thousands separator"

    def __init__(self, text: str) -> None:
        super().__init__(
            f"the mark in {text!r} may be a decimal mark or a thousands separator; "
            + worded("set {@decimal} to point or comma.")
        )


def _with_decimal_point(text: str, style: DecimalStyle) -> str:
    if _SPACED.fullmatch(text):
        return re.sub(r"[ '’]", "", text).replace(",", ".")
    if "," in text and "." in text:
        decimal, group = (",", ".") if text.rfind(",") > text.rfind(".") else (".", ",")
        whole, _, part = text.rpartition(decimal)
        return f"{whole.replace(group, '')}.{part}" if _GROUPED[group].fullmatch(whole) else text
    if _GROUPED[","].fullmatch(text):
        if text.count(",") > 1 or style == "point":
            return text.replace(",", "")
        if style != "comma":
            raise AmbiguousMarkError(text)
    elif style in ("comma", "mixed") and _GROUPED["."].fullmatch(text):
        if style == "mixed":
            raise AmbiguousMarkError(text)
        return text.replace(".", "")
    return text.replace(",", ".")


def parse_number(text: str, style: DecimalStyle = "point-only") -> float:
    text = text.translate(_TYPOGRAPHY).strip()
    if (fraction := _FRACTION.fullmatch(text)) and int(fraction[3]):
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
    plain = _with_decimal_point(text, style)
    if not _PLAIN.fullmatch(plain) or not math.isfinite(value := float(plain)):
        raise InputError("this is not a number; type one, or leave it blank.")
    return value


def without_on_centre(text: str) -> str:
    """Words after a spacing that add nothing to it, as in `6 in. o.c.`."""
    return _ON_CENTRE.sub("", text.strip())


def split_quantity(text: str) -> tuple[str, Unit | None]:
    """`7/16"` becomes ("7/16", inch) and `8'-6"` becomes ("102.0", inch)."""
    text = without_on_centre(text.translate(_TYPOGRAPHY))
    if both := _FEET_AND_INCHES.fullmatch(text):
        return repr(12 * int(both[1]) + parse_number(both[2])), require_unit("in")
    match = _QUANTITY.fullmatch(text)
    if match is None or not match[2]:
        return text, None
    unit = find_unit(match[2])
    if unit is None:
        said = "{unit!r} is not a known unit; type a number and a unit alone."
        raise InputError(problem("unit", said, unit=match[2]))
    return match[1].strip(), unit
