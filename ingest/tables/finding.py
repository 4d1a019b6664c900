"""Finding a row's history in any folder below one, by a file's name or by the specimen's."""

import mimetypes
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from shearbase.data_schema.errors import InputError
from shearbase.ingest.tables.column import Row

_Words = tuple[str, ...]
_NO_DATA = frozenset(
    ".pdf .doc .docx .ppt .pptx .zip .toml .md .html .fig .m .py .dwg .heic .tdms_index".split()
)
_SHORTEST_SUFFIX = 3


def folded(name: str) -> str:
    """macOS stores an accent apart from its letter, and Windows ignores case."""
    return unicodedata.normalize("NFC", name).casefold()


def is_clutter(parts: Iterable[str]) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) for part in parts)


def may_be_data(path: Path) -> bool:
    kind = mimetypes.types_map.get(path.suffix.lower(), "")
    is_media = kind.startswith(("image", "video", "audio"))
    return not (is_media or path.suffix.lower() in _NO_DATA or folded(path.stem) == "readme")


def files_below(folder: Path) -> list[Path]:
    """From the folder."""
    paths = (path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file())
    return [path for path in paths if not is_clutter(path.parts)]


def _words(name: str) -> _Words:
    """Runs of letters and of digits, so that W1 is W-01, and is not W11."""
    return tuple(word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", folded(name)))


class _Naming(NamedTuple):
    """A file whose name, or whose folder's, has a specimen's between other words."""

    path: Path
    before: _Words
    after: _Words
    is_by_folder: bool


class Search:
    """A folder that is named for a program is that program's alone."""

    def __init__(self, folder: Path, rows: list[Row], others: Iterable[Path] = ()) -> None:
        skipped = {path.resolve() for path in others}
        self._paths = [p for p in files_below(folder) if (folder / p).resolve() not in skipped]
        self._rows, self._by_name = rows, defaultdict[str, list[Path]](list)
        self._programs = {folded(str(row.given.get("program"))) for row in rows}
        for path in self._paths:
            self._by_name[folded(path.name)].append(path)

    def _of_program(self, paths: list[Path], row: Row) -> list[Path]:
        parts = {path: set(map(folded, path.parts[:-1])) for path in paths}
        own = [path for path in paths if folded(str(row.given.get("program"))) in parts[path]]
        return own or [path for path in paths if not self._programs & parts[path]]

    def by_file_name(self, name: str, row: Row) -> Path | None:
        wanted = tuple(folded(name).replace("\\", "/").split("/"))
        alike = self._by_name[wanted[-1]]
        alike = [path for path in alike if tuple(map(folded, path.parts))[-len(wanted) :] == wanted]
        if len(found := self._of_program(alike, row)) > 1:
            raise InputError(
                f"Row {row.number} could have {' or '.join(p.as_posix() for p in found[:3])}. Name "
                "the folder in the pattern, as in {Folder}/{specimen}.csv for a column Folder."
            )
        return found[0] if found else None

    def _namings(self, specimens: set[_Words]) -> Iterator[tuple[_Words, _Naming]]:
        """A file is named for the longest specimen that it spells, if only one is so long."""
        for path in filter(may_be_data, self._paths):
            for name, is_by_folder in ((path.stem, False), (path.parent.name, True)):
                words = _words(name)
                spans = [
                    (start, end)
                    for start in range(len(words))
                    for end in range(start + 1, len(words) + 1)
                    if words[start:end] in specimens
                ]
                longest = max((end - start for start, end in spans), default=0)
                spans = [(start, end) for start, end in spans if end - start == longest]
                if len({words[start:end] for start, end in spans}) == 1:
                    start, end = spans[-1]
                    yield words[start:end], _Naming(path, words[:start], words[end:], is_by_folder)
                if spans:
                    break

    def by_specimen(self) -> dict[int, list[Path]]:
        """By row, the files that fit its specimen's name best. Only a single one is sure."""
        names = {row.number: folded(row.given.get("specimen") or "") for row in self._rows}
        namings, users = defaultdict(list), defaultdict(set)
        for words, naming in self._namings(set(map(_words, names.values()))):
            namings[words].append(naming)
            users[naming.before, naming.after].add(words)

        def rank(naming: _Naming, name: str) -> tuple[bool, ...] | None:
            # W1a and W1-2 may be other walls, and in 3-1 the 1 may be no specimen.
            is_word = all(w.isalpha() and len(w) >= _SHORTEST_SUFFIX for w in naming.after[:1])
            is_apart = not (naming.before and naming.before[-1].isdigit() and name[0].isdigit())
            if not (is_word and is_apart) and len(users[naming.before, naming.after]) < 2:
                return None
            is_exact = folded(naming.path.stem) == name
            return not naming.is_by_folder, is_exact, not naming.after, not naming.before

        found = {}
        for row in self._rows:
            name = names[row.number]
            ranks = {n.path: own for n in namings[_words(name)] if (own := rank(n, name))}
            paths = self._of_program(list(ranks), row)
            best = max((ranks[path] for path in paths), default=None)
            found[row.number] = [path for path in paths if ranks[path] == best]
        return _unshared(found, names)


def _unshared(found: dict[int, list[Path]], names: dict[int, str]) -> dict[int, list[Path]]:
    """Of rows that would take one file, only one that it names exactly may."""
    takers = defaultdict(list)
    for number, paths in found.items():
        takers[tuple(paths)].append(number)
    for paths_taken, numbers in takers.items():
        if len(paths_taken) == 1 and len(numbers) > 1:
            exact = [n for n in numbers if names[n] == folded(paths_taken[0].stem)]
            found |= {number: [] for number in numbers if [number] != exact}
    return found
