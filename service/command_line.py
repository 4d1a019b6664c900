"""How the command line spells a setting. Nothing below this module knows of options."""

from collections.abc import Iterator, Mapping
from typing import Any

from shearbase.data_schema.checks import several
from shearbase.data_schema.headers import split_unit
from shearbase.data_schema.wording import Command, Setting
from shearbase.output.voices import UnitsVoice

_OPTIONS = {
    "betas": "beta",
    "correction": "cp",
    "load_models": "load-model",
    "load_ratios": "load-ratio",
    "methods": "method",
    "timeout_seconds": "timeout",
    "values": "set",
}


def option_of(setting: str) -> str:
    return f"--{_OPTIONS.get(setting, setting.replace('_', '-'))}"


def arguments_of(settings: Mapping[str, Any]) -> Iterator[str]:
    """The words of a command that gives these settings."""
    for name, value in settings.items():
        if not isinstance(value, bool):
            yield from (word for one in several(value) for word in (option_of(name), str(one)))
        elif value and name != "aspect_reduction":
            yield option_of(name)
        elif not value and name in ("aspect_reduction", "correction"):
            yield option_of(f"no_{_OPTIONS.get(name, name)}")


class TerminalVoice(UnitsVoice):
    def field(self, name: str) -> str:
        """Without its stored unit where values show in another; a filter takes it so too."""
        return name if self.units == "si" else split_unit(name).name

    def setting(self, setting: Setting) -> str:
        return setting.in_file or f"{option_of(setting.name)} {setting.value}".strip()

    def command(self, command: Command) -> str:
        return f"`{' '.join(('shearbase', command.name, *map(self.setting, command.settings)))}`"
