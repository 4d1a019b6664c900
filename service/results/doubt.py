"""What each test's flags and its curator's decision leave fit to count."""

from dataclasses import dataclass
from functools import cache, lru_cache

import polars as pl

from shearbase.data_schema.assembly import RESPONSE_NAMES, with_results
from shearbase.data_schema.flags import (
    FIRST_DOUBTING_METHOD,
    FLAG_OF,
    METHOD_VERSION,
    Doubt,
    Flag,
    Stage,
)
from shearbase.data_schema.messages import as_message, note
from shearbase.data_schema.tables import Columns
from shearbase.data_schema.wording import Phrases, Text, phrases_of, terms, worded

EXCLUDED, ACCEPTED, SOUND = "excluded", "accepted", "sound"
LEFT_OUT, REPORTED, PARTLY = "left out", "reported values serve", "peak counts"
REPEAT = "repeat"
# From the gravest down.
VERDICTS = (LEFT_OUT, REPORTED, PARTLY, REPEAT, EXCLUDED, ACCEPTED, SOUND)
_RESTS_ON = {
    "stiffness": "elastic_stiffness_kn_per_mm displacement_at_40pct_mm yield_displacement_mm "
    "yield_drift_pct ductility shear_at_1_300_kn_per_m shear_at_1_100_kn_per_m",
    "failure": "failure_displacement_mm failure_drift_pct ductility energy_j",
    # The yield load hardly moves with Ke or du, but does not survive a false displacement.
    "displacement": "yield_load_kn yield_shear_kn_per_m peak_displacement_mm peak_drift_pct",
}
_JUDGED: Columns = {
    **dict.fromkeys(("test_id", "verdict", "in_doubt", "doubting_flags"), pl.String),
    **dict.fromkeys((*_RESTS_ON, "is_records_fault"), pl.Boolean),
}


@dataclass(frozen=True)
class Weighed:
    """Tests and responses in which a value in doubt is the reported one, or blank.

    `verdicts` has a row for each test that is not sound, with the `reason` in words.
    """

    tests: pl.DataFrame
    responses: pl.DataFrame
    verdicts: pl.DataFrame


def doubting(codes: str | None) -> list[Flag]:
    known = dict.fromkeys(FLAG_OF.get(code) for code in (codes or "").split(", "))
    return [flag for flag in known if flag and flag.doubt]


@lru_cache(maxsize=4096)
def _judge(codes: str, decision: str | None, accepted: str, has_peak: bool) -> tuple[object, ...]:
    """The reported value serves where the record is at fault. In a mere mismatch, either may be."""
    flags = [flag for flag in doubting(codes) if flag not in doubting(accepted)]
    doubt = Doubt.NOTHING
    for flag in flags:
        doubt |= flag.doubt
    part = Doubt.PEAK if Doubt.PEAK in doubt else doubt
    causes = [flag for flag in flags if flag.doubt & part]
    is_records_fault = Flag.DUPLICATE_HISTORY not in flags and any(
        flag.stage is not Stage.COMPARISON for flag in causes
    )
    if decision == EXCLUDED or not flags:
        verdict = decision or SOUND
    elif Doubt.PEAK in doubt:
        verdict = REPORTED if is_records_fault and has_peak else LEFT_OUT
    else:
        verdict = PARTLY
    is_displaced = any(Doubt.DISPLACEMENT in flag.doubt for flag in flags)
    parts = (Doubt.STIFFNESS in doubt, Doubt.FAILURE in doubt, is_displaced)
    return verdict, doubt.words, ", ".join(causes), *parts, is_records_fault


@lru_cache(maxsize=4096)
def _doubt_reason(verdict: str, in_doubt: str, codes: str) -> Text:
    value = in_doubt if verdict == PARTLY else "peak"
    return f"its computed {value} is in doubt (" + terms(codes.split(", ")) + ")"


def doubt_phrases(verdicts: pl.DataFrame) -> Phrases:
    kinds = verdicts.select("verdict", "in_doubt", "doubting_flags").unique()
    return phrases_of(_doubt_reason(*kind) for kind in kinds.iter_rows())


def is_outdated(since: int = METHOD_VERSION) -> pl.Expr:
    """Of a row of `reductions`."""
    return pl.col("method_version").fill_null(1) < since


