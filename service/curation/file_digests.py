"""Digests of an inbox's histories, kept so that a file is read again only when it has changed."""

import json
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from shearbase.data_schema.writing import replace_atomically

# Some file systems keep times to two seconds, so a second edit that soon could leave no trace.
SETTLING_SECONDS = 3.0


def _stamp(path: Path) -> list[int] | None:
    """What any edit alters, or None where that cannot yet be relied on.

    The time of the last change of status catches an edit that keeps the size and restores the date.
    """
    try:
        status = path.stat()
    except OSError:
        return None
    if any(abs(time.time() - one) < SETTLING_SECONDS for one in (status.st_mtime, status.st_ctime)):
        return None
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]


class FileDigests:
    """Only a saving of time: a cache that is lost, damaged or read-only changes no result."""

    def __init__(self, cache: Path, inbox: Path, compute: Callable[[Path], str]) -> None:
        self._cache, self._inbox, self._compute = cache, str(inbox), compute
        # By inbox, since studies may share a database; then by file, its stamp and its digest.
        self._kept: dict[str, dict[str, Any]] = {}
        self._used: dict[str, Any] = {}
        with suppress(OSError, ValueError, TypeError, AttributeError):
            self._kept = {key: dict(one) for key, one in json.loads(cache.read_bytes()).items()}

    def of(self, path: Path) -> str:
        stamp = _stamp(path)  # Before reading, so that an edit meanwhile shows next time.
        match self._kept.get(self._inbox, {}).get(str(path)):
            case [before, str(kept)] if stamp and before == stamp:
                digest = kept
            case _:
                digest = self._compute(path)
        if stamp:
            self._used[str(path)] = [stamp, digest]
        return digest

    def save(self) -> None:
        if self._used != self._kept.get(self._inbox, {}):
            content = json.dumps(self._kept | {self._inbox: self._used})
            with suppress(OSError):
                replace_atomically(self._cache, content.encode())
