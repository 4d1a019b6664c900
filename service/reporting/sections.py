"""The body of a report: the factors of all cases beside the paper's, and the method."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from shearbase.analytics.reliability.assumptions import assumption_sets
from shearbase.analytics.reliability.verdicts import MISSES
from shearbase.ingest.published import citation
from shearbase.reporting.document import (
    Block,
    Bullets,
    Heading,
    Paragraph,
    Table,
    fixed,
    span,
    table_from,
)
from shearbase.reporting.results import (
    CaseResults,
    Factor,
    PrintedSet,
    Results,
    calibrated,
)
from shearbase.reporting.voice import ReportVoice


def _departs_from_paper(case: CaseResults) -> bool:
    assumed, paper = case["provenance"]["assumptions"], asdict(assumption_sets()["paper"])
    values = ("mm", "vm", "fm", "vf", "correction", "vp_floor")
    return bool(
        any(assumed[name] != paper[name] for name in values)
        or case["factors"][0]["method"] != "closed-form"
    )


def _grid(
    caption: str,
    sets: Sequence[CaseResults | PrintedSet],
    words: ReportVoice,
    starred: Sequence[str] = (),
) -> Table:
    """The layout of the paper's Table 5, by each set's first method."""
    betas = sorted({row["beta"] for one in sets for row in one["factors"]})
    rows: list[list[str]] = []
    marked = []
    for one in sets:
        first, lines = one["factors"][0], defaultdict[str, dict[float, Factor]](dict)
        for row in one["factors"]:
            if row["method"] == first["method"]:
                lines[words.load(row)][row["beta"]] = row
        name = one["name"] + (" *" if one["name"] in starred else "")
        lead = [
            name,
            str(one["n"]),
            f"{one['pm']:.2f}",
            f"{one['vp']:.2f}",
            fixed(first.get("current_phi"), ".2f"),
        ]
        for label, cells in lines.items():
            marked += [
                [len(rows), 6 + i]
                for i, b in enumerate(betas)
                if b in cells and cells[b].get("verdict") == MISSES
            ]
            rows.append(
                [
                    *lead,
                    label,
                    *(fixed(cells[b]["phi"] if b in cells else None, ".2f") for b in betas),
                ]
            )
            lead = [""] * 5
    header = [
        "Table set",
        "n",
        "Pm",
        "VP",
        "Current φ",
        "Load model",
        *(f"β\u00a0=\u00a0{beta:g}" for beta in betas),
    ]
    return Table(caption, header, rows, [i not in (0, 5) for i in range(len(header))], marked)


def _headline_row(case: CaseResults, head: Factor, words: ReportVoice) -> dict[str, str]:
    worth = head.get("n_effective")
    return {
        "Case": case["name"],
        "Load model": words.load(head),
        "n": str(case["n"]),
        "Worth": fixed(worth, ".0f" if worth and worth >= 10 else ".1f"),
        "Target β": f"{head['beta']:g}",
        "φ": fixed(head["phi"], ".2f"),
        "Interval": span(head, pattern=".2f"),
        "Current φ": fixed(head.get("current_phi"), ".2f"),
        "Its β": fixed(head.get("beta_achieved"), ".1f"),
        "Verdict": head.get("verdict") or "–",
    }


def factor_blocks(results: Results, words: ReportVoice) -> Iterator[Block]:
    yield Heading("Resistance factors")
    yield Paragraph(
        "A φ is shaded where the current factor lies above its whole interval, and so misses the "
        "target. The paper's values have no interval, so none of them is shaded.",
        "small",
    )
    if heads := calibrated(results):
        yield table_from(
            "This database's tests, and how many independent ones they are worth",
            [_headline_row(*one, words) for one in heads],
            2,
            [[i, 5] for i, (_, head) in enumerate(heads) if head.get("verdict") == MISSES],
        )
    yield Heading("From the paper's printed statistics", 3)
    yield _grid(
        "The factors of Zhang, Rogers and Schafer (“the paper”), recomputed from its n, Pm and VP",
        results["published"]["sets"],
        words,
    )
    yield Heading("From this database's own tests", 3)
    if cases := [case for case in results["cases"] if case["headline"]]:
        starred = [case["name"] for case in cases if _departs_from_paper(case)]
        yield _grid(
            "From each case's n, Pm and VP, which are not the paper's", cases, words, starred
        )
        if starred:
            yield Paragraph(
                "* Its method or assumptions differ from the paper's, so not all of the "
                "difference is the data's. The case's section states them.",
                "small",
            )
    else:
        yield Paragraph("No case has three tests that count.")
    yield Heading("The paper's totals against its own entries", 3)
    yield Paragraph(
        "The entries printed in the paper's Tables 1 to 4 do not pool to the totals that its "
        "Table 5 uses. Neither is adjusted.",
        "lead",
    )
    rows = [
        [
            r["table_set"],
            *(
                f"{r[f'printed_{n}']:{p}} / {r[f'pooled_{n}']:{p}}"
                for n, p in (("n", "d"), ("pm", ".2f"), ("vp", ".2f"), ("phi", ".2f"))
            ),
            f"{words.load(r)}, β = {r['beta']:g}",
        ]
        for r in results["published"]["audit"]
    ]
    yield Table(
        "As printed / pooled exactly from the entries that print a mean",
        ["Table set", "n", "Pm", "VP", "φ", "φ for"],
        rows,
        [False, True, True, True, True, False],
    )


def method_blocks(results: Results, words: ReportVoice) -> Iterator[Block]:
    yield Heading("Method and sources")
    yield Paragraph(
        "P is tested over predicted strength, with mean Pm and coefficient of variation VP. "
        "The closed form is φ = Cφ Mm Fm Pm exp(−β √(VM² + VF² + CP VP² + VQ²)). FORM and "
        "sampling take the resistance as lognormal. The paper takes Mm = Fm = 1, VM = 0 "
        "and VF = 0.05, with no CP. An interval is the hull of two: generalized pivots, which take "
        "P as lognormal with a program effect, and a jackknife over programs, which assumes "
        "neither."
    )
    if words.units == "us":
        yield Paragraph(
            "Metric values are converted exactly and then rounded, except screw spacings that the "
            "standards pair with whole inches. Framing is named by its designation in mils."
        )
    models = {
        m["name"]: m for case in results["cases"] for m in case["provenance"].get("load_models", [])
    }
    if rows := [
        [words.loads[name], fixed(m["c_phi"], ".2f"), fixed(m["vq"], ".2f"), m["citation"]]
        for name, m in models.items()
    ]:
        yield Table("Load models", ["Name", "Cφ", "VQ", "Basis"], rows, [False, True, True, False])
    sources = [citation("zhang"), *(case["citation"] for case in results["cases"])]
    programs = defaultdict[str, set[str]](set)
    for source in (source for case in results["cases"] for source in case["sources"]):
        programs[source["citation"] or "no citation was given."].add(source["program"])
    sources += [
        f"Tests of {'; '.join(sorted(names))}: {cited}" for cited, names in programs.items()
    ]
    yield Bullets(list(dict.fromkeys(filter(None, sources))), "small")
    record = results["record"]
    seeds = ", ".join(dict.fromkeys(str(case["seed"]) for case in record["cases"]))
    yield Paragraph(
        f"Made by shearbase {record['version']} with seed {seeds}. This run's folder records "
        "the whole configuration, from which shearbase can compute these numbers again.",
        "small",
    )
