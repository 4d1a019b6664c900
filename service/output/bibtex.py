"""The sources of some tests as BibTeX.

A citation is free text, so it goes whole into `note`. No author, title or year is guessed from it.
"""

import hashlib
import re
import unicodedata

import polars as pl

from shearbase.data_schema.control_characters import without_controls

# BibTeX counts a brace even after a backslash, so braces go by name.
_ESCAPES = str.maketrans(
    {mark: "\\" + mark for mark in "&%$#_"}
    | {
        mark: f"\\text{name}{{}}"
        for mark, name in {
            "\\": "backslash", "{": "braceleft", "}": "braceright", "~": "asciitilde",
            "^": "asciicircum", "<": "less", ">": "greater", "|": "bar",
        }.items()
    }
)  # fmt: skip
_DOI = re.compile(r"(?:https?://(?:dx\.)?doi\.org/|doi:\s*)?(10\.[\d.]+/[\w./:;()<>+-]+)", re.I)


def _one_line(text: str | None) -> str:
    return without_controls(" ".join((text or "").split()))


def _key(text: str, doi: str, is_simulated: bool) -> str:
    """From the entry alone, so that a key means one source in every download."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    word = re.search(r"[A-Za-z]{1,20}", letters)
    digest = hashlib.sha256(repr((text, doi, is_simulated)).encode()).hexdigest()[:8]
    return f"{'SIMULATED' if is_simulated else word[0] if word else 'source'}-{digest}"


def _entry(text: str, doi: str, is_simulated: bool) -> str:
    note, found = text, _DOI.fullmatch(doi)
    if is_simulated:
        note = f"SIMULATED DATA, not real tests. {note}"
    if doi and not found:  # Styles print `doi` unescaped, so only a plain one goes there.
        note += f" DOI: {doi}"
    fields = {"note": note.translate(_ESCAPES)} | ({"doi": found[1]} if found else {})
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
    return f"@misc{{{_key(text, doi, is_simulated)},\n{lines}}}\n"


def to_bibtex(sources: pl.DataFrame) -> str:
    """An entry for each distinct citation in a `sources` table, or else each source's name."""
    cited = {
        (
            _one_line(row["citation"] or row["source"] or row["program"]),
            _one_line(row["doi"]),
            row["origin"] == "simulated",
        )
        for row in sources.iter_rows(named=True)
    }
    return "\n".join(_entry(*one) for one in sorted(cited))
