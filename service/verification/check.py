"""One published value beside the product's."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """With `is_known_difference`, a miss is the paper's own inconsistency and no failure."""

    check: str
    published: float
    computed: float
    tolerance: float
    note: str = ""
    is_known_difference: bool = False

    @property
    def status(self) -> str:
        if abs(self.computed - self.published) <= self.tolerance + 1e-12:
            return "pass"
        return "differs" if self.is_known_difference else "fail"
