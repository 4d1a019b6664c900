"""Writing a snapshot: stage the files, sync them, then swap the manifest, under a lock."""

import io
import re
import shutil
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import filelock
import polars as pl

from shearbase.data_schema.errors import StoreError
from shearbase.data_schema.messages import waiting
from shearbase.data_schema.wording import worded
from shearbase.data_schema.writing import replace_atomically, sync
from shearbase.db.manifest import MANIFEST, Manifest, digest_of, publish
from shearbase.db.snapshot import (
    DamageError,
    Snapshot,
    is_database,
    open_snapshot,
    read_part,
    verified,
)

LOCK_WAIT_SECONDS = 1800
_PART_ROWS = 1_000_000
_OWN_ENTRIES = {"data", "snapshots", "staging", "writer.lock", ".manifest.json.draft"}
_OWN_FILE = re.compile(r"[a-z]+-[0-9a-f]{16}\.parquet|\.\d+\.json\.draft")


def parquet_of(frame: pl.DataFrame) -> bytes:
    """In memory, since Polars' own error on a full disk does not say so."""
    frame.write_parquet(content := io.BytesIO(), compression="zstd", compression_level=1)
    return content.getvalue()


def set_aside(root: Path, path: Path) -> None:
    """Keep a copy of a damaged file that is about to be replaced."""
    if path.is_file():
        (root / "damaged").mkdir(exist_ok=True)
        shutil.copyfile(path, root / "damaged" / f"{uuid.uuid4().hex[:8]}-{path.name}")


class Transaction:
    """Nothing that it writes is visible before `commit`."""

    def __init__(self, root: Path, background: Executor, base: Snapshot | None = None) -> None:
        self._root, self._background = root, background
        self._staging = root / "staging"
        self.base = base or (
            open_snapshot(root) if is_database(root) else Snapshot(Manifest(0, "", "", 0, {}))
        )
        self._parts = list(self.base.manifest.files.get("histories", []))
        self._digests = dict(self.base.manifest.digests)
        self._pending: list[pl.DataFrame] = []
        self._pending_rows = 0
        self._being_staged: Future[str] | None = None
        self._pending_name = self._new_name("histories")

    @staticmethod
    def _new_name(table: str) -> str:
        return f"{table}-{uuid.uuid4().hex[:16]}.parquet"

    def _stage(self, name: str, frame: pl.DataFrame) -> str:
        (self._staging / name).write_bytes(content := parquet_of(frame))
        sync(self._staging / name)
        self._digests[name] = digest_of(content)
        return name

    def _await_part(self) -> None:
        if self._being_staged:
            self._parts.append(self._being_staged.result())
            self._being_staged = None

    def _start_part(self) -> None:
        """A part is written while the next one fills. One at a time, to bound memory."""
        self._await_part()
        if self._pending:
            rows = pl.concat(self._pending)
            self._being_staged = self._background.submit(self._stage, self._pending_name, rows)
        self._pending, self._pending_rows = [], 0
        self._pending_name = self._new_name("histories")

    def _flush(self) -> None:
        self._start_part()
        self._await_part()

    def add_histories(self, rows: pl.DataFrame) -> str:
        """Queue whole histories, and return the name of the part that will hold them."""
        name = self._pending_name
        self._pending.append(rows)
        self._pending_rows += rows.height
        if self._pending_rows >= _PART_ROWS:
            self._start_part()
        return name

    def purge_histories(self, parts: set[str], reductions: pl.DataFrame) -> pl.DataFrame:
        """Rewrite these parts with only the tests that `reductions` places in them; update it.

        A damaged part stays until the last of its tests has been ingested again or withdrawn.
        """
        if parts:
            self._flush()
        for part in sorted(parts):
            staged = self._staging / part
            if (staying := reductions.filter(part=part)).height:
                path = staged if staged.exists() else self._root / "data" / part
                try:
                    rows = read_part(path, self._digests.get(part), staying)
                except DamageError:
                    continue
                reductions = reductions.with_columns(
                    pl.col("part").replace(part, self.add_histories(rows))
                )
            self._parts.remove(part)
            staged.unlink(missing_ok=True)
        return reductions

    def _digest(self, name: str) -> str | None:
        """A file of format 1 gains its digest here, unless it is plainly damaged."""
        path = self._root / "data" / name
        if name not in self._digests and self.base.is_whole(path):
            self._digests[name] = digest_of(verified(path, None))
        return self._digests.get(name)

    def _mend_earlier_snapshots(self, staged: list[Path]) -> None:
        """Histories that are ingested again may give the very file that was lost."""
        twins = {self._digests[path.name]: path for path in staged}
        for path in self.base.paths("histories"):
            if (twin := twins.get(self.base.digest(path) or "")) and not self.base.is_whole(path):
                set_aside(self._root, path)
                replace_atomically(path, twin.read_bytes())

    def commit(self, tables: dict[str, pl.DataFrame], message: str, **changes: int) -> Manifest:
        """A table that is not given stays as it was."""
        self._flush()
        files = self.base.manifest.files | {"histories": self._parts}
        for name, frame in tables.items():
            stored = self.base.manifest.files.get(name)
            is_same = stored and frame.equals(self.base.table(name))
            files[name] = (
                stored if stored and is_same else [self._stage(self._new_name(name), frame)]
            )
        self._mend_earlier_snapshots(staged := list(self._staging.iterdir()))
        for path in staged:
            path.replace(self._root / "data" / path.name)
        sync(self._root / "data")
        now = datetime.now(UTC).isoformat(timespec="seconds")
        number = self.base.manifest.snapshot + 1
        manifest = Manifest(number, now, message, tables["tests"].height, files, changes)
        digests = {name: digest for name in manifest.file_names if (digest := self._digest(name))}
        publish(self._root, manifest := replace(manifest, digests=digests))
        return manifest


