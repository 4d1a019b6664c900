"""What the envelopes of a record show to be wrong with it."""

import numpy as np

from shearbase.analytics.curves.cleaning import Curve
from shearbase.analytics.curves.directions import Values
from shearbase.analytics.curves.envelope import Push
from shearbase.analytics.curves.excursions import Excursion
from shearbase.data_schema.flags import Flag, Flags, add_flag
from shearbase.data_schema.wording import Quantity, Text, worded

_OF_THE_STIFFNESS = (
    "elastic_stiffness_kn_per_mm displacement_at_40pct_mm yield_displacement_mm ductility"
).split()
# No sensor resolves a thousandth of the travel well enough to measure a stiffness in it.
_FINEST_SHARE = 5e-4


def _doubt_standstill(curve: Curve, sign: int, values: Values, flags: Flags) -> None:
    """A fracture takes a reading or two. A slow fall at one displacement is a test that stopped."""
    x = sign * curve.displacement
    edge = 0.99 * x.max() - 3 * curve.noise
    if Flag.FAILURE_NOT_REACHED in flags or values["failure_displacement_mm"] < edge:
        return
    shares = (sign * curve.force)[x >= edge] / values["peak_load_kn"]
    if np.ptp(shares) > 0.15 and np.count_nonzero((shares > 0.3) & (shares < 0.9)) >= 10:
        flags[Flag.FAILURE_NOT_REACHED] = worded(
            "the load falls slowly while the displacement stands at {d:.4g mm}", d=x.max()
        )
        if values["peak_displacement_mm"] >= edge:
            flags[Flag.PEAK_NOT_REACHED] = "the load was still rising when the displacement stopped"


def doubt_direction(
    curve: Curve, sign: int, pushes: list[Push], values: Values, flags: Flags
) -> None:
    """A stiffness that means nothing leaves `values`, with all that follows from it."""
    peak, elastic = values["peak_load_kn"], values["displacement_at_40pct_mm"]
    if (largest := float((sign * curve.force).max())) > 1.05 * peak:
        flags[Flag.PEAK_OFF_ENVELOPE] = worded(
            "the load reaches {f:.4g kN} off the envelope", f=largest
        )
    if (gain := pushes[-1].late_gain) > 0.1 * peak:
        flags[Flag.SENSOR_STANDS] = worded(
            "the load gains {f:.3g kN} after the displacement stops", f=gain
        )
    _doubt_standstill(curve, sign, values, flags)
    if elastic < max(curve.noise, _FINEST_SHARE * values["failure_displacement_mm"]):
        said = "the elastic displacement is only {d:.2g mm}, so Ke and ductility are blank"
        flags[Flag.UNCERTAIN_STIFFNESS] = worded(said, d=elastic)
        for name in _OF_THE_STIFFNESS:
            del values[name]


def _retreats_under_load(curve: Curve, excursions: list[Excursion]) -> bool:
    """A wall cannot move far against a load that it keeps; a sensor that slips can."""
    turns = [excursions[0].start, *(one.end for one in excursions)]
    d, f = curve.displacement[turns], curve.force[turns]
    step = np.diff(d)
    opposing = np.minimum(-np.sign(step) * f[:-1], -np.sign(step) * f[1:])
    is_far = np.abs(step) > 0.1 * np.abs(d).max()
    return bool((is_far & (opposing > 0.5 * np.abs(curve.force).max())).any())


def doubt_record(
    curve: Curve, excursions: list[Excursion], sides: list[Values], flags: Flags
) -> None:
    """`sides` are the directions that the average holds."""
    if _retreats_under_load(curve, excursions):
        add_flag(flags, Flag.ERRATIC, "the displacement runs far back under load")
    peaks = [side["peak_load_kn"] for side in sides]
    if min(peaks) < 0.7 * max(peaks):
        flags[Flag.LOPSIDED if min(peaks) < 0.5 * max(peaks) else Flag.ASYMMETRIC] = Text(
            "the peaks are ", Quantity(tuple(peaks), "kN", ".4g", between=" and ")
        )
    ends = (curve.displacement.max(), -curve.displacement.min())
    if len(sides) == 1 and min(ends) > 0.6 * max(ends):
        flags[Flag.LOPSIDED] = "one direction carries under 10% of the peak, and was left out"
    if len(sides) == 1 and Flag.STARTS_LOADED in flags:
        flags[Flag.NO_FORCE_ZERO] = "with one direction, a false zero of the force does not cancel"
