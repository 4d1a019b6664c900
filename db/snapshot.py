"""Reading one snapshot. Files never change, so readers take no lock."""

import io
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import polars as pl

from shearbase.data_schema.errors import InputError, StoreError
from shearbase.data_schema.tables import SCHEMAS, conform
from shearbase.data_schema.wording import Command, Setting, worded
from shearbase.db.manifest import (
    MANIFEST,
    Manifest,
    digest_of,
    read_manifest,
    snapshot_numbers,
    snapshot_path,
)


class DamageError(StoreError):
    def __init__(self, path: Path, reason: object) -> None:
        super().__init__(
            f"{path} is missing or damaged ({reason}). Restore it from a backup. "
            + worded("{$check} names the tests affected, and {$repair} says what to ingest again.")
        )
        self.reason = str(reason)


def verified(path: Path, digest: str | None) -> bytes:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DamageError(path, error.strerror) from None
    if digest and digest_of(content) != digest:
        raise DamageError(path, "it is not as it was written")
    return content


def read_file(path: Path, digest: str | None, test_ids: list[str] | None = None) -> pl.DataFrame:
    """Parsed from the very bytes that were verified."""
    content = io.BytesIO(verified(path, digest))
    try:
        if test_ids is None:
            return pl.read_parquet(content)
        return pl.scan_parquet(content).filter(pl.col("test_id").is_in(test_ids)).collect()
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise DamageError(path, str(error).partition("\n")[0]) from None


def read_part(path: Path, digest: str | None, reductions: pl.DataFrame) -> pl.DataFrame:
    """The histories of these tests. Format 1 has no digests, but each history has a fingerprint."""
    rows = read_file(path, digest, reductions["test_id"].to_list())
    if not digest:
        from shearbase.data_schema.fingerprint import fingerprint_of  # `stats` needs no NumPy.

        histories = rows.partition_by("test_id", as_dict=True)
        for test in reductions.iter_rows(named=True):
            own = histories.get((test["test_id"],))
            if own is None or test["fingerprint"] != fingerprint_of(
                own["displacement_mm"].to_numpy(), own["force_kn"].to_numpy()
            ):
                raise DamageError(path, f"the history of {test['test_id']} is not as it was stored")
    return rows


@dataclass
class Snapshot:
    """The tables of one snapshot, read when first used. Without a root they live in memory."""

    manifest: Manifest
    root: Path | None = None
    loaded: dict[str, pl.DataFrame] = field(default_factory=dict)

    def paths(self, name: str) -> list[Path]:
        root = self.root
        return [root / "data" / file for file in self.manifest.files.get(name, [])] if root else []

    def digest(self, path: Path) -> str | None:
        return self.manifest.digests.get(path.name)

    def table(self, name: str) -> pl.DataFrame:
        if name not in self.loaded:
            if name == "histories":
                frames = self.histories(self.table("reductions")["test_id"].to_list())
            else:
                frames = (read_file(path, self.digest(path)) for path in self.paths(name))
            stored = (conform(frame, SCHEMAS[name]) for frame in frames)
            self.loaded[name] = pl.concat([pl.DataFrame(schema=SCHEMAS[name]), *stored])
        return self.loaded[name]

    def histories(self, test_ids: list[str]) -> Iterator[pl.DataFrame]:
        """The histories of these tests, one stored part at a time, to bound memory."""
        wanted = self.table("reductions").filter(pl.col("test_id").is_in(test_ids))
        by_part = wanted.partition_by("part", as_dict=True)
        for path in self.paths("histories"):
            if (path.name,) in by_part:
                yield read_part(path, self.digest(path), by_part[path.name,])

    def verify(self, path: Path) -> None:
        """A table that has no digest can only be seen to parse."""
        if digest := self.digest(path):
            verified(path, digest)
        elif path.name in self.manifest.files.get("histories", []):
            read_part(path, None, self.table("reductions").filter(part=path.name))
        else:
            read_file(path, None)

    def is_whole(self, path: Path) -> bool:
        try:
            self.verify(path)
        except DamageError:
            return False
        return True

    def verify_all(self) -> None:
        for name in self.manifest.files:
            for path in self.paths(name):
                self.verify(path)


def is_database(root: Path) -> bool:
    """It may have lost its manifest."""
    return (root / MANIFEST).is_file() or bool(snapshot_numbers(root))


def require_database(root: Path) -> None:
    if not is_database(root):
        init = Command("init", (Setting("db", str(root)),))
        raise StoreError(
            f"{root} is not a shearbase database: it has no {MANIFEST}. "
            + worded("[[Check {@db}, or create one with {init}.]]", init=init)
        )


def _newest(root: Path) -> Manifest:
    """The top manifest lags if a writer died before copying it, or an older one was restored."""
    top = read_manifest(root / MANIFEST)
    last = max(snapshot_numbers(root), default=0)
    return read_manifest(snapshot_path(root, last)) if last > top.snapshot else top


def open_snapshot(root: Path, number: int | None = None) -> Snapshot:
    require_database(root)
    newest = _newest(root)
    if number is None or number == newest.snapshot:
        return Snapshot(newest, root)
    if not 1 <= number < newest.snapshot:
        raise InputError(f"There is no snapshot {number}; {root} has 1 to {newest.snapshot}.")
    older = read_manifest(snapshot_path(root, number))
    # Files never change, so one of format 1 is verified by the digest that it gained later.
    return Snapshot(replace(older, digests=newest.digests | older.digests), root)


def all_manifests(root: Path) -> list[Manifest]:
    """One that is damaged has no files, and says so as its message."""
    newest, manifests = open_snapshot(root).manifest, []
    for number in range(1, newest.snapshot):
        try:
            manifests.append(read_manifest(snapshot_path(root, number)))
        except StoreError as error:
            manifests.append(Manifest(number, "", str(error), 0, {}))
    return [*manifests, newest]


def withdrawn_tests(snapshot: Snapshot) -> pl.DataFrame:
    """Tests that were withdrawn and have not come back, each with any `reason` that was given."""
    tests, root = snapshot.table("tests"), snapshot.root
    found = [tests.clear().with_columns(reason=pl.lit(None, pl.String))]
    for manifest in all_manifests(root)[: snapshot.manifest.snapshot] if root else ():
        if root and manifest.changes.get("withdrawn"):
            number, reason = manifest.snapshot, manifest.message.partition(": ")[2]
            with suppress(StoreError):  # Damage to an old snapshot stops nothing; `check` lists it.
                before, after = (
                    open_snapshot(root, n).table("tests") for n in (number - 1, number)
                )
                cited = f"withdrawn in snapshot {number}: {reason}" if reason else None
                gone = before.join(after, on="test_id", how="anti")
                found.append(gone.with_columns(reason=pl.lit(cited, pl.String)))
    last = pl.concat(found).unique("test_id", keep="last", maintain_order=True)
    return last.join(tests, on="test_id", how="anti")