def judge(
    tests: pl.DataFrame, responses: pl.DataFrame, reductions: pl.DataFrame, decisions: pl.DataFrame
) -> pl.DataFrame:
    """The flags of the first method had no consequence, and have none until it is recomputed."""
    current = reductions.filter(~is_outdated(FIRST_DOUBTING_METHOD))["test_id"].implode()
    reported = responses.filter(
        pl.col("peak_load_kn").is_not_null(), basis="reported", direction="average"
    )["test_id"].implode()
    is_weighed = pl.col("test_id").is_in(current) & (pl.col("basis") == "computed")
    decisions = decisions.rename({"flags": "accepted", "reason": "curators_reason"})
    flagged = (
        tests.select("test_id", flags=pl.when(is_weighed).then("flags"))
        .join(decisions, on="test_id", how="left", maintain_order="left")
        .filter(pl.col("flags").is_not_null() | pl.col("decision").is_not_null())
    )
    cases = flagged.select(
        "test_id",
        pl.col("flags").fill_null(""),
        "decision",
        pl.col("accepted").fill_null(""),
        has_peak=pl.col("test_id").is_in(reported),
    )
    rows = [(test_id, *_judge(*case)) for test_id, *case in cases.iter_rows()]
    reason = (
        pl.when(pl.col("verdict").is_in((EXCLUDED, ACCEPTED)))
        .then(pl.format("it was {} in snapshot {}: {}", "verdict", "snapshot", "curators_reason"))
        .otherwise(pl.Series([_doubt_reason(*row[1:4]) for row in rows], dtype=pl.String))
    )
    return (
        pl.DataFrame(rows, _JUDGED, orient="row")
        .hstack(flagged.select("snapshot", "curators_reason"))
        .with_columns(reason=reason)
        .filter(pl.col("verdict") != SOUND)
    )


@cache
def _value(name: str) -> pl.Expr:
    parts = [part for part, names in _RESTS_ON.items() if name in names.split()]
    is_doubted = pl.any_horizontal(False, *parts).fill_null(False) & (pl.col("basis") == "computed")
    return (
        pl.when(pl.col("verdict").is_in((LEFT_OUT, EXCLUDED)))
        .then(None)
        .when(is_doubted)
        .then(pl.when("is_records_fault").then(f"{name}_right"))
        .otherwise(name)
        .alias(name)
    )


def weigh(tests: pl.DataFrame, responses: pl.DataFrame, verdicts: pl.DataFrame) -> Weighed:
    if verdicts.is_empty():
        return Weighed(tests, responses, verdicts)
    shown = responses.join(tests.select("test_id", "basis"), on=["test_id", "basis"], how="semi")
    replaced = pl.col("test_id").is_in(verdicts.filter(verdict=REPORTED)["test_id"].implode())
    reported = responses.filter(basis="reported")
    kept = (
        pl.concat([shown.filter(~replaced), reported.filter(replaced)])
        .join(verdicts.drop("snapshot"), on="test_id", how="left")
        .join(reported.drop("basis"), on=["test_id", "direction"], how="left")
        .select("test_id", "direction", "basis", *map(_value, RESPONSE_NAMES))
    )
    return Weighed(with_results(tests, kept, "computed"), kept, verdicts)


def doubt_notes(verdicts: pl.DataFrame) -> list[str]:
    sentences = {
        LEFT_OUT: "Left out, since the computed peak is in doubt",
        REPORTED: "Counted by their reported values, since the record is in doubt",
        PARTLY: "With a stiffness or failure point in doubt, which is the reported one or blank",
    }
    counts = {verdict: verdicts.filter(verdict=verdict).height for verdict in sentences}
    found = [verdict for verdict, count in counts.items() if count]
    remedy = worded("[[ {$review} lists them; {@include_doubtful} counts them as computed.]]")
    notes: list[str] = [
        note(
            "in-doubt", "{words}: {count} test(s).{remedy}",
            words=sentences[one], count=counts[one], remedy=remedy if one == found[-1] else "",
        )
        for one in found
    ]  # fmt: skip
    decided = verdicts.filter(pl.col("verdict").is_in((EXCLUDED, ACCEPTED)))
    for (verdict, snapshot, reason), tests in decided.group_by(
        "verdict", "snapshot", "curators_reason", maintain_order=True
    ):
        names = ", ".join(tests["test_id"])
        said = f"A curator {verdict} {names} in snapshot {snapshot}: {reason}"
        notes.append(as_message(said, "decided"))
    return notes
