"""n, Pm and VP, overall or by group."""

from collections.abc import Sequence

import polars as pl

from shearbase.analytics.configurations import with_configuration
from shearbase.analytics.matching import is_in_sample
from shearbase.analytics.models.interface import StrengthModel
from shearbase.analytics.models.strength_table import table_of
from shearbase.analytics.programs import groups_of
from shearbase.analytics.statistics import (
    by_entry,
    correlation,
    ratio_statistics,
)
from shearbase.data_schema.checks import several
from shearbase.data_schema.designations import nominal_spacing_mm
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.headers import resolve_test_field
from shearbase.data_schema.messages import note, warning
from shearbase.data_schema.wording import terms, worded
from shearbase.results.ratios import Ratios
from shearbase.results.result import Result

_LEAST_CORRELATION = 0.8
_GROUPS_BESIDE_FIELDS = ("entry", "limit_state", "configuration", "thicker_studs")


def correlation_notes(value: float | None) -> list[str]:
    if value is None or value >= _LEAST_CORRELATION:
        return []
    return [
        warning(
            "low-correlation",
            "tested and predicted strength have a correlation of only {value:.2f}. AISI "
            "S100-16 K2.1.1 asks {least:.2f} of a model that tests confirm.",
            value=value,
            least=_LEAST_CORRELATION,
        )
    ]


def system_notes(tests: pl.DataFrame) -> list[str]:
    if len(systems := tests["system"].unique().sort()) < 2:
        return []
    said = (
        "the systems {systems} are pooled, so a strong one can hide a weak one."
        "[[ {@by=system} takes them apart.]]"
    )
    return [warning("systems-pooled", said, systems=terms(systems))]


def _effective_size(tests: pl.DataFrame) -> float:
    return groups_of(tests).components.n_effective if tests.height > 1 else 1.0


def _described(tests: pl.DataFrame, names: list[str], model: StrengthModel) -> pl.DataFrame:
    columns = ratio_statistics() | {"correlation": correlation()}
    own = {"in_sample": is_in_sample(model).any()} if model.derived_from else {}
    if not names:
        return tests.select(**columns, n_effective=pl.lit(_effective_size(tests)), **own)
    slim = tests.select(dict.fromkeys((*names, "program", "configuration", "ratio")).keys())
    sizes = [_effective_size(group) for group in slim.partition_by(names)]
    return (
        tests.group_by(names, maintain_order=True)
        .agg(**columns, n_effective=pl.lit(0.0), **own)
        .with_columns(n_effective=pl.Series(sizes))
        .sort(names, nulls_last=True)
    )


def group_names(ratios: Ratios, by: str | Sequence[str]) -> list[str]:
    names = [
        name if name in _GROUPS_BESIDE_FIELDS else resolve_test_field(name)[0].name
        for name in several(by)
    ]
    if {"entry", "thicker_studs"} & set(names) and table_of(ratios.model) is None:
        raise InputError(
            worded(
                "{model:title} is no table, so it has no entries.[[ Use another {@by}.]]",
                model=ratios.model,
            )
        )
    return list(dict.fromkeys(names))


def _respellings(ratios: Ratios, names: list[str]) -> dict[str, dict[float, float]]:
    """50 mm and 2 in are one group, as they are one entry. It goes by its commonest value."""
    found: dict[str, dict[float, float]] = {}
    for name in (name for name in names if name.endswith("_spacing_mm")):
        counts = ratios.selected.tests[name].drop_nulls().value_counts()
        usual: dict[float, float] = {}
        for mm in counts.sort("count", name, descending=True)[name]:
            if usual.setdefault(nominal_spacing_mm(mm), mm) != mm:
                found.setdefault(name, {})[mm] = usual[nominal_spacing_mm(mm)]
    return found


def spacing_notes(ratios: Ratios, names: list[str]) -> list[str]:
    said = "Spacings of one name, as 50 mm and 2 in, are one group, under the commonest value."
    return [note("spacings-merged", said)] if _respellings(ratios, names) else []


def with_groups(tests: pl.DataFrame, ratios: Ratios, names: list[str]) -> pl.DataFrame:
    """With the columns that tests can be grouped by, beside their fields."""
    model, respellings = ratios.model, _respellings(ratios, names)
    tests = tests.with_columns(pl.col(name).replace(same) for name, same in respellings.items())
    least = (
        {e.label: e.row.least_framing for e in table.entries} if (table := table_of(model)) else {}
    )
    minimum = pl.Series([least.get(entry) for entry in tests["entry"]], dtype=pl.Int64)
    return with_configuration(tests).with_columns(thicker_studs=pl.col("framing_mils") > minimum)


def statistics(ratios: Ratios, by: str | Sequence[str] = ()) -> Result:
    ratios.require_tests()
    names, table = group_names(ratios, by), table_of(ratios.model)
    parts: list[pl.DataFrame] = []
    for label, tests in ratios.parts():
        found = _described(
            with_groups(tests, ratios, names) if names else tests, names, ratios.model
        )
        if table and names == ["entry"]:
            systems = ratios.selected.tests["system"].unique().to_list()
            entries = by_entry(tests, table).filter(pl.col("system").is_in(systems))
            found = entries.join(
                found.drop("n", "pm", "vp"), "entry", "left", maintain_order="left"
            )
            found = found.filter(pl.col("n") > 0) if parts else found
        parts.append(found.select(*(pl.lit(text).alias(n) for n, text in label.items()), pl.all()))
    notes = spacing_notes(ratios, names)
    notes += [] if names else correlation_notes(parts[0]["correlation"].item())
    notes += [] if names else system_notes(ratios.counted)
    return ratios.labelled(pl.concat(parts), *notes)
