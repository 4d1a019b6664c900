"""The words and the table of findings that open both the report and the dashboard."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from shearbase.analytics.reliability.verdicts import MEETS, MISSES, UNSETTLED, VERDICTS
from shearbase.reporting.results import Finding

# By the name of each case.
Findings = Mapping[str, Sequence[Finding]]

QUESTION = (
    "A design code multiplies a shear wall's nominal strength by a resistance factor, φ. Is the "
    "current φ low enough for walls to reach the code's target reliability index, β?"
)
METHOD = (
    "Each test gives P, its tested over its nominal strength. From their mean Pm and coefficient "
    "of variation VP, the largest factor that reaches the target is, by AISI S100 Chapter K,"
)
EQUATION = "φ = Cφ Mm Fm Pm exp(−β √(VM² + VF² + CP VP² + VQ²))"
TERMS = (
    "Cφ and VQ describe the load. Mm, VM, Fm and VF describe material and fabrication, and CP is a "
    "penalty for having few tests; CP = 1 means that none is applied."
)
BASES = (
    "Chapter K calibrates φ for gravity load, but these walls also resist earthquakes, which are "
    "far less certain. Tested steel is often stronger than the steel that a designer specifies, so "
    "each test is also scaled down to that, as if its sheet or strap alone governed. None of these "
    "bases is preferred here."
)
_RULE = (
    "The current φ meets the target if it is at or below the whole interval, and misses if it is "
    "above it. Otherwise the tests leave it unsettled."
)
_LOADS = {"gravity": "Gravity load", "seismic": "High seismic load", "own": "The case's own load"}
_STEELS = {"tested": "as tested", "specified": "at the specified steel"}
_VERBS = {MEETS: "meets the target", UNSETTLED: "is unsettled", MISSES: "misses the target"}


def _places(finding: Finding) -> int:
    """Two decimals, or enough to show on which side of an end the current factor lies."""
    current, ends = finding["current_phi"], (finding["phi_low"], finding["phi_high"])
    return next(
        (
            places
            for places in (2, 3)
            if not current or all(end is None or round(end, places) != current for end in ends)
        ),
        4,
    )


def _cell(finding: Finding | None) -> str:
    if finding is None:
        return "–"
    low, high, places = finding["phi_low"], finding["phi_high"], _places(finding)
    span = "no interval" if low is None else f"{low:.{places}f}–{high:.{places}f}"
    mark = " *" if finding["verdict_reason"] else ""
    verdict = "unjudged" if finding.get("is_partial") else finding["verdict"] or ""
    return f"{finding['phi']:.2f} ({span}) {verdict}{mark}".strip()


def findings_table(findings: Findings) -> tuple[list[dict[str, str]], list[list[int]]]:
    """A row for each case and steel, all of whose numbers are of the same tests; and the misses."""
    every = [one for own in findings.values() for one in own]
    loads = [load for load in _LOADS if any(one["load"] == load for one in every)]
    rows: list[dict[str, str]] = []
    missed = []
    for name, own in findings.items():
        for steel in dict.fromkeys(one["steel"] for one in own):
            cells = {one["load"]: one for one in own if one["steel"] == steel}
            first = next(iter(cells.values()))
            row = {
                "Case": name if steel == own[0]["steel"] else "",
                "Steel": steel,
                "Tests": str(first["n"]),
                "Pm": f"{first['pm']:.2f}",
                "VP": f"{first['vp']:.3f}",
                "β": f"{first['beta']:.1f}" if first["beta"] % 0.5 == 0 else f"{first['beta']:g}",
                "Current φ": f"{current:.2f}" if (current := first["current_phi"]) else "–",
            }
            for load in loads:
                if load in cells and cells[load]["verdict"] == MISSES:
                    missed.append([len(rows), len(row)])
                row[f"φ, {_LOADS[load].lower()}"] = _cell(cells.get(load))
            rows.append(row)
    return rows, missed


def rule(findings: Findings) -> str:
    """What the intervals of the table allow for, and how a verdict follows from one."""
    narrow, is_any_wide = [], False
    for name, own in findings.items():
        steels = {one["steel"]: one.get("allows_for_programs", one["programs"] > 1) for one in own}
        if any(steels.values()):
            is_any_wide = True
            narrow += [
                f"{name} {_STEELS[steel]}" for steel, is_wide in steels.items() if not is_wide
            ]
        else:
            narrow.append(name)
    programs = "but not for differences between test programs"
    if is_any_wide:
        but = f", except that it leaves those out for {'; '.join(narrow)}" if narrow else ""
        programs = f"and for differences between test programs{but}"
    return f"The interval in brackets allows for the few tests {programs}. {_RULE}"


def load_values(findings: Findings, titles: Mapping[str, str]) -> str:
    """The Cφ and VQ behind the table, so that a reader can work any φ again."""
    loads = {
        titles.get(one["load_model"], one["load_model"])
        + f", {one['c_phi']:.3g} and {one['vq']:.2g}"
        for own in findings.values()
        for one in own
        if one["c_phi"] is not None and one["vq"] is not None
    }
    return f"Cφ and VQ are: {'; '.join(sorted(loads))}." if loads else ""


def reasons(findings: Findings) -> Iterator[str]:
    """Of the verdicts that the table marks."""
    for name, own in findings.items():
        if why := dict.fromkeys(filter(None, (one["verdict_reason"] for one in own))):
            yield f"* {name}: the verdict is worse than the interval's, since {'; '.join(why)}."


def _and(parts: Sequence[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


def _by_basis(judged: Sequence[Finding]) -> Iterator[str]:
    """A sentence for each load, on what all the cases agree."""
    verdicts = defaultdict[str, dict[str, set[str]]](lambda: defaultdict(set))
    for one in judged:
        verdicts[one["load"]][one["steel"]].add(str(one["verdict"]))
    for load, steels in verdicts.items():
        said = {
            steel: _VERBS[min(found)] if len(found) == 1 else "depends on the case"
            for steel, found in steels.items()
        }
        if len(set(said.values())) == 1:
            outcome = next(iter(said.values())) + (", at either steel" if len(said) > 1 else "")
        else:
            outcome = ", and ".join(f"{verb} {_STEELS[steel]}" for steel, verb in said.items())
        yield f"Under {_LOADS[load].lower()} it {outcome}."


def _scaling_loss(own: Sequence[Finding]) -> str | None:
    lost, total, last = own[0].get("n_unscalable"), own[0]["n"], own[-1]
    if not lost:
        return None
    outcome = "so nothing is concluded at the specified steel"
    if last["is_partial"]:
        outcome = f"and the other {last['n']} cannot stand for them all, {outcome}"
    elif last["n"] < total:
        outcome = f"so the verdict at the specified steel is of {last['n']} of the {total}"
    elif last["steel"] == "specified":
        outcome = "and they stay unscaled in the row for the specified steel"
    share = "all" if lost == total else f"{lost} of the"
    return f"{share} {total} tests lack the measured steel to be scaled, {outcome}."


def _scaling_losses(findings: Findings) -> Iterator[str]:
    names = defaultdict(list)
    for name, own in findings.items():
        if text := _scaling_loss(own):
            names[text].append(name)
    return (f"{'; '.join(own)}: {text}" for text, own in names.items())


def conclusion(findings: Findings) -> str:
    """One statement that is true of every verdict in the table, and what scaling left out of it."""
    return " ".join((_of_verdicts(findings), *_scaling_losses(findings)))


def _of_verdicts(findings: Findings) -> str:
    judged = [one for own in findings.values() for one in own if one["verdict"]]
    if not judged:
        return "No case has both a current factor and an interval, so there is no verdict."
    found = {one["verdict"] for one in judged}
    if len(found) == 1:
        is_partial = any(one.get("is_partial") for own in findings.values() for one in own)
        shown = "that is judged" if is_partial else "shown"
        return {
            MEETS: f"The current φ meets the target in every case and on every basis {shown}.",
            UNSETTLED: "These tests do not settle whether the current φ meets the target, in any "
            f"case or on any basis {shown}.",
            MISSES: f"The current φ misses the target in every case and on every basis {shown}.",
        }[str(found.pop())]
    counts = {verdict: sum(one["verdict"] == verdict for one in judged) for verdict in VERDICTS}
    tally = _and([f"{count} “{verdict}”" for verdict, count in counts.items() if count])
    opening = (
        "These tests do not show that the current φ is low enough in every case and on every "
        f"basis, so they support no general increase. The {len(judged)} verdicts are {tally}."
    )
    return " ".join((opening, *_by_basis(judged)))
