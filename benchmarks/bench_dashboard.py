"""The rerun after a change of filter, on 700 and 7,000 tests against the bundled 122."""

import logging
import os
import sys
from itertools import cycle
from pathlib import Path

from measuring import best_seconds, database, judge
from streamlit.testing.v1 import AppTest

import shearbase.dashboard

PAGES = ("explore", "test", "tables", "calibration")
logging.disable(logging.WARNING)


def rerun_seconds(folder: Path | None, page: str) -> float:
    os.environ["SHEARBASE_DB"] = str(folder or "")
    app = AppTest.from_file(
        Path(shearbase.dashboard.__file__).with_name("app.py"), default_timeout=120
    )
    app.run().switch_page(f"views/{page}.py").run()
    # Both choices keep nearly every test, which is the costly case.
    choices = cycle([["cyclic"], ["cyclic", "monotonic"]])

    def change() -> None:
        app.multiselect(key="widget:protocol").set_value(next(choices)).run()
        assert not app.exception

    return best_seconds(change, 8)


sizes = (700,) if "--quick" in sys.argv else (700, 7000)
for page in PAGES:
    bundled, *others = (rerun_seconds(folder, page) for folder in (None, *map(database, sizes)))
    times = ", ".join(
        f"{size:,}: {seconds:.2f} s"
        for size, seconds in zip((122, *sizes), (bundled, *others), strict=True)
    )
    judge(f"{page} ({times}), 700 over 122", others[0] / bundled, at_most=3)
