"""Finds one test that is stored under two names, with no need of its history.

Replicates agree within 0.5% by chance, so one equal peak proves nothing. Two programs overlap if
most of their like-named tests agree, or most of one pairs off with the other, too well for chance.
Only walls of one description are compared, and a blank field agrees with anything. An overlap that
replicates could also give is not `is_sure`, and is left to a curator.
"""

import math
import re
from collections import Counter
from collections.abc import Container
from itertools import groupby, product

import polars as pl

from shearbase.data_schema.units import require_unit

_EQUAL = "origin system protocol sheathing_material sheathing_sides screw_size strap_count".split()
_NEAR = (
    "height_mm length_mm edge_spacing_mm strap_width_mm sheathing_nominal_thickness_mm "
    "framing_nominal_thickness_mm strap_nominal_thickness_mm sheathing_thickness_mm "
    "strap_thickness_mm sheathing_fu_mpa strap_fy_mpa"
).split()
# Of ln. It spans 150 mm and 6 in, and a reported peak and that of its history.
_SAME = 0.05
# How closely peaks agree beyond their rounding: to their digits, converted, or from a history.
_TOLERANCES = (0.001, 0.005, 0.02)
# Of the difference in ln P between true replicates. They scatter more, so this errs towards chance.
_REPLICATE_DEVIATION = 0.05
# The chance of one false overlap in a whole database, and of one needless warning of a compilation.
_FALSE_ALARM, _FALSE_WARNING = 0.001, 0.05
# The share that must agree, where tight replicates might reach a mere majority.
_NEARLY_ALL = 0.9
# So many tests of like-named programs, pairing off with none left over, are copies.
_SURE_BLOCK = 6
# In which a source may have rounded its peaks.
_UNITS = {"peak_shear_kn_per_m": ("kN/m", "plf"), "peak_load_kn": ("kN", "kip")}
# More tests than this with one name, or of one wall and peak, show nothing and would take long.
_CROWD = 200
_WORDS = re.compile(r"[^\W\d_]+|\d+|['′*+]")
_PLAIN_NAME = re.compile(r"(?:[^\W\d_]+ )*\d{1,2}(?: [^\W\d_])?|(?:[^\W\d_]+ ?)+")
_LABELS = {"test", "wall", "specimen", "spec", "sample", "panel", "id", "no"}
_PAIR = ("program", "program_b")
_TESTS = ("test_id", "test_id_b")


def _words(text: str) -> list[str]:
    return [word.lstrip("0") or "0" for word in _WORDS.findall(text.casefold())]


def _name(program: str, specimen: str) -> str:
    """`Balh 11C-a` or `Wall 11C-a` of Balh 2010 is `11c_A`, but `W1-1` is not `W11`."""
    words, own = _words(specimen), {word for word in _words(program) if len(word) > 1} | _LABELS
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


def _peaks(responses: pl.DataFrame, programs: pl.DataFrame) -> pl.DataFrame:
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


def _closest(pairs: pl.DataFrame) -> pl.DataFrame:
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
        .group_by(*_TESTS)
        .agg(
            pl.col(*_PAIR, "name", "tries", "is_unlike").first(),
            pl.col("gap", "log").min(),
            pl.col("rounding", "is_computed").max(),
        )
    )


def _agrees(tolerance: float) -> pl.Expr:
    return pl.col("gap") <= tolerance + pl.col("rounding")


def _chance(tolerance: float, tries: pl.Expr) -> pl.Expr:
    """That one of so many replicates agrees within the tolerance, by the normal density at zero."""
    width = 2 * (tolerance + pl.col("rounding"))
    once = (width / (_REPLICATE_DEVIATION * math.sqrt(2 * math.pi))).clip(upper_bound=0.999)
    return 1 - (1 - once) ** tries


def _beyond_chance(trials: int) -> pl.Expr:
    """Most of `compared` tests `agree`, and Chernoff's bound on the chance of that is small."""
    share, chance = pl.col("agree") / pl.col("compared"), pl.col("chance")
    rest = pl.when(share < 1).then((1 - share) * ((1 - share) / (1 - chance)).log()).otherwise(0)
    surprise = pl.col("compared") * (share * (share / chance).log() + rest)
    least = math.log(max(trials, 1) * len(_TOLERANCES) / _FALSE_ALARM)
    return (share > 0.5) & (share > chance) & (surprise > least)


