"""A report as plain blocks. Renderers treat every string in them as text, never as markup."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import polars as pl

from shearbase.output.charts.style import Chart, to_svg
from shearbase.output.formatting import column_texts

# A few dozen tests support two decimals, which would leave a VP with one digit.
_PATTERNS = {"vp": ".3f", "phi_change": ".2f"}


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 2
    kind: str = "heading"


@dataclass(frozen=True)
class Paragraph:
    """`tone` is plain, lead, small, verdict, equation, conclusion or alert."""

    text: str
    tone: str = "plain"
    kind: str = "paragraph"


@dataclass(frozen=True)
class Bullets:
    lines: Sequence[str]
    tone: str = "plain"
    kind: str = "bullets"


@dataclass(frozen=True)
class Table:
    """`marked` lists the [row, column] of each cell to shade."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    right: Sequence[bool]
    marked: list[list[int]] = field(default_factory=list)
    kind: str = "table"


@dataclass(frozen=True)
class Figure:
    svg: str
    caption: str


@dataclass(frozen=True)
class Figures:
    figures: Sequence[Figure]
    kind: str = "figures"


@dataclass(frozen=True)
class PageBreak:
    kind: str = "break"


Block = Heading | Paragraph | Bullets | Table | Figures | PageBreak


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    banner: str
    blocks: Sequence[Block]


def fixed(value: float | None, pattern: str = ".3f") -> str:
    # The z keeps a value that rounds to zero from showing a minus.
    return "–" if value is None else format(value, pattern.replace(".", "z."))


def span(row: Mapping[str, Any], name: str = "phi", pattern: str = ".3f") -> str:
    """The interval of a value."""
    low, high = row.get(f"{name}_low"), row.get(f"{name}_high")
    return "no interval" if low is None else f"{low:{pattern}}–{high:{pattern}}"


def listed(names: Sequence[str], most: int = 60) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def table_of(
    caption: str, frame: pl.DataFrame, marked: Sequence[list[int]] = (), /, **titles: str
) -> Table:
    """The named columns of a frame, under their titles."""
    shown = frame.select(list(titles))
    texts = (
        [fixed(v, _PATTERNS.get(c.name, ".2f")) for v in c]
        if c.dtype.is_float()
        else column_texts(c)
        for c in shown
    )
    rows = list(zip(*texts, strict=True))
    return Table(
        caption,
        list(titles.values()),
        rows,
        [kind.is_numeric() for kind in shown.dtypes],
        list(marked),
    )


def table_from(
    caption: str,
    rows: Sequence[Mapping[str, str]],
    text_columns: int,
    marked: Sequence[list[int]] = (),
) -> Table:
    """From rows of title and text. The first `text_columns` are words, and the rest numbers."""
    right = [index >= text_columns for index in range(len(rows[0]))]
    return Table(caption, list(rows[0]), [list(row.values()) for row in rows], right, list(marked))


def numbered(blocks: Iterable[Block]) -> Iterator[Block]:
    """With a number before each caption."""
    tables, drawings = count(1), count(1)
    for block in blocks:
        if isinstance(block, Table):
            block = replace(block, caption=f"Table {next(tables)}. {block.caption}")
        elif isinstance(block, Figures):
            own = (f"Figure {next(drawings)}. {one.caption}" for one in block.figures)
            block = Figures(
                [Figure(one.svg, text) for one, text in zip(block.figures, own, strict=True)]
            )
        yield block


def figures(*charts: tuple[Chart, str]) -> Figures:
    """Charts with their captions, side by side."""
    return Figures([Figure(to_svg(chart, 760 // len(charts)), text) for chart, text in charts])
