"""A script that prints a .mat file's variables as a pickle, or None if they are too large.

Compression can hide gigabytes in a small file, so the shapes are read first, a piece at a time.
The layout of version 5 is that of MathWorks' "MAT-File Format".
"""

import io
import math
import pickle
import struct
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

_INT32, _MATRIX, _COMPRESSED, _PIECE = 5, 14, 15, 1 << 16
_Shape = tuple[int, ...]


class _Inflated(io.RawIOBase):
    def __init__(self, packed: bytes) -> None:
        self._packed, self._inflater, self._rest = io.BytesIO(packed), zlib.decompressobj(), b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = b""
        while not piece and (packed := self._rest or self._packed.read(_PIECE)):
            piece = self._inflater.decompress(packed, len(buffer))
            self._rest = self._inflater.unconsumed_tail
        buffer[: len(piece)] = piece
        return len(piece)


def _shapes_of_version_5(file: IO[bytes], order: str) -> Iterator[_Shape]:
    """A matrix holds further elements: its flags, its shape, and then its name and content."""
    place = -1
    while len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(f"{order}II", tag)
        place = 0 if kind == _MATRIX else place + 1
        if kind == _COMPRESSED:
            yield from _shapes_of_version_5(io.BufferedReader(_Inflated(file.read(size))), order)
        elif kind == _INT32 and place == 2 and size < _PIECE:
            yield struct.unpack(f"{order}{size // 4}i", file.read(size + -size % 8)[:size])
        elif kind != _MATRIX and not kind >> 16:  # A small element lies within its tag.
            for left in range(size + -size % 8, 0, -_PIECE):
                file.read(min(left, _PIECE))


def _shapes(path: Path) -> Iterator[_Shape]:
    with path.open("rb") as file:
        header = file.read(128)
        if not header.startswith(b"MATLAB 7.3"):
            yield from _shapes_of_version_5(file, "<" if header.endswith(b"IM") else ">")
            return
    import h5py

    found: list[_Shape] = []
    with h5py.File(path, "r") as content:
        content.visititems(lambda _, item: found.append(getattr(item, "shape", None) or (0,)))
    yield from found


def _load(path: Path, longest: int, most: int) -> object:
    total = 0
    for shape in _shapes(path):
        if max(shape, default=0) > longest or (total := total + math.prod(shape)) > most:
            return None
    from pymatreader import read_mat

    return read_mat(str(path))


if __name__ == "__main__":
    output, sys.stdout = sys.stdout.buffer, sys.stderr
    pickle.dump(_load(Path(sys.argv[1]), *map(int, sys.argv[2:])), output)
