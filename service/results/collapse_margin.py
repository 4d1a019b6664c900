"""The FEMA P695 check of a table of collapse intensities."""

from pathlib import Path

import polars as pl

from shearbase.analytics.collapse import CATEGORIES, acceptance, shape_factor, total_uncertainty
from shearbase.data_schema.checks import require_between
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.wording import worded
from shearbase.ingest.tables.collapse import read_collapse_table
from shearbase.results.result import Result


def p695(
    path: str | Path,
    *,
    beta_record: float | None = None,
    beta_design: float | None = None,
    beta_test: float | None = None,
    beta_model: float | None = None,
    beta_total: float | None = None,
    category: str | None = None,
) -> Result:
    """Give the total uncertainty, or its parts; the record-to-record part is 0.4 unless given.

    With a seismic design `category`, a table may give period and ductility in place of SSF.
    """
    if (
        beta_total is None
        and beta_design is not None
        and beta_test is not None
        and beta_model is not None
    ):
        parts = (0.4 if beta_record is None else beta_record, beta_design, beta_test, beta_model)
        beta_total = total_uncertainty(
            *(require_between("An uncertainty", part, 0, 2) for part in parts)
        )
    elif beta_total is None or {beta_record, beta_design, beta_test, beta_model} != {None}:
        raise InputError(
            worded("Give either {@beta_total}, or {@beta_design}, {@beta_test} and {@beta_model}.")
        )
    records, unused = read_collapse_table(Path(path))
    if ("ssf" in records.columns) == bool(category):
        raise InputError(
            worded("{path} gives ssf, so leave {@category} out.", path=path)
            if category
            else worded(
                "To compute SSF for {path}, give {@category}: {known}.",
                path=path,
                known=", ".join(CATEGORIES),
            )
        )
    if category:
        require_choice("category", category, CATEGORIES)
        pairs = records.select("period_s", "ductility").iter_rows()
        records = records.with_columns(
            ssf=pl.Series([shape_factor(period, mu, category) for period, mu in pairs])
        )
    table = acceptance(records, require_between("The total uncertainty", beta_total, 0.01, 4))
    notes = (
        "s_ct is the median of the lognormal fitted to an archetype's rows; a single row is "
        "taken as its median.",
        *([f"Columns that were not used: {', '.join(unused)}."] if unused else []),
        f"Performance groups: {table['group'].n_unique()}; a column named `group` sets them.",
        f"The system {'passes' if table['group_passes'].all() else 'fails'} at a total "
        f"uncertainty of {beta_total:.3f}.",
    )
    return Result(table, notes, {"file": str(path), "beta_total": beta_total})
