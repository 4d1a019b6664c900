"""Pairs of tests that could be one: like walls with like peaks. `_b` marks the second test."""

import math
import re
from itertools import groupby, product

import polars as pl

from shearbase.data_schema.units import require_unit

EQUAL_FIELDS = (
    "origin system protocol sheathing_material sheathing_sides screw_size strap_count".split()
)
NEAR_FIELDS = (
    "height_mm length_mm edge_spacing_mm strap_width_mm sheathing_nominal_thickness_mm "
    "framing_nominal_thickness_mm strap_nominal_thickness_mm sheathing_thickness_mm "
    "strap_thickness_mm sheathing_fu_mpa strap_fy_mpa"
).split()
# Of ln. It spans 150 mm and 6 in, and a reported peak and that of its history.
SAME = 0.05
# How closely peaks agree beyond their rounding: to their digits, converted, or from a history.
TOLERANCES = (0.001, 0.005, 0.02)
# In which a source may have rounded its peaks.
_UNITS = {"peak_shear_kn_per_m": ("kN/m", "plf"), "peak_load_kn": ("kN", "kip")}
# More tests than this with one name, or of one wall and peak, show nothing and would take long.
CROWD = 200
_WORDS = re.compile(r"[^\W\d_]+|\d+|['′*+]")
_LABELS = {"test", "wall", "specimen", "spec", "sample", "panel", "id", "no"}
PROGRAMS = ("program", "program_b")
TESTS = ("test_id", "test_id_b")


def words_of(text: str) -> list[str]:
    return [word.lstrip("0") or "0" for word in _WORDS.findall(text.casefold())]


def compared_name(program: str, specimen: str) -> str:
    """`Balh 11C-a` or `Wall 11C-a` of Balh 2010 is `11c_A`, but `W1-1` is not `W11`."""
    words, own = words_of(specimen), {word for word in words_of(program) if len(word) > 1} | _LABELS
    while len(words) > 1 and words[0] in own and not (words[0].isdigit() and len(words[0]) < 4):
        del words[0]
    return " ".join(word if word.isdigit() else " ".join(word) for word in words)


