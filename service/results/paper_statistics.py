"""The statistics that Zhang, Rogers and Schafer print."""

import polars as pl

from shearbase.analytics.models.catalogue import find_model
from shearbase.analytics.models.strength_table import row_label, table_of
from shearbase.analytics.statistics import entry_frame
from shearbase.data_schema.errors import require_choice
from shearbase.ingest.published import citation, printed
from shearbase.results.result import Result

MODEL_OF_COUNTRY = {"US": "s400-us", "CA": "s400-canada"}
# Targets for members: LRFD in the US, LSD in Canada.
MEMBER_TARGET = {"US": 2.5, "CA": 3.0}


def set_name(system: str, country: str) -> str:
    return f"{system.replace('-', ' ').capitalize()}, {'US' if country == 'US' else 'Canada'}"


def printed_totals() -> pl.DataFrame:
    """The paper's n, Pm and VP for its four table sets, with the load models that it pairs."""
    keys = ("system", "country", "n", "pm", "vp", "current_phi")
    totals = printed("zhang_phi").group_by(keys, maintain_order=True)
    return totals.agg(load_models=pl.col("load_model").unique(maintain_order=True))


def printed_entries(model: str = "s400-us") -> Result:
    """n, Pm and VP of each entry as the paper prints them; null where it prints none."""
    require_choice("model with printed statistics", model, MODEL_OF_COUNTRY.values())
    table = table_of(find_model(model))
    assert table is not None
    cells = pl.DataFrame(
        {
            "assembly": row_label(
                cell["sheathing_thickness"],
                cell["sheathing"],
                cell["framing_mils"],
                cell["screw_size"],
                cell["stud_blocking"] == "yes",
            ),
            "spacing": f"{cell['edge_spacing']} {cell['spacing_unit']}",
            "n": cell["n"],
            "pm": cell["mean_ratio"],
            "vp": cell["cov_ratio"],
        }
        for cell in printed("zhang_cells").iter_rows(named=True)
        if MODEL_OF_COUNTRY[cell["country"]] == model
    )
    entries = entry_frame(table).join(cells, on=["assembly", "spacing"], maintain_order="left")
    note = (
        f"As printed in Tables 1 to 4 of {citation('zhang')} These are not this database's tests."
    )
    return Result(entries, (note,), {"model": model, "source": "printed"}, phrases=table.phrases)
