"""Several strength models side by side, on the tests that they share."""

import polars as pl

from shearbase.analytics.matching import in_sample
from shearbase.analytics.reliability.closed_form import MIN_TESTS
from shearbase.analytics.reliability.settings import ReliabilityOptions
from shearbase.data_schema.errors import InputError
from shearbase.data_schema.messages import as_message
from shearbase.data_schema.wording import worded
from shearbase.results.calibration import calibrate_sample, choice_warnings
from shearbase.results.headline import describe_headline, headline_settings
from shearbase.results.ratios import Ratios
from shearbase.results.result import Result


def compare_models(matches: list[Ratios], options: ReliabilityOptions) -> Result:
    if len(matches) < 2:
        raise InputError(worded("A comparison takes at least two models.[[ Repeat {@model}.]]"))
    shared = set.intersection(*(set(matched.counted["test_id"]) for matched in matches))
    if len(shared) < MIN_TESTS:
        counts = ", ".join(f"{matched.model.name} {matched.counted.height}" for matched in matches)
        raise InputError(
            f"The models share {len(shared)} tests, and need {MIN_TESTS} (alone: {counts}). "
            "Drop a model."
        )
    rows, notes = [], list(matches[0].selected.notes)
    settings = headline_settings(options, matches[0].model)  # One load model and target for all.
    for matched in matches:
        ratios = matched.counted.filter(pl.col("test_id").is_in(shared))
        narrowed: ReliabilityOptions = {
            **options,
            "betas": settings.betas,
            "load_models": settings.load_models,
            "methods": settings.methods,
            "load_ratios": (),
        }
        result = calibrate_sample(ratios, matched, narrowed)
        found = result.table.row(0, named=True)
        rows.append(
            {"model": matched.model.name, "quantity": matched.model.quantity}
            | {name: found[name] for name in ("n", "pm", "vp", "correlation")}
            | {name: found[name] for name in ("phi", "phi_low", "phi_high", "load_model", "beta")}
            | {name: found.get(name) for name in ("current_phi", "meets_target")}
            | {
                "in_sample": in_sample(ratios, matched.model) > 0
                if matched.model.derived_from
                else None
            }
            | {"origin": " and ".join(ratios["origin"].unique().sort())}
            | {name: found[name] for name in ("verdict", "verdict_reason")}
        )
        notes += [describe_headline(settings), *result.notes]
        notes += [
            as_message(one).after(worded("{model:title}, on its own: ", model=matched.model))
            for one in (*matched.notes, *choice_warnings(matched, narrowed))
            if one not in matched.selected.notes
        ]
    provenance = (
        matches[0].provenance | dict(result.provenance) | {"model": [row["model"] for row in rows]}
    )
    return Result(pl.DataFrame(rows), tuple(dict.fromkeys(notes)), provenance)
