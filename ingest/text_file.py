"""The one place where a file's bytes become text."""

import codecs
import re
import stat
from pathlib import Path
from typing import IO

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.limits import MAX_FILE_BYTES, Limit
from shearbase.data_schema.wording import worded
from shearbase.ingest.binary_formats import refuse_binary
from shearbase.ingest.code_pages import infer_code_page

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 65536
# Workbooks, TDMS and MATLAB files have no lines.
_BINARY = (b"PK", b"\xd0\xcf", b"TDSm", b"MATLAB")


def holds_over(file: IO[bytes], pattern: bytes, most: int) -> bool:
    """Whether it has so many of the pattern, a piece at a time. One that is cut may be missed."""
    count = 0
    while count <= most and (piece := file.read(1 << 20)):
        count += len(re.findall(pattern, piece))
    return count > most


def _has_too_many_lines(path: Path, limit: Limit) -> bool:
    with path.open("rb") as file:
        start = file.read(8)
        if start.startswith(_BINARY):
            return False
        file.seek(0)
        return holds_over(file, rb"\w[^\r\n]*[\r\n]", limit.lines)


def read_bytes(path: Path, limit: Limit | None = None) -> bytes:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is not a file. Give the path of the file itself.")
        if status.st_size > MAX_FILE_BYTES:
            raise InputError(f"{path} is over the limit of 1 GB for one file. Split it.")
        if limit and status.st_size > 2 * limit.lines and _has_too_many_lines(path, limit):
            raise limit.error(str(path))
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    sample = raw[:_SAMPLE_BYTES]
    if sample.count(0) > len(sample) / 4:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    return None


def _not_text(name: str) -> InputError:
    return InputError(f"{name} is not a text file or a workbook. Save it as CSV or xlsx.")


def decode(raw: bytes, name: str, encoding: str | None) -> tuple[str, str | None]:
    """Text with plain line ends, and the encoding's name where it had to be inferred."""
    refuse_binary(raw, name)
    if raw.rstrip(b"\r\n").endswith(b"\0" * 4):  # A power cut leaves the last block empty.
        raw = raw.rstrip(b"\0\r\n") if b"\0" not in raw[:8] else raw
    inferred = None
    encoding = _marked_encoding(raw) or encoding
    if not encoding and b"\x00" in raw[:_SAMPLE_BYTES].rstrip(b"\x00\x1a"):
        raise _not_text(name)
    try:
        try:
            text = raw.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding:
                raise
            inferred = infer_code_page(raw)[0]
            text = raw.decode(inferred)
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f"Cannot decode {name} ({error}). " + worded("Save it as UTF-8, or give {@encoding}.")
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise _not_text(name)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text, inferred
