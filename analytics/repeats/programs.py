"""Which tests and programs are one, once the repeats are known."""

from collections import Counter
from collections.abc import Container

import polars as pl

from shearbase.analytics.repeats.pairs import PROGRAMS, TESTS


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
    links = {frozenset(pair) for pair in repeats.select(PROGRAMS).rows() if pair[0] != pair[1]}
    partners = Counter(program for link in links for program in link)
    moved, spellings = {}, []
    for a, b, program, program_b in repeats.select(*TESTS, *PROGRAMS).iter_rows():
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
