"""Finds one test that is stored under two names, with no need of its history.

Replicates agree within 0.5% by chance, so one equal peak proves nothing. Two programs overlap if
most of their like-named tests agree, or most of one pairs off with the other, too well for chance.
Only walls of one description are compared, and a blank field agrees with anything. An overlap that
replicates could also give is not `is_sure`, and is left to a curator.
"""

import math
import re

import polars as pl

from shearbase.analytics.repeats.pairs import (
    CROWD,
    EQUAL_FIELDS,
    NEAR_FIELDS,
    PROGRAMS,
    SAME,
    TESTS,
    TOLERANCES,
    both_ways,
    closest,
    compared_name,
    like_walls,
    meetings_of,
    near_pairs,
    one_to_one,
    ordered,
    quoted_peaks,
    with_b,
    words_of,
)

# Of the difference in ln P between true replicates. They scatter more, so this errs towards chance.
_REPLICATE_DEVIATION = 0.05
# The chance of one false overlap in a whole database, and of one needless warning of a compilation.
_FALSE_ALARM, _FALSE_WARNING = 0.001, 0.05
# The share that must agree, where tight replicates might reach a mere majority.
_NEARLY_ALL = 0.9
# So many tests of like-named programs, pairing off with none left over, are copies.
_SURE_BLOCK = 6
_PLAIN_NAME = re.compile(r"(?:[^\W\d_]+ )*\d{1,2}(?: [^\W\d_])?|(?:[^\W\d_]+ ?)+")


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
    least = math.log(max(trials, 1) * len(TOLERANCES) / _FALSE_ALARM)
    return (share > 0.5) & (share > chance) & (surprise > least)


def _of_overlaps(pairs: pl.DataFrame, found: list[pl.DataFrame]) -> pl.DataFrame:
    overlaps = pl.concat(one.select(*PROGRAMS, "is_sure") for one in found)
    return pairs.join(overlaps.group_by(PROGRAMS).agg(pl.col("is_sure").any()), on=PROGRAMS)


def _by_name(tests: pl.DataFrame, alike: pl.DataFrame) -> pl.DataFrame:
    named = tests.filter(pl.col("test_id").n_unique().over("name").is_between(2, CROWD))
    pairs = named.join(with_b(named), left_on="name", right_on="name_b", coalesce=False)
    pairs = closest(pairs.join(alike, on=["wall", "wall_b"], how="semi"))
    # Such as 11C-a or E114, where few programs have it. W1 could be anyone's.
    uses = named.group_by("name").agg(pl.col("program").n_unique()).filter(pl.col("program") <= 3)
    rare = [name for name in uses["name"] if not _PLAIN_NAME.fullmatch(name)]
    is_telling = pl.col("name").is_in(rare) | (pl.col("program") == pl.col("program_b"))
    agrees = pl.col("gap") <= TOLERANCES[1]
    overlaps = ((agrees & is_telling).any() & (agrees.mean() > 0.5)).over(PROGRAMS)
    found = [pairs.filter(overlaps).with_columns(is_sure=True)]
    trials = pairs.select(PROGRAMS).n_unique()
    for tolerance in TOLERANCES:
        agrees = _agrees(tolerance)
        # Two printed peaks of one test have no cause to differ by so much.
        has_cause = pl.col("is_computed").any() | (tolerance < TOLERANCES[-1])
        counts = pairs.group_by(PROGRAMS).agg(
            compared=pl.len(),
            agree=agrees.sum(),
            chance=_chance(tolerance, pl.col("tries")).mean(),
            is_sure=has_cause | (agrees.mean() >= _NEARLY_ALL),
        )
        found.append(counts.filter(_beyond_chance(trials)))
    return _of_overlaps(pairs.filter(_agrees(SAME)), found)


def _sides(meetings: pl.DataFrame) -> pl.DataFrame:
    """Of each two programs: the fewer and the `most` tests with a like wall in the other."""
    sides = (
        meetings.group_by(*PROGRAMS, "wall")
        .agg(pl.col("n").first(), tries=(pl.col("peaks") * pl.col("peaks_b")).sum())
        .group_by(PROGRAMS)
        .agg(compared=pl.col("n").sum(), tries=pl.col("tries").sum())
    )
    return (
        both_ways(sides)
        .group_by(PROGRAMS)
        .agg(pl.col("compared", "tries").min(), most=pl.max("compared"))
    )


