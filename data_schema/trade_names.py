"""Steel, screws and sheathing as the North American trade names them."""

import re

from shearbase.data_schema.errors import InputError

# Mils by reference gauge, from the Steel Thickness Table of the Steel Stud Manufacturers
# Association's catalog. It lists 20 gauge twice, for drywall studs and for structural ones.
_FRAMING_GAUGES = {
    25: (18,), 22: (27,), 20: (30, 33), 18: (43,), 16: (54,), 14: (68,), 12: (97,), 10: (118,),
}  # fmt: skip
# Flat sheet is also sold by the Manufacturers' Standard Gauge, where 22 gauge is 0.0299 in.
_SHEET_GAUGES = _FRAMING_GAUGES | {22: (27, 30)}
_TWENTY_GAUGE_KINDS = {"drywall": 30, "structural": 33}
_GAUGE_WORD = r"(?:gauge|gage|ga\b\.?)"
_GAUGE = re.compile(rf"(\d\d?)[ -]?{_GAUGE_WORD}", re.I)
_MILS = re.compile(r"(\d+)[ -]?mils?", re.I)

_LENGTH = r"[\d./ ½¼¾⅜⅝-]*[\d½¼¾⅜⅝] ?(?:mm|in\b\.?|inch|[\"″”]|'')?"
_SCREW = re.compile(
    rf"(?P<mark>#|no\.?|n°|nr\.?)? ?(?P<size>\d\d?)(?P<gauge> ?{_GAUGE_WORD})?"
    # Threads per inch. Under 13 the number could be a second size, as in 8-10.
    r"(?P<pitch> ?- ?(?:1[3-9]|[23]\d))?"
    rf"(?P<length> ?[x×*] ?{_LENGTH}(?: ?\({_LENGTH}\))?)?(?:[ ,]+[a-z(][a-z ,.()-]*)?",
    re.I,
)
# Above No. 12 a screw goes by its diameter, as in 1/4-14 x 1.
_FRACTIONAL_SCREW = re.compile(
    rf"(?P<size>1/4|5/16|3/8) ?(?:in\b\.?|[\"″”])?(?: ?- ?[12]\d)?(?: ?[x×*] ?{_LENGTH})?", re.I
)
# A stud or track by its designator, which ends in its mils, perhaps with a count and a grade.
_MEMBER = re.compile(
    r"(?:\([1-4]\) ?-? ?|[1-4] ?[x×-] ?)?\d{3,4} ?[ST] ?\d{3}-(?P<mils>\d{2,3})"
    r"(?:[ ,(]+(?:Fy ?= ?)?(?P<grade>\d{2,3} ?(?:ksi|MPa))\)?)?",
    re.I,
)
_NO_SCREW = re.compile(r"\b(\d\d?d|nail(s|ed)?|pins?|staples?|rivets?|penny)\b", re.I)

_THICKNESS = (
    rf"(?:\d+[ -])?\d+/\d+(?: ?-?(?:in\b\.?|inch|[\"″”]|''))?|[½¼¾⅜⅝](?: ?(?:in\b\.?|[\"″”]))?"
    rf"|\d*[.,]?\d+ ?-?(?:mm|mils?|in\b\.?|inch|[\"″”]|''|{_GAUGE_WORD})|\d*[.,]\d+"
)
_NAME = r"(?:[a-z]|\b\d[ -]?ply\b)"
_THICKNESS_FIRST = re.compile(rf"(?P<size>{_THICKNESS})(?: thick)?[ ,]*(?P<name>{_NAME}.*)", re.I)
_THICKNESS_LAST = re.compile(rf"(?P<name>{_NAME}.*?)[ ,(]+(?P<size>{_THICKNESS})\)?", re.I)


def is_gauge_word(text: str) -> bool:
    return re.fullmatch(_GAUGE_WORD, text.strip("()[] "), re.I) is not None


def gauge_mils(text: str, *, is_sheet: bool) -> int | None:
    """The designation of `18 ga` or `20 ga (33 mil)`; None where the text gives no gauge."""
    if not (gauge := _GAUGE.search(text)):
        return None
    options = (_SHEET_GAUGES if is_sheet else _FRAMING_GAUGES).get(int(gauge[1]), ())
    rest = text.replace(gauge[0], "").strip(" ()/,-").lower()
    if stated := _MILS.fullmatch(rest):
        if options and int(stated[1]) not in options:
            raise InputError("its gauge and its mils disagree; correct or remove one.")
        return int(stated[1])
    if gauge[1] == "20" and rest in _TWENTY_GAUGE_KINDS:
        return _TWENTY_GAUGE_KINDS[rest]
    if rest:
        raise InputError("type the gauge alone, or the thickness in mils.")
    if len(options) != 1:
        raise UnclearGaugeError(int(gauge[1]), options)
    return options[0]


class UnclearGaugeError(InputError):
    def __init__(self, gauge: int, options: tuple[int, ...]) -> None:
        self.options = options
        doubt = f"may be {' or '.join(map(str, options))} mil" if options else "is no designation"
        super().__init__(f"{gauge} ga {doubt}; type the thickness in mils.")


def is_other_fastener(text: str) -> bool:
    """An 8d nail is no No. 8 screw."""
    return _NO_SCREW.search(text) is not None


def screw_number(text: str) -> str | None:
    """The 8 of `#8 x 1 in` or `8-18`. With no mark, `5 x 25` would be millimetres."""
    match = _SCREW.fullmatch(" ".join(text.split()))
    if match is None or is_other_fastener(text):
        return None
    is_in_inches = re.search(r"in|[/\"″”]", match["length"] or "")
    is_numbered = match["mark"] or match["gauge"] or match["pitch"] or is_in_inches
    return match["size"] if is_numbered else None


def screw_diameter(text: str) -> str | None:
    """The `1/4 in` of `1/4-14 x 1`, or the `4.8 mm` of `ST4.8`. A bare fraction is a length."""
    if metric := re.fullmatch(r"ST ?(\d[.,]\d)(?: ?[x×*-] ?\d+)?", text.strip(), re.I):
        return f"{metric[1]} mm"
    match = _FRACTIONAL_SCREW.fullmatch(" ".join(text.split()))
    return f"{match['size']} in" if match and re.search("[x×*-]", text, re.I) else None


def split_member(text: str) -> tuple[str, str | None] | None:
    """`362S162-33 (50 ksi)` as its thickness and, if it gives one, its grade."""
    match = _MEMBER.fullmatch(text)
    return (f"{match['mils']} mil", match["grade"]) if match else None


def split_sheathing(text: str) -> tuple[str, str] | None:
    """`7/16 OSB` or `CSP (12.5 mm)` as its name and its thickness. A fraction is in inches."""
    text = " ".join(text.split())
    match = _THICKNESS_FIRST.fullmatch(text) or _THICKNESS_LAST.fullmatch(text)
    if match is None:
        return None
    size = re.sub(r"-(?=[a-z])", " ", match["size"], flags=re.I)
    return match["name"], f"{size} in" if re.search(r"(/\d+|[½¼¾⅜⅝])$", size) else size
