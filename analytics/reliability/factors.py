"""The table of resistance factors over load models, methods and targets."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from shearbase.analytics.programs import Groups
from shearbase.analytics.reliability.assumptions import Assumptions
from shearbase.analytics.reliability.closed_form import closed_form_beta, closed_form_phi
from shearbase.analytics.reliability.form import design_point, form_beta, form_phi
from shearbase.analytics.reliability.intervals import Draws
from shearbase.analytics.reliability.loads import LoadModel, find_load_model
from shearbase.analytics.reliability.sampling import sampled_beta, sampled_phi
from shearbase.analytics.reliability.settings import Settings
from shearbase.data_schema.arrays import Floats
from shearbase.data_schema.checks import require_between, require_non_negative, require_positive
from shearbase.data_schema.wording import worded

_Columns = dict[str, Any]
_LRFD = "chapter-k-lrfd"
LRFD_BASIS = worded("1.6/{phi}, by AISI S100-16 K2.1")
_LEADING = (
    "load_model load_ratio method beta phi phi_low phi_high phi_predictive phi_se "
    "current_phi meets_target "
    "beta_achieved beta_achieved_se pf_achieved omega omega_basis c_phi vq"
).split()


@dataclass(frozen=True)
class Sample:
    pm: float
    vp: float
    n: int | None

    def __post_init__(self) -> None:
        require_between("pm", require_positive("pm", self.pm), 1e-6, 1e6)
        require_between("vp", require_non_negative("vp", self.vp), 0, 10)


def _by_method(
    method: str, model: LoadModel, mean: float, cov: float, settings: Settings
) -> _Columns:
    betas, current = np.array(settings.betas, dtype=float), settings.current_phi
    columns: _Columns
    if method == "closed-form":
        columns = {"phi": closed_form_phi(mean, cov, *model.closed_form_moments, betas)}
        if current:
            columns["beta_achieved"] = closed_form_beta(mean, cov, *model.moments, current).item()
        return columns | dict(zip(("c_phi", "vq"), map(float, model.moments), strict=True))
    if method == "form":
        design = form_phi(model, mean, cov, betas)
        columns = {"phi": design.phi, **design_point(model, mean, cov, design)}
        if current:
            columns["beta_achieved"] = form_beta(model, mean, cov, current).beta.item()
        return columns
    phis, errors = np.array([sampled_phi(model, mean, cov, b, settings.seed) for b in betas]).T
    columns = {"phi": phis, "phi_se": errors}
    if current:
        achieved = sampled_beta(model, mean, cov, current, settings.seed)
        columns["beta_achieved"], columns["beta_achieved_se"] = achieved
    return columns


def _drawn_phis(
    method: str, model: LoadModel, means: Floats, covs: Floats, betas: Floats
) -> Floats:
    """A row a target. phi is proportional to the mean, so FORM need only span the variation."""
    if method == "closed-form":
        return closed_form_phi(means, covs, *model.moments, betas[:, None])
    nodes = (1 - np.cos(np.linspace(0, np.pi, 65))) / 2
    grid = np.unique(covs if len(covs) <= len(nodes) else np.quantile(covs, nodes))
    on_grid = np.log(form_phi(model, 1.0, grid, betas[:, None]).phi).reshape(len(betas), -1)
    return np.asarray(means * np.exp([np.interp(covs, grid, row) for row in on_grid]))


def _phis_of(
    method: str,
    model: LoadModel,
    assumed: Assumptions,
    betas: Floats,
    n: int | None,
    pm: Floats,
    vp: Floats,
    counts: Floats | None,
) -> Floats:
    resistance = assumed.resistance(pm, vp, n if counts is None else counts)
    return _drawn_phis(method, model, *resistance, betas)


def _safety_factor(model: LoadModel) -> tuple[float, str]:
    """Omega times phi = sum(factor * load) / sum(service factor * load), and its basis."""
    if not model.load:
        model = find_load_model(_LRFD)
    if model.name == _LRFD and model.load == find_load_model(_LRFD).load:
        return 1.6, LRFD_BASIS
    factored = " + ".join(f"{load.factor:g} {load.name}" for load in model.load)
    ratios = ":".join(f"{load.ratio:g}" for load in model.load)
    service = sum(load.service_factor * load.ratio for load in model.load)
    return model.factored / service, f"{factored} at {ratios}" if len(model.load) > 1 else factored


def _predictive(groups: Groups, assumed: Assumptions) -> tuple[Floats, Floats]:
    """The resistance of a wall from a new program: REML's Pm and VP, with CP* for CP."""
    found = groups.components
    widened = max(found.vp, assumed.vp_floor) * math.sqrt(groups.predictive_cp)
    return replace(assumed, correction=False).resistance([found.pm], [widened], None)


def factor_table(
    sample: Sample, settings: Settings, draws: Draws | None = None, groups: Groups | None = None
) -> pl.DataFrame:
    assumed, betas = settings.resolved_assumptions(), np.array(settings.betas, dtype=float)
    mean, cov = map(float, assumed.resistance(sample.pm, sample.vp, sample.n))
    parts = []
    for model in settings.resolved_load_models():
        for method in settings.methods:
            columns: _Columns = {"load_model": model.name, "method": method, "beta": betas}
            columns |= _by_method(method, model, mean, cov, settings)
            phis = columns["phi"]
            if settings.load_ratios:
                columns["load_ratio"] = model.load_ratio
            scale = phis / form_phi(model, mean, cov, betas).phi if method == "sampling" else 1
            if groups:
                predictive = _drawn_phis(method, model, *_predictive(groups, assumed), betas)
                columns["phi_predictive"] = predictive[:, 0] * scale
            if draws:
                drawn = partial(_phis_of, method, model, assumed, betas, sample.n)
                low, high = draws.interval(drawn) * scale
                if draws.jackknife:  # It holds phi, but for the rounding in FORM's grid.
                    low, high = np.minimum(low, phis), np.maximum(high, phis)
                columns["phi_low"], columns["phi_high"] = low, high
            if current := settings.current_phi:
                achieved = columns["beta_achieved"]
                columns["pf_achieved"] = math.erfc(achieved / math.sqrt(2)) / 2
                columns |= {"current_phi": float(current), "meets_target": phis >= current}
            product, columns["omega_basis"] = _safety_factor(model)
            parts.append(pl.DataFrame(columns | {"omega": product / phis}))
    table = pl.concat(parts, how="diagonal")
    return table.select(*(name for name in _LEADING if name in table.columns), pl.exclude(_LEADING))
