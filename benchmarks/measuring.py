"""What the benchmarks share. Every figure is a ratio to a baseline of the same run."""

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

SHEARBASE = [sys.executable, "-P", "-m", "shearbase"]


def best_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def _held_mb(pid: int) -> float:
    """The PSS of a process and all below it, on Linux: a page that they share counts once."""
    total = 0.0
    with suppress(OSError):
        lines = Path(f"/proc/{pid}/smaps_rollup").read_text().splitlines()
        total = sum(int(line.split()[1]) for line in lines if line.startswith("Pss:")) * 1024 / 1e6
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            total += sum(_held_mb(int(child)) for child in children.read_text().split())
    return total


def _watch(command: tuple[object, ...], watch: Callable[[subprocess.Popen], float]) -> float:
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log)
        seen = watch(process)
        if process.wait():
            log.seek(0)
            sys.exit(log.read())
    return seen


def run(*command: object) -> float:
    """Seconds."""
    start = time.perf_counter()
    _watch(command, subprocess.Popen.wait)
    return time.perf_counter() - start


def peak_mb(*command: object) -> float:
    """The most that a command and its workers hold together. Sampling it would spoil a timing."""

    def sample(process: subprocess.Popen) -> float:
        peak = 0.0
        while process.poll() is None:
            peak = max(peak, _held_mb(process.pid))
            time.sleep(0.02)
        return peak

    return _watch(command, sample)


def collection(tests: int) -> Path:
    """Simulated cyclic tests, kept under build/ from one benchmark to the next."""
    workbook = Path(__file__).parent.parent / "build" / f"simulated-{tests}" / "tests.xlsx"
    if not workbook.exists():
        run(
            *SHEARBASE,
            "simulate",
            "--tests",
            tests,
            "--monotonic-share",
            0,
            "--out",
            workbook.parent,
        )
    return workbook


def database(tests: int) -> Path:
    workbook = collection(tests)
    folder = workbook.parent / "db"
    if not (folder / "manifest.json").exists():
        run(*SHEARBASE, "init", "--empty", "--db", folder)
    if not (folder / "snapshots" / "000002.json").exists():
        run(*SHEARBASE, "ingest", workbook, "--db", folder)
    return folder


def judge(
    label: str, value: float, *, at_most: float | None = None, at_least: float | None = None
) -> None:
    is_met = value <= at_most if at_most else value >= (at_least or 0)
    target = f"at most {at_most:,}" if at_most else f"at least {at_least:,}"
    print(f"{label}: {value:,.2f} ({target}: {'met' if is_met else 'MISSED'})")


def opensees():
    """OpenSeesPy loads only with its own folder on the loader's path, so this starts again."""
    spec = importlib.util.find_spec("openseespylinux")
    folder = str(Path(spec.submodule_search_locations[0]) / "lib") if spec else None
    if folder and os.environ.get("LD_LIBRARY_PATH") != folder:
        os.execve(
            sys.executable, [sys.executable, *sys.argv], os.environ | {"LD_LIBRARY_PATH": folder}
        )
    return importlib.import_module("openseespy.opensees")
