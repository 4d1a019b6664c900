"""The working behind a series' strength, phi and Omega, on a page of HTML or PDF."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import polars as pl

from shearbase.analytics.qualification import OMEGA_TIMES_PHI, Basis
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.messages import as_message
from shearbase.data_schema.writing import write_whole
from shearbase.output.typesetting import html_of, pdf_of
from shearbase.version import __version__

Row = Mapping[str, Any]
_TEMPLATES = Path(__file__).parent / "templates"
_TITLE = "Strength by tests: AISI S100-16, section K2.1"


def _text(value: float | None, pattern: str = ".3f") -> str:
    return "–" if value is None else format(value, pattern)


def _table(title: str, header: str, rows: Sequence[Sequence[str]]) -> dict[str, Any]:
    return {"title": title, "header": header.split("|"), "rows": rows}


def _specimen(test: Row) -> list[str]:
    is_dropped = test["scaled_kn_per_m"] is None
    return [
        test["specimen"],
        _text(test["peak_shear_kn_per_m"]),
        _text(test["strength_share"], ".4f"),
        _text(test["thickness_share"], ".4f"),
        _text(test["scaled_kn_per_m"]),
        _text(test["deviation"], "+z.1%"),
        f"Dropped: {test['reason'] or 'no reason given'}" if is_dropped else test["note"] or "",
    ]


def _working(row: Row, basis: Basis) -> list[list[str]]:
    assumed, loads, (c_phi, vq) = basis.assumed, basis.loads, basis.loads.moments
    steps = [
        ["Mean peak", f"{row['raw_mean_kn_per_m']:.3f} kN/m", f"Of {row['n']} tests, as tested"],
        ["Rn", f"{row['rn_kn_per_m']:.3f} kN/m", "The mean of the scaled results, so Pm = 1"],
        [
            "VP",
            f"{row['vp']:.4f}",
            f"The larger of the scaled results' {row['vp_tested']:.4f} and {assumed.vp_floor:g}",
        ],
        ["CP", f"{row['cp']:.3f}", "(1 + 1/n)(n − 1)/(n − 3), and 5.7 for n = 3"],
        [
            "Mm, VM, Fm, VF",
            ", ".join(f"{v:.2f}" for v in (assumed.mm, assumed.vm, assumed.fm, assumed.vf)),
            assumed.title,
        ],
        ["Cφ, VQ, β", f"{c_phi:.4g}, {vq:.3g}, {basis.beta:g}", loads.title or loads.name],
        ["φ", f"{row['phi']:.3f}", "Cφ Mm Fm Pm exp(−β √(VM² + VF² + CP VP² + VQ²))"],
        ["φ Rn", f"{row['phi'] * row['rn_kn_per_m']:.3f} kN/m", "Design strength"],
    ]
    if omega := row["omega"]:
        steps.append(["Ω", f"{omega:.3f}", f"{OMEGA_TIMES_PHI:g}/φ"])
        steps.append(["Rn/Ω", f"{row['rn_kn_per_m'] / omega:.3f} kN/m", "Allowable strength"])
    return steps


def page_of(
    row: Row, tests: pl.DataFrame, rules: pl.DataFrame, basis: Basis, notes: Sequence[str]
) -> dict[str, Any]:
    words = {True: "Met", False: "NOT MET", None: "Not checked"}
    checks = [
        [rule, words[holds], finding]
        for rule, holds, finding in rules.select("rule", "holds", "finding").iter_rows()
    ]
    tables = [
        _table(
            "Specimens",
            "Specimen|Peak, kN/m|Strength scale|Thickness scale|Scaled, kN/m|Deviation|Note",
            [_specimen(test) for test in tests.iter_rows(named=True)],
        ),
        _table("Rules", "Rule|Status|Finding", checks),
    ]
    verdict = "Does not qualify, so no Rn, φ or Ω is given."
    if row["qualifies"]:
        tables.append(_table("Calculation", "Quantity|Value|From", _working(row, basis)))
        verdict = f"Rn = {row['rn_kn_per_m']:.3f} kN/m, φ = {row['phi']:.3f}"
        verdict += f", Ω = {row['omega']:.3f}" if row["omega"] else ""
    warnings = ["SIMULATED DATA: these tests are not real."] if row["origin"] == "simulated" else []
    return {
        "series": row["series"],
        "verdict": verdict,
        "qualifies": row["qualifies"],
        "warnings": [*warnings, *basis.nonstandard],
        "tables": tables,
        "notes": [
            "The scales are min(1, specified/measured) of the sheet's Fu or the strap's Fy, and "
            "of its thickness.",
            *(as_message(one).what for one in notes),
        ],
    }


def write_calculation_sheet(path: Path, pages: Sequence[Row]) -> None:
    if path.suffix.lower() not in (".pdf", ".html"):
        raise InputError(
            f"Cannot write a calculation sheet as {path.name}. End it in .pdf or .html."
        )
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: its folder does not exist. Create it.")
    sheet = {"title": _TITLE, "footer": f"shearbase {__version__}", "pages": pages}
    if path.suffix.lower() == ".pdf":
        write_whole(path, pdf_of(_TEMPLATES / "calculation_sheet.typ", json.dumps(sheet)))
    else:
        write_whole(path, html_of(_TEMPLATES / "calculation_sheet.html", sheet))
