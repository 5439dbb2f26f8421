"""The ways in which Whisper might write some English words: "forty" or "40", "a b c" or "A-B-C"."""

from collections.abc import Sequence
from itertools import groupby

from oasis.language.builtin.numbers import CARDINALS, ORDINALS, value_of

_VALUES = {word: value for table in (CARDINALS, ORDINALS) for value, word in table.items()} | {"oh": 0}
_JOINTS = (" ", "", "-")  # between spelled letters, and between the numbers of a row


def written_forms(words: Sequence[str]) -> list[str]:
    """One for each style, which Whisper keeps to throughout. Many are the same."""
    parts = _parts(words)
    styles = [(least, joint) for least in (None, 10, 0) for joint in _JOINTS]
    forms = [" ".join(_written(kind, run, least, joint) for kind, run in parts) for least, joint in styles]
    times = [run for kind, run in parts if kind == "number" and _is_time(_numbers(run))]
    forms.append(" ".join(_written(kind, run, 10, ":" if run in times else " ") for kind, run in parts))
    return [form.replace(" %", "%") for form in forms]


def _parts(words: Sequence[str]) -> list[tuple[str, list[str]]]:
    """Runs of number words, of spelled letters, and of other words."""
    lower = [word.lower() for word in words]
    kinds = ["number" if word in _VALUES else "letter" if len(word) == 1 and word.isalpha() else "" for word in lower]
    for at, word in enumerate(lower):
        before, after = kinds[at - 1] if at else "", kinds[at + 1] if at + 1 < len(kinds) else ""
        if (
            before == after == "number"
            and (word == "point" or (word == "and" and _VALUES.get(lower[at - 1], 0) >= 100))
        ) or (word == "a" and after == "number" and _VALUES[lower[at + 1]] >= 100):
            kinds[at] = "number"
        elif word in ("a", "i") and "letter" not in (before, after):
            kinds[at] = ""
        elif word == "percent" and before == "number":
            kinds[at] = "percent"
    runs = groupby(zip(kinds, words, strict=True), key=lambda pair: pair[0])
    return [(kind, [word for _, word in run]) for kind, run in runs]


def _written(kind: str, run: list[str], least: int | None, joint: str) -> str:
    """least: the smallest number to write in digits, or None for none."""
    if kind == "letter":
        return joint.join(run).upper()
    if kind == "percent" and least is not None:
        return "%"
    if kind == "number" and least is not None:
        numbers = _numbers(run)
        if len(numbers) > 1 or abs(value_of(numbers[0], {})) >= least:
            joints = [" " if number[-1] in ORDINALS.values() else joint for number in numbers[:-1]]
            return "".join(_in_digits(number) + after for number, after in zip(numbers, [*joints, ""], strict=True))
    if least is None:  # a grammar may have digits where Whisper has a word
        run = [CARDINALS[int(word)] if len(word) == 1 and word.isdecimal() else word for word in run]
    return " ".join(run)


def _numbers(run: Sequence[str]) -> list[list[str]]:
    """ "Nineteen eighty four" is two numbers, and "two hundred and five" is one."""
    numbers: list[list[str]] = []
    for word in map(str.lower, run):
        if numbers and _goes_on(numbers[-1], word):
            numbers[-1].append(word)
        else:
            numbers.append([word])
    return numbers


def _goes_on(number: list[str], word: str) -> bool:
    last, value = _VALUES.get(number[-1]), _VALUES.get(word)
    if word == "a" or number[-1] in ORDINALS.values():
        return False
    if last is None or value is None:
        return True
    if "point" in number:
        return value < 10
    if value >= 100:
        return 0 < last < value
    return value > 0 and (last >= 100 or (last >= 20 and value < 10))


def _in_digits(number: list[str]) -> str:
    value = value_of(["one", *number] if _VALUES.get(number[0], 0) >= 100 else number, {})
    if number[-1] not in ORDINALS.values():
        return f"{value:,}" if value >= 10_000 else str(value)
    ending = "th" if value % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(int(value) % 10, "th")
    return f"{value}{ending}"


def _is_time(numbers: list[list[str]]) -> bool:
    return len(numbers) == 2 and value_of(numbers[0], {}) <= 24 and 10 <= value_of(numbers[1], {}) < 60
