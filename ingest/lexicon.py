"""The words of a header and their meanings, from `data/lexicon.toml`.

A pattern is a regular expression over words, in which the name of a meaning stands for one word
that has it: `^specimen name?$`. Digits mean `number`, and a word that the file lacks `unknown`.
Repeat a choice with `++`: words have several meanings, so `+` may backtrack without end.
"""

import re
import tomllib
import unicodedata
from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

FILE = Path(__file__).with_name("data") / "lexicon.toml"
_UNSPACED = "\u3040-\u30fa\u30fc-\u30ff\u3400-\u9fff\uac00-\ud7af"
_TOKEN = re.compile(
    rf"[+−-]ve\b|\d+|(?P<unspaced>[{_UNSPACED}]+)"
    rf"|(?:[^\W\d_{_UNSPACED}](?!(?<=[a-z])[A-Z][a-z]|(?<=[a-z]{{2}})[A-Z]))*[^\W\d_{_UNSPACED}]"
)
_LONGEST_PHRASE, _LONGEST_COMPOUND, _SHORTEST_PART = 4, 60, 3
_UNKNOWN = frozenset({"unknown"})


class Word(NamedTuple):
    start: int
    end: int
    meanings: frozenset[str]


@cache
def _folded(letter: str) -> str:
    """One letter for one, so that a word keeps its place in the text."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", letter).lower())
    return unicodedata.normalize("NFC", bare)[:1] or letter


def tokens(text: str) -> list[str]:
    """In lower case, without accents, and apart: `topDépl_2` gives `top`, `depl` and `2`."""
    return ["".join(map(_folded, token[0])) for token in _TOKEN.finditer(text)]


@cache
def _lexicon() -> tuple[set[str], dict[str, set[str]]]:
    """The meanings, and those of each entry. A stem keeps its star."""
    languages = tomllib.loads(FILE.read_text(encoding="utf-8"))
    declared, entries = set(languages.pop("meanings")), defaultdict(set)
    for language, lists in languages.items():
        for meaning, words in lists.items():
            if meaning not in declared or not isinstance(words, list):
                raise ValueError(f"{FILE}: {language}.{meaning} is no list of a declared meaning.")
            for word in words:
                entries["".join(tokens(word)) + "*" * word.endswith("*")].add(meaning)
    return declared | {"number", "unknown"}, dict(entries)


def _listed(key: str) -> set[str]:
    return _lexicon()[1].get(key, set())


def _meanings(key: str) -> frozenset[str]:
    stems = (_listed(f"{key[:end]}*") for end in range(1, min(len(key), _LONGEST_COMPOUND) + 1))
    return frozenset(_listed(key).union(*stems, ["number"] if key.isdigit() else []))


def _compound(key: str, shortest: int) -> list[str]:
    """The parts of a word that is wholly made of known ones, or none."""
    ends: dict[int, list[str]] = {0: []}
    for start in range(len(key)):
        for end in range(start + 1, len(key) + 1) if start in ends else ():
            found = _listed(part := key[start:end])
            # A preposition changes the word that it begins, as in "surcharge".
            is_part = len(part) >= shortest and (shortest == 1 or not found & {"link", "at"})
            if found and (is_part or ("joint" in found and start > 0 and end < len(key))):
                ends.setdefault(end, [*ends[start], part])
    return ends.get(len(key), [])


@lru_cache(maxsize=8192)
def _parts(key: str, shortest: int) -> list[tuple[int, frozenset[str]]]:
    """The length and the meanings of each part of one token."""
    if not _listed(key) and not key.isdigit() and len(key) <= _LONGEST_COMPOUND:
        if parts := _compound(key, shortest):
            return [(len(part), _meanings(part)) for part in parts]
        # Beside an unknown part, only a quantity is safe to see: "setback" has no back.
        for size in range(len(key) - 1, shortest - 1, -1) if not _meanings(key) else ():
            for part, order in ((key[-size:], 1), (key[:size], -1)):
                if _listed(part) & {"force", "displacement", "drift"}:
                    return [(len(key) - size, _UNKNOWN), (size, _meanings(part))][::order]
    return [(len(key), _meanings(key) or _UNKNOWN)]


@lru_cache(maxsize=8192)
def split(text: str) -> tuple[Word, ...]:
    """Each phrase, word and part of a compound, from the left and the longest first."""
    found, keys, at = list(_TOKEN.finditer(text)), tokens(text), 0
    words = []
    while at < len(keys):
        start, ends = found[at].start(), range(min(at + _LONGEST_PHRASE, len(keys)), at + 1, -1)
        if end := next((end for end in ends if _listed("".join(keys[at:end]))), 0):
            words.append(Word(start, found[end - 1].end(), _meanings("".join(keys[at:end]))))
        else:
            for size, own in _parts(keys[at], 1 if found[at]["unspaced"] else _SHORTEST_PART):
                words.append(Word(start, start := start + size, own))
        at = end or at + 1
    return tuple(words)


@lru_cache(maxsize=8192)
def _gloss(text: str) -> str:
    return "".join(f"<,{','.join(word.meanings)},>" for word in split(text))


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    if undeclared := set(re.findall(r"\w+", pattern)) - _lexicon()[0]:
        raise ValueError(f"{FILE} declares no meaning {undeclared.pop()}.")
    words = re.sub(r"\w+", r"(?:<(?=[^>]*,\g<0>,)[^>]*>)", pattern)
    return re.compile(words.replace(" ", ""))


def says(text: str, pattern: str) -> bool:
    return _compiled(pattern).search(_gloss(text)) is not None


def says_only(text: str, pattern: str) -> bool:
    """With no other word, and no sign: `Mean +` and `>1` say more."""
    return bool(re.fullmatch(r"\w+([ ._-]+\w+)*\.?", text)) and says(text, f"^({pattern})$")


def replaced(text: str, pattern: str, by: str = "") -> str:
    words, gloss = split(text), _gloss(text)
    for found in reversed(list(_compiled(pattern).finditer(gloss))):
        first, stop = (gloss.count("<", 0, at) for at in found.span())
        text = text[: words[first].start] + by + text[words[stop - 1].end :]
    return text
