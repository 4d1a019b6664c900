"""Every file of a database, verified. It reads what it can, whatever is damaged."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from shearbase.data_schema.errors import StoreError
from shearbase.data_schema.messages import counting
from shearbase.db.manifest import (
    MANIFEST,
    Manifest,
    NewerFormatError,
    read_manifest,
    snapshot_numbers,
    snapshot_path,
)
from shearbase.db.snapshot import DamageError, Snapshot, read_part, require_database


@dataclass
class Inspection:
    """`snapshots` holds those whose manifest is whole. `last` is the highest number ever used.

    `damaged` gives the reason for each data file by name, and `lost` the numbers of the snapshots
    whose own file cannot be read. `unlisted` counts the data files that no snapshot names.
    """

    root: Path
    last: int = 0
    top: Manifest | None = None
    snapshots: dict[int, Snapshot] = field(default_factory=dict)
    lost: list[int] = field(default_factory=list)
    damaged: dict[str, str] = field(default_factory=dict)
    files: int = 0
    undigested: int = 0
    unlisted: int = 0

    def users_of(self, name: str) -> list[int]:
        return [n for n, one in self.snapshots.items() if name in one.manifest.file_names]

    def damaged_tables(self, number: int) -> list[str]:
        files = self.snapshots[number].manifest.files
        return [table for table, names in files.items() if set(names) & set(self.damaged)]

    def tests_in(self, part: str) -> pl.DataFrame:
        """The rows of `reductions` for a part, from the newest snapshot that can say."""
        for number in reversed(self.users_of(part)):
            if "reductions" not in self.damaged_tables(number):
                return self.snapshots[number].table("reductions").filter(part=part)
        return pl.DataFrame(schema={"test_id": pl.String, "file": pl.String})


def _whole(path: Path) -> Manifest | None:
    try:
        return read_manifest(path)
    except NewerFormatError:
        raise
    except StoreError:
        return None


def inspect(root: Path, progress: Callable[[str], None]) -> Inspection:
    require_database(root)
    found = Inspection(root, top=_whole(root / MANIFEST))
    found.last = max((*snapshot_numbers(root), found.top.snapshot if found.top else 0))
    manifests = {}
    for number in range(1, found.last + 1):
        manifest = _whole(snapshot_path(root, number))
        if manifest is None:
            found.lost.append(number)
            manifest = found.top if found.top and found.top.snapshot == number else None
        if manifest:
            manifests[number] = manifest
    digests = {name: d for manifest in manifests.values() for name, d in manifest.digests.items()}
    paths: dict[bool, dict[Path, Snapshot]] = defaultdict(dict)
    for number, manifest in manifests.items():
        snapshot = found.snapshots[number] = Snapshot(replace(manifest, digests=digests), root)
        for table in manifest.files:
            paths[table == "histories"] |= dict.fromkeys(snapshot.paths(table), snapshot)
    for path, snapshot in (paths[False] | paths[True]).items():
        found.files += 1
        found.undigested += path.name not in digests
        total = len(paths[False]) + len(paths[True])
        progress(counting("Verified {done:,} of {total:,} files", done=found.files, total=total))
        try:
            if path in paths[True] and path.name not in digests:
                read_part(path, None, found.tests_in(path.name))
            else:
                snapshot.verify(path)
        except DamageError as error:
            found.damaged[path.name] = error.reason
    found.unlisted = len(set((root / "data").glob("*.parquet")) - {*paths[False], *paths[True]})
    return found
