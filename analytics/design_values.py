"""Nominal strengths and seismic parameters from tests (Balh 2010, chapter 3). Units: kN/m."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from shearbase.analytics.configurations import at_spacing, configurations, sizes, with_configuration
from shearbase.analytics.models.interface import RANGE_SLACK
from shearbase.analytics.specified import specified_scale, strength_share, thickness_share
from shearbase.data_schema.designations import nominal_spacing_mm
from shearbase.data_schema.wording import Phrases, Text, phrases_of

BASES = {"canadian": "yield_shear_kn_per_m", "us": "peak_shear_kn_per_m"}
SIZE_OVERSTRENGTH = 1.05
MEASURES = ("factor_of_safety", "overstrength", "ductility", "rd", "drift_pct")
_IS_STRAP = pl.col("system") == "strap-braced"
# 2w/h is a rule for sheathing. A strap wall of any shape has a strength of its own.
IS_SLENDER = (pl.col("aspect_ratio").fill_null(0) > 2 * (1 + RANGE_SLACK)) & ~_IS_STRAP


def _sized(names: Sequence[str | None], tests: pl.DataFrame) -> list[str | None]:
    """A strap's share of the shear follows its slope, so walls of two shapes are no replicates."""
    straps = tests.select(_IS_STRAP).to_series()
    return [
        name + ", " + size if name is not None and is_strap and size else name
        for name, is_strap, size in zip(names, straps, sizes(tests), strict=True)
    ]


def _group_names(tests: pl.DataFrame, by: str) -> dict[str, list[str | None]]:
    unspaced = tests.with_columns(edge_spacing_mm=pl.lit(None, pl.Float64))
    groups = configurations(tests) if by == "configuration" else tests[by].cast(pl.String).to_list()
    return {"group": _sized(groups, tests), "family": _sized(configurations(unspaced), tests)}


def _interpolated_name(family: str, spacing_mm: float) -> Text:
    return family + ", " + at_spacing(spacing_mm)


def _slender_names(walls: pl.DataFrame) -> list[Text]:
    ratios = walls["aspect_ratio"].round(1)
    return [
        name + f", {ratio}:1" for name, ratio in zip(configurations(walls), ratios, strict=True)
    ]


def group_phrases(walls: pl.DataFrame, by: str, between: pl.DataFrame) -> Phrases:
    """The names of every group and family, the interpolated and slender ones too."""
    groups, families = map(phrases_of, _group_names(walls, by).values())
    spaced = (_interpolated_name(families[f], s) for f, s in between["family", "spacing_mm"].rows())
    return groups | families | phrases_of((*spaced, *_slender_names(walls)))


def prepared(tests: pl.DataFrame, method: str, by: str) -> pl.DataFrame:
    """Each test with its `group`, its `family` (the group but for spacing) and its `strength`.

    The Canadian way scales a steel sheet's yield down, never up, by nominal over measured
    thickness and tensile strength (section 3.3.3 and Appendix D). `correction` is null where a
    measurement is lacking, and the other one alone is applied.
    """
    applies = (pl.col("system") == "steel-sheet") & (method == "canadian")
    names = _group_names(tests, by)
    return with_configuration(tests).with_columns(
        *(pl.Series(column, values, pl.String) for column, values in names.items()),
        spacing_mm=tests["edge_spacing_mm"].map_elements(
            nominal_spacing_mm, return_dtype=pl.Float64
        ),
        correction=pl.when(applies)
        .then(thickness_share("nominal") * strength_share())
        .otherwise(1.0),
        strength=pl.col(BASES[method])
        * pl.when(applies).then(specified_scale("nominal")).otherwise(1.0),
    )


def equally_weighted(tests: pl.DataFrame, *names: str) -> pl.DataFrame:
    """For each group, the mean of its protocols' means (Eq. 3-9)."""
    by_protocol = tests.group_by("group", "protocol").agg(pl.col(names).mean())
    return (
        by_protocol.sort("group", "protocol")
        .group_by("group", maintain_order=True)
        .agg(pl.col(names).mean())
    )


def _common(name: str) -> pl.Expr:
    return pl.when(pl.col(name).n_unique() == 1).then(pl.col(name).first())


def nominal_strengths(tests: pl.DataFrame) -> pl.DataFrame:
    has_strength = pl.col("strength").is_not_null()
    counts = tests.group_by("group").agg(
        _common("family"),
        _common("spacing_mm"),
        n=pl.len(),
        n_used=has_strength.sum(),
        n_cyclic=(has_strength & (pl.col("protocol") == "cyclic")).sum(),
    )
    return counts.join(equally_weighted(tests, "strength"), on="group").rename(
        {"strength": "nominal_kn_per_m"}
    )


