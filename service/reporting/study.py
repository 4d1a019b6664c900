"""A study: the cases that a report calibrates, and when it runs and alerts."""

import hashlib
import zoneinfo
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

import polars as pl
import tomli_w

from shearbase.analytics.matching import Choices
from shearbase.analytics.models.catalogue import find_model, model_file
from shearbase.analytics.reliability.loads import find_load_model
from shearbase.analytics.reliability.settings import METHODS, TARGETS, Settings
from shearbase.data_schema.checks import require_non_negative
from shearbase.data_schema.config import Strict, build_config, load_config
from shearbase.data_schema.errors import InputError, nearest, require_choice
from shearbase.data_schema.filters import apply_filters, field_of
from shearbase.data_schema.tables import SCHEMAS
from shearbase.ingest.mapping import load_mapping
from shearbase.output.formatting import plain
from shearbase.reporting.cron import parse_cron
from shearbase.reporting.plausibility import refuse_absurd_values
from shearbase.results.paper_statistics import (
    MEMBER_TARGET,
    MODEL_OF_COUNTRY,
    printed_totals,
    set_name,
)

_OTHER_SYSTEMS = {
    "strap-braced": ("Strap-braced walls", "strap"),
    "steel-plate": ("Steel plate walls", "strip"),
    "burring-holes": ("Burring holes, at 1/100 drift", "burring-1-100"),
}


@dataclass(frozen=True, kw_only=True)
class Case(Settings, Choices):
    """The headline is the first load model and method at `target_beta`, else the first beta."""

    name: str
    model: str = "s400-us"
    system: str | None = None
    protocol: str | None = None
    where: tuple[str, ...] = ()
    include_simulated: bool = False
    include_doubtful: bool = False
    basis: str = "computed"
    target_beta: float | None = None

    def __post_init__(self) -> None:
        if self.target_beta is not None and self.target_beta not in self.betas:
            object.__setattr__(self, "betas", sorted((self.target_beta, *self.betas)))
        Settings.__post_init__(self)
        Choices.__post_init__(self)
        require_choice("basis", self.basis, ("computed", "reported"))

    @property
    def target(self) -> float:
        return self.betas[0] if self.target_beta is None else self.target_beta

    def part(self, shape: type[Settings] | type[Choices]) -> Any:
        return {field.name: getattr(self, field.name) for field in fields(shape)}

    def conditions(self, model_protocol: str | None) -> list[str]:
        """Unless the case says otherwise: cyclic tests for a seismic table, monotonic for wind."""
        is_filtered = "protocol" in map(field_of, self.where)
        protocol = self.protocol or (None if is_filtered else model_protocol)
        named = {"system": self.system, "protocol": None if protocol == "all" else protocol}
        return [f"{name}={value}" for name, value in named.items() if value] + list(self.where)

    def recorded(self) -> tuple[dict[str, Any], dict[str, bytes]]:
        """The case as a run keeps it, and the copy of its model's file that this refers to."""
        spec, path = plain(asdict(self)), model_file(self.model)
        if path is None:
            return spec, {}
        content = path.read_bytes()
        copy = f"inputs/{hashlib.sha256(content).hexdigest()[:16]}/{path.name}"
        return spec | {"model": copy + self.model.removeprefix(str(path))}, {copy: content}

    def located(self, folder: Path) -> "Case":
        """With its files counted from `folder`, and load models read so that a run records them."""
        load_models = [
            find_load_model(folder / one) if isinstance(one, str) and one.endswith(".toml") else one
            for one in self.load_models
        ]
        model = str(folder / self.model) if model_file(self.model) else self.model
        return replace(self, model=model, load_models=load_models)


def recorded_case(spec: dict[str, Any], run_folder: Path) -> Case:
    return build_config(Case, spec, f"The record in {run_folder}").located(run_folder)