def _of_overlaps(pairs: pl.DataFrame, found: list[pl.DataFrame]) -> pl.DataFrame:
    overlaps = pl.concat(one.select(*_PAIR, "is_sure") for one in found)
    return pairs.join(overlaps.group_by(_PAIR).agg(pl.col("is_sure").any()), on=_PAIR)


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
    found = [pairs.filter(overlaps).with_columns(is_sure=True)]
    trials = pairs.select(_PAIR).n_unique()
    for tolerance in _TOLERANCES:
        agrees = _agrees(tolerance)
        # Two printed peaks of one test have no cause to differ by so much.
        has_cause = pl.col("is_computed").any() | (tolerance < _TOLERANCES[-1])
        counts = pairs.group_by(_PAIR).agg(
            compared=pl.len(),
            agree=agrees.sum(),
            chance=_chance(tolerance, pl.col("tries")).mean(),
            is_sure=has_cause | (agrees.mean() >= _NEARLY_ALL),
        )
        found.append(counts.filter(_beyond_chance(trials)))
    return _of_overlaps(pairs.filter(_agrees(_SAME)), found)


def _one_to_one(pairs: pl.DataFrame) -> pl.DataFrame:
    """A test takes its nearest twin in each program, and of equally near ones that with no twin.

    No chain of twins may join two tests of one program, unless they are a pair themselves.
    """
    pairs = pairs.sort(pl.col("gap") >= 0, "is_unlike", "gap", *_TESTS)
    rows = pairs.select(*_TESTS, *_PAIR, "gap").with_row_index().rows()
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


