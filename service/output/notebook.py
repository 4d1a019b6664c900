"""Tables, plots and notes as HTML for a notebook. Every piece of text is escaped."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape
from typing import TYPE_CHECKING

import polars as pl

from shearbase.data_schema.messages import Level, as_message
from shearbase.output.formatting import column_texts, with_one_verdict

if TYPE_CHECKING:
    from shearbase.output.charts.style import Chart

_MOST_ROWS = 30
# Else Jupyter would typeset whatever stands between two dollar signs.
_NO_MATHEMATICS = "tex2jax_ignore mathjax_ignore"


def _table(table: pl.DataFrame) -> str:
    shown = with_one_verdict(table.head(_MOST_ROWS))
    sides = ["right" if kind.is_numeric() else "left" for kind in shown.dtypes]

    def row(tag: str, cells: Iterable[str]) -> str:
        return "<tr>{}</tr>".format(
            "".join(
                f'<{tag} style="text-align:{side};white-space:nowrap">{escape(cell)}</{tag}>'
                for cell, side in zip(cells, sides, strict=True)
            )
        )

    body = "".join(row("td", cells) for cells in zip(*map(column_texts, shown), strict=True))
    is_cut = table.height > shown.height
    return (
        f'<div style="overflow-x:auto"><table><thead>{row("th", shown.columns)}</thead>'
        f"<tbody>{body}</tbody></table></div>"
    ) + (f"<p>The first {shown.height} of {table.height:,} rows.</p>" if is_cut else "")


def _picture(chart: "Chart") -> str:
    from shearbase.output.charts.style import to_png

    source = f"data:image/png;base64,{b64encode(to_png(chart)).decode()}"
    return f'<img src="{source}" alt="A plot" style="width:700px;max-width:100%">'


def _note(text: str) -> str:
    message = as_message(text)
    is_grave = message.level is not Level.NOTE or message.code == "simulated"
    return f"<li><b>{escape(text)}</b></li>" if is_grave else f"<li>{escape(text)}</li>"


def as_html(
    table: pl.DataFrame, notes: Iterable[str], *, title: str = "", charts: Iterable["Chart"] = ()
) -> str:
    heading = f"<p><b>{escape(title)}</b></p>" if title else ""
    pictures, listed = "".join(map(_picture, charts)), "".join(map(_note, notes))
    return (
        f'<div class="{_NO_MATHEMATICS}">{heading}{pictures}{_table(table)}<ul>{listed}</ul></div>'
    )
