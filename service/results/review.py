"""What is in doubt, for a curator to read: as a table, and as a sheet of curves."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import polars as pl

from shearbase.analytics.curves.cleaning import clean
from shearbase.analytics.curves.envelope import thinned
from shearbase.data_schema.assembly import has_any_flag
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.flags import Doubt, Flag, flags_doubting
from shearbase.data_schema.messages import note
from shearbase.output.contact_sheet import Panel
from shearbase.results.doubt import ACCEPTED, EXCLUDED, REPEAT, SOUND, VERDICTS
from shearbase.results.repeated import repeat_reason, suspect_warnings
from shearbase.results.result import Result
from shearbase.results.selected import Selected

_GRAVITY = pl.col("verdict").replace_strict(VERDICTS, range(len(VERDICTS)))
_DRAWN_POINTS = 1500


def _compared(responses: pl.DataFrame, doubted: pl.DataFrame) -> pl.DataFrame:
    """Computed beside reported. For a mismatch, of the direction in which they differ most."""
    names = {"peak_kn": "peak_load_kn", "failure_mm": "failure_displacement_mm"}
    computed, reported = (
        responses.filter(basis=basis).select(
            "test_id", "direction", **{f"{basis}_{short}": name for short, name in names.items()}
        )
        for basis in ("computed", "reported")
    )
    both = computed.join(reported, on=["test_id", "direction"], how="full", coalesce=True)
    gaps = {s: (pl.col(f"computed_{s}") / pl.col(f"reported_{s}")).log().abs() for s in names}
    of_peak = has_any_flag([Flag.PEAK_MISMATCH, Flag.UNIT_SLIP])
    of_failure = has_any_flag([Flag.FAILURE_MISMATCH, Flag.UNIT_SLIP])
    gap = pl.when(of_peak).then(gaps["peak_kn"]).when(of_failure).then(gaps["failure_mm"])
    is_average = pl.col("direction") == "average"
    return (
        both.join(doubted.select("test_id", "flags"), on="test_id")
        .sort(gap.round(9), is_average, descending=True, nulls_last=True)
        .unique("test_id", keep="first")
        .with_columns(
            pl.when(of_failure).then(pl.col("^.*_failure_mm$")),
            direction=pl.when(~is_average).then("direction"),
        )
        .drop("flags")
    )


def review(selected: Selected, flags: pl.DataFrame) -> Result:
    details = (
        flags.filter(pl.col("flag").is_in(flags_doubting(Doubt.ALL)))
        .group_by("test_id")
        .agg(details=pl.format("{}, {}", "flag", "detail").str.join("; "))
    )
    table = selected.verdicts.select(
        "test_id",
        "verdict",
        "in_doubt",
        "snapshot",
        flags="doubting_flags",
        reason="curators_reason",
    )
    if copies := selected.source.copies:
        repeats = pl.DataFrame(
            {"test_id": list(copies), "reason": list(map(repeat_reason, copies.values()))}
        )
        repeats = repeats.with_columns(
            verdict=pl.lit(REPEAT), flags=pl.lit(Flag.REPEATED_TEST.value)
        )
        others = table.join(repeats, on="test_id", how="anti")
        table = pl.concat([others, selected.rows_of(repeats)], how="diagonal")
    table = table.join(_compared(selected.responses, table), on="test_id", how="left")
    table = (
        table.join(details, on="test_id", how="left")
        .join(selected.tests.select("test_id", "origin"), on="test_id")
        .sort(_GRAVITY, "test_id")
    )
    first = ("test_id", "origin", "verdict", "in_doubt", "flags", "^.*_peak_kn$")
    table = table.select(*first, "reason", "snapshot", "details", "direction", "^.*_failure_mm$")
    said = "{count} of {total} tests are in doubt or decided."
    count = note("review", said, count=table.height, total=selected.tests.height)
    source, ids = selected.source, set(selected.tests["test_id"])
    suspects = [pair for pair in source.suspects if not ids.isdisjoint(pair)]
    warnings = (
        *suspect_warnings(suspects, len(suspects)),
        *source.stand_in_warnings(table.filter(verdict=EXCLUDED)["test_id"]),
    )
    return Result(table, (*selected.notes, *warnings, count), selected.provenance)


def _panel(test: dict[str, str], history: pl.DataFrame, own: dict[str, pl.DataFrame]) -> Panel:
    d, f = (history[name].to_numpy() for name in ("displacement_mm", "force_kn"))
    with suppress(InputError):  # One that is refused is drawn as it was stored.
        curve = clean(d, f, {})
        d, f = curve.displacement, curve.force
    kept = thinned(d, f, _DRAWN_POINTS)
    envelopes = [
        (side["displacement_mm"].to_numpy(), side["force_kn"].to_numpy())
        for side in own["envelopes"].partition_by("direction")
    ]
    fits = []
    for side in own["responses"].filter(pl.col("direction") != "average").to_dicts():
        sign, load = 1 if side["direction"] == "positive" else -1, side["yield_load_kn"]
        moves = (0, side["yield_displacement_mm"] or 0, side["failure_displacement_mm"])
        fits.append(([sign * x for x in moves], [0, sign * load, sign * load]))
    verdict = test["verdict"] + (f": {test['in_doubt']} in doubt" if test["in_doubt"] else "")
    return Panel(
        ("SIMULATED " if test["origin"] == "simulated" else "") + test["test_id"],
        verdict,
        test["flags"] or "",
        VERDICTS.index(test["verdict"]),
        test["verdict"] not in (SOUND, ACCEPTED),
        (d[kept], f[kept]),
        envelopes,
        fits,
    )


def panels(
    selected: Selected, envelopes: pl.DataFrame, histories: Iterable[pl.DataFrame]
) -> Iterator[Panel]:
    described = (
        selected.tests.select("test_id", "origin", "flags")
        .join(selected.verdicts.select("test_id", "verdict", "in_doubt"), on="test_id", how="left")
        .with_columns(pl.col("verdict").fill_null(SOUND))
    )
    tests = {row["test_id"]: row for row in described.to_dicts()}
    tables = {"envelopes": envelopes, "responses": selected.responses.filter(basis="computed")}
    parts = {name: table.partition_by("test_id", as_dict=True) for name, table in tables.items()}
    for part in histories:
        for key, history in part.partition_by("test_id", as_dict=True).items():
            own = {name: parts[name].get(key, tables[name].clear()) for name in tables}
            yield _panel(tests[key[0]], history, own)
