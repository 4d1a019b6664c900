"""The field registry: the one definition of what a test is.

The stored schema, the validation suite, the template, the data dictionary and every label
derive from it. Ranges are wide enough for any real wall and narrow enough to catch a wrong unit.
"""

from dataclasses import replace

from shearbase.data_schema import vocabulary
from shearbase.data_schema.fields import Field, Kind

DIRECTIONS = ("positive", "negative", "average")


def _split(spellings: str) -> tuple[str, ...]:
    return tuple(filter(None, spellings.split("|")))


def _plain(name: str, label: str, about: str, also: str = "", kind: Kind = "text") -> Field:
    return Field(name, kind, label, about, spellings=_split(also))


def _choice(name: str, label: str, about: str, terms: vocabulary.Vocabulary, also: str) -> Field:
    return replace(_plain(name, label, about, also, "choice"), vocabulary=terms)


def _number(
    name: str, label: str, unit: str, low: float, high: float, about: str, also: str = ""
) -> Field:
    return Field(
        name, "number", label, about, unit=unit, bounds=(low, high), spellings=_split(also)
    )


def _count(name: str, label: str, low: int, high: int, about: str, also: str = "") -> Field:
    return replace(_number(name, label, "", low, high, about, also), kind="integer")


def _family(family: str, *fields: Field) -> tuple[Field, ...]:
    return tuple(replace(field, family=family) for field in fields)


def _per_specimen(*fields: Field) -> tuple[Field, ...]:
    return tuple(replace(field, is_per_specimen=True) for field in fields)


def _group(group: str, *fields: Field) -> tuple[Field, ...]:
    return tuple(replace(field, group=group) for field in fields)


def _steel_part(part: str, *other_names: str) -> tuple[Field, ...]:
    """Nominal and measured thickness and strengths of one part of the wall."""
    title = part.capitalize()

    def also(*patterns: str) -> str:
        return "|".join(p.format(name) for name in (part, *other_names) for p in patterns)

    mils = _count(
        f"{part}_mils", f"{title} designation", 10, 300,
        f"Thickness designation of a steel {part}.", also("{}", "{} designation"),
    )  # fmt: skip
    nominal = _number(
        f"{part}_nominal_thickness_mm", f"Nominal {part} thickness", "mm", 0.2, 50,
        "Specified thickness; it decides a match to a table.",
        also("{}", "{} thickness", "nominal {} thickness", "{} nominal thickness"),
    )  # fmt: skip
    measured = _number(
        f"{part}_thickness_mm", f"Measured {part} thickness", "mm", 0.2, 50,
        "Measured base metal or panel thickness.",
        also("measured {} thickness", "{} measured thickness", "actual {} thickness"),
    )  # fmt: skip
    strengths = []
    for symbol, words in (("Fy", "yield"), ("Fu", "tensile")):
        names = (symbol, f"{words} stress", f"{words} strength")
        strengths += [
            _number(
                f"{part}_nominal_{symbol.lower()}_mpa", f"Nominal {part} {symbol}", "MPa", 80, 1500,
                f"Specified minimum {words} stress.",
                also(*(form.format(name) for name in names
                       for form in ("nominal {{}} {}", "{{}} nominal {}"))),
            ),
            *_per_specimen(_number(
                f"{part}_{symbol.lower()}_mpa", f"Measured {part} {symbol}", "MPa", 80, 1500,
                f"{words.capitalize()} stress from coupon tests.",
                also(*(form.format(name) for name in names
                       for form in ("{{}} {}", "measured {{}} {}", "{{}} measured {}"))),
            )),
        ]  # fmt: skip
    specified = _family(f"{part} thickness", replace(mils, unit="mil"), nominal)
    return (*specified, *_per_specimen(measured), *strengths)


