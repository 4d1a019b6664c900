"""Trade designations: one product, named differently in SI and US units."""

import math

from shearbase.data_schema.units import INCH_MM, KSI_MPA

# Designation in mils: (nominal mm, design thickness in inches where the sources give one).
_STEEL: dict[int, tuple[float, float | None]] = {
    18: (0.46, 0.0188),
    27: (0.68, 0.0283),
    30: (0.76, 0.0312),
    33: (0.84, 0.0346),
    43: (1.09, 0.0451),
    54: (1.37, 0.0566),
    68: (1.73, None),
    97: (2.46, None),
    118: (3.00, None),
}
DESIGN_THICKNESSES_MM = {mils: design * INCH_MM for mils, (_, design) in _STEEL.items() if design}
SCREW_DIAMETERS_IN = {8: 0.164, 10: 0.190}


def nominal_thickness_mm(mils: int) -> float:
    return _STEEL[mils][0] if mils in _STEEL else round(mils * INCH_MM / 1000, 4)


def design_thickness_in(mils: int) -> float | None:
    return _STEEL[mils][1] if mils in _STEEL else None


def steel_designation(thickness_mm: float) -> int | None:
    """The mil designation that a nominal or design thickness names, if any."""
    for mils, (nominal, design) in _STEEL.items():
        if abs(thickness_mm - nominal) <= 0.011:
            return mils
        if design and abs(thickness_mm - design * INCH_MM) <= 0.003:
            return mils
    return None


def spacing_designation(spacing_mm: float) -> int | None:
    """Whole inches that a spacing names: 150, 152 and 152.4 mm are all 6."""
    inches = round(spacing_mm / INCH_MM)
    return inches if 25 * inches - 0.05 <= spacing_mm <= math.ceil(INCH_MM * inches) else None


def nominal_spacing_mm(spacing_mm: float) -> float:
    """One value for all the spellings of a spacing: 152 mm becomes 150."""
    inches = spacing_designation(spacing_mm)
    return 25.0 * inches if inches else spacing_mm


def same_panel_thickness(first_mm: float, second_mm: float) -> bool:
    """7/16 in is sold as 11 mm and 1/2 in as 12.5 mm; 9 and 9.5 mm are different panels."""
    return math.isclose(first_mm, second_mm, rel_tol=0.02)


def named_thickness_mm(thickness_mm: float) -> float:
    """One value for the spellings of a panel, which is sold by the half millimetre."""
    sold = round(2 * thickness_mm) / 2
    return sold if same_panel_thickness(sold, thickness_mm) else float(f"{thickness_mm:.3g}")


def grade_ksi(fy_mpa: float) -> int:
    """The grade that a specified yield stress names: 340, 345 and 350 MPa are all 50 ksi."""
    ksi = fy_mpa / KSI_MPA
    return next((grade for grade in (33, 50, 80) if abs(ksi / grade - 1) < 0.02), round(ksi))
