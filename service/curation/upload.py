"""Uploaded files and zips, put into a folder of their own and nowhere else."""

import io
import lzma
import re
import shutil
import tempfile
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from shearbase.curation.zip_names import member_names
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.limits import MAX_UNPACKED_BYTES, MAX_UNPACKED_FILES
from shearbase.ingest.tables.finding import files_below, is_clutter
from shearbase.ingest.text_file import read_bytes

_ENCRYPTED = 0x1
_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError),
    *(RuntimeError, NotImplementedError, EOFError, OSError, ValueError),
)


def is_zip(name: str | Path) -> bool:
    return str(name).lower().endswith(".zip")


def _place(folder: Path, name: str) -> Path | None:
    """None for a folder, and for the clutter that a file manager adds."""
    name = unicodedata.normalize("NFC", name)
    parts = [part for part in re.split(r"[/\\]", name) if part not in ("", ".")]
    if name.startswith(("/", "\\")) or ".." in parts or re.match(r"[A-Za-z]:", name):
        raise InputError(
            f"{name!r} points outside the upload. Zip the folder itself, and try again."
        )
    is_file = parts and not name.endswith(("/", "\\")) and not is_clutter(parts)
    return folder.joinpath(*parts) if is_file else None


class _Unpacker:
    """Sizes are checked before anything is written. A member never yields more than it declares."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._bytes, self._files = folder, 0, 0

    def _admit(self, name: str, sizes: list[int]) -> None:
        self._bytes, self._files = self._bytes + sum(sizes), self._files + len(sizes)
        if self._bytes > MAX_UNPACKED_BYTES or self._files > MAX_UNPACKED_FILES:
            raise InputError(
                f"{name} takes the import over the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB or "
                f"{MAX_UNPACKED_FILES:,} files, unpacked. Import it in parts."
            )

    def _write(self, path: Path, source: IO[bytes]) -> None:
        if path.exists():
            name = path.relative_to(self._folder).as_posix()
            raise InputError(f"Two files are called {name!r}. Remove one.")
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as target:
            shutil.copyfileobj(source, target)

    def add(self, name: str, content: bytes) -> None:
        if path := _place(self._folder, name):
            self._admit(name, [len(content)])
            self._write(path, io.BytesIO(content))

    def unzip(self, name: str, content: bytes, beside: list[bytes]) -> None:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            named = zip(archive.infolist(), member_names(archive, beside), strict=True)
            places = [(one, path) for one, own in named if (path := _place(self._folder, own))]
            self._admit(name, [member.file_size for member, _ in places])
            for member, path in places:
                if member.flag_bits & _ENCRYPTED:
                    raise InputError(f"{name} is encrypted. Zip it again, with no password.")
                with archive.open(member) as source:
                    self._write(path, source)


def unpack(
    files: Iterable[tuple[str, bytes]], folder: Path, tables: Iterable[Path] = ()
) -> list[str]:
    """The paths of all that was written, from `folder`. `tables` may spell a zip's names."""
    unpacker, files = _Unpacker(folder), list(files)
    beside = [*map(read_bytes, tables), *(content for name, content in files if not is_zip(name))]
    for name, content in files:
        try:
            if is_zip(name):
                unpacker.unzip(name, content, beside)
            else:
                unpacker.add(name, content)
        except InputError:
            raise
        except _UNREADABLE as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(
                f"{name} cannot be unpacked ({reason}). Zip it again, with no password."
            ) from None
    return sorted(path.as_posix() for path in files_below(folder))


@contextmanager
def unzipped(path: Path, tables: Iterable[Path] = ()) -> Iterator[Path]:
    """A folder with a zip's files, for a while."""
    with tempfile.TemporaryDirectory(prefix="shearbase-") as folder:
        unpack([(path.name, read_bytes(path))], Path(folder), tables)
        yield Path(folder)
