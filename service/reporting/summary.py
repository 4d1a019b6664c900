"""The opening of a report, at which a busy reader can stop."""

from collections import defaultdict
from collections.abc import Iterator

from shearbase.data_schema.messages import with_code
from shearbase.output.charts import committee
from shearbase.reporting.alerts import refused_files
from shearbase.reporting.change_log import change_sentences
from shearbase.reporting.document import (
    Block,
    Bullets,
    Heading,
    PageBreak,
    Paragraph,
    Table,
    figures,
    fixed,
)
from shearbase.reporting.printed import stand_ins
from shearbase.reporting.results import (
    CaseResults,
    Factor,
    PrintedSet,
    Results,
    Row,
    calibrated,
)
from shearbase.reporting.voice import ReportVoice
from shearbase.results.headline import qualifiers, verdict
from shearbase.results.titles import METHOD_TITLES

_CASES_A_CHART = 7


def _verdict(case: CaseResults, head: Factor, words: ReportVoice) -> str:
    confidence = case["provenance"]["confidence"]
    programs = len({test["program"] for test in case["tests"]})
    beside = qualifiers(case["n"], case.get("n_in_sample", 0), programs, "specified" in case)
    if head["method"] != "closed-form" or not head["load_model"].startswith("chapter-k"):
        beside.append(f"under {words.load(head)}, by {METHOD_TITLES[head['method']]}")
    text = verdict(head, confidence, beside)
    return f"{case['name']}: {text}" + (
        " The model is unconfirmed." if case.get("is_unconfirmed", False) else ""
    )


def _printed_verdict(case: CaseResults, one: PrintedSet, factor: Factor) -> str:
    own = f"too few tests count here ({case['n']})" if case["n"] else "no test counts here"
    outcome = "suffices" if factor["meets_target"] else "falls short"
    return (
        f"{case['name']}: {own}. The paper's printed statistics give φ = {factor['phi']:.2f} at "
        f"β = {factor['beta']:g}, by which the current {one['current_phi']:.2f} {outcome}."
    )


def _statistics(one: CaseResults | PrintedSet, vp_pattern: str) -> list[str]:
    return [str(one["n"]), fixed(one["pm"], ".2f"), fixed(one["vp"], vp_pattern)]


def _ladders(results: Results) -> Table:
    """A printed set has only the first step, since the others need its tests."""
    cases = [case for case, _ in calibrated(results)]
    steps = [rung["step"] for case in cases[:1] for rung in case["diagnoses"]["ladder"]]
    steps = steps or ["The paper's method"]
    rows: list[list[str]] = []
    marked = []
    for case in cases:
        rungs = case["diagnoses"]["ladder"]
        marked += [[len(rows), i] for i, r in enumerate(rungs, 4) if r["meets_target"] is False]
        phis = (fixed(rung["phi"], ".2f") for rung in rungs)
        current = fixed(rungs[0]["current_phi"], ".2f")
        rows.append([case["name"], *_statistics(case, ".3f"), *phis, current, _survival(rungs)])
    for name, (one, factor) in stand_ins(results).items():
        marked += [[len(rows), 4]] if not factor["meets_target"] else []
        phi = [fixed(factor["phi"], ".2f"), *"–" * (len(steps) - 1)]
        current = fixed(one["current_phi"], ".2f")
        rows.append([f"{name}, as printed\u00a0†", *_statistics(one, ".2f"), *phi, current, "–"])
    header = ["Case", "n", "Pm", "VP", *steps, "Current φ", "Meets at last step?"]
    caption = "The ladder: φ after each objection, added to those on its left"
    caption += "; shaded where the current φ misses" if marked else ""
    return Table(caption, header, rows, [i > 0 for i in range(len(header))], marked)


def _ladder_blocks(results: Results) -> Iterator[Block]:
    cases = [case for case, _ in calibrated(results)]
    yield _ladders(results)
    notes = (
        [
            "The steps set aside walls over 2:1, allow for differences between test programs, and "
            "scale each test down to the specified steel. Pm and VP are the mean and coefficient "
            "of variation of tested over predicted strength, in the n tests behind the verdict "
            "below."
        ]
        if cases
        else []
    )
    if stand_ins(results):
        notes.append("† Printed by Zhang, Rogers and Schafer; not from this database's tests.")
    yield Paragraph(" ".join(notes), "small")
    for start in range(0, len(cases), _CASES_A_CHART):
        drawn = {c["name"]: c["diagnoses"]["ladder"] for c in cases[start : start + _CASES_A_CHART]}
        caption = "The dashed line is the current φ; it meets the target where a bar reaches it."
        has_line = any(rungs[0]["current_phi"] for rungs in drawn.values())
        yield figures((committee.ladders(drawn), caption * has_line))


