"""Compiled functions, whose cache can cost time and nothing else.

numba's own cache notices a change only in a function's own file, though it compiles in the
functions and constants of others. And it fails where it cannot read or write.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.core.caching import FunctionCache, IndexDataCacheFile

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _digest_of_sources() -> str:
    """Compiled code can reach only what this package holds."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sources)).hexdigest()[:16]


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # In the files' names too, or a half-saved index could point at another version's code.
        digest = _digest_of_sources()
        self._stem = self._impl.filename_base.partition("-")[0]
        name = f"{self._impl.filename_base}-{digest}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, digest)

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(Exception):
            return super().load_overload(*arguments)
        with suppress(Exception):
            self.flush()
        return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            for path in Path(self.cache_path).glob(f"{self._stem}-*.nb[ic]"):
                if _digest_of_sources() not in path.name:
                    path.unlink()
            super().save_overload(*arguments)


def inlined(function: Function) -> Function:
    """A part of other compiled functions."""
    return cast(Function, njit(inline="always")(function))


def compiled(**options: bool) -> Callable[[Function], Function]:
    """It runs beside other threads, and is kept on disk where that is possible."""

    def compile_function(function: Function) -> Function:
        dispatcher = njit(nogil=True, **options)(function)
        with suppress(Exception):
            dispatcher._cache = _Cache(function)  # noqa: SLF001
        return cast(Function, dispatcher)

    return compile_function
