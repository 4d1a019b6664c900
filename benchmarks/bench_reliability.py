"""Vectorized FORM and a whole calibration, against OpenTURNS and pystra with a root finder."""

import numpy as np
import openturns as ot
import pystra
from measuring import best_seconds, database, judge
from scipy.optimize import brentq

import shearbase
from shearbase.analytics.reliability.form import form_phi

WIND = shearbase.LoadModel(
    "1.2D + 1.6W",
    load=(
        shearbase.Load("dead", 1.2, 1.05, 0.1, "normal"),
        shearbase.Load("wind", 1.6, 0.92, 0.37, "gumbel", 3),
    ),
)
MEAN, COV, BETA = 1.1, 0.15, 3.0


def openturns_beta(phi: float) -> float:
    mean = MEAN * WIND.factored / phi
    marginals = [
        ot.LogNormalMuSigma(mean, COV * mean).getDistribution(),
        ot.Normal(1.05, 0.105),
        ot.GumbelMuSigma(2.76, 0.37 * 2.76).getDistribution(),
    ]
    joint = ot.JointDistribution(marginals)
    margin = ot.CompositeRandomVector(
        ot.SymbolicFunction(["r", "d", "w"], ["r - d - w"]), ot.RandomVector(joint)
    )
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    analysis = ot.FORM(solver, ot.ThresholdEvent(margin, ot.Less(), 0))
    analysis.run()
    return analysis.getResult().getGeneralisedReliabilityIndex()


def pystra_beta(phi: float) -> float:
    mean, model = MEAN * WIND.factored / phi, pystra.StochasticModel()
    model.addVariable(pystra.Lognormal("r", mean, COV * mean))
    model.addVariable(pystra.Normal("d", 1.05, 0.105))
    model.addVariable(pystra.Gumbel("w", 2.76, 0.37 * 2.76))
    analysis = pystra.Form(
        stochastic_model=model, limit_state=pystra.LimitState(lambda r, d, w: r - d - w)
    )
    analysis.run()
    return analysis.getBeta()


def calibrate_all(methods: list[str]) -> None:
    tests = shearbase.open_database(FOLDER)
    for model in ("s400-us", "s400-canada"):
        for system in ("wood-panel", "steel-sheet"):
            matched = tests.select({"system": system}, include_simulated=True).match(model)
            matched.calibrate(methods=methods, resamples=10_000)


peers = {}
for beta_of in (openturns_beta, pystra_beta):

    def solve(beta_of=beta_of) -> float:
        return brentq(lambda phi: beta_of(phi) - BETA, 0.3, 1.5, xtol=1e-6)

    assert abs(solve() - form_phi(WIND, MEAN, COV, BETA).phi.item()) < 5e-4
    peers[beta_of.__name__] = best_seconds(solve, 7)
peer, generator = min(peers.values()), np.random.default_rng(0)
grid = [generator.uniform(low, high, 10_000) for low, high in ((0.9, 1.6), (0.05, 0.3), (2, 4.5))]
ours = best_seconds(lambda: form_phi(WIND, *grid), 7)
FOLDER = database(700)
print(
    {name: f"{1000 * seconds:.1f} ms" for name, seconds in peers.items()},
    f"10,000 here: {1000 * ours:.1f} ms",
)
judge("times faster for each factor", peer / (ours / 10_000), at_least=5000)
for methods in (["closed-form"], ["closed-form", "form"]):
    seconds = best_seconds(lambda methods=methods: calibrate_all(methods), 5)
    judge(
        f"four table sets by {' and '.join(methods)} ({seconds:.2f} s), in peer solutions",
        seconds / peer,
        at_most=20,
    )
