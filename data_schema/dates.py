"""Dates in their usual spellings; 01/02/2024 is never guessed."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Literal

from shearbase.data_schema.errors import InputError
from shearbase.data_schema.wording import in_file, worded

DateOrder = Literal["day-first", "month-first"]

_MONTHS = (
    "january february march april may june july august september october november december"
).split()
_TIME = re.compile(r"[T ,]+\d{1,2}:\d{2}.*$")
_YEAR_LAST = re.compile(r"(\d{1,2})([/.-]) ?(\d{1,2})\2 ?(\d{4}|\d{2})")
_YEAR_FIRST = re.compile(r"(\d{4})[/.年-]?(\d{2}|\d(?=\D))[/.月-]?(\d{1,2})日?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def date_order(cells: Iterable[str]) -> DateOrder | None:
    """The order that a column shows through a day above 12, if it shows just one."""
    orders: set[DateOrder] = set()
    for cell in cells:
        if match := _YEAR_LAST.fullmatch(_TIME.sub("", cell.strip())):
            if int(match[1]) > 12:
                orders.add("day-first")
            if int(match[3]) > 12:
                orders.add("month-first")
    return orders.pop() if len(orders) == 1 else None


def _year(digits: str) -> int:
    if len(digits) == 4:
        return int(digits)
    year = 2000 + int(digits)
    return year if year <= date.today().year else year - 100


def _read(text: str, order: DateOrder | None) -> date:
    if re.fullmatch(r"\d{5}(\.\d+)?", text):
        return _SPREADSHEET_EPOCH + timedelta(days=int(float(text)))
    if match := _YEAR_FIRST.fullmatch(text):
        return date(int(match[1]), int(match[2]), int(match[3]))
    if match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        if order is None and (match[2] == "." or first == second):
            order = "day-first"
        if order is None:
            raise InputError(
                worded(
                    "day and month are ambiguous; set {key}, or write 2024-02-01.",
                    key=in_file('date_order = "day-first" or "month-first" in a mapping'),
                )
            )
        day, month = (first, second) if order == "day-first" else (second, first)
        return date(_year(match[4]), month, day)
    words = re.findall(r"[a-z]{3,}", text.lower())
    (month,) = (n for n, name in enumerate(_MONTHS, 1) if any(map(name.startswith, words)))
    day_text, year_text = sorted(re.findall(r"\d+", text), key=lambda digits: len(digits) == 4)
    return date(_year(year_text), month, int(day_text))


def parse_date(text: str, order: DateOrder | None = None) -> date:
    try:
        return _read(_TIME.sub("", text.strip()), order)
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError("this is not a whole date; write it as 2024-02-01.") from None
