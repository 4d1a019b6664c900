"""Characteristic and design values from tests, by EN 1990 Annex D with unknown variation."""

import math

import polars as pl
from scipy import special

from shearbase.analytics.reliability.closed_form import require_enough_tests

FRACTILES = {"characteristic": 0.95, "design": 0.999}


def fractile_factor(n: int, probability: float) -> float:
    """k = t(p, n - 1) sqrt(1 + 1/n) (EN 1990, Annex D). Dimensionless."""
    return float(special.stdtrit(require_enough_tests(n) - 1, probability)) * math.sqrt(1 + 1 / n)


def annex_d(pm: float, vp: float, n: int, logs: tuple[float, float] | None = None) -> pl.DataFrame:
    """Over nominal strength: Pm (1 - k VP) if P is normal, and exp(m - k s) if lognormal.

    `logs` holds m and s, the mean and deviation of ln P; without tests they follow from Pm and VP.
    """
    zeta = math.sqrt(math.log1p(vp**2))
    centre, spread = logs or (math.log(pm) - zeta**2 / 2, zeta)
    factors = {name: fractile_factor(n, probability) for name, probability in FRACTILES.items()}
    return pl.DataFrame(
        {
            "value": name,
            "n": n,
            "k": k,
            "normal": pm * (1 - k * vp),
            "lognormal": math.exp(centre - k * spread),
        }
        for name, k in factors.items()
    )
