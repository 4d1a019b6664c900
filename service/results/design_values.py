"""Design values from a selection of tests, and the strength table that they make."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from shearbase.analytics import design_values as design
from shearbase.analytics.models.catalogue import find_model
from shearbase.analytics.models.interface import StrengthModel
from shearbase.analytics.models.strength_table import StrengthTable
from shearbase.data_schema.checks import require_between, require_positive
from shearbase.data_schema.config import build_config
from shearbase.data_schema.construction import why_not_plain
from shearbase.data_schema.designations import grade_ksi, nominal_spacing_mm
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.headers import resolve_test_field
from shearbase.data_schema.messages import note, with_code
from shearbase.data_schema.registry import STEEL_PARTS
from shearbase.data_schema.wording import FieldName, Term, Text, field_names, worded
from shearbase.data_schema.writing import write_whole
from shearbase.ingest.tables.starter import toml_text
from shearbase.results.repeated import repeat_notes, suspect_warnings
from shearbase.results.result import Result
from shearbase.results.selected import Selected

STANDARD_SPACINGS_MM = (50.0, 75.0, 100.0, 150.0)
# Each way takes its factor, load model and target from its country's table.
_STANDARDS = {"canadian": "s400-canada", "us": "s400-us"}
_ROW_VALUES = ("max_aspect_ratio", "spacing", "strength", "caveat")
_ROW_FIELDS = ("sheathing_material", "sheathing_nominal_thickness_mm", "framing_mils", "screw_size")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DesignValues(Result):
    """`table` has a row a group. `averages` is over the groups, `slender` is the 2w/h check, and
    `tests` holds each test's corrected strength and ratios.
    """

    averages: pl.DataFrame
    slender: pl.DataFrame
    tests: pl.DataFrame
    _walls: pl.DataFrame = field(repr=False)

    def _row_lines(self, family: str, entries: pl.DataFrame) -> list[str]:
        wall = self._walls.filter(family=family).row(0, named=True)
        is_plain = not why_not_plain(wall) and wall["track_mils"] in (None, wall["framing_mils"])
        if not is_plain or not all(wall[name] for name in _ROW_FIELDS):
            return [
                f"# Not a plain, fully described sheathed wall, so left out: {toml_text(family)}"
            ]
        checks = self.slender.filter(family=family)
        tested = set(entries.filter(basis="tested")["spacing_mm"])
        is_proven = (
            checks.height
            and checks["passes"].fill_null(False).all()
            and tested <= set(checks["spacing_mm"])
        )
        limits = checks.group_by("spacing_mm").agg(pl.col("aspect_ratio").max())["aspect_ratio"]
        values = {
            "system": toml_text(wall["system"]),
            "sheathing": toml_text(wall["sheathing_material"]),
            "thickness": f'"{wall["sheathing_nominal_thickness_mm"]:.4g} mm"',
            "framing": f'"{wall["framing_mils"]}"',
            "screw": f'"{wall["screw_size"]}"',
            "blocking": "true" if wall["blocking"] else "false",
            "max_aspect_ratio": round(min(4, *limits), 1) if is_proven else 2,
            "spacing": entries["spacing_mm"].to_list(),
            "strength": [round(value, 3) for value in entries["nominal_kn_per_m"]],
        }
        if wall["sheathing_orientation"] == "perpendicular":
            values["orientation"] = '"perpendicular"'
        caveats = [
            f"The strength at {row['spacing_mm']:g} mm rests on {row['n_used']} of its "
            f"{row['n']} tests."
            for row in entries.filter(pl.col("n_used") < pl.col("n")).iter_rows(named=True)
        ]
        if any(
            wall[f"{part}_nominal_fy_mpa"] and grade_ksi(wall[f"{part}_nominal_fy_mpa"])
            for part in STEEL_PARTS
        ):
            caveats.append(f"A table does not check the steel grade; this row is for: {family}.")
        if caveats:
            values["caveat"] = toml_text(" ".join(caveats))
        return ["[[row]]", *(f"{name} = {value}" for name, value in values.items())]

    def _toml(self, name: str) -> str:
        if self.provenance["by"] != "configuration":
            raise InputError(
                worded("A strength table needs groups by configuration.[[ Leave {@by} out.]]")
            )
        used = self.tests.drop_nulls("strength")
        caveats = (
            ["SIMULATED DATA: this table was derived from tests that are not real."]
            if "simulated" in used["origin"]
            else []
        )
        caveats += with_code(self.notes, "uncorrected")
        citation = f"Derived the {self.provenance['method']} way. {self.notes[0]}"
        standard = find_model(_STANDARDS[self.provenance["method"]])
        lines = [
            f"name = {toml_text(name)}",
            f"citation = {toml_text(citation)}",
            f"current_phi = {self.provenance['phi']}",
            *([f"load_model = {toml_text(standard.load_model)}"] if standard.load_model else []),
            *([f"target_beta = {standard.target_beta}"] if standard.target_beta else []),
            'spacing_unit = "mm"',
            'strength_unit = "kN/m"',
            f"caveats = [{', '.join(map(toml_text, caveats))}]",
            "derived_from = [",
            *(f"  {toml_text(test_id)}," for test_id in used["test_id"]),
            "]",
        ]
        entries = self.table.drop_nulls(["family", "spacing_mm", "nominal_kn_per_m"])
        families: dict[tuple[str, ...], str] = {}
        for (family,), rows in entries.group_by("family", maintain_order=True):
            row = self._row_lines(family, rows)
            assembly = tuple(line for line in row if not line.startswith(_ROW_VALUES))
            if families.setdefault(assembly, family) != family:
                raise InputError(
                    f"A table cannot tell {family!r} from {families[assembly]!r}. "
                    + worded("Keep one of them with {@where}.")
                )
            lines += ["", *row]
        if "[[row]]" not in lines:
            raise InputError(
                "No group makes a table row, which needs "
                + field_names(("edge_spacing_mm", *_ROW_FIELDS))
                + "."
            )
        return "\n".join(lines) + "\n"

    def as_model(self, name: str = "derived") -> StrengthModel:
        return build_config(
            StrengthTable, tomllib.loads(self._toml(name)), "The derived table"
        ).as_model()

    def write_table(self, path: str | Path) -> None:
        """Write a strength table file that serves as a model. It never overwrites one."""
        path = Path(path)
        if path.suffix != ".toml" or path.exists():
            raise InputError(
                f"{path} exists or is not a .toml name. Choose a new name that ends in .toml."
            )
        self.as_model(path.stem)
        write_whole(path, self._toml(path.stem))


def _notes(walls: pl.DataFrame, groups: pl.DataFrame, method: str, phi: float) -> Iterator[str]:
    column, used = design.BASES[method], walls.drop_nulls("strength")
    yield note(
        "method",
        "Nominal strength is EEEP yield, with steel sheet corrected to specified material; "
        "protocols weigh equally. Ratios use {phi} = {value:g}."
        if method == "canadian"
        else "Nominal strength is the mean peak; protocols weigh equally. {phi} = {value:g}.",
        value=phi,
    )
    if method == "us":
        yield note(
            "method",
            "Overstrength is blank: over the mean peak it is 1 by construction. So are the factor "
            "of safety and Ro, which would only restate {phi}.",
        )
    counted = {
        "no-strength": (
            worded(
                "Tests with no {name:field}, which add nothing to a nominal strength", name=column
            ),
            walls.height - used.height,
        ),
        "slender": (
            "Tests over 2:1, which serve only the 2w/h check",
            used.filter(design.IS_SLENDER).height,
        ),
        "uncorrected": (
            "Tests that lack a measured or specified sheet thickness or Fu and stay uncorrected "
            "for it, which may overstate the strength",
            used["correction"].null_count(),
        ),
        "partly-used": (
            "Groups whose strength, overstrength and Ro rest on only some of their tests, which "
            "may not be typical; see " + Text(Term("n_used", "“Tests used”")),
            groups.filter(pl.col("n_used").is_between(1, pl.col("n") - 1)).height,
        ),
        "single-test": ("Groups that rest on a single test", groups.filter(n_used=1).height),
    }
    for code, (what, count) in counted.items():
        if count:
            yield note(code, "{what}: {count}.", what=what, count=count)


def _usable(walls: pl.DataFrame, by: str) -> tuple[pl.DataFrame, list[str]]:
    protocol = pl.col("protocol")
    lacks = {
        Text(FieldName(by)): pl.col("group").is_null() & ~design.IS_SLENDER,
        "height or length, and so may be slender": pl.col("aspect_ratio").is_null(),
        "protocol to weigh them by": protocol.is_null() & (protocol.count().over("group") > 0),
    }
    notes: list[str] = []
    for what, is_lacking in lacks.items():
        if count := walls.filter(is_lacking).height:
            said = "Tests left out that have no {what}: {count}."
            notes.append(note("left-out", said, what=what, count=count))
        walls = walls.filter(~is_lacking)
    return walls, notes


def _without_circular(table: pl.DataFrame, method: str) -> pl.DataFrame:
    """Blank what compares the peaks with their own mean."""
    names = ("overstrength", "factor_of_safety", "ro") if method == "us" else ()
    return table.with_columns(pl.lit(None, pl.Float64).alias(n) for n in names if n in table)


def derive(
    selected: Selected, method: str, by: str, phi: float | None, spacings_mm: Sequence[float]
) -> DesignValues:
    require_choice("method", method, design.BASES)
    usual = find_model(_STANDARDS[method]).current_phi
    assert usual is not None
    phi = require_between(worded("{phi}"), usual if phi is None else phi, 0.01, 2)
    by = by if by == "configuration" else resolve_test_field(by)[0].name
    spacings = [
        require_positive("A spacing", spacing) for spacing in (*STANDARD_SPACINGS_MM, *spacings_mm)
    ]
    everything = design.prepared(selected.weighed().tests, method, by)
    # A copy that has the strength goes before one that lacks it.
    first = set(everything.drop_nulls("strength")["test_id"])
    repeats = selected.source.repeats.among(everything["test_id"], first)
    everything = everything.filter(~pl.col("test_id").is_in(list(repeats)))
    walls, left_out = _usable(everything, by)
    squat = walls.filter(~design.IS_SLENDER)
    if not squat["strength"].count():
        raise InputError(
            worded(
                "No selected wall of 2:1 or less has both {by:field} and {result:field}. Widen the "
                "selection, or change {@method}.",
                by=by,
                result=design.BASES[method],
            )
        )
    groups = design.nominal_strengths(squat)
    # A ratio to the nominal strength is of the tests behind that strength.
    peaks = pl.when(pl.col("strength").is_not_null()).then("peak_shear_kn_per_m")
    measured = design.with_measures(squat.with_columns(peaks), groups, phi)
    tested = groups.join(
        design.equally_weighted(measured, *design.MEASURES), on="group"
    ).with_columns(design.ro_of(phi), basis=pl.when(pl.col("n_used") > 0).then(pl.lit("tested")))
    tested = tested.join(design.rd_scatter(measured, "group"), on="group")
    between = design.interpolated(groups, spacings).with_columns(basis=pl.lit("interpolated"))
    table = pl.concat([tested, between], how="diagonal").sort(
        "family", "spacing_mm", "group", descending=[False, True, False]
    )
    table = table.select(
        "group",
        "basis",
        "nominal_kn_per_m",
        pl.exclude("group", "basis", "nominal_kn_per_m", "family"),
        "family",
    )
    slender = walls.filter(design.IS_SLENDER)
    shown = ("test_id", "origin", "group", "protocol", "correction", "strength", *design.MEASURES)
    origin = pl.lit(" and ".join(walls["origin"].unique().sort())).alias("origin")
    notes = [*selected.notes, *selected.counting_notes(walls), *_notes(walls, groups, method, phi)]
    suspects = selected.source.repeats.suspected(walls["test_id"])
    notes += [*repeat_notes(repeats), *suspect_warnings(suspects), *left_out]
    for spacing in spacings_mm:
        if nominal_spacing_mm(spacing) not in table["spacing_mm"].to_list():
            said = "No family was tested on both sides of {spacing:g mm}, so it has no row."
            notes.append(note("not-interpolated", said, spacing=spacing))
    return DesignValues(
        _without_circular(table, method).with_columns(origin),
        tuple(notes),
        selected.provenance | {"method": method, "by": by, "phi": phi},
        averages=_without_circular(design.averages(measured, phi), method).with_columns(origin),
        slender=design.slender_check(slender, table).with_columns(origin),
        tests=_without_circular(
            pl.concat([measured, slender], how="diagonal").select(shown), method
        ),
        phrases=design.group_phrases(walls, by, between),
        _walls=squat,
    )
