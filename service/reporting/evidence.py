"""The section of a report that gives one case's evidence."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from shearbase.analytics.reliability.verdicts import MISSES
from shearbase.output.charts import calibration as charts
from shearbase.output.charts import committee
from shearbase.reporting.document import (
    Block,
    Bullets,
    Heading,
    Paragraph,
    Table,
    figures,
    fixed,
    listed,
    span,
    table_from,
    table_of,
)
from shearbase.reporting.results import (
    CaseResults,
    Row,
    frame,
    has_asd,
    is_canadian,
)
from shearbase.reporting.summary import findings_blocks
from shearbase.reporting.voice import ReportVoice
from shearbase.results.titles import METHOD_TITLES

_MOST_REASONS = 8
# An entry's φ has no interval, so it gets no verdict.
_STATUSES = {"meets target": "φ at or over the current", "falls short": "φ under the current"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _probability(value: float | None) -> str:
    if not value:
        return "–"
    digit, power = f"{value:.0e}".split("e")
    return f"{digit} \N{MULTIPLICATION SIGN} 10{str(int(power)).translate(_RAISED)}"


def _methods_table(case: CaseResults, beta: float, words: ReportVoice) -> Table:
    shown = [row for row in case["factors"] if row["beta"] == beta]
    is_asd = has_asd(case["provenance"])
    rows = [
        {
            "Load model": words.load(row),
            "Method": METHOD_TITLES[row["method"]],
            "φ": fixed(row["phi"], ".2f"),
            "Interval": span(row, pattern=".2f"),
            "Verdict": row.get("verdict") or "–",
            "Predictive φ": fixed(row.get("phi_predictive"), ".2f"),
            "ASD Ω": fixed(row["omega"] if is_asd and not is_canadian(row) else None, ".2f"),
            "Current β": fixed(row.get("beta_achieved"), ".1f"),
            "Failure probability": _probability(row.get("pf_achieved")),
            "Share of R": fixed(row.get("importance_resistance"), ".0%"),
        }
        for row in shown
    ]
    filled = [title for title in rows[0] if any(row[title] != "–" for row in rows)]
    marked = [[index, 2] for index, row in enumerate(shown) if row.get("verdict") == MISSES]
    caption = f"At β = {beta:g}" + (
        ", and what the current factor achieves" if "Current β" in filled else ""
    )
    return table_from(caption, [{title: row[title] for title in filled} for row in rows], 2, marked)


def _methods_note(case: CaseResults, words: ReportVoice) -> str:
    rows, lines = case["factors"], []
    if any(row.get("importance_resistance") for row in rows):
        lines.append("Share of R is FORM's importance factor of the resistance.")
    if error := max(row.get("phi_se") or 0 for row in rows):
        lines.append(f"Sampling gives φ to a standard error of {error:.1g} or less.")
    bases = defaultdict[str, dict[str, None]](dict)
    for row in rows:
        if has_asd(case["provenance"]) and not is_canadian(row):
            bases[words.say(row["omega_basis"])][words.load(row)] = None
    lines += [
        f"The basis of Ω{f' under {listed(list(loads))}' * (len(bases) > 1)}: {basis}."
        for basis, loads in bases.items()
    ]
    return " ".join(lines)


def _p_value(row: Row) -> str:
    value = row["p_value"]
    if value is not None and value < 0.001:
        return "below 0.001"
    return fixed(value, ".3f" if value and value < 0.1 else ".2f")


def _trend_row(row: Row, words: ReportVoice) -> dict[str, str]:
    return {
        "Field": words.heading(row["field"]),
        "From": words.value(row["field"], row["low"]),
        "To": words.value(row["field"], row["high"]),
        "Change in P": fixed(row["change_in_p"], "+.2f"),
        "r": fixed(row["correlation"], ".2f"),
        "p-value": _p_value(row),
    }


def _cell_text(row: Row) -> str:
    if not row["n"]:
        return ""
    return f"{row['n']}: {row['pm']:.2f}" + (f", φ {row['phi']:.2f}" if row["phi"] else "")


def _coverage(case: CaseResults, words: ReportVoice) -> Block:
    # Both lists come from the same statistics by entry, and so share their order.
    pairs = list(zip(case["entries"], case["diagnoses"]["coverage"], strict=True))
    cells = [
        {
            "assembly": words.say(entry["assembly"])
            + (", over 2:1" if entry.get("walls") == "over 2:1" else ""),
            "spacing": words.say(entry["spacing"]),
            "spacing_mm": entry["spacing_mm"],
            "status": _STATUSES.get(row["status"], row["status"]),
            "text": _cell_text(row),
        }
        for entry, row in pairs
    ]
    every, tested = ({row["entry"] for _, row in pairs if row["n"] >= least} for least in (0, 1))
    caption = (
        f"Untested: {len(every - tested) or 'none'} of the {len(every)} entries. A cell gives the "
        "number of tests: their Pm and, from three tests on, φ. White is no entry."
    )
    return figures((committee.coverage(frame(cells)), caption))


def _more_tests(case: CaseResults) -> Iterator[str]:
    now, *plans = case["diagnoses"]["more-tests"]
    if now["standard_error"]:
        gains = (
            f"by {1 - plan['standard_error'] / now['standard_error']:.0%} with {plan['plan']}"
            for plan in plans
        )
        yield f"The error of the mean would shrink {', and '.join(gains)}."


def _expected_strength(rows: pl.DataFrame) -> Iterator[Block]:
    ours = {"walls": "Walls", "n": "n", "expected": "Mean", "upper": "95% fractile"}
    paper = {"paper_n": "Paper's n", "paper_expected": "Its mean", "paper_upper": "Its fractile"}
    has_paper = rows["paper_n"].count() > 0
    yield table_of(
        "Expected over nominal strength, for capacity design, from unscaled tests",
        rows,
        **ours,
        for_a_new="For a new",
        **(paper if has_paper else {}),
    )
    if has_paper:
        yield Paragraph(
            "The paper's tests are others, of all aspect ratios, and its fractile takes them as "
            "lognormal. In capacity design a low value is the unsafe one, so do not take ours "
            "alone where the paper's is higher.",
            "small",
        )


def _moving(rows: pl.DataFrame) -> pl.DataFrame:
    """The first row, which is the case itself, and those whose change would not print as none."""
    change = pl.col("phi_change").cast(pl.Float64).abs().fill_null(0)
    return rows.filter((pl.int_range(pl.len()) == 0) | (change >= 0.005))


def _diagnosis_blocks(case: CaseResults, words: ReportVoice) -> Iterator[Block]:
    found = {topic: frame(rows) for topic, rows in case["diagnoses"].items()}
    statistics = {"n": "n", "pm": "Pm", "vp": "VP", "phi": "φ"}
    yield table_of(
        "The ladder: φ after each correction to the paper's method, added to those above it",
        found["ladder"],
        step="Step",
        **statistics,
        phi_independent="Without program effect",
        remark="Remark",
    )
    yield figures(
        (
            charts.ladder(found["ladder"]),
            "The ladder. From the program effect on, φ is for a wall of a program not yet tested, "
            "and Pm and VP allow for differences between programs. A step has no interval, and so "
            "no verdict.",
        )
    )
    yield from _expected_strength(found["expected-strength"])
    yield Heading("What it rests on", 3)
    if (programs := _moving(found["programs"])).height > 1:
        yield table_of(
            "Each program that moves φ, left out in turn",
            programs,
            left_out="Left out",
            **statistics,
            phi_change="Change",
        )
    if (choices := _moving(found["choices"])).height > 1:
        yield table_of(
            "Each matching choice that moves φ, changed on its own",
            choices,
            choice="Choice",
            option="Option",
            **statistics,
            phi_change="Change",
        )
    else:
        yield Paragraph("No other matching choice moves φ.")
    if trends := [
        _trend_row(row, words)
        for row in case["diagnoses"]["trends"]
        if row["correlation"] is not None
    ]:
        yield table_from("Trends of P", trends, 1)
    fits = " and ".join(
        f"{_p_value(row)} for a {row['distribution']} P" for row in case["diagnoses"]["fit"]
    )
    yield figures(
        (
            charts.probability_plot(found["probability-plot"]),
            f"Probability plot. The Shapiro-Wilk p-value is {fits}.",
        ),
        (charts.ratio_by_program(frame(case["tests"])), "P of each test, by program."),
    )
    outliers = [
        f"{row['test_id']} (P = {row['ratio']:.2f})" for row in case["diagnoses"]["outliers"]
    ]
    lines = [
        f"Outliers, which stay in every statistic: {listed(outliers)}."
        if outliers
        else "No test is an outlier."
    ]
    lines += [
        f"EN 1990 Annex D {row['value']} value over nominal strength: {row['normal']:.2f} if "
        f"normal, {row['lognormal']:.2f} if lognormal (k = {row['k']:.2f})."
        for row in case["diagnoses"]["en1990"]
    ]
    yield Bullets([*lines, *_more_tests(case)])
    if "coverage" in found:
        yield Heading("Each table entry by its own tests", 3)
        yield _coverage(case, words)


def _left_out(case: CaseResults, words: ReportVoice) -> Iterator[Block]:
    by_reason = defaultdict(list)
    for row in case["left_out"]:
        by_reason[row["reason"]].append(row["test_id"])
    if by_reason:
        ordered = sorted(by_reason.items(), key=lambda item: -len(item[1]))
        rows = [
            [words.say(reason), str(len(ids)), listed(ids, 3)]
            for reason, ids in ordered[:_MOST_REASONS]
        ]
        if rest := [test for _, ids in ordered[_MOST_REASONS:] for test in ids]:
            rows.append(["other reasons", str(len(rest)), listed(rest, 3)])
        yield Table(
            "Tests left out, and why; the workbook lists each",
            ["Reason", "Tests", "Which"],
            rows,
            [False, True, False],
        )


def case_blocks(case: CaseResults, words: ReportVoice) -> Iterator[Block]:
    head = case["headline"]
    if not (head or case["left_out"] or case["tests"]):
        return
    yield Heading(case["name"] + (" (unconfirmed model)" if case.get("is_unconfirmed") else ""))
    if head:
        if case.get("is_unconfirmed"):
            yield from findings_blocks([case])
        yield Paragraph(
            f"{case['n']} tests against “{case['model_title']}”: Pm = {case['pm']:.2f} "
            f"({span(head, 'pm', '.2f')}), VP = {case['vp']:.3f} ({span(head, 'vp', '.2f')}).",
            "lead",
        )
        if slender := case.get("slender"):
            yield Paragraph(
                f"Taken apart: {slender['n']} walls over 2:1, with Pm = {slender['pm']:.2f}, "
                f"VP = {slender['vp']:.3f} and φ = {slender['phi']:.2f}.",
                "lead",
            )
        titled = [
            {**row, "load_model": words.load(row), "load_ratio": None} for row in case["factors"]
        ]
        factors = frame(titled).drop("load_ratio").filter(method=head["method"])
        yield figures(
            (
                charts.tested_against_predicted(frame(case["tests"]), words.units, 220),
                "Tested against predicted strength; the line is equality.",
            ),
            (
                charts.phi_against_beta(factors, 220),
                f"φ against the target, with its interval ({METHOD_TITLES[head['method']]}).",
            ),
        )
        yield _methods_table(case, head["beta"], words)
        if note := _methods_note(case, words):
            yield Paragraph(note, "small")
        yield from _diagnosis_blocks(case, words)
    yield from _left_out(case, words)
    yield Heading("Assumptions and cautions", 3)
    yield Bullets([words.say(note) for note in case["notes"]], "small")