def default_cases(systems: Collection[str]) -> tuple[Case, ...]:
    """The paper's four table sets under the load models of its Table 5, then any other system."""
    paper = [
        Case(
            name=set_name(row["system"], row["country"]),
            model=MODEL_OF_COUNTRY[row["country"]],
            system=row["system"],
            load_models=row["load_models"],
            methods=METHODS,
            target_beta=MEMBER_TARGET[row["country"]],
            slender="apart",
        )
        for row in printed_totals().iter_rows(named=True)
    ]
    others = [
        replace(paper[0], name=name, model=model, system=system)
        for system, (name, model) in _OTHER_SYSTEMS.items()
        if system in systems
    ]
    return (*paper, *others)


@dataclass(frozen=True)
class Alerts(Strict):
    phi_change: float = 0.02
    newly_misses: bool = True
    refused_files: bool = False
    command: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_non_negative("phi_change", self.phi_change)


@dataclass(frozen=True)
class Schedule(Strict):
    cron: str
    timezone: str = "UTC"

    def __post_init__(self) -> None:
        try:
            parse_cron(self.cron)
        except InputError as error:
            raise InputError(f"cron: {error}") from None
        if self.timezone not in (zones := zoneinfo.available_timezones()):
            raise InputError(
                f"timezone: {self.timezone!r} is unknown. {nearest(self.timezone, zones)}"
            )


@dataclass(frozen=True, kw_only=True)
class Study(Strict):
    title: str = "Resistance factors for cold-formed steel shear walls"
    author: str = ""
    purpose: str = ""
    units: str = "si"
    database: Path | None = None
    out: Path = Path("report")
    inbox: Path | None = None
    mapping: Path | None = None
    schedule: Schedule | None = None
    alerts: Alerts = Alerts()
    case: tuple[Case, ...] = ()

    def __post_init__(self) -> None:
        require_choice("units", self.units, ("si", "us"))
        if len({case.name for case in self.case}) < len(self.case):
            raise InputError("case: give each case its own name.")

    def required_schedule(self) -> Schedule:
        if self.schedule is None:
            raise InputError('The study has no schedule. Add [schedule] with cron = "0 6 * * mon".')
        return self.schedule


def _checked(case: Case, folder: Path, where: str) -> Case:
    key = "load_models"
    try:
        case = case.located(folder)
        case.resolved_load_models()
        key = "model"
        model = find_model(case.model)
        if case.target_beta is None and case.betas == TARGETS:
            case = replace(case, target_beta=model.target_beta)
        key = "system, protocol or where"
        apply_filters(pl.DataFrame(schema=SCHEMAS["tests"]), case.conditions(None))
    except InputError as error:
        raise InputError(f"{where}.{key}: " + error.message) from None
    return case


def load_study(path: Path | None) -> Study:
    """Paths count from the study's folder. With no cases, a run takes `default_cases`."""
    if path is None:
        return Study()
    study, folder = load_config(Study, path), path.absolute().parent
    refuse_absurd_values(path)
    paths: dict[str, Any] = {
        name: folder / value.expanduser()
        for name in ("database", "out", "inbox", "mapping")
        if (value := getattr(study, name))
    }
    if "mapping" in paths:
        load_mapping(paths["mapping"])
    cases = tuple(
        _checked(case, folder, f"{path}: case[{n}]") for n, case in enumerate(study.case, 1)
    )
    return replace(study, case=cases, **paths)


def example_study() -> str:
    """A commented study file to start from."""
    return (Path(__file__).parent / "templates" / "study.toml").read_text(encoding="utf-8")


def narrowed(case: Case, selection: Mapping[str, Any]) -> Case:
    """The case on the tests of a selection, given by its provenance."""
    names = ("include_simulated", "include_doubtful", "basis")
    return replace(case, where=tuple(selection["where"]), **{n: selection[n] for n in names})


def study_text(study: Study, units: str) -> str:
    """A study file that says only what departs from the defaults."""
    usual = plain(asdict(Case(name="")))
    cases = [
        {key: value for key, value in plain(asdict(case)).items() if value != usual[key]}
        for case in study.case
    ]
    home = {"database": str(study.database)} if study.database else {}
    about = {key: text for key in ("title", "author", "purpose") if (text := getattr(study, key))}
    return tomli_w.dumps({**about, **home, "units": units, "case": cases})
