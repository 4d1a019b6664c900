"""Finds one test that is stored under two names, with no need of its history.

Replicates agree within 0.5% by chance, so one equal peak proves nothing. Two programs overlap if
most of their like-named tests agree, or most of one pairs off with the other, too well for chance.
Only walls of one description are compared, and a blank field agrees with anything.
"""

import math
import re
from collections import Counter

import polars as pl

_EQUAL = "origin system protocol sheathing_material sheathing_sides screw_size strap_count".split()
_NEAR = (
    "height_mm length_mm edge_spacing_mm strap_width_mm sheathing_nominal_thickness_mm "
    "framing_nominal_thickness_mm strap_nominal_thickness_mm sheathing_thickness_mm "
    "strap_thickness_mm sheathing_fu_mpa strap_fy_mpa"
).split()
# Of ln. It spans 150 mm and 6 in, and a reported peak and that of its history.
_SAME = 0.05
# How closely peaks agree: to their digits, after rounding, or as computed from a history.
_TOLERANCES = (0.001, 0.005, 0.02)
# Of the difference in ln P between true replicates. They scatter more, so this errs towards chance.
_REPLICATE_DEVIATION = 0.05
# The chance of one false overlap in a whole database.
_FALSE_ALARM = 0.001
# More tests than this with one name, or of one wall and peak, show nothing and would take long.
_CROWD = 200
_WORDS = re.compile(r"[^\W\d_]+|\d+|['′*+]")
_PLAIN_NAME = re.compile(r"(?:[^\W\d_]+ )*\d{1,2}(?: [^\W\d_])?|(?:[^\W\d_]+ ?)+")
_PAIR = ("program", "program_b")
_TESTS = ("test_id", "test_id_b")


def _words(text: str) -> list[str]:
    return [word.lstrip("0") or "0" for word in _WORDS.findall(text.casefold())]


def _name(program: str, specimen: str) -> str:
    """`Balh 11C-a` of Balh 2010 is `11c_A`, but `W1-1` is not `W11`."""
    words, own = _words(specimen), {word for word in _words(program) if len(word) > 1}
    while len(words) > 1 and words[0] in own and not (words[0].isdigit() and len(words[0]) < 4):
        del words[0]
    return " ".join(word if word.isdigit() else " ".join(word) for word in words)


