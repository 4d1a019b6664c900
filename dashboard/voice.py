"""Messages as a page says them: of its controls, and in the units that the sidebar chose."""

import streamlit as st

from shearbase.data_schema.wording import Command, Setting
from shearbase.output.voices import ReaderVoice

# A remedy that needs any other setting or command goes unsaid.
_CONTROLS = {
    "include_simulated": "“Include simulated tests”",
    "include_doubtful": "“Count tests in doubt”",
    "scale_to_specified": "“Scale tests down to the specified steel”",
    "slender": "“Walls over 2:1”",
    "diagnose": "“What it rests on”",
    "resample": "“Interval”",
    "methods": "“Method”",
    "load_models": "“Load models”",
    "assumptions": "“Limit state”",
    "c_phi": "“Cφ”",
    "vq": "“VQ”",
    "distribution": "“Load known by two moments”",
    "where": "the sidebar's filters",
    "height_mm": "the “Height”",
    "length_mm": "the “Length”",
    "displacement_cap_mm": "“Cap on failure”",
    "records": "the upload",
    "decimal": "“Decimal mark” (on the Import page, under “More settings”)",
    "date_order": "“Date order” under “More settings”",
    "columns": "“Means”",
    "units": "“Unit”",
    "extras": "“(keep as an extra)”",
    "constants": "above, by its column or as one value for every row",
    "vocabulary": "The list above",
    "meaning": "what it means, above",
    "sheet": "“Sheet”",
    "keep": "“Results to keep”",
    "unit": "“Unit”",
}
_PAGES = {
    "review": "the Review page",
    "recompute": "“Recompute”, on the Review page,",
    "match": "the Test page",
    "tests": "the Explore page",
    "fields": "the SQL page's data dictionary",
    "template": "“A blank table to fill in”",
}


class PageVoice(ReaderVoice):
    def offers(self, named: Setting | Command) -> bool:
        return named.name in (_PAGES if isinstance(named, Command) else _CONTROLS)

    def setting(self, setting: Setting) -> str:
        control = _CONTROLS.get(setting.name, f"“{setting.name.replace('_', ' ').capitalize()}”")
        return f"{control} ({setting.value})" if setting.value else control

    def command(self, command: Command) -> str:
        page = _PAGES.get(command.name)
        if page is None:
            return super().command(command)
        # A command opens its sentence, unless it has settings to follow.
        return page if command.settings else page[0].upper() + page[1:]


def voice() -> PageVoice:
    context = st.session_state.get("context")
    return PageVoice(context.units if context else "si")


def say(text: str) -> str:
    return voice().say(text)
