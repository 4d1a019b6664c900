"""A load's value at a standard normal coordinate u: x = F^-1(Phi(u)), for a mean of 1."""

import math
from functools import cache

import numpy as np
from scipy import special

from shearbase.data_schema.arrays import Floats

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def log_normal_density(u: Floats) -> Floats:
    return -0.5 * u * u - _LOG_ROOT_TWO_PI


def _reduced_variate(u: Floats) -> tuple[Floats, Floats]:
    """y = -ln(-ln Phi(u)) and its slope, in a form that holds far into the upper tail."""
    log_cdf = special.log_ndtr(u)
    y = -np.log(np.maximum(-log_cdf, 1e-300))
    if (is_far := u > 30).any():
        y = np.where(is_far, -special.log_ndtr(-u), y)
    return y, np.exp(log_normal_density(u) - log_cdf + y)


@cache
def _frechet_exponent(cov: float) -> float:
    """1/k from 1 + V^2 = Gamma(1 - 2/k) / Gamma(1 - 1/k)^2, by bisection."""
    low, high = 0.0, 0.5
    for _ in range(60):
        middle = (low + high) / 2
        is_wider = math.lgamma(1 - 2 * middle) - 2 * math.lgamma(1 - middle) > math.log1p(cov**2)
        low, high = (low, middle) if is_wider else (middle, high)
    return low


def _gamma(u: Floats, cov: float) -> tuple[Floats, Floats]:
    shape, tail = cov**-2, special.ndtr(-np.abs(u))
    x = np.empty_like(u)
    x[u > 0], x[~(u > 0)] = (
        special.gammainccinv(shape, tail[u > 0]),
        special.gammaincinv(shape, tail[~(u > 0)]),
    )
    log_density = special.xlogy(shape - 1, x) - x - math.lgamma(shape)
    return x / shape, np.exp(log_normal_density(u) - log_density) / shape


def from_standard_normal(distribution: str, cov: float, u: Floats) -> tuple[Floats, Floats]:
    """The value and its slope dx/du, both dimensionless. Gumbel and Frechet are of maxima."""
    if distribution == "normal" or cov < 1e-5:  # At so little variation, every shape is normal.
        return 1 + cov * u, np.full_like(u, cov)
    if distribution == "lognormal":
        zeta = math.sqrt(math.log1p(cov**2))
        x = np.exp(zeta * u - zeta**2 / 2)
        return x, zeta * x
    if distribution == "gamma":
        return _gamma(u, cov)
    y, slope = _reduced_variate(u)
    if distribution == "gumbel":
        scale = cov * math.sqrt(6) / math.pi
        return 1 + scale * (y - np.euler_gamma), scale * slope
    exponent = _frechet_exponent(cov)
    x = np.exp(exponent * y) / math.gamma(1 - exponent)
    return x, exponent * x * slope
