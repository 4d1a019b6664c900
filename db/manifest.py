"""The manifest: a small JSON file that names the Parquet files of one snapshot."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from shearbase.data_schema.errors import StoreError
from shearbase.data_schema.tables import SCHEMAS
from shearbase.data_schema.wording import worded
from shearbase.data_schema.writing import replace_atomically

FORMAT_VERSION = 2
MANIFEST = "manifest.json"
_DATA_FILE = re.compile(r"[\w-]+\.parquet")


@dataclass(frozen=True)
class Manifest:
    """`digests` holds the SHA-256 of each file. Format 1 has none."""

    snapshot: int
    created_at: str
    message: str
    tests: int
    files: dict[str, list[str]]
    changes: dict[str, int] = field(default_factory=dict)
    format_version: int = FORMAT_VERSION
    digests: dict[str, str] = field(default_factory=dict)

    @property
    def file_names(self) -> list[str]:
        return [name for names in self.files.values() for name in names]


class NewerFormatError(StoreError):
    """Nothing may repair or write such a database."""


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _checksum(content: dict[str, Any]) -> str:
    return digest_of(json.dumps(content, sort_keys=True).encode())


def encoded(manifest: Manifest) -> bytes:
    content = asdict(manifest)
    if manifest.format_version == 1:
        del content["digests"]
    else:
        content["checksum"] = _checksum(content)
    return json.dumps(content, indent=1).encode()


def snapshot_numbers(root: Path) -> list[int]:
    stems = (path.stem for path in (root / "snapshots").glob("*.json"))
    return sorted(int(stem) for stem in stems if re.fullmatch(r"[0-9]{6,}", stem))


def snapshot_path(root: Path, number: int) -> Path:
    return root / "snapshots" / f"{number:06d}.json"


def _parsed(content: dict[str, Any], path: Path) -> Manifest:
    checksum, version = content.pop("checksum", None), content["format_version"]
    is_sealed = checksum == _checksum(content)
    is_flipped = checksum == _checksum(content | {"format_version": FORMAT_VERSION})
    if version > FORMAT_VERSION and not is_flipped:
        raise NewerFormatError(
            f"{path} has format version {version}, and this shearbase reads up to "
            f"{FORMAT_VERSION}. Upgrade shearbase; the database was not touched."
        )
    if not is_sealed and (version != 1 or checksum):
        raise ValueError("its checksum is wrong")
    manifest = Manifest(**content)
    if not all(map(_DATA_FILE.fullmatch, manifest.file_names)):
        raise ValueError("it names a file outside the database")
    if not {"tests", "responses"} <= set(manifest.files) <= set(SCHEMAS):
        raise ValueError("its tables are wrong")
    if path.name != MANIFEST and manifest.snapshot != int(path.stem):
        raise ValueError(f"it holds snapshot {manifest.snapshot}")
    return manifest


def read_manifest(path: Path) -> Manifest:
    try:
        return _parsed(json.loads(path.read_text(encoding="utf-8")), path)
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise StoreError(
            f"{path} is missing or damaged ({reason}). "
            + worded("Restore it from a backup, or run {$repair}.")
        ) from None


def publish(root: Path, manifest: Manifest) -> None:
    """The numbered file is the commit, and is never replaced. The top manifest is its copy."""
    path, content = snapshot_path(root, manifest.snapshot), encoded(manifest)
    if path.exists():
        raise StoreError(
            worded("{path} exists already, and was left as it is. Run {$repair}.", path=path)
        )
    replace_atomically(path, content)
    try:
        replace_atomically(root / MANIFEST, content)
    except OSError:
        # Readers find the commit by its number. Only a first one is no database without the copy.
        if not (root / MANIFEST).exists():
            path.unlink()
            raise
