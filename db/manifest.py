"""The manifest: a small JSON file that names the Parquet files of one snapshot."""

import json
import os
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path

from shearbase.data_schema.errors import StoreError

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
_DATA_FILE = re.compile(r"[\w-]+\.parquet")


@dataclass(frozen=True)
class Manifest:
    snapshot: int
    created_at: str
    message: str
    tests: int
    files: dict[str, list[str]]
    changes: dict[str, int] = field(default_factory=dict)
    format_version: int = FORMAT_VERSION


def snapshot_path(root: Path, number: int) -> Path:
    return root / "snapshots" / f"{number:06d}.json"


def read_manifest(path: Path) -> Manifest:
    try:
        content = json.loads(path.read_text(encoding="utf-8"))
        if content["format_version"] > FORMAT_VERSION:
            raise StoreError(
                f"{path} has format version {content['format_version']}, and this shearbase reads "
                f"up to {FORMAT_VERSION}. Upgrade shearbase; the database was not touched."
            )
        manifest = Manifest(**content)
        if not all(_DATA_FILE.fullmatch(n) for names in manifest.files.values() for n in names):
            raise ValueError("it names a file outside the database")
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise StoreError(
            f"Cannot read {path} ({error}). Restore it from a backup; {MANIFEST} is a copy of the "
            "newest file in snapshots/."
        ) from None
    return manifest


def sync(path: Path) -> None:
    """Flush a file or a folder's entries to disk. Windows cannot flush a folder."""
    if path.is_dir() and os.name == "nt":
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def replace_atomically(path: Path, content: bytes) -> None:
    """Readers see the old content or the new. The caller holds the folder's lock."""
    draft = path.with_name(f".{path.name}.draft")
    try:
        draft.write_bytes(content)
        sync(draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    sync(path.parent)


def publish(root: Path, manifest: Manifest) -> None:
    """The swap of the top manifest is the commit; a numbered file beyond it is ignored."""
    content = json.dumps(asdict(manifest), indent=1).encode()
    replace_atomically(snapshot_path(root, manifest.snapshot), content)
    replace_atomically(root / MANIFEST, content)