def _near(tests: pl.DataFrame, alike: pl.DataFrame) -> pl.DataFrame:
    """Like walls whose peaks agree. The more coarsely rounded of the two seeks the other."""
    step, log = _TOLERANCES[1], pl.col("log")
    reach = step + pl.col("rounding")
    binned = tests.lazy().with_columns(bin=(log // step).cast(pl.Int64))
    binned = binned.filter(pl.len().over("wall", "bin") <= _CROWD)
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
    return _closest(pl.concat([pairs, turned], how="diagonal"))


def _sides(tests: pl.DataFrame, alike: pl.DataFrame) -> pl.DataFrame:
    """Of each two programs: the fewer and the `most` tests with a like wall in the other."""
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
    return sides.group_by(_PAIR).agg(pl.col("compared", "tries").min(), most=pl.max("compared"))


def _are_kin(program: str, other: str) -> bool:
    """`Ellis 2007` and `Ellis 2007 (ref)`. A line end parts a program from its source."""
    words, others = (set(_words(name.partition("\n")[0])) for name in (program, other))
    return words <= others or others <= words


def _whole(pairs: pl.DataFrame, counts: pl.DataFrame, trials: int) -> pl.DataFrame:
    """Programs that pair off to the last test. Coarse peaks of few tests may do so by chance."""
    n = pl.col("compared")
    counts = counts.filter(pl.col("agree") == n, n > 2)
    kin = pl.Series([_are_kin(*pair) for pair in counts.select(_PAIR).rows()], dtype=pl.Boolean)
    is_mutual = n == pl.col("most")
    counts = counts.with_columns(is_kin=kin).filter(
        pl.col("is_kin") | (is_mutual & (n > 1 + math.log(max(trials, 1))))
    )
    paired = _one_to_one(pairs.join(counts, on=_PAIR, how="semi")).group_by(_PAIR).len("compared")
    return counts.join(paired, on=[*_PAIR, "compared"], how="semi").with_columns(
        is_sure=pl.col("is_kin") & is_mutual & (n >= _SURE_BLOCK)
    )


def _rest_of_a_compilation(
    close: pl.DataFrame, counts: pl.DataFrame, sure: pl.DataFrame
) -> pl.DataFrame:
    """A program that surely copies one other needs less evidence to copy a further one, whole."""
    hubs = pl.concat(sure[name] for name in _PAIR).implode()
    copied = _one_to_one(sure)
    used = pl.concat(copied[name] for name in _TESTS).implode()
    free = close.filter(~pl.col("test_id").is_in(used), ~pl.col("test_id_b").is_in(used))
    free = free.filter(pl.col("program").is_in(hubs) | pl.col("program_b").is_in(hubs))
    paired = _one_to_one(free).group_by(_PAIR).len("paired")
    return (
        counts.join(paired, on=_PAIR)
        .filter(
            pl.col("paired") >= _SURE_BLOCK, pl.col("paired") >= _NEARLY_ALL * pl.col("compared")
        )
        .with_columns(is_sure=True)
    )


def _by_pairing_off(pairs: pl.DataFrame, sides: pl.DataFrame) -> pl.DataFrame:
    pairs = pairs.filter(pl.col("program") != pl.col("program_b")).filter(pl.len().over(_PAIR) > 2)
    found, trials = [], sides.height // 2
    for tolerance in _TOLERANCES[:2]:
        close = pairs.filter(_agrees(tolerance))
        counts = (
            close.group_by(_PAIR)
            .agg(pl.col("rounding").mean(), agree=pl.min_horizontal(pl.col(_TESTS).n_unique()))
            .join(sides, on=_PAIR)
            .with_columns(chance=_chance(tolerance, pl.col("tries") / pl.col("compared")))
        )
        found.append(counts.filter(_beyond_chance(trials)).with_columns(is_sure=True))
        if tolerance == _TOLERANCES[0]:
            found.append(_whole(close, counts, trials))
            strictest = close, counts
    sure = _of_overlaps(pairs, found).filter("is_sure")
    return _of_overlaps(pairs, [*found, _rest_of_a_compilation(*strictest, sure)])


def _both_ways(pairs: pl.DataFrame) -> pl.DataFrame:
    turned = dict(zip((*_TESTS, *_PAIR), (*_TESTS[::-1], *_PAIR[::-1]), strict=True))
    return pl.concat([pairs, pairs.rename(turned, strict=False)], how="diagonal")


def _scattered(
    near: pl.DataFrame, tests: pl.DataFrame, alike: pl.DataFrame, sure: pl.DataFrame
) -> pl.DataFrame:
    """A compilation may take a few tests from each program, and so is held against them all."""
    cells = tests.group_by("program", "wall").agg(n=pl.col("test_id").n_unique(), peaks=pl.len())
    others = cells.join(alike, on="wall").join(_with_b(cells), on="wall_b")
    tries = (
        others.filter(pl.col("program") != pl.col("program_b"))
        .group_by("program", "wall")
        .agg(pl.col("n").first(), tries=(pl.col("peaks") * pl.col("peaks_b") / pl.col("n")).sum())
    )
    programs = cells["program"].n_unique()
    near, found = near.filter(pl.col("program") != pl.col("program_b")), [sure.clear()]
    for tolerance in _TOLERANCES[:2]:
        close = _both_ways(near.filter(_agrees(tolerance))).sort("is_unlike", "gap", *_TESTS)
        nearest = close.unique("test_id", keep="first", maintain_order=True)
        agreeing = nearest.group_by("program").agg(pl.col("rounding").median(), agree=pl.len())
        chances = tries.join(agreeing, on="program").group_by("program", "agree")
        counts = chances.agg(
            compared=pl.sum("n"),
            chance=(_chance(tolerance, pl.col("tries")) * pl.col("n")).sum() / pl.sum("n"),
        ).with_columns(is_sure=_beyond_chance(programs))
        is_odd = programs * pl.col("chance") ** pl.col("agree") < _FALSE_WARNING
        counts = counts.filter(
            pl.col("agree") >= _NEARLY_ALL * pl.col("compared"), pl.col("is_sure") | is_odd
        ).sort("agree", "program", descending=True)
        # The largest comes first, since a program that it copies whole also agrees throughout.
        for program, is_sure in counts.select("program", "is_sure").rows():
            known = _both_ways(pl.concat([sure, *found]).filter("is_sure"))
            own = close.filter(program=program).join(known, on=["test_id_b", "program"], how="anti")
            own = own.join(known, on="test_id", how="anti")
            taken = _one_to_one(own.with_columns(own="program_b", program_b=pl.lit("")))
            new = taken.with_columns(program_b="own", is_sure=is_sure).select(sure.columns)
            found.append(_ordered(new, "test_id"))
    return pl.concat(found)


def _by_block(pairs: pl.DataFrame, sides: pl.DataFrame) -> pl.DataFrame:
    """A program that holds its peaks twice. One peak many times over is no such block."""
    is_own = pl.col("program") == pl.col("program_b")
    equal, sides = _one_to_one(pairs.filter(is_own, pl.col("gap") < 1e-6)), sides.filter(is_own)
    counts = (
        equal.group_by(_PAIR)
        .agg(pl.col("rounding").mean(), agree=pl.col("log").n_unique(), twins=2 * pl.len())
        .join(sides, on=_PAIR)
        .with_columns(
            chance=_chance(_TOLERANCES[0], pl.col("tries") / pl.col("compared") - 1),
            compared=pl.col("compared") / 2,
        )
        .with_columns(is_sure=_beyond_chance(sides.height))
    )
    is_whole = pl.col("twins") >= _NEARLY_ALL * pl.col("most")
    found = counts.filter(pl.col("is_sure") | (is_whole & (pl.col("agree") > 2)))
    return _of_overlaps(equal, [found.with_columns(pl.col("is_sure") & is_whole)])


def _ordered(pairs: pl.DataFrame, by: str) -> pl.DataFrame:
    """Each pair with its lesser test first."""
    is_turned = pl.col(by) > pl.col(f"{by}_b")
    return pairs.with_columns(
        pl.when(is_turned).then(other).otherwise(name).alias(name)
        for both in (_TESTS, _PAIR)
        for name, other in (both, both[::-1])
    )


def find_repeats(tests: pl.DataFrame, responses: pl.DataFrame) -> pl.DataFrame:
    """`test_id` and `program` of each test that is also stored as `test_id_b` of `program_b`.

    Unless the pair `is_sure`, it only looks so.
    """
    walls = tests.select(*_EQUAL, *_NEAR).unique().with_row_index("wall")
    names = pl.Series(list(map(_name, tests["program"], tests["specimen"])), dtype=pl.String)
    # No ingest is recorded with a test, but another one seldom cites its source alike.
    part = pl.concat_str("program", pl.col("source", "citation").fill_null(""), separator="\n")
    is_modified = pl.any_horizontal(
        pl.col("modification", "openings", "finish").is_not_null(),
        pl.col("sheathing_position").eq_missing("centre"),
        pl.col("storeys").fill_null(1) > 1,
    )
    described = tests.select(
        "test_id", "program", *_EQUAL, *_NEAR, name=names, part=part, is_modified=is_modified
    )
    known = (
        described.join(walls, on=[*_EQUAL, *_NEAR], nulls_equal=True)
        .drop(*_EQUAL, *_NEAR)
        .join(_peaks(responses, described.select("test_id", program="part")), on="test_id")
    )
    if known.is_empty():
        return pl.DataFrame(
            schema={**dict.fromkeys((*_TESTS, *_PAIR), pl.String), "is_sure": pl.Boolean}
        )
    alike, whole = _like_walls(walls), known.drop("part")
    near, sides = _near(whole, alike), _sides(whole, alike)
    # A like name goes before a nearer peak, which may be that of a replicate.
    found = [_by_name(whole, alike).with_columns(gap=pl.col("gap") - 1)]
    found += [_by_pairing_off(near, sides), _by_block(near, sides)]
    for own in known.filter(pl.col("part").n_unique().over("program") > 1).partition_by("program"):
        parts = own.with_columns(program="part").drop("part")
        pairs = _ordered(_near(parts, alike), "program")
        across = _ordered(_by_pairing_off(pairs, _sides(parts, alike)), "test_id")
        found.append(across.with_columns(pl.lit(own["program"][0]).alias(n) for n in _PAIR))
    sure = _one_to_one(pl.concat(found).filter("is_sure"))
    found.append(_scattered(near, whole, alike, sure))
    pairs = pl.concat(found).with_columns(pl.col("is_sure").any().over(_TESTS))
    pairs = _one_to_one(pairs.filter(pl.col("is_sure") == pl.col("is_sure").any().over(_PAIR)))
    return pairs.select(*_TESTS, *_PAIR, "is_sure").sort(_TESTS)


def same_groups(pairs: list[tuple[str, str]]) -> list[list[str]]:
    """The names that the pairs join, directly or through others."""
    group_of: dict[str, set[str]] = {}
    for first, second in pairs:
        joined = group_of.get(first, {first}) | group_of.get(second, {second})
        group_of |= dict.fromkeys(joined, joined)
    return sorted(map(list, {tuple(sorted(group)) for group in group_of.values()}))


def own_programs(
    repeats: pl.DataFrame, known: Container[str]
) -> tuple[dict[str, str], list[list[str]]]:
    """Copies must not pass for a further program, which would narrow the interval.

    A program that overlaps several others is a compilation, unless it is `known` for one program,
    so each of its copies gets the program of its twin. The others that overlap are one program
    under several names.
    """
    links = {frozenset(pair) for pair in repeats.select(_PAIR).rows() if pair[0] != pair[1]}
    partners = Counter(program for link in links for program in link)
    moved, spellings = {}, []
    for a, b, program, program_b in repeats.select(*_TESTS, *_PAIR).iter_rows():
        if partners[program] == partners[program_b]:
            spellings += [(program, program_b)] if program != program_b else []
        elif (program not in known, partners[program]) > (
            program_b not in known,
            partners[program_b],
        ):
            moved[a] = program_b
        else:
            moved[b] = program
    return moved, same_groups(spellings)
