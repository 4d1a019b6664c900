"""The first-order closed form of AISI S100 Chapter K. Every quantity is dimensionless."""

import numpy as np
from numpy.typing import ArrayLike

from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import InputError

MIN_TESTS = 3


def require_enough_tests(n: int) -> int:
    if n < MIN_TESTS or n != int(n):
        raise InputError(
            f"A resistance factor needs a whole number of at least {MIN_TESTS} tests, not {n}. "
            "Widen the selection."
        )
    return int(n)


def correction_factor(n: int) -> float:
    """CP = (1 + 1/n)(n - 1)/(n - 3), and 5.7 for n = 3 (Balh 2010, Eq. 3-6)."""
    return 5.7 if require_enough_tests(n) == 3 else (1 + 1 / n) * (n - 1) / (n - 3)


def closed_form_phi(
    mean: ArrayLike, cov: ArrayLike, c_phi: float, vq: float, beta: ArrayLike
) -> Floats:
    """phi = C_phi Mm Fm Pm exp(-beta sqrt(VR^2 + VQ^2)) (Zhang, Rogers and Schafer, Eq. 2).

    `mean` is Mm Fm Pm, and `cov` is VR = sqrt(VM^2 + VF^2 + CP VP^2).
    """
    return np.asarray(c_phi * np.asarray(mean) * np.exp(-np.asarray(beta) * np.hypot(cov, vq)))


def closed_form_beta(
    mean: ArrayLike, cov: ArrayLike, c_phi: float, vq: float, phi: ArrayLike
) -> Floats:
    """The same equation solved for beta. With no variation at all, it is infinite."""
    margin = np.log(c_phi * np.asarray(mean) / np.asarray(phi))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(margin == 0, 0.0, margin / np.hypot(cov, vq))
