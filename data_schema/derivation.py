"""Values of one test that follow from others: designations, loads per length and averages."""

from typing import Any

from shearbase.data_schema.designations import nominal_thickness_mm, steel_designation
from shearbase.data_schema.registry import RESPONSE_FIELDS, STEEL_PARTS, make_test_id
from shearbase.data_schema.units import tidy

Record = dict[str, Any]

STEEL_SYSTEMS = ("steel-sheet", "steel-plate", "burring-holes")
_SIDES = {"one-face": 1, "both-faces": 2}
# (total, relative, dimension, scale): relative = total * scale / dimension.
RELATIVE_PAIRS = (
    ("peak_load_kn", "peak_shear_kn_per_m", "length_mm", 1000.0),
    ("yield_load_kn", "yield_shear_kn_per_m", "length_mm", 1000.0),
    ("yield_displacement_mm", "yield_drift_pct", "height_mm", 100.0),
    ("peak_displacement_mm", "peak_drift_pct", "height_mm", 100.0),
    ("failure_displacement_mm", "failure_drift_pct", "height_mm", 100.0),
)


def complete_pairs(values: Record, wall: Record, prefix: str = "") -> None:
    """Fill a load from a load per length, a drift from a displacement, and the reverse."""
    for total, relative, dimension, scale in RELATIVE_PAIRS:
        total, relative, size = prefix + total, prefix + relative, wall.get(dimension)
        if size and values.get(total) is not None and values.get(relative) is None:
            values[relative] = tidy(values[total] * scale / size)
        elif size and values.get(relative) is not None and values.get(total) is None:
            values[total] = tidy(values[relative] * size / scale)


def _complete_designations(record: Record) -> None:
    for part in STEEL_PARTS:
        mils, thickness = f"{part}_mils", f"{part}_nominal_thickness_mm"
        is_steel = part != "sheathing" or record.get("sheathing_material") in ("steel", None)
        if is_steel and thickness in record and mils not in record:
            if designation := steel_designation(record[thickness]):
                record[mils] = designation
        if mils in record:
            if thickness not in record or steel_designation(record[thickness]) == record[mils]:
                record[thickness] = nominal_thickness_mm(record[mils])


def complete(given: Record) -> Record:
    """A copy of a record without its blanks, and with all that follows from it."""
    record = {name: value for name, value in given.items() if value is not None}
    if "program" in record and "specimen" in record:
        record["test_id"] = make_test_id(record["program"], record["specimen"])
        record.setdefault("source", record["program"])
    record.setdefault("origin", "measured")
    if record.get("system") in STEEL_SYSTEMS:
        record.setdefault("sheathing_material", "steel")
    if faces := _SIDES.get(record.get("sheathing_position", "")):
        record.setdefault("sheathing_sides", faces)
    _complete_designations(record)
    for prefix in ("positive_", "negative_", ""):
        complete_pairs(record, record, prefix)
    for field in RESPONSE_FIELDS:
        names = (f"positive_{field.name}", f"negative_{field.name}")
        if field.name not in record and (sides := [record[n] for n in names if n in record]):
            record[field.name] = tidy(sum(sides) / len(sides))
    if record.get("height_mm") and record.get("length_mm"):
        record["aspect_ratio"] = tidy(record["height_mm"] / record["length_mm"])
    return record
