"""The value of builtin:date."""

import datetime
from calendar import monthrange
from typing import Any

Slots = dict[str, Any]

_FIRST_SHORT_YEAR = 1930  # a year of two digits lies in the hundred years from here
_LEAP_YEAR = 2000
_DAY = datetime.timedelta(days=1)


def value_of(words: list[str], slots: Slots, today: datetime.date | None = None, voicexml: bool = False) -> str | None:
    """YYYY-MM-DD, or YYYY-MM without a day, or --MM-DD without a year. None if the calendar has no such day."""
    totals = {name: _total(parts) for name, parts in slots.items()}
    try:
        value = _written(totals, today or datetime.date.today())
    except (ValueError, OverflowError):
        return None
    return value.replace("--", "????").replace("-", "").ljust(8, "?") if voicexml else value


def _written(slots: dict[str, int], today: datetime.date) -> str:
    if "month" not in slots:
        return _final(_from_today(slots, today), slots).isoformat()
    year = today.year + slots["years"] if "years" in slots else slots.get("year")
    if year is None:
        return f"--{datetime.date(_LEAP_YEAR, slots['month'], slots['day']):%m-%d}"
    if year < 100:
        year = _FIRST_SHORT_YEAR + (year - _FIRST_SHORT_YEAR) % 100
    if "day" not in slots:
        return f"{year}-{slots['month']:02}"
    return _final(datetime.date(year, slots["month"], slots["day"]), slots).isoformat()


def _from_today(slots: dict[str, int], today: datetime.date) -> datetime.date:
    if "months" in slots:
        year, month = divmod(12 * today.year + today.month - 1 + slots["months"], 12)
        return datetime.date(year, month + 1, slots.get("day", min(today.day, monthrange(year, month + 1)[1])))
    if "days" in slots:
        day = today + slots["days"] * _DAY
    elif "week" in slots:
        day = today + (7 * slots["week"] + slots["weekday"] - today.weekday()) * _DAY
    else:  # the first that fits. A bare weekday is never today, for which people have another word.
        day = today + slots.get("first", "weekday" in slots and "day" not in slots) * _DAY
        while not _fits(day, slots):
            day += _DAY
    return day


def _final(day: datetime.date, slots: dict[str, int]) -> datetime.date:
    """It must be what was said of it. Then it moves by any span, as in "a week from Friday"."""
    if not _fits(day, slots):
        raise ValueError(day)
    return day + slots.get("count", 1) * slots.get("unit", 0) * slots.get("sign", 1) * _DAY


def _fits(day: datetime.date, slots: dict[str, int]) -> bool:
    return (day.day, day.weekday()) == (slots.get("day", day.day), slots.get("weekday", day.weekday()))


def _total(parts: Any) -> int:
    return sum(parts) if isinstance(parts, list) else int(parts)