def with_b(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.rename(lambda name: f"{name}_b")


def both_ways(pairs: pl.DataFrame) -> pl.DataFrame:
    turned = dict(zip((*TESTS, *PROGRAMS), (*TESTS[::-1], *PROGRAMS[::-1]), strict=True))
    return pl.concat([pairs, pairs.rename(turned, strict=False)], how="diagonal")


def ordered(pairs: pl.DataFrame, by: str) -> pl.DataFrame:
    """Each pair with its lesser test first."""
    is_turned = pl.col(by) > pl.col(f"{by}_b")
    return pairs.with_columns(
        pl.when(is_turned).then(other).otherwise(name).alias(name)
        for both in (TESTS, PROGRAMS)
        for name, other in (both, both[::-1])
    )


def like_walls(walls: pl.DataFrame) -> pl.DataFrame:
    """Each `wall` with every `wall_b` that it could be, itself included."""
    filled = [name for name in (*EQUAL_FIELDS, *NEAR_FIELDS) if walls[name].count()]
    keys = [name for name in EQUAL_FIELDS if name in filled and not walls[name].has_nulls()]
    agree = (
        (pl.col(name) == pl.col(f"{name}_b"))
        if name in EQUAL_FIELDS
        else (pl.col(name) / pl.col(f"{name}_b")).is_between(math.exp(-SAME), math.exp(SAME))
        for name in filled
    )
    pairs = walls.lazy().join(
        with_b(walls).lazy(), left_on=keys, right_on=[f"{k}_b" for k in keys], coalesce=False
    )
    alike = pairs.filter(*(one.fill_null(True) for one in agree))
    return alike.select("wall", "wall_b").collect(engine="streaming")


def _rounding() -> pl.Expr:
    """Half the last digit over the value, in the coarsest step that much of a program shows."""
    halves = []
    for name, units in _UNITS.items():
        for unit in units:
            value = pl.col(name) * require_unit(units[0]).factor / require_unit(unit).factor
            for digits in (2, 3):
                steps = value / 10.0 ** (value.log10().floor() + 1 - digits)
                is_round = (steps - steps.round()).abs() < 1e-5
                # One value in ten ends in a zero by chance.
                count, total = is_round.sum().over("program"), is_round.count().over("program")
                halves.append(pl.when(is_round & (count > 1 + total / 6)).then(0.5 / steps))
    return pl.max_horizontal(0.0, *halves)


def quoted_peaks(responses: pl.DataFrame, programs: pl.DataFrame) -> pl.DataFrame:
    """What a source may quote: the mean of the directions or the larger, by either basis."""
    value = pl.coalesce("peak_shear_kn_per_m", "shear_at_1_100_kn_per_m", "peak_load_kn")
    known = responses.select("test_id", "basis", "direction", *_UNITS, peak=value)
    is_quoted = (pl.col("direction") == "average") | (
        pl.col("peak") == pl.col("peak").max().over("test_id", "basis")
    )
    return (
        known.lazy()
        .filter(pl.col("peak") > 0)
        .filter(is_quoted)
        .unique(["test_id", "peak"], keep="first", maintain_order=True)
        .join(programs.lazy(), on="test_id")
        .select(
            "test_id",
            log=pl.col("peak").log(),
            rounding=_rounding(),
            is_computed=pl.col("basis") == "computed",
        )
        .with_columns(quotes=pl.len().over("test_id"))
        .collect()
    )


def closest(pairs: pl.DataFrame) -> pl.DataFrame:
    """A row for each two tests, with the `gap` between their nearest peaks."""
    return (
        pairs.filter(pl.col("test_id") < pl.col("test_id_b"))
        .with_columns(
            gap=(pl.col("log") - pl.col("log_b")).abs(),
            rounding=pl.max_horizontal("rounding", "rounding_b"),
            tries=pl.col("quotes") * pl.col("quotes_b"),
            is_computed=pl.col("is_computed") | pl.col("is_computed_b"),
            is_unlike=pl.col("is_modified") != pl.col("is_modified_b"),
        )
        .group_by(*TESTS)
        .agg(
            pl.col(*PROGRAMS, "name", "tries", "is_unlike").first(),
            pl.col("gap", "log").min(),
            pl.col("rounding", "is_computed").max(),
        )
    )


def near_pairs(tests: pl.DataFrame, alike: pl.DataFrame) -> pl.DataFrame:
    """Like walls whose peaks agree. The more coarsely rounded of the two seeks the other."""
    step, log = TOLERANCES[1], pl.col("log")
    reach = step + pl.col("rounding")
    binned = tests.lazy().with_columns(bin=(log // step).cast(pl.Int64))
    binned = binned.filter(pl.len().over("wall", "bin") <= CROWD)
    first, last = (((log + side * reach) // step).cast(pl.Int64) for side in (-1, 1))
    pairs = (
        binned.with_columns(bin=pl.int_ranges(first, last + 1))
        .explode("bin")
        .join(alike.lazy(), on="wall")
        .join(binned, left_on=["wall_b", "bin"], right_on=["wall", "bin"], suffix="_b")
        .filter((log - pl.col("log_b")).abs() <= reach, pl.col("rounding") >= pl.col("rounding_b"))
        .filter(
            (pl.col("test_id") < pl.col("test_id_b")) | (pl.col("rounding") > pl.col("rounding_b"))
        )
        .drop("wall", "wall_b", "bin")
        .collect()
    )
    turned = pairs.filter(pl.col("test_id") > pl.col("test_id_b")).rename(
        lambda name: name.removesuffix("_b") if name.endswith("_b") else f"{name}_b"
    )
    return closest(pl.concat([pairs, turned], how="diagonal"))


def meetings_of(tests: pl.DataFrame, alike: pl.DataFrame) -> pl.DataFrame:
    """The `n` tests and `peaks` of each program's wall, beside those of each like wall."""
    cells = tests.group_by("program", "wall").agg(n=pl.col("test_id").n_unique(), peaks=pl.len())
    return cells.join(alike, on="wall").join(with_b(cells), on="wall_b")


def one_to_one(pairs: pl.DataFrame) -> pl.DataFrame:
    """A test takes its nearest twin in each program, and of equally near ones that with no twin.

    No chain of twins may join two tests of one program, unless they are a pair themselves.
    """
    pairs = pairs.sort(pl.col("gap") >= 0, "is_unlike", "gap", *TESTS)
    rows = pairs.select(*TESTS, *PROGRAMS, "gap").with_row_index().rows()
    copies: dict[str, set[tuple[str, str]]] = {}
    taken: set[tuple[str, str]] = set()
    kept = set()
    for _, equally_near in groupby(rows, key=lambda row: row[-1]):
        for may_have_twin, (at, a, b, program, program_b, _) in product((0, 1), equally_near):
            ends = {(a, program_b), (b, program)}
            if taken & ends or (not may_have_twin and (a in copies or b in copies)):
                continue
            ours, theirs = copies.get(a, {(a, program)}), copies.get(b, {(b, program_b)})
            shared = {one for _, one in ours} & {one for _, one in theirs}
            if ours is theirs or program == program_b or not shared:
                kept.add(at)
                taken |= ends
                copies |= dict.fromkeys((test for test, _ in ours | theirs), ours | theirs)
    return pairs[sorted(kept)]
