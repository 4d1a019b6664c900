"""The versions of the method of calibration. A stored run is computed again by its own."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Method:
    version: int
    has_jackknife: bool
    counts_repeats_once: bool
    # To which a test is scaled down.
    thickness: str


METHOD_OF_VERSION = {
    1: Method(1, has_jackknife=False, counts_repeats_once=False, thickness="nominal"),
    2: Method(2, has_jackknife=True, counts_repeats_once=True, thickness="design"),
}
CURRENT_METHOD = METHOD_OF_VERSION[2]
