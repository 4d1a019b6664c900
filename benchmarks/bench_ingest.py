"""The whole `ingest` command on 700 and 7,000 cyclic tests, beside a plain script.

The targets are for two cores. `--quick` leaves out the 7,000.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measuring import SHEARBASE, collection, judge, peak_mb, run

PLAIN = (sys.executable, Path(__file__).with_name("plain_ingest.py"))


def ingest(measure: Callable[..., float], tests: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        run(*SHEARBASE, "init", "--empty", "--db", folder)
        return measure(*SHEARBASE, "ingest", collection(tests), "--db", folder)


def plain(measure: Callable[..., float], tests: int, way: str = "script") -> float:
    with tempfile.TemporaryDirectory() as folder:
        return measure(*PLAIN, way, collection(tests), folder)


def time_ratio(tests: int, repeats: int) -> float:
    rounds = [(ingest(run, tests), plain(run, tests)) for _ in range(repeats)]
    ours, script = map(min, zip(*rounds, strict=True))
    print(f"{tests:,} tests: shearbase {ours:.1f} s, script {script:.1f} s")
    return ours / script


judge("ingest of 700 tests over the script", time_ratio(700, 3), at_most=0.9)
judge("memory at 700 tests, MB", ingest(peak_mb, 700), at_most=round(plain(peak_mb, 700)))
print(f"Merely converting 700 files with Polars: {plain(run, 700, 'convert'):.1f} s")
if "--quick" not in sys.argv:
    judge("ingest of 7,000 tests over the script", time_ratio(7000, 1), at_most=0.6)
    judge("memory at 7,000 tests, MB", ingest(peak_mb, 7000), at_most=900)