def require_no_database(root: Path) -> None:
    """A new database takes an empty folder, or what an interrupted `init` left."""
    if is_database(root):
        lost = "" if (root / MANIFEST).is_file() else worded(", or run {$repair} on this one")
        raise StoreError(
            f"{root} is already a database, and was left as it is. "
            + worded("Choose another {@db}{lost}.", lost=lost)
        )
    if root.exists() and (
        not root.is_dir()
        or {entry.name for entry in root.iterdir()} - _OWN_ENTRIES
        or not all(_OWN_FILE.fullmatch(path.name) for path in root.glob("*/*"))
        or any((root / name).is_file() for name in ("data", "snapshots", "staging"))
    ):
        raise StoreError(
            worded("{root} exists and is not an empty folder. Choose another {@db}.", root=root)
        )


@contextmanager
def locked(root: Path, on_wait: Callable[[str], None]) -> Iterator[None]:
    """Hold the writer's lock. The system frees it if the process dies."""
    try:
        root.mkdir(parents=True, exist_ok=True)
        lock = filelock.FileLock(root / "writer.lock")
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            on_wait(waiting("Waiting for another writer of {root}", root=root))
            lock.acquire(timeout=LOCK_WAIT_SECONDS)
        try:
            yield
        finally:
            lock.release()
    except filelock.Timeout:
        raise StoreError(f"Another writer still holds {root}. Try again when it ends.") from None
    except OSError as error:
        raise StoreError(
            f"Cannot write to {root}: {error.strerror or error}. The last snapshot is whole; "
            "free some space or check the permissions, and run again."
        ) from None


@contextmanager
def staging(root: Path, base: Snapshot | None = None) -> Iterator[Transaction]:
    """The caller holds the lock."""
    background = ThreadPoolExecutor(1)
    transaction = Transaction(root, background, base)
    shutil.rmtree(root / "staging", ignore_errors=True)
    for folder in ("staging", "data", "snapshots"):
        (root / folder).mkdir(exist_ok=True)
    try:
        with background:  # Its last write must end before the folder is removed.
            yield transaction
    finally:
        shutil.rmtree(root / "staging", ignore_errors=True)


@contextmanager
def writing(root: Path, on_wait: Callable[[str], None]) -> Iterator[Transaction]:
    with locked(root, on_wait), staging(root) as transaction:
        yield transaction
