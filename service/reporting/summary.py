"""The first page of a report, which a committee can read alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from shearbase.data_schema.filters import field_of, filters_text
from shearbase.data_schema.messages import with_code
from shearbase.output.formatting import counted
from shearbase.reporting import conclusion
from shearbase.reporting.alerts import refused_files
from shearbase.reporting.change_log import change_sentences
from shearbase.reporting.document import (
    Block,
    Bullets,
    Heading,
    PageBreak,
    Paragraph,
    Table,
    table_from,
)
from shearbase.reporting.printed import stand_ins
from shearbase.reporting.results import CaseResults, Results, calibrated
from shearbase.reporting.voice import ReportVoice
from shearbase.results.titles import METHOD_TITLES

_ON_THE_FIRST_PAGE = (
    "influence",
    "systems-pooled",
    "few-resampled",
    "steel-counted-twice",
    "suspected-repeats",
)


def findings_blocks(cases: list[CaseResults]) -> Iterator[Block]:
    findings = {case["name"]: case["findings"] for case in cases}
    rows, missed = conclusion.findings_table(findings)
    levels = " or ".join(dict.fromkeys(f"{c['provenance']['confidence'] * 100:g}%" for c in cases))
    caption = f"φ from the tests, its {levels} interval, and the verdict on the current φ"
    table: Table = table_from(caption, rows, 2, missed)
    yield replace(table, right=[1 < at < 7 for at in range(len(table.header))])
    if reasons := list(conclusion.reasons(findings)):
        yield Paragraph(" ".join(reasons), "small")


def _tests_line(case: CaseResults, words: ReportVoice) -> str:
    """Which tests a case is of, and what sets it apart from the others."""
    head, provenance, findings = case["headline"], case["provenance"], case["findings"]
    assert head
    programs = counted(findings[0]["programs"], "program")
    parts = [f"{case['n']} tests from {programs}, against {case['model_title']}"]
    if where := [one for one in provenance["where"] if field_of(one) != "system"]:
        parts.append(words.say(filters_text(where)))
    if "slender" in case or with_code(case["notes"], "slender"):
        parts.append("walls over 2:1 " + ("left out" if provenance["slender"] == "apart" else "in"))
    if head["method"] != "closed-form":
        parts.append(f"by {METHOD_TITLES[head['method']]} in place of the equation")
    if provenance["resample"]:
        parts.append(f"the interval is a bootstrap by {provenance['resample']}")
    if any(one["load"] == "own" for one in findings):
        parts.append(f"its own load is {words.load(head)}")
    line = "; ".join(parts) + "."
    if in_sample := case.get("n_in_sample"):
        share = "All" if in_sample == case["n"] else f"{in_sample} of them"
        line += f" {share} were used to set the nominal strengths, so φ may be optimistic."
    return line


def _said_once(lines: Iterable[tuple[str, str]]) -> dict[str, str]:
    """From each case's name and text: each text, with the names of the cases that it holds for."""
    names = defaultdict(list)
    for name, text in lines:
        names[text].append(name)
    return {text: "; ".join(own) for text, own in names.items()}


def _assumptions(cases: list[CaseResults], words: ReportVoice) -> Iterator[str]:
    notes = ((c["name"], one) for c in cases for one in with_code(c["notes"], "assumptions"))
    said = _said_once((name, words.say(one)) for name, one in notes)
    return (text if len(said) == 1 else f"{names}. {text}" for text, names in said.items())


def _cautions(cases: list[CaseResults], words: ReportVoice) -> Iterator[str]:
    for case in cases:
        steels = {one["steel"] for one in case["findings"]}
        is_scaled = case["provenance"]["scale_to_specified"] and "specified" in steels
        name = case["name"] + (", at the specified steel" if is_scaled else ", as tested")
        for message in with_code(case["notes"], *_ON_THE_FIRST_PAGE):
            yield f"{name}. {words.say(message)}"
        if (outliers := case["diagnoses"]["outliers"]) and not with_code(
            case["notes"], "influence"
        ):
            worst = max(outliers, key=lambda row: abs(row["score"]))
            yield (
                f"{name}. Outliers count, {len(outliers)} in all; the farthest test is "
                f"{worst['test_id']}, with P = {worst['ratio']:.2f}."
            )


