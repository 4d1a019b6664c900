"""The baselines of the ingest benchmark. Usage: plain_ingest.py script|convert WORKBOOK OUT."""

import sys
from pathlib import Path

# How many cycles the CUREE protocol spends at each primary amplitude, trailing ones included.
CYCLES_PER_STEP = [6, 7, 7, 4, 4, 3, 3, 3, 3, 3, 3]


def script(workbook: Path, out: Path) -> None:
    """pandas to read, the hysteresis package for the positive backbone and EEEP, then Parquet."""
    import hysteresis
    import pandas

    tests, histories, yields = pandas.read_excel(workbook), [], []
    for test in tests.itertuples():
        history = pandas.read_csv(workbook.parent / test.history_file, sep="\t", comment="#")
        loops = hysteresis.Hysteresis(
            history.to_numpy(), revDist=50, revProminence=0.01 * history.iloc[:, 0].max()
        )
        backbone = hysteresis.getBackboneCurve(loops, CYCLES_PER_STEP, returnPeaks=True)
        yields.append(hysteresis.fitEEEP(backbone).xy[1, 1])
        histories.append(history.assign(specimen=test.specimen))
    tests.assign(yield_load_kn=yields).to_parquet(out / "tests.parquet")
    pandas.concat(histories).to_parquet(out / "histories.parquet")


def convert(workbook: Path, out: Path) -> None:
    """Polars merely converting the files."""
    import polars as pl

    files = sorted((workbook.parent / "histories").iterdir())
    frames = (
        pl.read_csv(file, separator="\t", skip_lines=1).with_columns(file=pl.lit(file.stem))
        for file in files
    )
    pl.concat(frames).write_parquet(out / "converted.parquet")


{"script": script, "convert": convert}[sys.argv[1]](Path(sys.argv[2]), Path(sys.argv[3]))
