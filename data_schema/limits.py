"""Sizes beyond which input is refused before it is loaded; all are far above real use."""

from typing import NamedTuple

from shearbase.data_schema.errors import InputError

MAX_TESTS = 100_000
MAX_COLUMNS = 2_000
MAX_HISTORY_POINTS = 5_000_000
MAX_MOTION_POINTS = 2_000_000
MAX_MAT_VALUES = 50_000_000
MAX_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_UNPACKED_FILES = 20_000
MAX_QUERY_ROWS = 20_000_000


class Limit(NamedTuple):
    """A file with over `lines` filled lines surely holds more than `most`, whatever its header."""

    most: int
    noun: str
    remedy: str
    lines: int

    def error(self, name: str = "it") -> InputError:
        return InputError(f"{name} is over the limit of {self.most:,} {self.noun}. {self.remedy}")


# A table's cell may hold line breaks.
TESTS = Limit(MAX_TESTS, "tests", "Split it.", 2 * MAX_TESTS)
POINTS = Limit(MAX_HISTORY_POINTS, "points", "Thin it.", MAX_HISTORY_POINTS + 10_000)
MOTION_POINTS = Limit(MAX_MOTION_POINTS, "values", "Shorten it.", MAX_MOTION_POINTS + 200)