def with_measures(tests: pl.DataFrame, nominal: pl.DataFrame, phi: float) -> pl.DataFrame:
    """Su / (phi Sy) (Eq. 3-12), Su / Sy (Eq. 3-13) and Rd = sqrt(2 mu - 1) (Eq. 3-16)."""
    overstrength = pl.col("peak_shear_kn_per_m") / pl.col("nominal_kn_per_m")
    return tests.join(
        nominal.select("group", "nominal_kn_per_m"), on="group", maintain_order="left"
    ).with_columns(
        factor_of_safety=overstrength / phi,
        overstrength=overstrength,
        rd=(2 * pl.col("ductility") - 1).sqrt(),
        drift_pct=pl.col("failure_drift_pct"),
    )


def rd_scatter(measured: pl.DataFrame, *by: str) -> pl.DataFrame:
    """The count, range and coefficient of variation of single tests' Rd; dimensionless."""
    rd = pl.col("rd")
    parts = {
        "n_rd": rd.count(),
        "rd_min": rd.min(),
        "rd_max": rd.max(),
        "rd_cov": rd.std() / rd.mean(),
    }
    return measured.group_by(by).agg(**parts) if by else measured.select(**parts)


def ro_of(phi: float) -> pl.Expr:
    """Ro = Rsize (1 / phi) Ryield, with no strain hardening or mechanism factor (Eq. 3-18)."""
    return (SIZE_OVERSTRENGTH / phi * pl.col("overstrength")).alias("ro")


def averages(measured: pl.DataFrame, phi: float) -> pl.DataFrame:
    """Means of the group means for each protocol, and then the mean of the protocols."""
    means = pl.col(MEASURES).mean()
    groups = measured.group_by("protocol", "group").agg(means).sort("protocol", "group")
    counts = {"groups": pl.len(), "groups_with_strength": pl.col("overstrength").count()}
    protocols = (
        groups.group_by("protocol")
        .agg(means, **counts)
        .sort("protocol", descending=True, nulls_last=True)
    )
    overall = protocols.select(pl.lit("all").alias("protocol"), means).hstack(rd_scatter(measured))
    protocols = protocols.join(
        rd_scatter(measured, "protocol"), on="protocol", nulls_equal=True, maintain_order="left"
    )
    return pl.concat([protocols, overall], how="diagonal").with_columns(ro_of(phi))


def interpolated(groups: pl.DataFrame, spacings: Sequence[float]) -> pl.DataFrame:
    """Linear in spacing, and only between tested spacings of one family (section 3.3.3)."""
    rows = []
    known = groups.drop_nulls(["family", "spacing_mm", "nominal_kn_per_m"]).sort("spacing_mm")
    for (family,), tested in known.group_by("family"):
        x, y = tested["spacing_mm"].to_list(), tested["nominal_kn_per_m"].to_list()
        for spacing in sorted({nominal_spacing_mm(spacing) for spacing in spacings}):
            if x[0] < spacing < x[-1] and spacing not in x and len(set(x)) == len(x):
                rows.append(
                    (
                        _interpolated_name(str(family), spacing),
                        family,
                        spacing,
                        float(np.interp(spacing, x, y)),
                    )
                )
    return pl.DataFrame(
        rows,
        groups.select("group", "family", "spacing_mm", "nominal_kn_per_m").schema,
        orient="row",
    )


def slender_check(slender: pl.DataFrame, groups: pl.DataFrame) -> pl.DataFrame:
    """Whether walls over 2:1 reach 2w/h times their configuration's strength (Table 3.12)."""
    walls = slender.drop_nulls("strength")
    walls = walls.with_columns(group=pl.Series(_slender_names(walls), dtype=pl.String))
    described = walls.group_by("group").agg(
        pl.col("family", "spacing_mm").first(), pl.col("aspect_ratio").mean(), n=pl.len()
    )
    reference = groups.group_by("family", "spacing_mm").agg(pl.col("nominal_kn_per_m").max())
    return (
        described.join(equally_weighted(walls, "strength"), on="group")
        .join(reference, on=["family", "spacing_mm"], how="left")
        .rename({"strength": "tested_kn_per_m"})
        .with_columns(reduced_kn_per_m=pl.col("nominal_kn_per_m") * 2 / pl.col("aspect_ratio"))
        .with_columns(passes=pl.col("tested_kn_per_m") >= pl.col("reduced_kn_per_m"))
        .sort("family", "spacing_mm", "aspect_ratio")
    )
