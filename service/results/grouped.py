"""phi for each group of tests, and whether the groups differ."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from shearbase.analytics.reliability.closed_form import MIN_TESTS
from shearbase.analytics.reliability.contrasts import Contrast, clearest_difference
from shearbase.analytics.reliability.settings import ReliabilityOptions
from shearbase.analytics.statistics import summarize
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.messages import note, warnings_in, with_code
from shearbase.data_schema.wording import Text, joined, worded
from shearbase.results.calibration import calibrate_sample, choice_warnings, labelled_rows
from shearbase.results.factors import FACTOR_PHRASES
from shearbase.results.ratios import Ratios
from shearbase.results.result import Result
from shearbase.results.statistics import group_names, spacing_notes, with_groups

_SIGNIFICANCE = 0.05
_MOST_GROUPS = 200
# These notes hold for every group alike.
_SHARED = ("assumptions", "loads", "intervals")


def _title(tests: pl.DataFrame, names: list[str]) -> Text:
    parts = []
    for name, value in tests.select(names).row(0, named=True).items():
        shown = "yes" if value is True else "no" if value is False else value
        shown = "blank" if shown is None else f"{shown:g}" if isinstance(shown, float) else shown
        parts.append(worded("{name:field} {shown}", name=name, shown=shown))
    return joined(", ", parts)


def _contrast_notes(found: Contrast | None, titles: list[Text]) -> Iterator[str]:
    if found is None:
        yield note(
            "groups-untold",
            "Whether the groups differ cannot be told from differences between programs: that "
            "takes two groups, each tested by two programs or more.",
        )
        return
    differ = found.p_value < _SIGNIFICANCE
    yield note(
        "groups-differ" if differ else "groups-alike",
        "Once programs are allowed for, {finding} (p = {p:.2g}). {which}P is {excess:.1%} higher "
        "for {higher} than for {lower} with programs allowed for; each Pm pools its programs, so "
        "the two may compare otherwise.",
        finding="the groups differ" if differ else "the tests do not show that the groups differ",
        p=found.p_value,
        which="In the clearest pair, " if len(found.compared) > 2 else "",
        excess=found.ratio - 1,
        higher=titles[found.higher],
        lower=titles[found.lower],
    )
    if others := [title for at, title in enumerate(titles) if at not in found.compared]:
        said = "Not compared, since one program tested each: {groups}."
        yield note("groups-untold", said, groups=joined("; ", others))


def calibrate_by(ratios: Ratios, by: Sequence[str], options: ReliabilityOptions) -> Result:
    ratios.require_tests()
    names = group_names(ratios, by)
    parts = [
        (
            label,
            with_groups(tests, ratios, names)
            .sort(names, nulls_last=True, maintain_order=True)
            .partition_by(names),
        )
        for label, tests in ratios.parts()
    ]
    leading = parts[0][1]
    if len(leading) > _MOST_GROUPS:
        raise InputError(
            f"That makes {len(leading)} groups, over the limit of {_MOST_GROUPS}. "
            + worded("Give {@by} a field with fewer values.")
        )
    tables, notes, provenance = [], list[str](), {}
    for label, groups in parts:
        for tests in groups:
            title = joined(", ", (_title(tests, names), *label.values()))
            if tests["test_id"].n_unique() >= MIN_TESTS:
                found = calibrate_sample(tests, ratios, options)
                table, provenance = found.table, dict(found.provenance)
                notes += with_code(found.notes, *_SHARED)
                own = (
                    *warnings_in(found.notes),
                    *with_code(found.notes, "vp-floor", "few-resampled", "no-interval"),
                )
                notes += [one.after(worded("For {title}: ", title=title)) for one in own]
            else:
                table = summarize(tests)
                notes.append(
                    note("too-few", "For {title}: too few tests for a factor.", title=title)
                )
            columns = {name: pl.lit(text) for name, text in label.items()}
            columns |= {name: pl.lit(tests[name][0], tests.schema[name]) for name in names}
            tables.append(labelled_rows(table, tests, ratios.model, columns))
    if not provenance:
        raise InputError(
            worded(
                "No group has {least} tests. Give {@by} a field with fewer values.", least=MIN_TESTS
            )
        )
    numbered = (t.select("ratio", "program", group=pl.lit(at)) for at, t in enumerate(leading))
    contrast = clearest_difference(pl.concat(numbered))
    notes += [*choice_warnings(ratios, options), *spacing_notes(ratios, names)]
    notes += _contrast_notes(contrast, [_title(tests, names) for tests in leading])
    order = max(tables, key=lambda table: table.width).columns
    table = pl.concat(tables, how="diagonal").select(order)
    table = table.with_columns(groups_p_value=pl.lit(contrast and contrast.p_value, pl.Float64))
    result = ratios.labelled(table, *dict.fromkeys(notes), **provenance, by=names)
    return replace(result, phrases={**result.phrases, **FACTOR_PHRASES})
