"""Reading one snapshot. Files never change, so readers take no lock."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from shearbase.data_schema.errors import InputError, StoreError
from shearbase.data_schema.tables import SCHEMAS, conform
from shearbase.db.manifest import MANIFEST, Manifest, read_manifest, snapshot_path


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, pl.exceptions.PolarsError) as error:
        raise StoreError(
            f"{path} is missing or damaged ({error}). Restore it from a backup, or read an "
            "earlier snapshot with --snapshot."
        ) from None


def read_part(path: Path, test_ids: list[str]) -> pl.DataFrame:
    with _reading(path):
        return pl.scan_parquet(path, glob=False).filter(pl.col("test_id").is_in(test_ids)).collect()


@dataclass
class Snapshot:
    """The tables of one snapshot, read when first used. Without a root they live in memory."""

    manifest: Manifest
    root: Path | None = None
    loaded: dict[str, pl.DataFrame] = field(default_factory=dict)

    def paths(self, name: str) -> list[Path]:
        root = self.root
        return [root / "data" / file for file in self.manifest.files.get(name, [])] if root else []

    def table(self, name: str) -> pl.DataFrame:
        if name not in self.loaded:
            frames = [pl.DataFrame(schema=SCHEMAS[name])]
            for path in self.paths(name):
                with _reading(path):
                    frames.append(conform(pl.read_parquet(path, glob=False), SCHEMAS[name]))
            self.loaded[name] = pl.concat(frames)
        return self.loaded[name]

    def histories(self, test_ids: list[str]) -> Iterator[pl.DataFrame]:
        """The histories of these tests, one stored part at a time, to bound memory."""
        wanted = pl.col("test_id").is_in(test_ids)
        parts = set(self.table("reductions").filter(wanted)["part"])
        for path in self.paths("histories"):
            if path.name in parts:
                yield read_part(path, test_ids)


def is_database(root: Path) -> bool:
    return (root / MANIFEST).is_file()


def open_snapshot(root: Path, number: int | None = None) -> Snapshot:
    if not is_database(root):
        raise StoreError(
            f"{root} is not a shearbase database: it has no {MANIFEST}. "
            f"Check --db, or create one with `shearbase init --db {root}`."
        )
    newest = read_manifest(root / MANIFEST)
    if number is None or number == newest.snapshot:
        return Snapshot(newest, root)
    if not 1 <= number < newest.snapshot:
        raise InputError(f"There is no snapshot {number}; {root} has 1 to {newest.snapshot}.")
    return Snapshot(read_manifest(snapshot_path(root, number)), root)


def all_manifests(root: Path) -> list[Manifest]:
    newest = open_snapshot(root).manifest
    return [*(read_manifest(snapshot_path(root, n)) for n in range(1, newest.snapshot)), newest]
