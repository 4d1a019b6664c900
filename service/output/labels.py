"""Terms, numbers and the order of names, as a reader expects them."""

import math

import polars as pl

_TERMS = {
    "osb": "OSB",
    "csp": "Canadian softwood plywood",
    "dfp": "Douglas fir plywood",
    "strap-braced": "Strap-braced",
}


def term_title(term: str) -> str:
    """Of a word from a closed list, such as a system or a sheathing material."""
    return _TERMS.get(term) or term.replace("-", " ").capitalize()


def decimals_for(value: float, figures: int = 3) -> int:
    if not value or not math.isfinite(value):
        return 0
    return max(0, figures - 1 - math.floor(math.log10(abs(value))))


def figure(value: float, figures: int = 3) -> str:
    """No exponent and no trailing zero. Whole digits all stay: 2438 mm is not 2440 mm."""
    text = f"{value:.{decimals_for(value, figures)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def as_recorded(value: float) -> str:
    """A fourth figure stays where it is the last, as in 101.6 mm, and not a conversion's tail."""
    is_exact = math.isclose(float(figure(value, 4)), value, rel_tol=1e-9)
    return figure(value, 4 if is_exact else 3)


def natural_key(text: pl.Expr) -> pl.Expr:
    """Sorts 2 before 10, by padding each run of digits to one width."""
    padded = text.str.to_lowercase().str.replace_all(r"[0-9]+", "0" * 12 + "${0}")
    return padded.str.replace_all(r"0*([0-9]{12,})", "${1}")


def naturally(names: pl.Series) -> pl.Series:
    name = pl.col(names.name)
    return names.to_frame().sort(natural_key(name), name).to_series()
