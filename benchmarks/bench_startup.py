"""How long `stats` and `--help` take, against importing DuckDB and Polars."""

import subprocess
import sys

from measuring import SHEARBASE, best_seconds, judge


def seconds(*command: str) -> float:
    return best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), 9)


baseline = seconds(sys.executable, "-c", "import duckdb, polars")
stats = seconds(*SHEARBASE, "stats", "--model", "s400-us", "--system", "steel-sheet")
print(f"import {baseline:.2f} s, stats {stats:.2f} s, help {seconds(*SHEARBASE, '--help'):.2f} s")
judge("stats over the import", stats / baseline, at_most=2)
