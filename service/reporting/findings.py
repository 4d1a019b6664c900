"""A case's factor on each basis that a committee must weigh: two steels under two kinds of load."""

from typing import Any, cast

from shearbase.analytics.matching import Choices, is_nominal
from shearbase.analytics.qualification import LRFD, TARGETS
from shearbase.analytics.reliability.closed_form import MIN_TESTS
from shearbase.analytics.reliability.settings import Settings
from shearbase.analytics.specified import HAS_GOVERNING_STEEL, IS_UNMEASURED
from shearbase.api.selection import Matched
from shearbase.reporting.results import Finding
from shearbase.reporting.study import Case
from shearbase.results.headline import leading_rows, settings_of

_SEISMIC = "high-seismic"
# The share of its tests that scaling may lose, if the rest are to stand for a case.
_MOST_LOST = 0.2


def headline_options(case: Case) -> Any:
    return case.part(Settings) | {"betas": [case.target]}


def _loads(matched: Matched, case: Case) -> dict[str, Any]:
    """The options of each load. Where the case leads with a standard one, that is its own."""
    model, options = matched.model, headline_options(case) | {"methods": case.methods[:1]}
    own = settings_of(headline_options(case), model=model).resolved_load_models()[0]
    options |= {"load_ratios": (), "c_phi": None, "vq": None}
    gravity = next((name for name in (own.name, model.load_model) if name in TARGETS), LRFD)
    names = {"gravity": gravity} | ({} if model.protocol == "monotonic" else {"seismic": _SEISMIC})
    standard = Settings(load_models=list(names.values()), distribution=case.distribution)
    loads = dict(zip(names, standard.resolved_load_models(), strict=True))
    if own not in loads.values():
        loads["own"] = own
    return {load: options | {"load_models": [one]} for load, one in loads.items()}


def _under(matched: Matched, case: Case, is_scaled: bool, *, is_measured: bool = False) -> Matched:
    if is_scaled == case.scale_to_specified and not is_measured:
        return matched
    choices = case.part(Choices) | {"scale_to_specified": is_scaled}
    found = matched.selection.match(matched.model, **choices)
    if is_measured:
        found.ratios = found.ratios.filter(~IS_UNMEASURED)
    return found


def _row(tests: Matched, case: Case, loads: dict[str, Any], steel: str) -> list[dict[str, Any]]:
    programs = tests.ratios["program"].n_unique()
    said = {"steel": steel, "programs": programs, "is_partial": False}
    said["allows_for_programs"] = programs > 1 and case.resample in (None, "program")
    return [
        leading_rows(tests.calibrate(**options).table).row(0, named=True) | said | {"load": load}
        for load, options in loads.items()
    ]


def _verdicts(cells: list[dict[str, Any]]) -> list[str | None]:
    return [cell["verdict"] for cell in cells]


def findings_of(matched: Matched, case: Case) -> list[Finding]:
    loads, tests, nominal = _loads(matched, case), matched.ratios, is_nominal(matched.model)
    cells = _row(_under(matched, case, False), case, loads, "tested")
    lost = tests.filter(IS_UNMEASURED).height if nominal else 0
    if nominal and tests.select(HAS_GOVERNING_STEEL.any()).item() and lost < tests.height:
        # Unscaled among scaled tests would inflate Pm and VP, but a scaled case has its own tests.
        drops = lost > 0 and not case.scale_to_specified
        scaled = _under(matched, case, True, is_measured=drops)
        if scaled.ratios["test_id"].n_unique() >= MIN_TESTS:
            specified = _row(scaled, case, loads, "specified")
            if drops and (
                lost > _MOST_LOST * tests.height
                or _verdicts(cells)
                != _verdicts(_row(_under(matched, case, False, is_measured=True), case, loads, ""))
            ):
                unjudged = {"is_partial": True, "verdict": None, "verdict_reason": None}
                specified = [cell | unjudged for cell in specified]
            cells += specified
    return [
        cast(
            Finding,
            {key: cell.get(key) for key in Finding.__annotations__} | {"n_unscalable": lost},
        )
        for cell in cells
    ]
