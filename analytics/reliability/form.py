"""The first-order reliability method (FORM), over whole arrays of cases at once.

The limit state is g = R - sum(Q), with phi Rn = sum(factor * nominal load) and R lognormal. In
standard normal space a design just fails where ln Rn equals

    h(u) = ln sum(Q(u)) - zeta u_R + zeta^2 / 2 - ln(mean R / Rn),    zeta^2 = ln(1 + VR^2).

So the Rn that reaches beta is the largest h on the sphere |u| = beta, and needs no root finder.
Every quantity is dimensionless. The first axis of u is the resistance, and the rest are the loads.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from shearbase.analytics.reliability.loads import LoadModel
from shearbase.analytics.reliability.marginals import from_standard_normal
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.errors import ConvergenceError
from shearbase.data_schema.wording import worded

MAX_ITERATIONS = 500
_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Design:
    """`direction` is the unit vector to the design point; `slope` is d ln Rn / d beta.

    `local_directions` holds the one found from each start, since loads can compete for the lead.
    """

    phi: Floats
    beta: Floats
    direction: Floats
    slope: Floats
    local_directions: list[Floats]


def demand(model: LoadModel, zeta: Floats, u: Floats) -> tuple[Floats, Floats]:
    """h(u) for a mean resistance of 1, and its gradient.

    Where the loads sum to none, no resistance is needed: h is minus infinity, and the gradient
    points the way to more load.
    """
    total, gradient = np.zeros(u.shape[1:]), np.empty_like(u)
    for axis, load in enumerate(model.loads, 1):
        value, slope = from_standard_normal(load.distribution, load.cov, u[axis])
        total += load.mean * value
        gradient[axis] = load.mean * slope
    is_unloaded = total <= 0
    total = np.where(is_unloaded, 1, total)
    gradient[1:] /= total
    gradient[0] = np.where(is_unloaded, 0, -zeta)
    return np.where(is_unloaded, -np.inf, np.log(total) - zeta * u[0] + zeta**2 / 2), gradient


def _unit(vectors: Floats) -> Floats:
    length = np.sqrt((vectors**2).sum(axis=0))
    return np.asarray(vectors / np.where(length == 0, 1, length))


def _climb(model: LoadModel, zeta: Floats, beta: Floats, start: Floats) -> Floats:
    """Turn the direction toward the gradient until the two agree; NaN where they never do."""
    direction, active = start.copy(), np.arange(len(beta))
    last_turn, damping = np.zeros_like(start), np.ones(len(beta))
    for _ in range(MAX_ITERATIONS):
        current = direction[:, active]
        turn = _unit(demand(model, zeta[active], beta[active] * current)[1]) - current
        # A turn that undoes the last one is an overshoot.
        damping = np.where(
            (turn * last_turn).sum(axis=0) < -0.5 * (last_turn**2).sum(axis=0), damping / 2, damping
        )
        direction[:, active] = _unit(current + damping * turn)
        is_open = np.abs(turn).max(axis=0) > _TOLERANCE
        active, last_turn, damping = active[is_open], turn[:, is_open], damping[is_open]
        if not len(active):
            break
    direction[:, active] = np.nan
    return direction


def _solve(model: LoadModel, mean: Floats, zeta: Floats, beta: Floats) -> Design:
    origin = np.zeros((len(model.loads) + 1, len(beta)))
    starts = [_unit(demand(model, zeta, origin)[1])]
    varying = [axis for axis, load in enumerate(model.loads, 1) if load.cov and load.mean]
    skewed = [axis for axis in varying if model.loads[axis - 1].distribution != "normal"]
    if len(model.loads) > 1 or any(load.distribution == "frechet" for load in model.loads):
        for axis in skewed:
            worse = np.sign(model.loads[axis - 1].mean) * np.eye(len(origin))[:, [axis]]
            starts.append(np.where(beta > 0, worse, starts[0]))
    with np.errstate(all="ignore"):
        local_directions = [_climb(model, zeta, beta, start) for start in starts]
        heights, gradients = zip(
            *(demand(model, zeta, beta * one) for one in local_directions), strict=True
        )
        # NaN wins an argmax, so one start that failed fails the case.
        best, cases = np.argmax(np.sign(beta) * np.array(heights), axis=0), np.arange(len(beta))
        phi = model.factored * mean * np.exp(-np.array(heights)[best, cases])
    slope = np.linalg.norm(np.array(gradients)[best, :, cases], axis=1)
    return Design(phi, beta, np.array(local_directions)[best, :, cases].T, slope, local_directions)


def _cases(mean: ArrayLike, cov: ArrayLike, third: ArrayLike) -> list[Floats]:
    zeta = np.sqrt(np.log1p(np.square(cov)))
    return [np.array(one, dtype=float).ravel() for one in np.broadcast_arrays(mean, zeta, third)]


def _unsolved(model: LoadModel, what: str) -> ConvergenceError:
    other = (
        "since the loads may cancel there"
        if model.counteracts
        else worded("or use {@methods=closed-form}")
    )
    return ConvergenceError(
        f"FORM found no design point for {model.name!r} at {what}. Check the variations and the "
        "target, " + other + "."
    )


def form_phi(model: LoadModel, mean: ArrayLike, cov: ArrayLike, beta: ArrayLike) -> Design:
    """phi for each target. The arguments broadcast together, and the results are flat."""
    design = _solve(model, *_cases(mean, cov, beta))
    if (failed := ~(np.isfinite(design.phi) & (design.phi > 0))).any():
        raise _unsolved(model, f"beta = {design.beta[failed][0]:g}")
    return design


def form_beta(model: LoadModel, mean: ArrayLike, cov: ArrayLike, phi: ArrayLike) -> Design:
    """The beta that each phi achieves, by Newton's method within a bracket. It keeps its sign."""
    means, zeta, wanted = _cases(mean, cov, phi)
    beta = np.zeros(len(wanted))
    low, high = beta - np.inf, beta + np.inf
    for _ in range(MAX_ITERATIONS // 5):
        design = _solve(model, means, zeta, beta)
        with np.errstate(all="ignore"):
            gap = np.log(design.phi / wanted)
            is_met = np.abs(gap) < 1e-11
            is_certain = (design.slope == 0) & ~is_met
            if (is_met | is_certain).all():
                beta = np.where(is_certain, np.sign(gap) * np.inf, beta)
                return Design(wanted, beta, design.direction, design.slope, design.local_directions)
            is_short = np.where(np.isnan(gap), beta < 0, gap > 0)
            low, high = np.where(is_short, beta, low), np.where(is_short, high, beta)
            reach = np.maximum(4, np.abs(beta))
            newton = beta + np.clip(gap / design.slope, -reach, reach)
            step = np.where((low < newton) & (newton < high), newton, (low + high) / 2)
        beta = np.where(is_met | is_certain, beta, step)
    raise _unsolved(model, f"phi = {wanted[~(is_met | is_certain)][0]:g}")


def design_point(model: LoadModel, mean: float, cov: float, design: Design) -> dict[str, Floats]:
    """Each variable at the design point over its nominal value, and its importance alpha^2."""
    u, zeta = design.beta * design.direction, np.sqrt(np.log1p(cov**2))
    values = {"resistance": mean * np.exp(zeta * u[0] - zeta**2 / 2)}
    for axis, load in enumerate(model.loads, 1):
        values[load.name] = (
            load.bias * from_standard_normal(load.distribution, load.cov, u[axis])[0]
        )
    shares = {f"importance_{name}": design.direction[axis] ** 2 for axis, name in enumerate(values)}
    return {f"design_{name}": value for name, value in values.items()} | shares