# One line a field reads better than the formatter's one line an argument.
# fmt: off
WALL_FIELDS: tuple[Field, ...] = (
    *_group(
        "Source",
        replace(_plain("program", "Program", "Test program; with the specimen, a test's identity.",
                       "programme|test program|test programme|reference|study|campaign"),
                required=True),
        replace(_plain("specimen", "Specimen", "Name of the specimen within its program.",
                       "specimen name|specimen id|specimen label|test|test name|test label|"
                       "test unit|test unit name|wall name|wall id"), required=True),
        _plain("source", "Source", "Document or collection that reports it; else the program."),
        _plain("citation", "Citation", "Full citation of the source."),
        _plain("doi", "DOI", "Digital object identifier of the source."),
        _choice("origin", "Origin", "Measured unless stated.", vocabulary.ORIGINS, ""),
        _plain("laboratory", "Laboratory", "Where it was tested.", "lab|institution"),
        _plain("tested_on", "Test date", "Day of the test.", "date|date tested", "date"),
        _plain("source_tables", "Source tables", "Where the source prints it.", "tables"),
        _plain("design_group", "Design group", "Group in which the source derived design values."),
        _plain("note", "Note", "Free text.", "notes|comment|comments|remark|remarks"),
    ),
    *_group(
        "Wall and loading",
        replace(_choice("system", "System", "What resists the shear.", vocabulary.SYSTEMS,
                        "wall system|wall type|lateral system"), required=True),
        _number("height_mm", "Height", "mm", 100, 30000, "Height of the wall.", "wall height|h"),
        _number("length_mm", "Length", "mm", 100, 50000, "Length of the wall.",
                "wall length|width|wall width|l|w"),
        _count("storeys", "Storeys", 1, 20, "Taken as 1 where blank.",
               "stories|floors|levels|number of floors|number of storeys|"
               "number of stories|no of storeys|no of stories"),
        _choice("protocol", "Protocol", "Kind of loading.", vocabulary.PROTOCOLS,
                "loading|loading protocol|load protocol|loading type|test type|cyclic/monotonic"),
        _plain("protocol_name", "Protocol name", "CUREE, SPD, ISO 16670 or another."),
        _number("gravity_load_kn", "Gravity load", "kN", 0, 1e5, "Total vertical load applied.",
                "axial load|vertical load"),
        _number("gravity_load_kn_per_m", "Gravity line load", "kN/m", 0, 1e4,
                "Vertical load along the wall.", "axial load|vertical load"),
    ),
    *_group(
        "Sheathing",
        _choice("sheathing_material", "Sheathing material", "Material of the sheathing or plate.",
                vocabulary.SHEATHING_MATERIALS, "sheathing|sheathing type"),
        *_steel_part("sheathing", "sheet", "panel", "plate"),
        *_family(
            "faces",
            _count("sheathing_sides", "Sheathed sides", 0, 2, "Taken as 1 where blank.",
                   "sides|sides sheathed|number of sides"),
            _choice("sheathing_position", "Sheathing position",
                    "On one face, on both, or in the centre of the frame; one face where blank.",
                    vocabulary.SHEATHING_POSITIONS, "sheathing location|sheathing placement"),
        ),
        _choice("sheathing_orientation", "Sheathing orientation", "Long edge against the studs.",
                vocabulary.ORIENTATIONS, "orientation"),
        _number("sheet_width_mm", "Sheet width", "mm", 100, 10000, "Width of one sheet."),
    ),
    *_group(
        "Framing",
        *_steel_part("framing", "stud", "stud and track", "stud & track"),
        _number("stud_depth_mm", "Stud depth", "mm", 25, 600, "Depth of the web.", "stud web"),
        _number("stud_flange_mm", "Stud flange", "mm", 10, 200, "Width of the flange."),
        _number("stud_spacing_mm", "Stud spacing", "mm", 100, 3000, "Centre to centre.",
                "framing spacing|frame spacing"),
        *_steel_part("track"),
        replace(_count("chord_mils", "Chord designation", 10, 300, "Of the end studs.",
                       "chord|chord thickness|chord stud thickness"), unit="mil"),
        _plain("chord_section", "Chord section", "Build-up of the end studs.", "chord studs"),
        _plain("blocking", "Blocking", "Whether the studs are blocked; blank counts as no.",
               "blocked|stud blocking", "boolean"),
    ),
    *_group(
        "Screws",
        _count("screw_size", "Screw size", 2, 16, "Number of the sheathing screw.",
               "screw|fastener size|screw no|screw number|screw gauge|sheathing screw|"
               "sheathing screw size"),
        _number("screw_diameter_mm", "Screw diameter", "mm", 1.5, 12, "Nominal diameter.",
                "screw ø|screw dia|fastener diameter"),
        *_per_specimen(_number("screw_shear_kn", "Screw shear strength", "kN", 0.3, 100,
                               "Of the screw itself.")),
        _number("edge_spacing_mm", "Edge spacing", "mm", 15, 1000,
                "Screw spacing at panel edges. A schedule such as 6/12 gives edge and field.",
                "screw spacing|fastener spacing|perimeter spacing|perimeter screw spacing|"
                "edge screw spacing|edge fastener spacing|screw schedule|fastener schedule|"
                "screw pattern|spacing"),
        _number("field_spacing_mm", "Field spacing", "mm", 15, 1500, "On inner studs.",
                "field screw spacing|field fastener spacing"),
        _number("edge_distance_mm", "Edge distance", "mm", 3, 200, "From screw to panel edge."),
    ),
    *_group(
        "Straps",
        _number("strap_width_mm", "Strap width", "mm", 10, 1000, "Gross width of one strap."),
        *_steel_part("strap"),
        _count("strap_count", "Straps in tension", 1, 20, "Under load in one direction.",
               "number of straps"),
        _plain("strap_connection", "Strap connection", "Welded, screwed, gusseted."),
    ),
    *_group(
        "Details",
        _plain("hold_down", "Hold-down", "Type of hold-down.", "hold-downs|hold-down type"),
        _number("anchor_diameter_mm", "Anchor diameter", "mm", 5, 100, "Of the hold-down's rod."),
        _plain("openings", "Openings", "Doors or windows; blank for none.", "opening"),
        _plain("finish", "Finish", "A second sheathing, gypsum board or stucco; blank for none.",
               "finishes|second sheathing"),
        _plain("modification", "Modification", "Departure from a plain wall; blank for none.",
               "modifications"),
        *_per_specimen(
            _plain("failure_mode", "Failure mode", "As observed.", "failure type|failure modes"),
            _choice("failure_class", "Failure class", "Where blank, what the failure mode names.",
                    vocabulary.FAILURE_CLASSES, ""),
        ),
    ),
    *_group(
        "Steel plate walls",
        _number("plate_length_mm", "Plate length", "mm", 100, 50000, "Clear length of the infill."),
        _number("plate_height_mm", "Plate height", "mm", 100, 30000, "Clear height of the infill."),
        _number("column_area_mm2", "Column area", "mm2", 50, 1e6, "Of one boundary column."),
        _number("beam_area_mm2", "Beam area", "mm2", 50, 1e6, "Of the boundary beam."),
        _number("column_inertia_mm4", "Column inertia", "mm4", 1e3, 1e12, "In the wall's plane."),
        _number("beam_inertia_mm4", "Beam inertia", "mm4", 1e3, 1e12, "Of the top beam."),
        *_per_specimen(
            _number("elastic_modulus_mpa", "Elastic modulus", "MPa", 5e4, 3e5, "Of the steel.")),
    ),
    *_group(
        "Burring holes",
        _count("panels", "Panels", 1, 50, "Unit panels, separated by vertical slits."),
        _count("hole_count", "Holes", 2, 50, "In the one vertical line of a sheet."),
        _number("hole_diameter_mm", "Hole diameter", "mm", 10, 1000, "Clear diameter."),
        _number("hole_pitch_mm", "Hole pitch", "mm", 20, 3000, "Centre to centre."),
        _number("rib_radius_mm", "Rib radius", "mm", 0, 100, "Curvature of the burring rib."),
        _number("interval_width_mm", "Interval width", "mm", 1, 3000, "Flat steel between ribs."),
        _number("end_interval_width_mm", "End interval width", "mm", 1, 3000,
                "Flat steel from the last rib to the sheet's end."),
    ),
)

