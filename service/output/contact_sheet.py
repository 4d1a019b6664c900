"""Many curves with their envelopes on a few pages, as HTML or PDF.

They are drawn directly, since a chart library takes minutes over 700 of them.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.writing import write_whole
from shearbase.output.charts.style import PALETTE
from shearbase.output.typesetting import html_of, pdf_of

Line = tuple[Floats | Sequence[float], Floats | Sequence[float]]
_TEMPLATES = Path(__file__).parent / "templates"
_WIDTH, _HEIGHT, _MARGIN = 600, 440, 26
_LEGEND = (
    "Grey is the record, orange its envelope and blue the EEEP curve. The numbers are the "
    "extremes of each axis. Tests in doubt come first."
)


@dataclass(frozen=True)
class Panel:
    """Panels of a lower `rank` come first."""

    title: str
    verdict: str
    flags: str
    rank: int
    is_doubtful: bool
    curve: Line
    envelopes: Sequence[Line]
    fits: Sequence[Line]


def _svg(panel: Panel) -> str:
    everything = np.hstack(
        [np.array(one) for one in (panel.curve, *panel.envelopes, *panel.fits, ([0], [0]))]
    )
    low, high = np.nanmin(everything, axis=1), np.nanmax(everything, axis=1)
    scale = (np.array([_WIDTH, _HEIGHT]) - 2 * _MARGIN) / np.where(high > low, high - low, 1)

    def drawn(line: Line, colour: str, width: float) -> str:
        places = (np.array(line).T - low) * scale + _MARGIN
        places = places[np.isfinite(places).all(axis=1)].round().astype(int).tolist()
        points = " ".join(f"{x},{_HEIGHT - y}" for x, y in places)
        return f'<polyline points="{points}" stroke="{colour}" stroke-width="{width}"/>'

    def written(x: int, y: int, anchor: str, text: str) -> str:
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>'

    axes = (([low[0], high[0]], [0, 0]), ([0, 0], [low[1], high[1]]))
    lines = [
        *(drawn(axis, "#ccc", 1.5) for axis in axes),
        drawn(panel.curve, "#888", 1),
        *(drawn(line, PALETTE[0], 2) for line in panel.fits),
        *(drawn(line, PALETTE[5], 3.5) for line in panel.envelopes),
    ]
    labels = [
        written(2, 22, "start", f"{low[1]:z.3g} to {high[1]:z.3g} kN"),
        written(_WIDTH - 2, _HEIGHT - 4, "end", f"{low[0]:z.3g} to {high[0]:z.3g} mm"),
    ]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}">'
        f'<g fill="none" stroke-linejoin="round">{"".join(lines)}</g>'
        '<g font-size="24" font-family="Liberation Sans, Arial, sans-serif" fill="#555">'
        f"{''.join(labels)}</g></svg>"
    )


def require_sheet_name(path: Path) -> None:
    if path.suffix.lower() not in (".pdf", ".html"):
        raise InputError(f"Cannot write a contact sheet as {path.name}. End it in .pdf or .html.")
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: its folder does not exist. Create it.")


def write_contact_sheet(path: Path, panels: Iterable[Panel], subtitle: str) -> None:
    require_sheet_name(path)
    drawn = [
        {
            name: getattr(panel, name)
            for name in ("title", "verdict", "flags", "rank", "is_doubtful")
        }
        | {"svg": _svg(panel)}
        for panel in panels
    ]
    if not drawn:
        raise InputError("No selected test has a history, so there is no contact sheet to draw.")
    drawn.sort(key=lambda one: (one["rank"], one["title"]))
    sheet = {"title": "Curves and envelopes", "about": f"{subtitle} {_LEGEND}", "panels": drawn}
    if path.suffix.lower() == ".pdf":
        write_whole(path, pdf_of(_TEMPLATES / "contact_sheet.typ", json.dumps(sheet)))
    else:
        write_whole(path, html_of(_TEMPLATES / "contact_sheet.html", sheet))
