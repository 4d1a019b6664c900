"""Load models: C_phi and VQ, or a combination of loads from which the two follow."""

import math
import tomllib
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from shearbase.data_schema.checks import (
    require_finite,
    require_positive,
    require_variation,
    several,
)
from shearbase.data_schema.config import Strict, load_config
from shearbase.data_schema.errors import InputError, nearest, require_choice
from shearbase.data_schema.wording import Setting, worded

DISTRIBUTIONS = ("normal", "lognormal", "gumbel", "frechet", "gamma")
LOAD_MODELS = ("chapter-k-lrfd", "chapter-k-lsd", "low-seismic", "high-seismic", "nbcc-wind")

_FOLDER = Path(__file__).parent.parent / "data" / "load_models"


@dataclass(frozen=True)
class Load(Strict):
    """One load. `ratio` is its nominal value relative to the others; `bias` is mean / nominal.

    A negative `ratio` counteracts the others, as dead load does uplift.
    `service_factor` is its factor in the matching allowable-stress combination.
    """

    name: str
    factor: float
    bias: float
    cov: float
    distribution: str
    ratio: float = 1.0
    service_factor: float = 1.0

    def __post_init__(self) -> None:
        require_choice("distribution", self.distribution, DISTRIBUTIONS)
        for name in ("factor", "bias", "service_factor"):
            require_positive(f"{name} of the load {self.name!r}", getattr(self, name))
        require_variation(f"cov of the load {self.name!r}", self.cov)
        require_finite(f"ratio of the load {self.name!r}", self.ratio)

    @property
    def mean(self) -> float:
        return self.bias * self.ratio


@dataclass(frozen=True)
class LoadModel(Strict):
    """A load model. Where it has both, the closed form takes `c_phi` and `vq`, and FORM `load`.

    `distribution` is that of the load effect where only `c_phi` and `vq` are known. `title`
    is its name for people, and may be blank.
    """

    name: str
    citation: str = ""
    c_phi: float | None = None
    vq: float | None = None
    distribution: str = "lognormal"
    load: tuple[Load, ...] = ()
    title: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "load", several(self.load))
        require_choice("distribution", self.distribution, DISTRIBUTIONS)
        if (self.c_phi is None) != (self.vq is None) or (self.c_phi is None and not self.load):
            raise InputError("A load model needs both c_phi and vq, or [[load]] tables.")
        if self.c_phi is not None and self.vq is not None:
            require_positive("c_phi", self.c_phi)
            require_variation("vq", self.vq)
        names = ["resistance", *(load.name for load in self.load)]
        if len(set(names)) < len(names):
            raise InputError(
                f"Give each load of {self.name!r} its own name, other than resistance."
            )
        if self.load and not any(load.ratio for load in self.load):
            raise InputError(f"Every load of {self.name!r} is zero; give one a ratio above 0.")
        if self.counteracts:
            self._require_net_load()

    def _require_net_load(self) -> None:
        if self.factored <= 1e-9:
            raise InputError(
                f"The factored loads of {self.name!r} leave nothing to resist, so no phi applies. "
                "Raise the ratio of the load that acts, or check the signs."
            )
        if sum(load.service_factor * load.ratio for load in self.load) <= 1e-9:
            raise InputError(
                f"The service loads of {self.name!r} leave nothing to resist, so Omega has no "
                "meaning. Give each load the service_factor of your allowable-stress combination."
            )

    @property
    def counteracts(self) -> bool:
        return any(load.ratio < 0 for load in self.load)

    @property
    def loads(self) -> tuple[Load, ...]:
        """The loads, or one load effect that has the model's two moments."""
        if self.load:
            return self.load
        c_phi, vq = self.moments
        return (Load("load", c_phi, 1.0, vq, self.distribution),)

    @property
    def factored(self) -> float:
        return sum(load.factor * load.ratio for load in self.loads)

    @property
    def moments(self) -> tuple[float, float]:
        """C_phi = sum(g Q) / sum(b Q) and VQ = sqrt(sum((b Q V)^2)) / sum(b Q); dimensionless.

        For one load this is Balh 2010, Eq. 3-7. Both are infinite with no net mean load.
        """
        if self.c_phi is not None and self.vq is not None:
            return self.c_phi, self.vq
        mean = sum(load.mean for load in self.load)
        if mean <= 0:
            return math.inf, math.inf
        return self.factored / mean, math.hypot(
            *(load.mean * load.cov for load in self.load)
        ) / mean

    @property
    def closed_form_moments(self) -> tuple[float, float]:
        """`moments`, where the closed form's lognormal load can stand for the loads."""
        if self.counteracts:
            raise InputError(
                f"The loads of {self.name!r} counteract, and their difference is far from the "
                "lognormal load that the closed form assumes. "
                + worded(
                    "Use {@methods=form} or sampling[[; in a study, {key}]].",
                    key=Setting("study", in_file='methods = ["form"]'),
                )
            )
        return self.moments

    @property
    def load_ratio(self) -> float | None:
        """The last load's nominal value over the first's, as magnitudes."""
        is_combination = len(self.load) > 1 and self.load[0].ratio != 0
        return abs(self.load[-1].ratio / self.load[0].ratio) if is_combination else None

    def at_ratio(self, ratio: float) -> "LoadModel":
        if self.load_ratio is None:
            raise InputError(
                f"The load model {self.name!r} has no load ratio to vary: that takes two loads, "
                + worded("the first not zero. Choose another {@load_models}.")
            )
        size = math.copysign(ratio * self.load[0].ratio, self.load[-1].ratio)
        last = replace(self.load[-1], ratio=size)
        return replace(self, c_phi=None, vq=None, load=(*self.load[:-1], last))


@cache
def _bundled(name: str) -> LoadModel:
    content = tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
    return LoadModel(load=tuple(Load(**load) for load in content.pop("load", [])), **content)


def find_load_model(model: str | Path | LoadModel) -> LoadModel:
    if isinstance(model, LoadModel):
        return model
    name = str(model)
    if name in LOAD_MODELS:
        return _bundled(name)
    if name.endswith(".toml"):
        return load_config(LoadModel, Path(name))
    raise InputError(
        f"Unknown load model {name!r}. {nearest(name, LOAD_MODELS)} Or give a .toml file."
    )
