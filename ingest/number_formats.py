"""What a spreadsheet's number format makes of a number."""

import re

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_TEXT = r'(?:"[^"]*"|\\.|[-+ ()])*'
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])+')
# The groups hold text that is shown: quoted, escaped, given as a currency, or bare.
_SHOWN = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(?i:general|e[+-])'
    r"|[\d?]/[\d?]|([^\W\d_]|[ /])"
)
_DIGITS = re.compile(rf"({_TEXT})(#,##|#*)(0*)(?:\.(0+))?({_TEXT})")


def is_percentage(number_format: str) -> bool:
    """A quoted percent sign is decoration, and scales nothing."""
    return "%" in _LITERAL.sub("", number_format)


def _unquoted(text: str) -> str:
    return re.sub(r'"([^"]*)"|\\(.)', lambda match: match[1] or match[2] or "", text)


def shown_words(number_format: str) -> set[str]:
    """What positive and negative numbers are shown with: the kip of `0.0" kip"`."""
    words = set()
    for section in _SECTION.findall(number_format)[:2]:
        pieces = _SHOWN.findall(section)
        text = "".join(map("".join, pieces)).strip(" ()+-−#")
        if re.search(r"[^\W\d_]|[\"'″”′%]", text):
            words.add(text)
    return words


def is_scaled(number_format: str) -> bool:
    """A comma after the digits shows thousands."""
    return re.search(r"[0#?],+(?![0#?,])", _LITERAL.sub("", number_format)) is not None


def shown_number(text: str, number_format: str) -> str | None:
    """1 as `001` or `W-01`. None for a date, a fraction, a power of ten and the like."""
    pattern = re.sub(r"[_*].|\[[^\]]*\]", "", number_format.partition(";")[0])
    if pattern.lower() in ("", "general", "@"):
        return text
    if not (match := _DIGITS.fullmatch(pattern)) or not re.fullmatch(r"-?[\d.]+", text):
        return None
    before, grouping, whole, decimals, after = match.groups("")
    width = len(whole) + len(decimals) + bool(decimals)
    separator = "," if "," in grouping else ""
    digits = f"{float(text):0{max(width, 1)}{separator}.{len(decimals)}f}"
    return f"{_unquoted(before)}{digits}{_unquoted(after)}".strip()
