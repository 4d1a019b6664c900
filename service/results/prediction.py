"""One wall through one strength model, with the working shown."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from shearbase.analytics.matching import aspect_factor
from shearbase.analytics.models.catalogue import ModelLike, find_model, model_names
from shearbase.analytics.models.interface import Step, StrengthModel
from shearbase.data_schema.derivation import Record, complete
from shearbase.data_schema.errors import InputError, NotApplicableError, require_choice
from shearbase.data_schema.headers import resolve_test_field
from shearbase.data_schema.registry import INPUT_FIELDS, TEST_FIELDS
from shearbase.data_schema.tables import columns_of, frame_of
from shearbase.data_schema.units import UNIT_SYSTEMS, conversion_factor, display_unit, find_unit
from shearbase.data_schema.values import parse_option, split_schedule
from shearbase.data_schema.wording import Quantity, worded
from shearbase.ingest.tables.cross_checks import CROSS_CHECKS
from shearbase.results.result import Result


def models() -> pl.DataFrame:
    """The built-in strength models, with what each needs and covers."""
    return pl.DataFrame(
        {
            "model": model.name,
            "title": model.title,
            "systems": ", ".join(model.systems),
            "predicts": model.quantity,
            "protocol": model.protocol,
            "current_phi": model.current_phi,
            "needs": ", ".join(model.required),
            "optional": ", ".join(name for name in model.optional if name not in model.required),
            "range": "; ".join(
                f"{name} {low:g} to {high:g}" for name, (low, high) in model.ranges.items()
            ),
            "citation": model.citation,
        }
        for model in map(find_model, model_names())
    )


def _given(wall: Mapping[str, Any], units: str | None) -> Record:
    given: Record = {}
    for name, value in wall.items():
        field, unit = resolve_test_field(name)
        if field.name not in INPUT_FIELDS or field.name in given:
            raise InputError(
                f"{field.name} is given twice, or follows from other fields. Leave {name} out."
            )
        if unit is None and units and field.unit:
            unit = find_unit(field.shown_unit(units))
        if field.name == "edge_spacing_mm" and (schedule := split_schedule(str(value))):
            value = schedule[0]
        given[field.name] = parsed = parse_option(field, value, unit)
        if field.bounds and isinstance(parsed, int | float):
            if not field.bounds[0] <= parsed <= field.bounds[1]:
                limits, own = (
                    Quantity(values, field.unit, ",.12g", field.name)
                    for values in (field.bounds, (parsed,))
                )
                said = "{name:field} must be from {limits}, not {own}."
                raise InputError(worded(said, name=field.name, limits=limits, own=own))
    return given


def _record(model: StrengthModel, given: Record) -> Record:
    """The system may go unsaid where the model or the sheathing leaves only one."""
    systems = list(model.systems)
    if (
        len(systems) > 1
        and "steel-sheet" in systems
        and ("sheathing_mils" in given or "sheathing_material" in given)
    ):
        is_steel = given.get("sheathing_material", "steel") == "steel"
        systems = [system for system in systems if (system == "steel-sheet") == is_steel]
    if len(systems) > 1 and "system" not in given:
        raise InputError(
            f"{model.name} covers {', '.join(systems)}. " + worded("Say which with {@system}.")
        )
    record = complete(({"system": systems[0]} if systems else {}) | given)
    row = frame_of([record], columns_of(INPUT_FIELDS.values()))
    ratios = row.select(check.ratio.alias(check.name) for check in CROSS_CHECKS).row(0)
    for check, ratio in zip(CROSS_CHECKS, ratios, strict=True):
        if ratio is not None and not (check.low or 0) <= ratio <= check.high:
            raise InputError(f"{check.field} = {record[check.field]:g}: {check.message}")
    return record


def predict(
    model: ModelLike,
    wall: Mapping[str, Any],
    *,
    units: str | None = None,
    aspect_reduction: bool = True,
) -> Result:
    """The strength of one wall, such as `{"height": "8 ft", "length_mm": 1220, ...}`.

    `units`, si or us, sets the units of the output, and of numbers that state none. A wall that
    the model does not cover raises `NotApplicableError` with the reason.
    """
    found, shown = find_model(model), require_choice("unit system", units or "si", UNIT_SYSTEMS)
    given = _given(wall, units)
    record = _record(found, given)
    try:
        best = found.evaluate(record)[0]
    except NotApplicableError as reason:
        raise NotApplicableError(
            worded(
                "{model:title} does not apply to this wall: {reason}.", model=found, reason=reason
            )
        ) from None
    factor = aspect_factor(found, record, aspect_reduction)
    steps = list(best.steps)
    if found.reduces_slender_walls:
        steps.append(
            Step(
                "factor for slenderness",
                factor,
                "",
                "2w/h over 2:1" if aspect_reduction else "not applied",
            )
        )
    if length := record.get("length_mm"):
        steps.append(
            Step(
                "strength of the wall",
                best.shear_kn_per_m * factor * length / 1000,
                "kN",
                best.limit_state,
            )
        )
    steps.append(
        Step("strength per length", best.shear_kn_per_m * factor, "kN/m", best.limit_state)
    )
    rows = []
    for step in steps:
        unit = display_unit(step.unit, shown)
        value = step.value * (1 if unit == step.unit else conversion_factor(step.unit, unit))
        rows.append(
            {"quantity": step.name, "value": float(value), "unit": unit, "source": step.source}
        )
    notes = [
        f"{found.title or found.name} predicts the {found.quantity}. {found.citation}".strip(),
        *found.caveats,
        *best.caveats,
    ]
    used = {TEST_FIELDS[name].family or name for name in (*found.inputs, "height_mm", "length_mm")}
    if unused := [name for name in given if (TEST_FIELDS[name].family or name) not in used]:
        notes.append(f"The model does not use {', '.join(unused)}.")
    provenance = {
        "model": found.name,
        "wall": record,
        "limit_state": best.limit_state,
        "entry": best.entry,
    }
    return Result(pl.DataFrame(rows), tuple(notes), provenance)
