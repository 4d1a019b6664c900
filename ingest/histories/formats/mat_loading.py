"""A .mat file's variables, loaded in a process of their own.

A damaged file can crash or hang the compiled readers under pymatreader, which no handler catches.
"""

import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from shearbase.data_schema.errors import InputError, ShearbaseError
from shearbase.data_schema.limits import MAX_MAT_VALUES, POINTS

_LOADER = Path(__file__).with_name("mat_loader.py")
_LEAST_SECONDS = 60
_SLOWEST_BYTES_PER_SECOND = 1_000_000


def load_variables(raw: bytes) -> dict[str, Any]:
    try:
        with tempfile.TemporaryDirectory(prefix="shearbase-") as folder:
            (source := Path(folder, "history.mat")).write_bytes(raw)
            loaded = subprocess.run(
                [sys.executable, "-P", _LOADER, source, str(POINTS.most), str(MAX_MAT_VALUES)],
                capture_output=True,
                check=True,
                timeout=_LEAST_SECONDS + len(raw) / _SLOWEST_BYTES_PER_SECOND,
            )
    except subprocess.SubprocessError:
        raise InputError(
            "this MATLAB file is damaged, or holds objects that only MATLAB reads. "
            "Copy it again, or save the readings alone, as plain vectors."
        ) from None
    except OSError as error:
        raise ShearbaseError(
            f"A MATLAB file is read through a temporary copy, which cannot be written: "
            f"{error.strerror}. Free some space, or set TMPDIR to another folder."
        ) from None
    variables: dict[str, Any] | None = pickle.loads(loaded.stdout)
    if variables is None:
        raise InputError(
            f"it is over the limit of {POINTS.most:,} points in a vector, or {MAX_MAT_VALUES:,} "
            "values in all. Thin it, or save the two channels alone."
        )
    return variables
