"""Buildings, whose walls may come from a database's tests."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from shearbase.analytics.buildings.description import built_in_names, example_text
from shearbase.api.database import Database, open_database
from shearbase.data_schema.checks import several
from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.messages import Progress, silent
from shearbase.data_schema.wording import worded
from shearbase.results.building_design import BuildingDesign, design_building, load
from shearbase.results.collapse_risk import Analysis, Collapse, analyse
from shearbase.results.doubt import ACCEPTED, PARTLY, REPEAT
from shearbase.results.fits import Fits

BUILT_IN = built_in_names()


def _fit_test(database: Database | None, test_id: str) -> tuple[dict[str, Any], Fits]:
    database = database or open_database()
    one = database.select({"test_id": test_id}, include_simulated=True)
    if len(one) != 1:
        ids = database.table("tests")["test_id"]
        raise InputError(
            worded(
                "there is no test {test!r}[[; check {@db}]]. {hint}",
                test=test_id,
                hint=nearest(test_id, ids),
            )
        )
    doubt = one.review().table
    if set(doubt["verdict"]) - {ACCEPTED, PARTLY, REPEAT}:
        raise InputError(f"{test_id} is in doubt or excluded. " + worded("{$review} says why."))
    return one.tests.row(0, named=True), one.fit("stewart")


def building(
    name: str | Path, *, phi: float | None = None, database: Database | None = None
) -> BuildingDesign:
    """Design a built-in building, such as `balh-1-4`, or that of a TOML file."""
    return design_building(load(name, partial(_fit_test, database)), phi)


def example_building() -> str:
    """A commented building file to start from."""
    return example_text()


def collapse(
    buildings: str | Path | Sequence[str | Path],
    records: str | Path = "far-field",
    *,
    phis: Sequence[float] = (),
    scaling: str = "spectrum",
    drift_limit_pct: float = 2.0,
    damping_pct: float = 5.0,
    beta_total: float = 0.8,
    target_probability: float = 0.1,
    database: Database | None = None,
    progress: Progress = silent,
) -> Collapse:
    """Incremental dynamic analysis of each building, redesigned for each of `phis` or as it is."""
    analysis = Analysis(scaling, drift_limit_pct, damping_pct, beta_total, target_probability)
    loaded = [load(name, partial(_fit_test, database)) for name in several(buildings)]
    return analyse(loaded, records, several(phis), analysis, progress)
