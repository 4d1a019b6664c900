"""Scaling tested strengths down to the specified steel (AISI S100-16, K2.1.1)."""

import polars as pl

from shearbase.data_schema.designations import DESIGN_THICKNESSES_MM

# ASTM A653 Grade 33 (230 MPa), which the strength tables for steel sheet require.
SPECIFIED_FU_MPA = 310.0
_GRADE_33_AT_MOST_MPA = 240
_IS_SHEET = pl.col("system") == "steel-sheet"
_IS_STRAP = pl.col("system") == "strap-braced"
HAS_GOVERNING_STEEL = _IS_SHEET | _IS_STRAP
# A model that reads one of these already predicts from the steel that was tested.
MEASURED_FIELDS = ("sheathing_fu_mpa", "sheathing_fy_mpa", "strap_fy_mpa")


def _share(specified: pl.Expr, measured: str) -> pl.Expr:
    return (specified / pl.col(measured)).clip(upper_bound=1)


def strength_share() -> pl.Expr:
    """min(1, specified / measured), of a sheet's Fu or a strap's Fy; null where one is unknown."""
    is_grade_33 = pl.col("sheathing_nominal_fy_mpa").fill_null(0) <= _GRADE_33_AT_MOST_MPA
    fu = pl.coalesce("sheathing_nominal_fu_mpa", pl.when(is_grade_33).then(SPECIFIED_FU_MPA))
    return (
        pl.when(_IS_SHEET)
        .then(_share(fu, "sheathing_fu_mpa"))
        .when(_IS_STRAP)
        .then(_share(pl.col("strap_nominal_fy_mpa"), "strap_fy_mpa"))
    )


def _specified_thickness(part: str, thickness: str) -> pl.Expr:
    nominal = pl.col(f"{part}_nominal_thickness_mm")
    if thickness == "nominal":
        return nominal
    design = pl.col(f"{part}_mils").replace_strict(DESIGN_THICKNESSES_MM, default=None)
    return pl.coalesce(design, nominal)


def thickness_share(thickness: str = "design") -> pl.Expr:
    """min(1, specified / measured) of the sheet or the strap; null where one is unknown.

    K2.1.1 specifies the `design` thickness; a designation that has none takes the nominal one. The
    `nominal` one is the least that may be delivered, about 95% of it.
    """
    sheet, strap = (
        _share(_specified_thickness(part, thickness), f"{part}_thickness_mm")
        for part in ("sheathing", "strap")
    )
    return pl.when(_IS_SHEET).then(sheet).when(_IS_STRAP).then(strap)


def specified_scale(thickness: str = "design") -> pl.Expr:
    """Both shares, each where it is known. It is a bound, as if that steel alone governed."""
    return strength_share().fill_null(1) * thickness_share(thickness).fill_null(1)


IS_UNMEASURED = HAS_GOVERNING_STEEL & strength_share().is_null()
IS_STRONGER = strength_share() < 0.99