def _survival(rungs: list[Row]) -> str:
    return {True: "yes", False: "no", None: "–"}[rungs[-1]["meets_target"]]


def _cautions(case: CaseResults, head: Factor, words: ReportVoice) -> Iterator[str]:
    others = (
        row
        for row in case["factors"]
        if (row["beta"], row["method"]) == (head["beta"], head["method"])
    )
    missed = dict.fromkeys(words.load(r) for r in others if r.get("meets_target") is False)
    if names := [name for name in missed if name != words.load(head)]:
        yield f"the current factor misses the target under another load model: {', '.join(names)}."
    if scaled := case.get("specified"):
        sentence = verdict(scaled, case["provenance"]["confidence"])
        yield f"at the specified steel, before the program effect, {sentence}"
    *_, before, last = case["diagnoses"]["ladder"]
    if last["n"] < before["n"]:
        yield f"in the ladder's last step, {last['remark']}."
    if with_code(case["notes"], "few-resampled"):
        yield "the interval rests on too few groups to trust."


def _outlier_lines(cases: list[CaseResults]) -> Iterator[str]:
    for case in cases:
        if outliers := case["diagnoses"]["outliers"]:
            worst = max(
                outliers, key=lambda r: max(r["ratio"] / case["pm"], case["pm"] / r["ratio"])
            )
            yield (
                f"{case['name']}: outliers count, {len(outliers)} in all; the farthest test is "
                f"{worst['test_id']}, with P = {worst['ratio']:.2f}."
            )


def _more_tests_lines(cases: list[CaseResults]) -> Iterator[str]:
    gains = defaultdict[str, list[str]](list)
    for case in cases:
        now, *_, last = case["diagnoses"]["more-tests"]
        if now["standard_error"]:
            gain = 1 - last["standard_error"] / now["standard_error"]
            gains[last["plan"]].append(f"{gain:.0%} ({case['name']})")
    for plan, shares in gains.items():
        yield f"With {plan}, the error of the mean would shrink by {', '.join(shares)}."


def _shared_cautions(cases: list[tuple[CaseResults, Factor]], words: ReportVoice) -> list[str]:
    """Each caution is said once, with the cases that it holds for."""
    names = defaultdict[str, list[str]](list)
    for case, head in cases:
        for text in _cautions(case, head, words):
            names[text].append(case["name"])
    lines = [
        f"{'Every case' if len(those) == len(cases) > 1 else '; '.join(those)}: {text}"
        for text, those in names.items()
    ]
    alone = [case for case, _ in cases]
    return [*lines, *_outlier_lines(alone), *_more_tests_lines(alone)]


def summary_blocks(results: Results, words: ReportVoice) -> Iterator[Block]:
    if results["alerts"]:
        yield Bullets([f"Alert. {words.say(alert)}" for alert in results["alerts"]], "alert")
    if warnings := results.get("warnings"):
        yield Bullets([f"Warning. {words.say(warning)}" for warning in warnings], "alert")
    yield Heading("Summary")
    cases, printed = calibrated(results), stand_ins(results)
    if cases or printed:
        yield from _ladder_blocks(results)
    lines = [_verdict(*one, words) for one in cases]
    lines += [
        _printed_verdict(c, *printed[c["name"]]) for c in results["cases"] if c["name"] in printed
    ]
    if lacking := [
        f"{case['name']} ({case['n']})"
        for case in results["cases"]
        if not case["headline"] and case["name"] not in printed
    ]:
        lines.append(f"Too few tests in this database for a result: {'; '.join(lacking)}.")
    if any(with_code(case["notes"], "simulated-left-out") for case in results["cases"]):
        lines.append("The database also holds simulated tests, which were left out.")
    yield Bullets(lines, "verdict")
    if cautions := _shared_cautions(cases, words):
        yield Bullets(cautions, "small")
    if results["changes"]:
        yield from (Paragraph(sentence, "verdict") for sentence in change_sentences(results))
    if any(head.get("in_sample") for _, head in cases):
        yield Paragraph(
            "Tests that helped to derive a model flatter it, and some here did. The database's "
            "statistics are not those of Zhang, Rogers and Schafer.",
            "small",
        )
    if refused := sorted(refused_files(results["inbox"])):
        yield Paragraph(
            f"Refused from the inbox, and so not counted: {', '.join(refused)}.", "alert"
        )
    yield PageBreak()
