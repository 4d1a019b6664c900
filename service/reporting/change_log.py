"""The account of what changed since the last run."""

from collections.abc import Iterator, Mapping
from typing import Any, Final

import polars as pl

from shearbase.output.charts.calibration import phi_across_runs
from shearbase.output.formatting import counted
from shearbase.reporting.archive import headline_table
from shearbase.reporting.document import (
    Block,
    Bullets,
    Heading,
    figures,
    fixed,
    listed,
    span,
    table_from,
)
from shearbase.reporting.results import (
    TEST_CHANGES,
    CaseChange,
    Changes,
    Factor,
    Results,
)
from shearbase.reporting.voice import ReportVoice, setting_title

_MOST_ROWS = 40
_NEW_METHODS = {
    "repeats": "a test that is stored under two names now counts once",
    "thickness": "tests are now scaled to the design thickness, and not the minimum",
}
_THEN_AND_NOW: Final = ("before", "after")


def _method_sentence(change: CaseChange, headline: Factor | None) -> str | None:
    keys, before = change.get("method_changes", []), change.get("interval_before")
    parts = [words for key, words in _NEW_METHODS.items() if key in keys]
    if "slender" in keys and change["from_assumptions"]:
        parts.insert(0, f"walls over 2:1 are now taken apart ({change['from_assumptions']:+.3f})")
    if {"resample", "interval"} & set(keys) and headline and before:
        was = span(dict(zip(("phi_low", "phi_high"), before, strict=True)))
        how = (
            "allows for programs" if "resample" in keys else "also spans a jackknife over programs"
        )
        parts.append(f"the interval, which was {was}, now {how}: {span(headline)}")
    return f"By a change of method, not of data, {'; '.join(parts)}." if parts else None


def _case_sentence(change: CaseChange, headline: Factor | None, is_recomputed: bool) -> str | None:
    if change["phi_change"] is None:
        if change["n_before"] == change["n_after"]:
            return None
        return f"{change['name']}: n went from {change['n_before']} to {change['n_after']}."
    causes, method = [], _method_sentence(change, headline)
    if not (change["from_data"] or change["from_assumptions"] or change["assumptions"] or method):
        return None
    if change["from_data"] and is_recomputed:
        causes.append(
            f"{change['from_data']:+.3f} from a new method of reduction, not from new data"
        )
    elif change["from_data"] and change["programs"]:
        leader = max(change["programs"], key=lambda program: abs(program["phi_change"] or 0))
        causes.append(f"{change['from_data']:+.3f} from the data, chiefly {leader['program']}")
    chosen = [
        a["key"] for a in change["assumptions"] if a["key"] not in change.get("method_changes", [])
    ]
    if chosen:
        moved = fixed(change["from_assumptions"], "+.3f")
        causes.append(f"{moved} from changed assumptions ({', '.join(map(setting_title, chosen))})")
    text = f"{change['name']}: φ went from {change['phi_before']:.3f} to {change['phi_after']:.3f}"
    if method and not change["phi_change"]:
        text = f"{change['name']}: φ stays at {change['phi_after']:.3f}"
    text += f": {'; '.join(causes)}." if causes else "."
    if (
        headline
        and (low := headline["phi_low"]) is not None
        and (high := headline["phi_high"]) is not None
        and (before := change["phi_before"]) is not None
        and change["from_data"]
        and not (change["assumptions"] or method)
    ):
        is_within = low <= before <= high
        text += f" The earlier value lies {'inside' if is_within else 'outside'} the new interval."
    return f"{text} {method}" if method else text