def _are_kin(program: str, other: str) -> bool:
    """`Ellis 2007` and `Ellis 2007 (ref)`. A line end parts a program from its source."""
    words, others = (set(words_of(name.partition("\n")[0])) for name in (program, other))
    return words <= others or others <= words


def _whole(pairs: pl.DataFrame, counts: pl.DataFrame, trials: int) -> pl.DataFrame:
    """Programs that pair off to the last test. Coarse peaks of few tests may do so by chance."""
    n = pl.col("compared")
    counts = counts.filter(pl.col("agree") == n, n > 2)
    kin = pl.Series([_are_kin(*pair) for pair in counts.select(PROGRAMS).rows()], dtype=pl.Boolean)
    is_mutual = n == pl.col("most")
    counts = counts.with_columns(is_kin=kin).filter(
        pl.col("is_kin") | (is_mutual & (n > 1 + math.log(max(trials, 1))))
    )
    paired = (
        one_to_one(pairs.join(counts, on=PROGRAMS, how="semi")).group_by(PROGRAMS).len("compared")
    )
    return counts.join(paired, on=[*PROGRAMS, "compared"], how="semi").with_columns(
        is_sure=pl.col("is_kin") & is_mutual & (n >= _SURE_BLOCK)
    )


def _rest_of_a_compilation(
    close: pl.DataFrame, counts: pl.DataFrame, sure: pl.DataFrame
) -> pl.DataFrame:
    """A program that surely copies one other needs less evidence to copy a further one, whole."""
    hubs = pl.concat(sure[name] for name in PROGRAMS).implode()
    copied = one_to_one(sure)
    used = pl.concat(copied[name] for name in TESTS).implode()
    free = close.filter(~pl.col("test_id").is_in(used), ~pl.col("test_id_b").is_in(used))
    free = free.filter(pl.col("program").is_in(hubs) | pl.col("program_b").is_in(hubs))
    paired = one_to_one(free).group_by(PROGRAMS).len("paired")
    return (
        counts.join(paired, on=PROGRAMS)
        .filter(
            pl.col("paired") >= _SURE_BLOCK, pl.col("paired") >= _NEARLY_ALL * pl.col("compared")
        )
        .with_columns(is_sure=True)
    )


def _by_pairing_off(pairs: pl.DataFrame, sides: pl.DataFrame) -> pl.DataFrame:
    pairs = pairs.filter(pl.col("program") != pl.col("program_b")).filter(
        pl.len().over(PROGRAMS) > 2
    )
    found, trials = [], sides.height // 2
    for tolerance in TOLERANCES[:2]:
        close = pairs.filter(_agrees(tolerance))
        counts = (
            close.group_by(PROGRAMS)
            .agg(pl.col("rounding").mean(), agree=pl.min_horizontal(pl.col(TESTS).n_unique()))
            .join(sides, on=PROGRAMS)
            .with_columns(chance=_chance(tolerance, pl.col("tries") / pl.col("compared")))
        )
        found.append(counts.filter(_beyond_chance(trials)).with_columns(is_sure=True))
        if tolerance == TOLERANCES[0]:
            found.append(_whole(close, counts, trials))
            strictest = close, counts
    sure = _of_overlaps(pairs, found).filter("is_sure")
    return _of_overlaps(pairs, [*found, _rest_of_a_compilation(*strictest, sure)])


def _scattered(near: pl.DataFrame, meetings: pl.DataFrame, sure: pl.DataFrame) -> pl.DataFrame:
    """A compilation may take a few tests from each program, and so is held against them all."""
    tries = (
        meetings.filter(pl.col("program") != pl.col("program_b"))
        .group_by("program", "wall")
        .agg(pl.col("n").first(), tries=(pl.col("peaks") * pl.col("peaks_b") / pl.col("n")).sum())
    )
    programs = meetings["program"].n_unique()
    near, found = near.filter(pl.col("program") != pl.col("program_b")), [sure.clear()]
    for tolerance in TOLERANCES[:2]:
        close = both_ways(near.filter(_agrees(tolerance))).sort("is_unlike", "gap", *TESTS)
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
            known = both_ways(pl.concat([sure, *found]).filter("is_sure"))
            own = close.filter(program=program).join(known, on=["test_id_b", "program"], how="anti")
            own = own.join(known, on="test_id", how="anti")
            taken = one_to_one(own.with_columns(own="program_b", program_b=pl.lit("")))
            new = taken.with_columns(program_b="own", is_sure=is_sure).select(sure.columns)
            found.append(ordered(new, "test_id"))
    return pl.concat(found)


