"""The code page of text that is not Unicode, and whether the text really shows it.

Statistical detection fails on the few words that a table of numbers holds. So each usual code
page is asked whether the bytes spell words of its script.
"""

import re
from collections.abc import Callable

from shearbase.data_schema.errors import InputError

_SAMPLE_LINES = 200
# Distinct bytes of words, above which statistical detection is believed.
_ENOUGH_FOR_STATISTICS = 150
_SYMBOLS = "\xa0°±²³µ·×÷½¼¾–—‘’“”«»…•€№§©®™"
_OFFERED = ("cp1252", "cp1250", "cp1251", "cp1253", "gbk", "big5", "cp932", "cp949", "mac-roman")
# Western accents stand singly or in pairs among ASCII letters; other scripts come in runs.
_NOT_WESTERN = re.compile(
    r"[À-ÖØ-öø-ÿ][^\x00-\x7f\xa0°»’”…–—®™]{2}|(?<![A-Za-z])[À-ÖØ-öø-ÿ]{2}(?![A-Za-z])"
    r"|[À-ÖØ-öø-ÿ][¡-©¬¯±´-¹¼-¿]|[¡-ª¬¯´¶¸¹¼-¿][À-ÖØ-öø-ÿ]|[ƒˆ]|[a-z][‚„†‡ŽŸ]|[£¥³¹¯][a-zÀ-ÿ]"
    r"|[^\x00-\x7f\xa0–—•…]{4}"
)


def _foreign_words(text: str) -> list[str]:
    words = re.findall(r"[A-Za-z\x80-\U0010ffff]+", re.sub(f"[{_SYMBOLS}]", " ", text))
    return [word for word in words if not word.isascii()]


def _spells(text: str, word_pattern: str) -> bool:
    words = _foreign_words(text)
    # Units such as кН and МПа mix their cases.
    are_cased = all(len(w) <= 3 or w.islower() or w.isupper() or w.istitle() for w in words)
    return are_cased and all(re.fullmatch(word_pattern, word) for word in words)


def _is_cyrillic(text: str) -> bool:
    return _spells(text, r"[А-яЁёІіЇїЄє]{1,3}|[А-ЯЁІЇЄ]+|(?=.*(?i:[аеёиоуыэюяіїє]))[А-яЁёІіЇїЄє]+")


def _is_greek(text: str) -> bool:
    return _spells(text, r"[Α-Ω]+|[Α-ρσ-ω]{1,2}[α-ω]?|(?=.*[Ά-Ώά-ίό-ώ])[Ά-ρσ-ώ]+ς?")


def _has_common_characters(encoding: str, last: bytes) -> Callable[[str], bool]:
    """East Asian code pages put punctuation and the everyday characters first, up to `last`."""

    def check(text: str) -> bool:
        codes = [c.encode(encoding, "replace") for c in text if not c.isascii()]
        is_inside_a_word = re.search(r"[a-z][^\x00-\x7f][a-z]", text)
        return not is_inside_a_word and all(len(code) == 2 and code <= last for code in codes)

    return check


_SCRIPTS: dict[str, Callable[[str], bool]] = {
    "cp1251": _is_cyrillic,
    "cp1253": _is_greek,
    "gbk": _has_common_characters("gb2312", b"\xd7\xf9"),
    "big5": _has_common_characters("big5", b"\xc6\x7e"),
    "cp932": _has_common_characters("cp932", b"\x98\x72"),
    "cp949": _has_common_characters("euc-kr", b"\xc8\xfe"),
}


def _sample(raw: bytes) -> bytes:
    return b"\n".join([line for line in raw.splitlines() if not line.isascii()][:_SAMPLE_LINES])


def _decoded(sample: bytes, encoding: str) -> str:
    try:
        return sample.decode(encoding)
    except UnicodeDecodeError:
        return ""


def _fitting(sample: bytes) -> list[str]:
    if (western := _decoded(sample, "cp1252")) and not _NOT_WESTERN.search(western):
        return ["cp1252"]
    return [e for e, fits in _SCRIPTS.items() if (text := _decoded(sample, e)) and fits(text)]


def infer_code_page(raw: bytes) -> tuple[str, bool]:
    """The likeliest code page, and whether the text leaves no other."""
    sample = _sample(raw)
    if len(fitting := _fitting(sample)) == 1:
        return fitting[0], True
    words = set(re.findall(rb"[\x80-\xff]+", sample))
    has_enough = sum(map(len, words)) >= _ENOUGH_FOR_STATISTICS
    if not has_enough and (usual := fitting or [e for e in _OFFERED if _decoded(sample, e)]):
        return usual[0], False
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=fitting or None).best()
    return (best.encoding, has_enough) if best else ("latin-1", False)


def require_sure_code_page(raw: bytes, name: str, remedy: str) -> None:
    """For text that is stored, where a garbled name would be another test."""
    if infer_code_page(raw)[1]:
        return
    sample = _sample(raw)
    readings = [
        f"{' '.join(_foreign_words(text)[:3])[:30]!r} in {encoding}"
        for encoding in _fitting(sample) or _OFFERED
        if (text := _decoded(sample, encoding))
    ]
    raise InputError(
        f"{name} is not UTF-8, and its text does not show which encoding it has: it reads "
        f"{', '.join(readings)}. " + remedy
    )