# What a test gave, as magnitudes. A table reports them for the average or for each direction.
RESPONSE_FIELDS: tuple[Field, ...] = _group(
    "Results",
    *_family(
        "peak",
        _number("peak_load_kn", "Peak load", "kN", 1e-3, 1e5, "Largest force.",
                "peak|peak force|peak shear|peak strength|max load|maximum load|max force|"
                "ultimate load|pmax|vmax|fmax"),
        _number("peak_shear_kn_per_m", "Peak shear", "kN/m", 0.01, 1e4, "Peak load over length.",
                "peak|peak load|peak strength|peak unit shear|max shear|ultimate shear|"
                "ultimate resistance|su"),
    ),
    *_family(
        "yield",
        _number("yield_load_kn", "Yield load", "kN", 1e-3, 1e5, "EEEP yield force.",
                "yield|yield force|yield shear|eeep yield|py"),
        _number("yield_shear_kn_per_m", "Yield shear", "kN/m", 0.01, 1e4, "Yield load over length.",
                "yield|yield load|yield resistance|eeep yield|sy"),
    ),
    _number("elastic_stiffness_kn_per_mm", "Elastic stiffness", "kN/mm", 1e-3, 1e5,
            "Secant stiffness, usually at 40% of the peak.", "stiffness|initial stiffness|ke"),
    _number("displacement_at_40pct_mm", "Elastic displacement", "mm", 1e-3, 1000,
            "Where the stiffness is taken: at 40% of the peak unless another fraction was set."),
    *(
        field
        for point, where in (("yield", "At EEEP yield"), ("peak", "At the peak load"),
                             ("failure", "Where the load has fallen to 80% of the peak"))
        for field in _family(
            f"{point} displacement",
            _number(f"{point}_displacement_mm", f"{point.capitalize()} displacement", "mm", 1e-3,
                    2000, f"{where}.",
                    "|".join(f"{word} at {point}{load}" for load in ("", " load")
                             for word in ("displacement", "disp", "displ", "deflection"))),
            _number(f"{point}_drift_pct", f"{point.capitalize()} drift", "%", 1e-4, 50,
                    f"{where}, over the height.", f"drift at {point}|drift at {point} load"),
        )
    ),
    _number("ductility", "Ductility", "", 0.5, 1000, "Failure over yield displacement.",
            "ductility ratio|mu|μ"),
    _number("energy_j", "Energy", "J", 1e-3, 1e9, "Area under the envelope up to failure."),
    _number("shear_at_1_300_kn_per_m", "Shear at 1/300", "kN/m", 0.001, 1e4, "At 1/300 drift."),
    _number("shear_at_1_100_kn_per_m", "Shear at 1/100", "kN/m", 0.001, 1e4, "At 1/100 drift."),
)

