"""Turns the slots of built-in rules into their values."""

from typing import Any

Slots = dict[str, Any]

_SECONDS = {"weeks": 604_800, "days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}


def boolean(words: list[str], slots: Slots) -> bool:
    return bool(slots["answer"])


def time(words: list[str], slots: Slots) -> str:
    """HH:MM. Where the half of the day is not said, the hour is kept as it was."""
    hour, half = slots["hour"], slots.get("half")
    if half == "night":
        half = "am" if hour == 12 or hour < 6 else "pm"
    if half:
        hour = hour % 12 + (12 if half == "pm" else 0)
    elif hour == 1 and "to" in slots:
        hour = 13
    minutes = hour * 60 + slots.get("minute", 0) - slots.get("to", 0)
    hour, minute = divmod(minutes % (24 * 60), 60)
    return f"{hour:02}:{minute:02}"


def duration(words: list[str], slots: Slots) -> int | float:
    return _tidy(sum(_total(amount) * _SECONDS[unit] for unit, amount in slots.items()))


def currency(words: list[str], slots: Slots) -> Slots:
    amount = slots.get("whole", 0) * slots.get("times", 1) + slots.get("cents", 0) / 100
    return {"amount": _tidy(amount + 100 * slots.get("hundreds", 0)), "unit": slots.get("unit")}


def digits(words: list[str], slots: Slots) -> str:
    return "".join(slots["digits"])


def phone(words: list[str], slots: Slots) -> str:
    number = slots.get("plus", "") + slots.get("area", "") + slots["number"]
    return number + (f"x{slots['extension']}" if "extension" in slots else "")


def voicexml_time(words: list[str], slots: Slots) -> str:
    """hhmm, then "a" or "p" for the half of the day, "h" for the 24-hour clock, or "?" where it may be either half."""
    hour, minute = map(int, time(words, slots).split(":"))
    if "half" in slots or not {"noon", "noontime", "midday", "midnight"}.isdisjoint(words):
        return f"{hour % 12 or 12:02}{minute:02}{'a' if hour < 12 else 'p'}"
    if not 1 <= slots["hour"] <= 12 or "hundred" in words or words[0] in ("oh", "zero"):
        return f"{hour:02}{minute:02}h"
    return f"{hour:02}{minute:02}?"


def voicexml_currency(words: list[str], slots: Slots) -> str:
    """UUUmm.nn, or mm.nn where no currency was said."""
    return f"{slots.get('unit', '')}{currency(words, slots)['amount']:.2f}"


def _total(parts: Any) -> Any:
    return sum(parts) if isinstance(parts, list) else parts


def _tidy(amount: float) -> int | float:
    amount = round(amount, 6)
    return int(amount) if amount == int(amount) else amount
