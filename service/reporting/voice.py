"""Messages, keys and values, as a committee reads them. results.json keeps the keys."""

from collections.abc import Mapping
from typing import Any

from shearbase.data_schema.filters import filters_text
from shearbase.data_schema.registry import TEST_FIELDS
from shearbase.data_schema.units import display_unit
from shearbase.data_schema.wording import Command, Setting
from shearbase.output.voices import ReaderVoice, number_in
from shearbase.reporting.results import Results, units_of
from shearbase.results.titles import METHOD_TITLES, assumption_titles, load_model_titles

_SETTINGS = {
    "betas": "target values of β",
    "target_beta": "headline β",
    "current_phi": "current φ",
    "c_phi": "Cφ",
    "mm": "Mm",
    "fm": "Fm",
    "vm": "VM",
    "vf": "VF",
    "vq": "VQ",
    "vp_floor": "floor on VP",
    "correction": "correction CP",
    "where": "filters",
    "slender": "slender walls",
    "resample": "resampling",
    "scale_to_specified": "scaling to specified steel",
}


def setting_title(key: str) -> str:
    return _SETTINGS.get(key, key.replace("_", " "))


class ReportVoice(ReaderVoice):
    def __init__(self, results: Results) -> None:
        super().__init__(units_of(results["record"]))
        self.loads = load_model_titles() | {
            model["name"]: model.get("title") or model["name"]
            for case in results["cases"]
            for model in case["provenance"].get("load_models", [])
        }
        self.models = {case["model"]: case["model_title"] for case in results["cases"]}

    def offers(self, named: Setting | Command) -> bool:
        """A reader can change nothing, but the curator who reads of a refused file can."""
        return isinstance(named, Setting) and bool(named.in_file)

    def setting(self, setting: Setting) -> str:
        return setting.in_file or f"“{setting_title(setting.name).capitalize()}”"

    def load(self, row: Mapping[str, Any]) -> str:
        ratio = row.get("load_ratio")
        title = self.loads.get(row["load_model"], row["load_model"])
        return f"{title}" + ("" if ratio is None else f", ratio {ratio:g}")

    def heading(self, name: str) -> str:
        if (field := TEST_FIELDS.get(name)) is None:
            return name.replace("_", " ").capitalize()
        return field.label + (f" ({display_unit(field.unit, self.units)})" if field.unit else "")

    def value(self, name: str, value: object) -> str:
        """A field's value, in the unit that `heading` names."""
        if not isinstance(value, float):
            return "blank" if value is None else str(value)
        unit = TEST_FIELDS[name].unit if name in TEST_FIELDS else ""
        return number_in(value, unit, display_unit(unit, self.units), name)

    def chosen(self, key: str, value: object) -> str:
        """The value of a study's key."""
        if isinstance(value, list):
            return "; ".join(self.chosen(key, one) for one in value) or "none"
        if isinstance(value, dict):
            # A load model of the user's may change under one name, so its numbers are shown.
            stated = (f"{setting_title(k)} {self.chosen(k, v)}" for k, v in value.items() if v)
            return f"({', '.join(stated)})"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if value is None:
            return "not set"
        titles = {
            "load_models": self.loads,
            "model": self.models,
            "methods": METHOD_TITLES,
            "assumptions": assumption_titles(),
        }.get(key, {})
        if key == "where":
            return self.say(filters_text([str(value)]))
        return titles.get(str(value), str(value))
