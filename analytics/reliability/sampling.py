"""Importance sampling about the FORM design points: a check that needs no linear limit state."""

import math

import numpy as np
from scipy import special

from shearbase.analytics.reliability.form import Design, demand, form_beta, form_phi
from shearbase.analytics.reliability.loads import LoadModel
from shearbase.analytics.reliability.marginals import log_normal_density
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import ConvergenceError
from shearbase.data_schema.wording import worded

DRAWS = 100_000


def _draw(
    model: LoadModel, mean: float, cov: float, design: Design, seed: int
) -> tuple[Floats, Floats]:
    """For each draw, the ln phi at which it just fails, and its weight."""
    centres = np.hstack(design.local_directions) * design.beta
    u = np.random.default_rng(seed).standard_normal((len(centres), DRAWS))
    u += centres[:, np.arange(DRAWS) % centres.shape[1]]
    weights = 1 / np.exp(centres.T @ u - (centres**2).sum(axis=0)[:, None] / 2).mean(axis=0)
    heights = demand(model, np.sqrt(np.log1p(np.array(cov**2))), u)[0]
    return math.log(model.factored * mean) - np.where(np.isnan(heights), -np.inf, heights), weights


def _error_in_beta(rare: Floats, beta: float) -> float:
    return float(rare.std() / math.sqrt(DRAWS) / np.exp(log_normal_density(np.array(beta))))


def sampled_phi(
    model: LoadModel, mean: float, cov: float, beta: float, seed: int
) -> tuple[float, float]:
    """phi and its standard error. Below beta = 0, survival is the rare event that is counted."""
    design = form_phi(model, mean, cov, beta)
    if design.slope[0] == 0:
        return float(design.phi[0]), 0.0
    limits, weights = _draw(model, mean, cov, design, seed)
    sign = 1 if beta >= 0 else -1
    order = np.argsort(sign * limits)
    at = np.searchsorted(np.cumsum(weights[order]), DRAWS * special.ndtr(-abs(beta)))
    if at >= DRAWS or not np.isfinite(limit := limits[order[at]]):
        raise ConvergenceError(
            worded("Sampling did not reach {beta} = {target:g}. Use {@methods=form}.", target=beta)
        )
    error = _error_in_beta(weights * (sign * limits <= sign * limit), beta)
    return math.exp(limit), math.exp(limit) * float(design.slope[0]) * error


def sampled_beta(
    model: LoadModel, mean: float, cov: float, phi: float, seed: int
) -> tuple[float, float]:
    """The beta that phi achieves, and its standard error."""
    design = form_beta(model, mean, cov, phi)
    if design.slope[0] == 0:
        return float(design.beta[0]), 0.0
    if abs(design.beta[0]) > 20:
        raise ConvergenceError(
            worded("{phi} = {given:g} fails too seldom to sample. Use {@methods=form}.", given=phi)
        )
    limits, weights = _draw(model, mean, cov, design, seed)
    sign = 1 if design.beta[0] >= 0 else -1
    rare = weights * (sign * limits <= sign * math.log(phi))
    beta = -sign * float(special.ndtri(rare.mean()))
    return beta, _error_in_beta(rare, beta)
