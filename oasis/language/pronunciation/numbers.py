"""Verbalises numbers in English. Every function gives phrases, commonest first."""

import re

from oasis.language.pronunciation.variants import distinct

Phrases = tuple[str, ...]

SMALL = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve"),
    *("thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"),
)
TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SCALES = {10**12: "trillion", 10**9: "billion", 10**6: "million", 1000: "thousand", 100: "hundred"}
_MOST_DIGITS = 15
_IRREGULAR_ORDINALS = {
    "one": "first",
    "two": "second",
    "three": "third",
    "five": "fifth",
    "eight": "eighth",
    "nine": "ninth",
    "twelve": "twelfth",
}


def whole(written: str, in_code: bool = False) -> Phrases:
    """Digits that may be an amount, a year or a code. Commas mark an amount; `in_code` is for "T-72"."""
    if "," in written or len(written) > _MOST_DIGITS:
        return amount(written)
    if written == "0" or (len(written) > 1 and int(written[0]) == 0):
        return one_by_one(written)
    counted, paired, coded = amount(written), _in_pairs(written), one_by_one(written)
    if len(written) == 4 and 1100 <= int(written) < 2100 and not 2000 <= int(written) < 2010:
        return distinct(paired + counted + coded)
    if len(written) > 4 and not written.endswith("000"):
        return coded + counted
    return distinct(counted + paired + (coded if in_code or len(written) > 2 else ()))


def amount(written: str) -> Phrases:
    digits = written.replace(",", "")
    if len(digits) > _MOST_DIGITS:
        return one_by_one(digits)
    plain, with_and = _cardinal(int(digits), ""), _cardinal(int(digits), "and ")
    casual = ("a" + with_and.removeprefix("one"),) if with_and.startswith("one ") else ()
    return distinct((plain, with_and, *casual))


def one_by_one(digits: str) -> Phrases:
    phrase = " ".join(SMALL[int(digit)] for digit in digits)
    return distinct((phrase, phrase.replace("zero", "oh")))


def in_a_telephone_number(digits: str) -> Phrases:
    """Digit by digit first. Also "double five", "eight hundred" and "twelve thirty four"."""
    singly = one_by_one(digits)
    doubled = tuple(re.sub(r"\b(\w+) \1\b", r"double \1", phrase) for phrase in singly)
    return distinct((*singly, *whole(digits)[:1], *_in_pairs(digits) * (digits[0] != "0"), *doubled))


def ordinal(written: str) -> Phrases:
    phrases = []
    for phrase in amount(written):
        *head, last = phrase.split()
        regular = last.removesuffix("y") + "ieth" if last.endswith("y") else last + "th"
        phrases.append(" ".join([*head, _IRREGULAR_ORDINALS.get(last, regular)]))
    return tuple(phrases)


def after_point(digits: str) -> Phrases:
    """3.14 is "one four" as a decimal and "fourteen" as a version."""
    return one_by_one(digits) + (amount(digits) if len(digits) == 2 and int(digits) >= 10 else ())


def clock(hour: int, minute: int) -> Phrases:
    hours = _cardinal(hour)
    if minute == 0:
        return f"{hours} o'clock", hours, f"{hours} hundred"
    past = {15: ("quarter",), 30: ("half",)}.get(minute, ())
    return f"{hours} {_last_pair(minute)}", *(f"{part} past {hours}" for part in past)


def fraction(numerator: int, denominator: int) -> Phrases:
    names = {2: ("half",), 4: ("quarter", "fourth")}.get(denominator, ordinal(str(denominator)))
    if numerator == 1:
        return tuple(f"{count} {name}" for name in names for count in ("one", "an" if name[0] == "e" else "a"))
    return tuple(f"{_cardinal(numerator)} {name}s" for name in names)


def _cardinal(number: int, joint: str = "") -> str:
    for size, name in _SCALES.items():
        if number >= size:
            count, rest = divmod(number, size)
            head = f"{_cardinal(count, joint)} {name}"
            return f"{head} {joint if rest < 100 else ''}{_cardinal(rest, joint)}" if rest else head
    if number < 20:
        return SMALL[number]
    tens, ones = divmod(number, 10)
    return f"{TENS[tens - 2]} {SMALL[ones]}" if ones else TENS[tens - 2]


def _in_pairs(digits: str) -> Phrases:
    """As in "one oh one", "nineteen eighty four", "twelve hundred"."""
    if len(digits) not in (3, 4) or int(digits) % 1000 == 0:
        return ()
    head, tail = divmod(int(digits), 100)
    return (f"{_cardinal(head)} {_last_pair(tail) if tail else 'hundred'}",)


def _last_pair(number: int) -> str:
    return _cardinal(number) if number >= 10 else f"oh {_cardinal(number)}"
