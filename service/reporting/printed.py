"""The paper's printed statistics, standing in for a table set that has no result here."""

from shearbase.reporting.archive import headline_rows
from shearbase.reporting.results import Factor, PrintedSet, Results, Row
from shearbase.results.paper_statistics import MEMBER_TARGET, MODEL_OF_COUNTRY

PRINTED = "printed in the paper"


def stand_ins(results: Results) -> dict[str, tuple[PrintedSet, Factor]]:
    """By case: the printed set, and its factor under the paper's own load model and target."""
    sets = {(MODEL_OF_COUNTRY[s["country"]], s["system"]): s for s in results["published"]["sets"]}
    return {
        case["name"]: (
            one,
            next(row for row in one["factors"] if row["beta"] == MEMBER_TARGET[one["country"]]),
        )
        for case, spec in zip(results["cases"], results["record"]["cases"], strict=True)
        if not case["headline"] and (one := sets.get((case["model"], spec["system"])))
    }


def headline_or_printed(results: Results) -> list[Row]:
    """The headline rows. A printed one has no interval, since its programs are unknown."""
    rows, printed = headline_rows(results), stand_ins(results)
    for row in rows:
        if row["case"] in printed:
            one, factor = printed[row["case"]]
            row |= {"n": one["n"], "pm": one["pm"], "vp": one["vp"], "origin": PRINTED}
            row |= {key: value for key, value in factor.items() if key in row}
            row |= {"phi_low": None, "phi_high": None, "verdict": None}
    return rows