def _not_judged(results: Results) -> Iterator[str]:
    printed = stand_ins(results)
    if printed:
        values = "; ".join(
            f"{name}, φ = {factor['phi']:.2f} from their {one['n']} tests "
            f"(current φ {one['current_phi']:.2f})"
            for name, (one, factor) in printed.items()
        )
        yield (
            "This database has too few tests to judge the following. For comparison, each φ is "
            "worked for gravity load from the statistics that Zhang, Rogers and Schafer published "
            f"for their own tests, and has no interval or verdict: {values}."
        )
    if lacking := [
        f"{case['name']} ({case['n']})"
        for case in results["cases"]
        if not case["headline"] and case["name"] not in printed
    ]:
        yield f"Too few tests in this database for a result: {'; '.join(lacking)}."
    if unconfirmed := [
        case["name"] for case, _ in calibrated(results) if case.get("is_unconfirmed")
    ]:
        yield from (
            f"{name}: its strength model is unconfirmed, so its result is given only at the end "
            "of this report."
            for name in unconfirmed
        )
    if any(with_code(case["notes"], "simulated-left-out") for case in results["cases"]):
        yield "The database also holds simulated tests, which were left out."


def _judged(results: Results) -> list[CaseResults]:
    return [case for case, _ in calibrated(results) if not case.get("is_unconfirmed")]


def conclusion_of(results: Results) -> str:
    return conclusion.conclusion({case["name"]: case["findings"] for case in _judged(results)})


def summary_blocks(results: Results, words: ReportVoice) -> Iterator[Block]:
    record = results["record"]
    if purpose := record.get("purpose"):
        yield Paragraph(f"Purpose: {purpose}")
    if results["alerts"]:
        yield Bullets([f"Alert. {words.say(alert)}" for alert in results["alerts"]], "alert")
    if warnings := results.get("warnings"):
        yield Bullets([f"Warning. {words.say(warning)}" for warning in warnings], "alert")
    cases = _judged(results)
    findings = {case["name"]: case["findings"] for case in cases}
    yield Heading("The question", 3)
    yield Paragraph(f"{conclusion.QUESTION} {conclusion.METHOD}", "verdict")
    yield Paragraph(conclusion.EQUATION, "equation")
    yield Paragraph(f"{conclusion.TERMS} {conclusion.BASES}", "verdict")
    if cases:
        yield from findings_blocks(cases)
        yield Paragraph(conclusion.rule(findings), "verdict")
    yield Heading("Conclusion", 3)
    yield Paragraph(conclusion_of(results), "conclusion")
    if cautions := list(_cautions(cases, words)):
        yield Bullets(cautions, "verdict")
    if cases:
        yield Heading("The tests behind it", 3)
        said = _said_once((case["name"], _tests_line(case, words)) for case in cases)
        yield Bullets([f"{names}: {text}" for text, names in said.items()], "verdict")
        loads = conclusion.load_values(findings, words.loads)
        yield Paragraph(" ".join((loads, *_assumptions(cases, words))).strip(), "small")
    if others := list(_not_judged(results)):
        yield Heading("Not judged here", 3)
        yield Bullets(others, "verdict")
    if results["changes"]:
        yield Heading("Since the last run", 3)
        yield from (Paragraph(sentence, "verdict") for sentence in change_sentences(results))
    if refused := sorted(refused_files(results["inbox"])):
        yield Paragraph(
            f"Refused from the inbox, and so not counted: {', '.join(refused)}.", "alert"
        )
    yield PageBreak()
