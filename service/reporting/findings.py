"""A case's factor on each basis that a committee must weigh: two steels under two kinds of load."""

from collections.abc import Iterator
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


def _steels(matched: Matched, case: Case) -> Iterator[tuple[str, Matched]]:
    def under(is_scaled: bool) -> Matched:
        if is_scaled == case.scale_to_specified:
            return matched
        choices = case.part(Choices) | {"scale_to_specified": is_scaled}
        return matched.selection.match(matched.model, **choices)

    yield "tested", under(False)
    if is_nominal(matched.model) and matched.ratios.select(HAS_GOVERNING_STEEL.any()).item():
        scaled = under(True)
        if scaled is not matched:  # Unscaled among scaled tests, they would inflate Pm and VP.
            scaled.ratios = scaled.ratios.filter(~IS_UNMEASURED)
        is_known = not scaled.ratios.select(IS_UNMEASURED.all()).item()
        if is_known and scaled.ratios["test_id"].n_unique() >= MIN_TESTS:
            yield "specified", scaled


def findings_of(matched: Matched, case: Case) -> list[Finding]:
    rows = []
    for steel, tests in _steels(matched, case):
        for load, options in _loads(matched, case).items():
            row = leading_rows(tests.calibrate(**options).table).row(0, named=True)
            row |= {"steel": steel, "load": load, "programs": tests.ratios["program"].n_unique()}
            rows.append(cast(Finding, {key: row.get(key) for key in Finding.__annotations__}))
    return rows
