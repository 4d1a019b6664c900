"""The equivalent static design of a building's walls, by the rules of its standard.

The steps are those of Balh (2010, chapter 4) and of ASCE 7-16, section 12.8. Units: kN and m.
"""

import math
from dataclasses import dataclass

import numpy as np

from shearbase.analytics.buildings.description import Building, Wall
from shearbase.analytics.buildings.standards import between
from shearbase.data_schema.arrays import Floats

_STEEL_E, _STEEL_G, _SHEET_FY = 203_000.0, 78_000.0, 230.0


@dataclass(frozen=True)
class Design:
    """Arrays have a value a storey, from the ground up. `forces` are Fx, with any Ft."""

    building: Building
    period: float
    base_shear: float
    top_force: float
    heights: Floats
    wall_heights: Floats
    weights: Floats
    forces: Floats
    shears: Floats
    walls: Floats
    chord_forces: Floats
    chord_areas: Floats
    leaning_loads: Floats
    drifts: Floats
    stability: Floats


def above(values: Floats) -> Floats:
    """Each storey's value, plus those of the storeys above it."""
    return np.cumsum(values[::-1])[::-1]


def code_period(building: Building) -> float:
    """Ta = Ct hn^x, in s."""
    code, height = building.code, sum(storey.height_m for storey in building.storey)
    return float(
        code.period_coefficient * (height / code.period_height_unit_m) ** code.period_exponent
    )


def longest_period(building: Building) -> float:
    """The longest that a design may take: Cu Ta or 2 Ta, in s."""
    code = building.code
    share = between(code.period_shares, building.sd1 or 0) if code.period_shares else None
    return max(
        (share or code.longest_period_share or 1) * code_period(building), code.least_period_s
    )


def _design_period(building: Building) -> float:
    usual = longest_period(building) if building.code.period_shares else code_period(building)
    return max(building.period_s or building.period_factor * usual, building.code.least_period_s)


def _base_shear(building: Building, period: float, weight: float) -> float:
    """V = S(T) Mv W / (Rd Ro) (Balh, Eqs. 4-2 to 4-5) or S(T) W Ie / R, within its limits."""
    code, spectrum = building.code, building.design_spectrum
    least = spectrum.at(code.floor_period_s) if code.floor_period_s else 0
    share = between(code.higher_mode_factors, period) * float(max(spectrum.at(period), least))
    if code.cap_share and (building.rd or math.inf) >= code.cap_least_rd:
        share = min(share, code.cap_share * float(spectrum.at(code.cap_period_s)))
    if code.near_fault and building.s1 >= code.near_fault[0]:
        share = max(share, code.near_fault[1] * building.s1)
    floor = max(code.least_shear_share, code.least_sds_share * (building.sds or 0) * building.ie)
    return max(share * weight / building.force_reduction, floor * weight)


def _wall_counts(building: Building, shears: Floats, strengths: Floats) -> Floats:
    needed = np.ceil(shears / (building.phi * strengths * building.wall_length_mm / 1000) - 1e-9)
    taper = building.code.most_taper or math.inf
    for at in range(1, len(needed)):
        needed[at] = max(needed[at], math.ceil(needed[at - 1] / taper - 1e-9))
    return np.asarray(needed)


def _chord_area(building: Building, force: float) -> float:
    """The first listed chord that suffices; beyond the list, thirds of the last are added."""
    if not building.code.chords:
        return math.nan
    area, capacity = building.code.chords[-1]
    fitting = (listed for listed, strength in building.code.chords if strength >= force)
    return next(fitting, area * math.ceil(3 * force / capacity) / 3)


def wall_deflection(
    wall: Wall, shear: float, size: tuple[float, float], chord: float, slip: float
) -> float:
    """Of a steel sheet wall, by AISI S213 (unconfirmed). N and mm; `shear` is per length.

    D = 2 v h^3 / (3 E Ac b) + w1 w2 v h / (rho G t) + w1^1.25 w2 w3 w4 (v / beta)^2 + slip h / b
    """
    if not (wall.sheathing_mm and wall.stud_mm and wall.spacing_mm):
        return math.nan
    (height, length), sheet = size, wall.sheathing_mm
    spacing, framing = wall.spacing_mm / 152.4, 0.838 / wall.stud_mm
    shape, steel = math.sqrt(height / (2 * length)), math.sqrt(227.5 / _SHEET_FY)
    bending = 2 * shear * height**3 / (3 * _STEEL_E * chord * length)
    shearing = spacing * framing * shear * height / (0.075 * sheet / 0.457 * _STEEL_G * sheet)
    screws = spacing**1.25 * framing * shape * steel * (shear / (1.45 * sheet / 0.457)) ** 2
    return float(bending + shearing + screws + slip * height / length)


def design(building: Building) -> Design:
    code, storeys = building.code, building.storey
    heights, dead, live, snow = (
        np.array([getattr(storey, name) for storey in storeys], dtype=float)
        for name in ("height_m", "dead_kpa", "live_kpa", "snow_kpa")
    )
    areas = np.array([storey.area_m2 or building.area_m2 for storey in storeys], dtype=float)
    strengths = np.array([building.wall_of(one).strength_kn_per_m for one in storeys], dtype=float)
    lasting = dead + code.snow_share * snow
    weights, gravity = lasting * areas, lasting + code.live_share * live
    period = _design_period(building)
    base = _base_shear(building, period, float(weights.sum()))
    is_tall = period > code.top_force_period_s
    top = min(code.top_force_rate * period, code.top_force_most) * base if is_tall else 0.0
    moments = weights * np.cumsum(heights) ** between(code.height_exponents, period)
    forces = (base - top * (building.top_force != "ignored")) * moments / moments.sum()
    forces[-1] += top * (building.top_force == "applied")
    lateral = building.redundancy * (1 + code.torsion_share) * forces
    shears = above(lateral + code.notional_share * areas * gravity)
    walls = _wall_counts(building, shears, strengths)
    chords = above(
        code.chord_overstrength * strengths * heights + code.chord_tributary_m2 * gravity
    )
    chord_areas = np.array([_chord_area(building, force) for force in chords])
    chords[np.isnan(chord_areas)] = math.nan
    ignored = 2 * code.chord_tributary_m2 * walls * (building.gravity_on_walls == "ignored")
    rest = np.maximum(areas - ignored, 0)
    least, spread = code.live_reduction
    reduction = np.minimum(least + np.sqrt(spread / np.maximum(above(rest), 1e-9)), 1)
    wall_heights, length = heights - building.floor_depth_m, building.wall_length_mm
    deflections = [
        wall_deflection(
            building.wall_of(one),
            1000 * v / (n * length),
            (1000 * h, length),
            area,
            code.anchorage_slip_mm,
        )
        for one, v, n, h, area in zip(
            storeys, shears, walls, wall_heights, chord_areas, strict=True
        )
    ]
    drifts = building.force_reduction * np.array(deflections) / (1000 * wall_heights)
    leaning = rest * (code.leaning_dead_share * lasting + code.live_share * live * reduction)
    return Design(
        building, period, base, top, heights, wall_heights, weights, forces, shears, walls, chords,
        chord_areas, leaning, drifts, above(weights) * drifts / ((building.ro or 1) * shears),
    )  # fmt: skip