def _by_block(pairs: pl.DataFrame, sides: pl.DataFrame) -> pl.DataFrame:
    """A program that holds its peaks twice. One peak many times over is no such block."""
    is_own = pl.col("program") == pl.col("program_b")
    equal, sides = one_to_one(pairs.filter(is_own, pl.col("gap") < 1e-6)), sides.filter(is_own)
    counts = (
        equal.group_by(PROGRAMS)
        .agg(pl.col("rounding").mean(), agree=pl.col("log").n_unique(), twins=2 * pl.len())
        .join(sides, on=PROGRAMS)
        .with_columns(
            chance=_chance(TOLERANCES[0], pl.col("tries") / pl.col("compared") - 1),
            compared=pl.col("compared") / 2,
        )
        .with_columns(is_sure=_beyond_chance(sides.height))
    )
    is_whole = pl.col("twins") >= _NEARLY_ALL * pl.col("most")
    found = counts.filter(pl.col("is_sure") | (is_whole & (pl.col("agree") > 2)))
    return _of_overlaps(equal, [found.with_columns(pl.col("is_sure") & is_whole)])


def find_repeats(tests: pl.DataFrame, responses: pl.DataFrame) -> pl.DataFrame:
    """`test_id` and `program` of each test that is also stored as `test_id_b` of `program_b`.

    Unless the pair `is_sure`, it only looks so.
    """
    walls = tests.select(*EQUAL_FIELDS, *NEAR_FIELDS).unique().with_row_index("wall")
    names = pl.Series(
        list(map(compared_name, tests["program"], tests["specimen"])), dtype=pl.String
    )
    # No ingest is recorded with a test, but another one seldom cites its source alike.
    part = pl.concat_str("program", pl.col("source", "citation").fill_null(""), separator="\n")
    is_modified = pl.any_horizontal(
        pl.col("modification", "openings", "finish").is_not_null(),
        pl.col("sheathing_position").eq_missing("centre"),
        pl.col("storeys").fill_null(1) > 1,
    )
    described = tests.select(
        "test_id",
        "program",
        *EQUAL_FIELDS,
        *NEAR_FIELDS,
        name=names,
        part=part,
        is_modified=is_modified,
    )
    known = (
        described.join(walls, on=[*EQUAL_FIELDS, *NEAR_FIELDS], nulls_equal=True)
        .drop(*EQUAL_FIELDS, *NEAR_FIELDS)
        .join(quoted_peaks(responses, described.select("test_id", program="part")), on="test_id")
    )
    if known.is_empty():
        return pl.DataFrame(
            schema={**dict.fromkeys((*TESTS, *PROGRAMS), pl.String), "is_sure": pl.Boolean}
        )
    alike, whole = like_walls(walls), known.drop("part")
    near, meetings = near_pairs(whole, alike), meetings_of(whole, alike)
    sides = _sides(meetings)
    # A like name goes before a nearer peak, which may be that of a replicate.
    found = [_by_name(whole, alike).with_columns(gap=pl.col("gap") - 1)]
    found += [_by_pairing_off(near, sides), _by_block(near, sides)]
    for own in known.filter(pl.col("part").n_unique().over("program") > 1).partition_by("program"):
        parts = own.with_columns(program="part").drop("part")
        pairs = ordered(near_pairs(parts, alike), "program")
        across = ordered(_by_pairing_off(pairs, _sides(meetings_of(parts, alike))), "test_id")
        found.append(across.with_columns(pl.lit(own["program"][0]).alias(n) for n in PROGRAMS))
    sure = one_to_one(pl.concat(found).filter("is_sure"))
    found.append(_scattered(near, meetings, sure))
    pairs = pl.concat(found).with_columns(pl.col("is_sure").any().over(TESTS))
    pairs = one_to_one(pairs.filter(pl.col("is_sure") == pl.col("is_sure").any().over(PROGRAMS)))
    return pairs.select(*TESTS, *PROGRAMS, "is_sure").sort(TESTS)
