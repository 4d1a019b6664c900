"""The sheet or plate of a wall, for models that take measured values where they exist."""

from dataclasses import dataclass

from shearbase.analytics.models.interface import Step, Wall
from shearbase.data_schema.errors import NotApplicableError
from shearbase.data_schema.wording import field_names, worded

ASSUMED_MODULUS_MPA = 200_000.0
SHEET_FIELDS = ("sheathing_thickness_mm", "sheathing_nominal_thickness_mm", "elastic_modulus_mpa")


@dataclass
class Inputs:
    """Collects, beside each value, the step and the caveat that say where it came from."""

    wall: Wall
    steps: list[Step]
    caveats: list[str]

    def sheet(self, name: str, label: str, unit: str) -> float:
        measured, nominal = self.wall[f"sheathing_{name}"], self.wall[f"sheathing_nominal_{name}"]
        if not (measured or nominal):
            raise NotApplicableError(
                "it lacks "
                + field_names((f"sheathing_{name}", f"sheathing_nominal_{name}"), " or ")
            )
        basis = "measured" if measured else "nominal"
        self.steps.append(Step(label, measured or nominal, unit, basis))
        self.caveats.append(f"The {basis} {label} was used.")
        return float(measured or nominal)

    def modulus(self) -> float:
        given = self.wall["elastic_modulus_mpa"]
        self.steps.append(
            Step("elastic modulus", given or ASSUMED_MODULUS_MPA, "MPa", "" if given else "assumed")
        )
        if not given:
            self.caveats.append(
                worded("A blank elastic modulus was taken as {e:,.0f MPa}.", e=ASSUMED_MODULUS_MPA)
            )
        return float(given or ASSUMED_MODULUS_MPA)
