"""Buildings, whose walls may come from a database's tests."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from shearbase.analytics.buildings import description
from shearbase.analytics.buildings.description import example_text
from shearbase.api.database import Database, open_database
from shearbase.data_schema.checks import several
from shearbase.data_schema.errors import InputError, nearest
from shearbase.data_schema.messages import Progress, silent
from shearbase.data_schema.wording import worded
from shearbase.results.building_design import BuildingDesign, design_building
from shearbase.results.building_walls import load
from shearbase.results.collapse_risk import Collapse, analyse
from shearbase.results.doubt import ACCEPTED, PARTLY, REPEAT
from shearbase.results.fits import Fits

BUILT_IN = description.BUILT_IN


def _fit_test(database: Database | None, test_id: str, model: str) -> tuple[dict[str, Any], Fits]:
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
    return one.tests.row(0, named=True), one.fit(model)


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
    scaling: str | None = None,
    drift_limit_pct: float | None = None,
    damping_pct: float | None = None,
    beta_total: float | None = None,
    target_probability: float = 0.1,
    bias: float = 1.0,
    database: Database | None = None,
    progress: Progress = silent,
) -> Collapse:
    """Incremental dynamic analysis of each building, redesigned for each of `phis` or as it is.

    A setting that is None is the standard's. To the NBCC that is `spectrum` scaling, a drift of 2%,
    5% damping and an uncertainty of 0.8. To ASCE 7 it is `p695`, 4%, 2% and the building's ratings.
    `bias` multiplies the forces of the shear walls' springs, and not their design strength.
    """
    given: dict[str, Any] = {"scaling": scaling, "drift_limit_pct": drift_limit_pct, "bias": bias}
    given |= {"damping_pct": damping_pct, "beta_total": beta_total}
    given |= {"target_probability": target_probability}
    loaded = [load(name, partial(_fit_test, database)) for name in several(buildings)]
    return analyse(loaded, records, several(phis), given, progress)
