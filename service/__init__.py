"""A test database and reliability service for cold-formed steel shear walls.

The names in `__all__` are the public API. They load on first use, to keep start-up quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from shearbase.acceptance import p695
    from shearbase.analytics.models.interface import Prediction, StrengthModel
    from shearbase.analytics.reliability.loads import Load, LoadModel
    from shearbase.audit import audit_paper
    from shearbase.calibration import en1990, phi
    from shearbase.data_schema.errors import (
        ConvergenceError,
        InputError,
        NotApplicableError,
        ShearbaseError,
        StoreError,
        ValidationError,
    )
    from shearbase.database import Database, init_database, open_database
    from shearbase.design import DesignValues
    from shearbase.formatting import in_units
    from shearbase.ingestion import IngestReport
    from shearbase.matched import Matched
    from shearbase.one_record import Reduction, history_columns, reduce_file
    from shearbase.prediction import models, predict
    from shearbase.reference import fields, printed_entries
    from shearbase.reporting.runs import Run, list_runs, open_run, report, rerun
    from shearbase.reporting.study import example_study
    from shearbase.result import Result
    from shearbase.scheduling.foreground import schedule
    from shearbase.scheduling.system import schedule_text
    from shearbase.selection import Selection
    from shearbase.simulated import simulate
    from shearbase.template import write_template
    from shearbase.verification import verify

__version__ = "0.1.0"

_HOMES = {
    "acceptance": ("p695",),
    "analytics.models.interface": ("Prediction", "StrengthModel"),
    "analytics.reliability.loads": ("Load", "LoadModel"),
    "audit": ("audit_paper",),
    "calibration": ("en1990", "phi"),
    "data_schema.errors": (
        "ConvergenceError",
        "InputError",
        "NotApplicableError",
        "ShearbaseError",
        "StoreError",
        "ValidationError",
    ),
    "database": ("Database", "init_database", "open_database"),
    "design": ("DesignValues",),
    "formatting": ("in_units",),
    "ingestion": ("IngestReport",),
    "matched": ("Matched",),
    "one_record": ("Reduction", "history_columns", "reduce_file"),
    "prediction": ("models", "predict"),
    "reference": ("fields", "printed_entries"),
    "reporting.runs": ("Run", "list_runs", "open_run", "report", "rerun"),
    "reporting.study": ("example_study",),
    "result": ("Result",),
    "scheduling.foreground": ("schedule",),
    "scheduling.system": ("schedule_text",),
    "selection": ("Selection",),
    "simulated": ("simulate",),
    "template": ("write_template",),
    "verification": ("verify",),
}
__all__ = [
    "ConvergenceError",
    "Database",
    "DesignValues",
    "IngestReport",
    "InputError",
    "Load",
    "LoadModel",
    "Matched",
    "NotApplicableError",
    "Prediction",
    "Reduction",
    "Result",
    "Run",
    "Selection",
    "ShearbaseError",
    "StoreError",
    "StrengthModel",
    "ValidationError",
    "audit_paper",
    "en1990",
    "example_study",
    "fields",
    "history_columns",
    "in_units",
    "init_database",
    "list_runs",
    "models",
    "open_database",
    "open_run",
    "p695",
    "phi",
    "predict",
    "printed_entries",
    "reduce_file",
    "report",
    "rerun",
    "schedule",
    "schedule_text",
    "simulate",
    "verify",
    "write_template",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"shearbase.{module}"), name)
    raise AttributeError(f"module 'shearbase' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
