"""The one place where files are written. Each appears whole or not at all."""

import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.wording import Setting, worded

# Windows will not replace a file while anyone reads it, which seldom lasts.
_WAITS_SECONDS = (0.02, 0.05, 0.1, 0.3, 0.5)


def sync(path: Path) -> None:
    """Flush a file or a folder's entries to disk. Windows cannot flush a folder."""
    if path.is_dir() and os.name == "nt":
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _named(path: Path) -> Iterator[None]:
    """An error names the file that was wanted, and not its draft."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from None


def _replace(draft: Path, path: Path) -> None:
    for wait in _WAITS_SECONDS:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(wait)
    draft.replace(path)


def replace_atomically(path: Path, content: bytes) -> None:
    """It outlasts a power cut too. The caller holds the folder's lock."""
    draft = path.with_name(f".{path.name}.draft")
    try:
        draft.write_bytes(content)
        sync(draft)
        _replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    sync(path.parent)


def write_whole(path: str | Path, content: bytes | str) -> None:
    """A file that a user asked for. Text is written as UTF-8."""
    data, path = content.encode() if isinstance(content, str) else content, Path(path)
    with _named(path):
        if path.exists() and not path.is_file():  # A pipe or a device has nothing to keep.
            path.write_bytes(data)
            return
        draft = (target := path.resolve()).with_name(f".{uuid.uuid4().hex[:12]}.draft")
        try:
            draft.write_bytes(data)
            with suppress(OSError):
                shutil.copymode(target, draft)
            _replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)


def require_vacant(folder: Path, setting: str) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        said = "{folder} exists and is not an empty folder. Choose another {setting}."
        raise InputError(worded(said, folder=folder, setting=Setting(setting)))


@contextmanager
def whole_folder(folder: Path) -> Iterator[Path]:
    """A draft to fill, which then becomes the folder. That must be empty, or not yet exist."""
    with _named(folder):
        target = folder.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        home = target if target.exists() else target.parent
        with tempfile.TemporaryDirectory(prefix=".draft-", dir=home) as scratch:
            (draft := Path(scratch) / "draft").mkdir()
            yield draft
            if home == target:
                for entry in draft.iterdir():
                    entry.rename(target / entry.name)
            else:
                draft.rename(target)