# Columns of `tests` that the store works out; a table cannot set them.
DERIVED_FIELDS: tuple[Field, ...] = _group(
    "Derived",
    _plain("test_id", "Test", "Program and specimen, joined by a slash."),
    _number("aspect_ratio", "Aspect ratio", "", 0, 300, "Height over length."),
    _plain("basis", "Basis", "Whether the results are `reported` or `computed` from a history."),
    _plain("has_history", "Has history", "Whether a history is stored.", kind="boolean"),
    _plain("flags", "Flags", "Codes of the test's quality flags."),
    _plain("extras", "Extras", "Source columns that map to no field, as a JSON object."),
)

# Columns of a table that concern its histories; `reductions` stores them.
HISTORY_FIELDS: tuple[Field, ...] = _group(
    "History",
    _plain("history_file", "History file", "Path from the table's folder, or BOOK.xlsx#SHEET.",
           "history|data file|curve file|file name|file"),
    _plain("history_record", "History record",
           "Which specimen, of several below each other in the file: its name, or place from 1."),
    _plain("force_file", "Force file", "A second file that holds the force."),
    *(
        field
        for role in ("force", "displacement")
        for field in (
            _plain(f"{role}_column", f"{role.capitalize()} column",
                   "A name, a position from 1, or a sum such as 2+3; it overrides the mapping."),
            _plain(f"history_{role}_unit", f"History {role} unit", "It overrides the mapping."),
        )
    ),
    _number("stiffness_fraction", "Stiffness fraction", "", 0.01, 0.99, "Of the peak; else 0.4."),
    _number("failure_fraction", "Failure fraction", "", 0.01, 0.99, "Of the peak; else 0.8."),
    _number("displacement_cap_mm", "Displacement cap", "mm", 0.01, 2000, "Limit on failure."),
)
HISTORY_FILE = HISTORY_FIELDS[0]
# fmt: on


def directional_name(direction: str, name: str) -> str:
    return name if direction == "average" else f"{direction}_{name}"


def _one_direction(field: Field, direction: str) -> Field:
    names = (field.label, *field.spellings)
    marks = (direction, direction[:3])
    return replace(
        field,
        name=directional_name(direction, field.name),
        label=f"{field.label}, {direction}",
        description=f"In the {direction} direction.",
        group="Results by direction",
        spellings=tuple(
            form for name in names for mark in marks for form in (name + mark, mark + name)
        ),
    )


DIRECTIONAL_FIELDS = tuple(
    _one_direction(field, direction) for field in RESPONSE_FIELDS for direction in DIRECTIONS[:2]
)
INPUT_FIELDS = {f.name: f for f in (*WALL_FIELDS, *RESPONSE_FIELDS, *DIRECTIONAL_FIELDS)}
TEST_FIELDS = {
    f.name: f for f in (DERIVED_FIELDS[0], *WALL_FIELDS, *RESPONSE_FIELDS, *DERIVED_FIELDS[1:])
}
# Walls that differ in one of these were not built and loaded alike.
DESIGN_FIELDS = tuple(f for f in WALL_FIELDS if f.group != "Source" and not f.is_per_specimen)
STEEL_PARTS = ("sheathing", "framing", "track", "strap")


def make_test_id(program: str, specimen: str) -> str:
    """Distinct for distinct pairs: a slash inside the program is escaped."""
    return f"{program.replace('%', '%25').replace('/', '%2F')}/{specimen}"
