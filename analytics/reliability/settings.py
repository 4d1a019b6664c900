"""Everything that a calibration assumes, apart from the tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypedDict

from shearbase.analytics.reliability.assumptions import Assumptions, assumption_sets
from shearbase.analytics.reliability.loads import (
    DISTRIBUTIONS,
    LOAD_MODELS,
    LoadModel,
    find_load_model,
)
from shearbase.data_schema.checks import (
    require_between,
    require_non_negative,
    require_positive,
    several,
)
from shearbase.data_schema.config import Strict
from shearbase.data_schema.errors import InputError, require_choice
from shearbase.data_schema.wording import worded

METHODS = ("closed-form", "form", "sampling")
RESAMPLING = ("test", "program", "configuration")
TARGETS = (2.5, 3.0, 3.5, 4.0)


class ReliabilityOptions(TypedDict, total=False):
    """The fields of `Settings`, as keyword arguments."""

    betas: Sequence[float]
    load_models: Sequence[str | Path | LoadModel]
    methods: Sequence[str]
    current_phi: float | None
    assumptions: str
    mm: float | None
    vm: float | None
    fm: float | None
    vf: float | None
    correction: bool | None
    vp_floor: float | None
    c_phi: float | None
    vq: float | None
    distribution: str | None
    load_ratios: Sequence[float]
    resample: str | None
    resamples: int
    confidence: float
    seed: int


@dataclass(frozen=True, kw_only=True)
class Settings(Strict):
    """None leaves a value to the named assumption set, the load model or the strength model."""

    betas: Sequence[float] = TARGETS
    load_models: Sequence[str | Path | LoadModel] = ()
    methods: Sequence[str] = METHODS[:1]
    current_phi: float | None = None
    assumptions: str = "paper"
    mm: float | None = None
    vm: float | None = None
    fm: float | None = None
    vf: float | None = None
    correction: bool | None = None
    vp_floor: float | None = None
    c_phi: float | None = None
    vq: float | None = None
    distribution: str | None = None
    load_ratios: Sequence[float] = ()
    resample: str | None = None
    resamples: int = 10_000
    confidence: float = 0.95
    seed: int = 0

    def __post_init__(self) -> None:
        for name in ("betas", "load_models", "methods", "load_ratios"):
            object.__setattr__(self, name, tuple(dict.fromkeys(several(getattr(self, name)))))
        if not self.betas or not self.methods:
            raise InputError("Give at least one target beta and one method.")
        for beta in self.betas:
            require_between("beta", beta, -8, 8)
        for method in self.methods:
            require_choice("method", method, METHODS)
        for ratio in self.load_ratios:
            require_non_negative("The load ratio", ratio)
        if self.current_phi is not None:
            require_between(
                "The current phi", require_positive("The current phi", self.current_phi), 0, 10
            )
        if self.distribution is not None:
            require_choice("distribution", self.distribution, DISTRIBUTIONS)
        if self.resample is not None:
            require_choice("resampling unit", self.resample, RESAMPLING)
        require_between("resamples", self.resamples, 100, 1_000_000)
        require_between("confidence", self.confidence, 0.5, 0.999)
        require_between("seed", self.seed, 0, 2**32)
        for name in ("resamples", "seed"):
            object.__setattr__(self, name, int(getattr(self, name)))
        self.resolved_assumptions()

    def resolved_assumptions(self) -> Assumptions:
        named = assumption_sets()[
            require_choice("assumption set", self.assumptions, assumption_sets())
        ]
        names = ("mm", "vm", "fm", "vf", "correction", "vp_floor")
        return replace(
            named, **{n: getattr(self, n) for n in names if getattr(self, n) is not None}
        )

    def resolved_load_models(self) -> list[LoadModel]:
        if not self.load_models and self.c_phi is not None and self.vq is not None:
            models = [LoadModel("custom", "Given as options.", self.c_phi, self.vq)]
        else:
            models = [find_load_model(model) for model in self.load_models or LOAD_MODELS]
        if self.load_ratios:
            models = [m for m in models if self.load_models or m.load_ratio is not None] or models
            models = [model.at_ratio(ratio) for model in models for ratio in self.load_ratios]
        return [self._overridden(model) for model in models]

    def _overridden(self, model: LoadModel) -> LoadModel:
        if self.c_phi is not None or self.vq is not None:
            if model.load and set(self.methods) != {"closed-form"}:
                raise InputError(
                    worded(
                        "FORM and sampling take the loads of {model:title}, on which {@c_phi} and "
                        "{@vq} have no hold. Give both with no {@load_models}, or write a load "
                        "model file.",
                        model=model,
                    )
                )
            c_phi, vq = model.moments
            c_phi = c_phi if self.c_phi is None else self.c_phi
            vq = vq if self.vq is None else self.vq
            model = replace(
                model, citation="C_phi or VQ was given as an option.", c_phi=c_phi, vq=vq
            )
        return replace(model, distribution=self.distribution or model.distribution)
