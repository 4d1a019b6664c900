"""The names in a zip, which need not say how they are encoded."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import PurePosixPath

from shearbase.ingest.code_pages import infer_code_page
from shearbase.ingest.tables.finding import folded

_IS_UNICODE = 0x800
# Those in which Windows writes zips, the Western ones first.
_CODE_PAGES = ("cp850", "cp437", "cp852", "cp866", "cp737", "cp932", "gbk", "big5", "cp949")
_EAST_ASIAN = _CODE_PAGES[5:]
_SAMPLE_BYTES, _MOST_SAMPLES = 1_000_000, 200


def _decoded(raw: bytes, encoding: str) -> str:
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError:
        return ""


def _text_in(raw: bytes) -> str:
    """Of a workbook, the parts that hold its words."""
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(raw)) as book:
        parts = [name for name in book.namelist() if re.search(r"Strings|sheet\d", name)]
        text = " ".join(book.open(n).read(_SAMPLE_BYTES).decode(errors="ignore") for n in parts[:9])
        return re.sub(r"&#(\d{1,5});", lambda code: chr(int(code[1])), text)
    return _decoded(raw, "utf-8") or raw.decode(infer_code_page(raw)[0], "ignore")


def _samples(archive: zipfile.ZipFile) -> Iterator[bytes]:
    """The top of the tree first, where a table usually lies."""
    for member in sorted(archive.infolist(), key=lambda m: m.filename.count("/"))[:_MOST_SAMPLES]:
        with archive.open(member) as file:
            yield file.read(_SAMPLE_BYTES)


def _code_page(names: list[bytes], samples: Iterable[bytes]) -> str:
    """That in which the other files spell most of the names; else that of the names' script."""
    text = folded(" ".join(_text_in(raw) for raw in samples if not raw.isascii()))

    def spelled(page: str) -> int:
        stems = (PurePosixPath(_decoded(name, page).replace("\\", "/")).stem for name in names)
        words = {word for stem in stems for word in re.split(r"[ _.-]", folded(stem))}
        return sum(not word.isascii() and word in text for word in words)

    possible = [page for page in _CODE_PAGES if all(_decoded(name, page) for name in names)]
    if spelled(best := max(possible, key=spelled)):
        return best
    script, is_sure = infer_code_page(b"\n".join(names))
    return script if is_sure and script in _EAST_ASIAN and script in possible else possible[0]


def member_names(archive: zipfile.ZipFile, beside: Iterable[bytes]) -> list[str]:
    """One for each member. `beside` holds the starts of the files that came with the zip."""
    raws = [
        member.orig_filename.encode("utf-8" if member.flag_bits & _IS_UNICODE else "cp437")
        for member in archive.infolist()
    ]
    legacy = [raw for raw in raws if raw and not _decoded(raw, "utf-8")]
    page = _code_page(legacy, [*beside, *_samples(archive)]) if legacy else "utf-8"
    return [_decoded(raw, "utf-8") or raw.decode(page) for raw in raws]