def change_sentences(results: Results) -> list[str]:
    changes = results["changes"]
    if changes is None:
        return ["This is the first run, so there is nothing to compare it with."]
    counts = (
        f"{counted(len(changes['added']), 'test')} added, {len(changes['changed'])} changed and "
        f"{len(changes['withdrawn'])} withdrawn"
    )
    headlines = {case["name"]: case["headline"] for case in results["cases"]}
    moves = [
        text
        for change in changes["cases"]
        if (
            text := _case_sentence(
                change, headlines[change["name"]], changes.get("is_recomputed", False)
            )
        )
    ]
    is_still = not moves and not changes["cases_added"]
    lines = [
        f"Since run {changes['since']}: {counts}.{' No φ has moved.' if is_still else ''}",
        *moves,
    ]
    counting = {test["test_id"] for case in results["cases"] for test in case["tests"]}
    if idle := [test_id for test_id in changes["added"] if test_id not in counting]:
        lines.append(f"Added, but counted in no case: {listed(idle, 5)}.")
    lines += [
        f"{words}: {', '.join(names)}."
        for names, words in (
            (changes["cases_added"], "New cases, with no earlier φ to compare"),
            (changes["cases_removed"], "Cases removed"),
        )
        if names
    ]
    if changes["since_version"] != results["record"]["version"]:
        lines.append(f"The last run used version {changes['since_version']} of shearbase.")
    return lines


def _pair(change: Mapping[str, Any], name: str, pattern: str = ".3f") -> str:
    return f"{fixed(change[f'{name}_before'], pattern)} → {fixed(change[f'{name}_after'], pattern)}"


def _case_tables(cases: list[CaseChange], words: ReportVoice) -> Iterator[Block]:
    totals = [
        {
            "Case": case["name"],
            "n": _pair(case, "n", "d"),
            "Pm": _pair(case, "pm"),
            "VP": _pair(case, "vp"),
            "φ": _pair(case, "phi"),
            "By data": fixed(case["from_data"], "+.3f"),
            "By method or assumptions": fixed(case["from_assumptions"], "+.3f"),
        }
        for case in cases
        if case["n_before"] or case["n_after"]
    ]
    programs = [
        {
            "Case": case["name"],
            "Program": program["program"],
            "n": _pair(program, "n", "d"),
            "Its Pm": fixed(program["pm"]),
            "Effect on φ": fixed(program["phi_change"], "+.3f"),
        }
        for case in cases
        for program in case["programs"]
    ]
    assumptions = [
        {"Case": case["name"], "Setting": setting_title(one["key"])}
        | {when.capitalize(): words.chosen(one["key"], one[when]) for when in _THEN_AND_NOW}
        for case in cases
        for one in case["assumptions"]
    ]
    for caption, rows, text_columns in (
        ("Change in each case", totals, 1),
        (
            "Programs behind it; each effect is of that program alone, so they need not add up",
            programs,
            2,
        ),
        ("Changed method or assumptions", assumptions, 4),
    ):
        if rows:
            yield table_from(caption, rows, text_columns)


def _data_tables(changes: Changes, words: ReportVoice) -> Iterator[Block]:
    steps = [
        {"Snapshot": str(s["snapshot"]), "What was done": s["message"]}
        for s in changes["snapshots"]
    ]
    values = [
        {"Test": one["test_id"], "Field": words.heading(one["field"])}
        | {when.capitalize(): words.value(one["field"], one[when]) for when in _THEN_AND_NOW}
        for one in changes["corrections"]
    ]
    for caption, rows in (("Changes to the database", steps), ("Changed values", values)):
        if rows:
            more = f"; the first {_MOST_ROWS} of {len(rows)}" if len(rows) > _MOST_ROWS else ""
            yield table_from(caption + more, rows[:_MOST_ROWS], len(rows[0]))


def change_blocks(results: Results, words: ReportVoice) -> Iterator[Block]:
    changes = results["changes"]
    if changes:
        yield Heading(f"What changed since run {changes['since']}")
        if lines := [
            f"Tests {verb} ({len(changes[verb])}): {listed(changes[verb])}."
            for verb in TEST_CHANGES
            if changes[verb]
        ]:
            yield Bullets(lines)
        yield from _data_tables(changes, words)
        yield from _case_tables(changes["cases"], words)
        if (
            history := headline_table(results["history"]).filter(pl.col("phi").is_not_null())
        ).height:
            yield figures(
                (
                    phi_across_runs(history),
                    "The headline φ of each case across all runs, with its interval.",
                )
            )
    if results["inbox"]:
        yield Heading("Inbox", 3 if changes else 2)
        yield Bullets(
            [
                f"{row['file']} was {row['status']}. {words.say(row['detail'])[:1500]}"
                for row in results["inbox"]
            ],
            "small",
        )