def _with_b(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.rename(lambda name: f"{name}_b")


def _like_walls(walls: pl.DataFrame) -> pl.DataFrame:
    """Each `wall` with every `wall_b` that it could be, itself included."""
    filled = [name for name in (*_EQUAL, *_NEAR) if walls[name].count()]
    keys = [name for name in _EQUAL if name in filled and not walls[name].has_nulls()]
    agree = (
        (pl.col(name) == pl.col(f"{name}_b"))
        if name in _EQUAL
        else (pl.col(name) / pl.col(f"{name}_b")).is_between(math.exp(-_SAME), math.exp(_SAME))
        for name in filled
    )
    pairs = walls.lazy().join(
        _with_b(walls).lazy(), left_on=keys, right_on=[f"{k}_b" for k in keys], coalesce=False
    )
    alike = pairs.filter(*(one.fill_null(True) for one in agree))
    return alike.select("wall", "wall_b").collect(engine="streaming")


def _peaks(responses: pl.DataFrame) -> pl.DataFrame:
    """What a source may quote: the mean of the directions or the larger, by either basis."""
    value = pl.coalesce("peak_shear_kn_per_m", "shear_at_1_100_kn_per_m", "peak_load_kn")
    known = responses.select("test_id", "basis", "direction", peak=value).filter(pl.col("peak") > 0)
    is_quoted = (pl.col("direction") == "average") | (
        pl.col("peak") == pl.col("peak").max().over("test_id", "basis")
    )
    peak = pl.col("peak")
    # A peak of three digits agrees by chance far more often than a finer one.
    last_digit = 10.0 ** (peak.log10().floor() - 2)
    is_coarse = ((peak / last_digit) - (peak / last_digit).round()).abs() < 1e-6
    return (
        known.filter(is_quoted)
        .unique(["test_id", "peak"])
        .select("test_id", log=peak.log(), rounding=is_coarse * last_digit / peak / 2)
        .with_columns(quotes=pl.len().over("test_id"))
    )


def _closest(pairs: pl.DataFrame) -> pl.DataFrame:
    """A row for each two tests, with the `gap` between their nearest peaks."""
    return (
        pairs.filter(pl.col("test_id") < pl.col("test_id_b"))
        .group_by(*_TESTS, *_PAIR, "name", "name_b")
        .agg(
            gap=(pl.col("log") - pl.col("log_b")).abs().min(),
            rounding=pl.min_horizontal("rounding", "rounding_b").max(),
            tries=(pl.col("quotes") * pl.col("quotes_b")).first(),
        )
    )


def _chance(tolerance: float, tries: pl.Expr) -> pl.Expr:
    """That one of so many replicates agrees within the tolerance, by the normal density at zero."""
    width = 2 * pl.max_horizontal(tolerance, "rounding")
    once = (width / (_REPLICATE_DEVIATION * math.sqrt(2 * math.pi))).clip(upper_bound=0.999)
    return 1 - (1 - once) ** tries


def _beyond_chance(trials: int) -> pl.Expr:
    """Most of `compared` tests `agree`, and Chernoff's bound on the chance of that is small."""
    share, chance = pl.col("agree") / pl.col("compared"), pl.col("chance")
    rest = pl.when(share < 1).then((1 - share) * ((1 - share) / (1 - chance)).log()).otherwise(0)
    surprise = pl.col("compared") * (share * (share / chance).log() + rest)
    least = math.log(max(trials, 1) * len(_TOLERANCES) / _FALSE_ALARM)
    return (share > 0.5) & (share > chance) & (surprise > least)


def _by_name(tests: pl.DataFrame, alike: pl.DataFrame) -> pl.DataFrame:
    named = tests.filter(pl.col("test_id").n_unique().over("name").is_between(2, _CROWD))
    pairs = named.join(_with_b(named), left_on="name", right_on="name_b", coalesce=False)
    pairs = _closest(pairs.join(alike, on=["wall", "wall_b"], how="semi"))
    # Such as 11C-a or E114, where few programs have it. W1 could be anyone's.
    uses = named.group_by("name").agg(pl.col("program").n_unique()).filter(pl.col("program") <= 3)
    rare = [name for name in uses["name"] if not _PLAIN_NAME.fullmatch(name)]
    is_telling = pl.col("name").is_in(rare) | (pl.col("program") == pl.col("program_b"))
    agrees = pl.col("gap") <= _TOLERANCES[1]
    overlaps = ((agrees & is_telling).any() & (agrees.mean() > 0.5)).over(_PAIR)
    found, trials = [pairs.filter(overlaps).select(_PAIR)], pairs.select(_PAIR).n_unique()
    for tolerance in _TOLERANCES:
        counts = pairs.group_by(_PAIR).agg(
            compared=pl.len(),
            agree=(pl.col("gap") <= tolerance).sum(),
            chance=_chance(tolerance, pl.col("tries")).mean(),
        )
        found.append(counts.filter(_beyond_chance(trials)).select(_PAIR))
    return pairs.filter(pl.col("gap") <= _SAME).join(pl.concat(found), on=_PAIR, how="semi")


def _one_to_one(pairs: pl.DataFrame) -> pl.DataFrame:
    """In each two programs, a test takes the nearest one that is still free."""
    taken: set[tuple[str, str]] = set()
    kept, pairs = [], pairs.sort("gap", *_TESTS)
    for a, b, program, program_b in pairs.select(*_TESTS, *_PAIR).iter_rows():
        kept.append(not taken & (ends := {(a, program_b), (b, program)}))
        taken |= ends if kept[-1] else set()
    return pairs.filter(pl.Series(kept, dtype=pl.Boolean))


def _by_pairing_off(tests: pl.DataFrame, alike: pl.DataFrame) -> pl.DataFrame:
    binned = tests.with_columns(bin=(pl.col("log") / _TOLERANCES[1]).floor())
    binned = binned.filter(pl.len().over("wall", "bin") <= _CROWD)
    near = pl.concat(binned.with_columns(pl.col("bin") + step) for step in (-1, 0, 1))
    pairs = near.join(alike, on="wall").join(
        _with_b(binned), left_on=["wall_b", "bin"], right_on=["wall_b", "bin_b"]
    )
    pairs = _closest(pairs.filter(pl.col("program") != pl.col("program_b")))
    pairs = pairs.filter(pl.col("gap") <= _TOLERANCES[1]).filter(pl.len().over(_PAIR) > 2)
    if pairs.is_empty():
        return pairs
    # For each program against each other: its tests that have a like wall there, and their tries.
    cells = tests.group_by("program", "wall").agg(n=pl.col("test_id").n_unique(), peaks=pl.len())
    sides = (
        cells.join(alike, on="wall")
        .join(_with_b(cells), on="wall_b")
        .group_by(*_PAIR, "wall")
        .agg(pl.col("n").first(), tries=(pl.col("peaks") * pl.col("peaks_b")).sum())
        .group_by(_PAIR)
        .agg(compared=pl.col("n").sum(), tries=pl.col("tries").sum())
    )
    sides = pl.concat(
        [sides, sides.rename({"program": "program_b", "program_b": "program"})], how="diagonal"
    )
    smaller = sides.group_by(_PAIR).agg(pl.col("compared", "tries").min())
    found = []
    for tolerance in _TOLERANCES[:2]:
        counts = (
            pairs.filter(pl.col("gap") <= tolerance)
            .group_by(_PAIR)
            .agg(pl.col("rounding").mean(), agree=pl.min_horizontal(pl.col(_TESTS).n_unique()))
            .join(smaller, on=_PAIR)
            .with_columns(chance=_chance(tolerance, pl.col("tries") / pl.col("compared")))
        )
        found.append(counts.filter(_beyond_chance(smaller.height // 2)).select(_PAIR))
    return pairs.join(pl.concat(found), on=_PAIR, how="semi")


def find_repeats(tests: pl.DataFrame, responses: pl.DataFrame) -> pl.DataFrame:
    """`test_id` and `program` of each test that is also stored as `test_id_b` of `program_b`."""
    described = tests.select("test_id", "program", "specimen", *_EQUAL, *_NEAR)
    walls = described.select(*_EQUAL, *_NEAR).unique().with_row_index("wall")
    names = map(_name, tests["program"], tests["specimen"])
    known = (
        described.with_columns(name=pl.Series(list(names), dtype=pl.String))
        .join(walls, on=[*_EQUAL, *_NEAR], nulls_equal=True)
        .select("test_id", "program", "name", "wall")
        .join(_peaks(responses), on="test_id")
    )
    if known.is_empty():
        return pl.DataFrame(schema=dict.fromkeys((*_TESTS, *_PAIR), pl.String))
    alike = _like_walls(walls)
    # A like name goes before a nearer peak, which may be that of a replicate.
    named = _by_name(known, alike).with_columns(gap=pl.col("gap") - 1)
    pairs = _one_to_one(pl.concat([named, _by_pairing_off(known, alike)]))
    return pairs.select(*_TESTS, *_PAIR).sort(_TESTS)


def same_groups(pairs: list[tuple[str, str]]) -> list[list[str]]:
    """The names that the pairs join, directly or through others."""
    group_of: dict[str, set[str]] = {}
    for first, second in pairs:
        joined = group_of.get(first, {first}) | group_of.get(second, {second})
        group_of |= dict.fromkeys(joined, joined)
    return sorted(map(list, {tuple(sorted(group)) for group in group_of.values()}))


def own_programs(repeats: pl.DataFrame) -> tuple[dict[str, str], list[list[str]]]:
    """Copies must not pass for a further program, which would narrow the interval.

    A program that overlaps several others is a compilation, so each of its copies gets the program
    of its twin. The others that overlap are one program under several names.
    """
    links = {frozenset(pair) for pair in repeats.select(_PAIR).rows() if pair[0] != pair[1]}
    partners = Counter(program for link in links for program in link)
    moved, spellings = {}, []
    for a, b, program, program_b in repeats.iter_rows():
        if partners[program] > partners[program_b]:
            moved[a] = program_b
        elif partners[program] < partners[program_b]:
            moved[b] = program
        elif program != program_b:
            spellings.append((program, program_b))
    return moved, same_groups(spellings)
