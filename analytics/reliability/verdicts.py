"""The one rule by which a current resistance factor is judged."""

from collections.abc import Mapping
from typing import NamedTuple

MEETS, UNSETTLED, MISSES = "meets", "unsettled", "misses"
# From the best down.
VERDICTS = (MEETS, UNSETTLED, MISSES)


class Judgement(NamedTuple):
    """`reason` says why the verdict is worse than the interval alone would give."""

    verdict: str | None
    reason: str | None = None


def judge_factor(
    current: float | None,
    low: float | None,
    high: float | None,
    programs: int,
    systems: Mapping[str, str | None] | None = None,
) -> Judgement:
    """`meets` at or under the lower end of phi's interval, and `misses` over its upper end.

    `systems` has the verdict of each pooled system on its own, or None where it has too few tests.
    """
    if not current or low is None or high is None:
        return Judgement(None)
    found = [Judgement(MEETS if current <= low else MISSES if current > high else UNSETTLED)]
    if programs < 2:
        found.append(Judgement(UNSETTLED, "one program cannot show how another would differ"))
    for system, own in (systems or {}).items():
        outcome = {None: "has too few tests", UNSETTLED: "is unsettled"}.get(own, own)
        found.append(Judgement(own or UNSETTLED, f"{system} on its own {outcome}"))
    return max(found, key=lambda one: VERDICTS.index(str(one.verdict)))
