"""English numbers within bounds. The bounds shape the rule, so no sentence can leave them."""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from math import ceil, floor, log
from typing import Any

from oasis.language.pronunciation.numbers import SMALL, TENS
from oasis.language.rules import NULL, VOID, Node, choice, phrase, repeated, series

LARGEST = 999_999_999
CARDINALS = {
    **dict(enumerate(SMALL)),
    **dict(zip(range(20, 100, 10), TENS, strict=True)),
    100: "hundred",
    1000: "thousand",
    1_000_000: "million",
}
ORDINALS = {
    **{value: word.replace("ty", "tie") + "th" for value, word in CARDINALS.items()},
    **{1: "first", 2: "second", 3: "third", 5: "fifth", 8: "eighth", 9: "ninth", 12: "twelfth"},
}
_VALUES = {"a": 1, "oh": 0} | {word: value for table in (CARDINALS, ORDINALS) for value, word in table.items()}
_SCALES = (1_000_000, 1000, 100)
_PARTS = {"and a half": Decimal("0.5"), "and a quarter": Decimal("0.25"), "and three quarters": Decimal("0.75")}
_SIGNS = ("minus", "negative")

Options = list[tuple[Node, float]]


def number(low: Decimal, high: Decimal, decimals: int | None) -> Node:
    options: Options = []
    if high >= 0:
        options.append((_magnitude(max(low, Decimal(0)), high, decimals), 19))
    if low < 0:
        sign = choice([phrase(word) for word in _SIGNS])
        options.append((_joined(sign, _magnitude(max(-high, Decimal(0)), -low, decimals)), 1))
    return weighted(options)


def ordinal(low: int, high: int) -> Node:
    return _joined(repeated(phrase("the"), 0, 1), _whole(low, high, ordinal=True))


def outside(low: int, high: int, ordinal: bool) -> Node:
    """The numbers around a range of whole ones. It may hold some of the range too."""
    above, below = (max(high + 1, 0), min(max(10 * high, 99), LARGEST)), (int(ordinal), low - 1)
    options: Options = [(_whole(*span, ordinal), 3) for span in (above, below) if span[0] <= span[1]]
    if ordinal:
        return _joined(repeated(phrase("the"), 0, 1), weighted(options))
    reach = Decimal(min(max(10 * max(-low, high), 999), LARGEST))
    return weighted([*options, (number(-reach, reach, None), 1)])


def digit(low: int = 0, high: int = 9) -> Node:
    words = [CARDINALS[value] for value in range(low, high + 1)]
    if low == 0 and high >= 0:
        words.append("oh")
    return weighted([(phrase(word), 0.5 if _VALUES[word] == 0 else 1) for word in words])


def value_of(words: list[str], slots: dict[str, Any]) -> int | float:
    for ending, part in _PARTS.items():
        if words[-3:] == ending.split():
            return (abs(value_of(words[:-3], slots)) + float(part)) * (-1 if words[0] in _SIGNS else 1)
    point = words.index("point") if "point" in words else len(words)
    total = group = 0
    for value in (_VALUES[word] for word in words[:point] if word in _VALUES):
        if value >= 1000:
            total += group * value
            group = 0
        elif value == 100:
            group *= 100
        else:
            group += value
    fraction = "".join(str(_VALUES[word]) for word in words[point + 1 :])
    amount = float(f"{total + group}.{fraction}") if fraction else total + group
    return -amount if words[0] in _SIGNS and amount else amount


def weighted(options: Options) -> Node:
    kept = [(node, weight) for node, weight in options if node is not VOID]
    return choice([node for node, _ in kept], [weight for _, weight in kept]) if kept else VOID


def _joined(*items: Node) -> Node:
    return VOID if VOID in items else series(items)


def _range_weight(low: int, high: int) -> float:
    """A log-uniform prior. People say small numbers more often: each order of magnitude is about equally likely."""
    return log((high + 2) / (low + 1))


def _magnitude(low: Decimal, high: Decimal, decimals: int | None) -> Node:
    options = [(_whole(ceil(low), floor(high)), 9.0)]
    if decimals != 0:
        first, last = floor(low), floor(high)
        least, most = (f"{bound % 1:f}"[2:].rstrip("0") for bound in (low, high))
        spans: list[tuple[int, int, str, str | None]] = [(first, first, least, most)]
        if first < last:
            spans = [(first, first, least, None), (first + 1, last - 1, "", None), (last, last, "", most)]
        fractions: Options = []
        for start, end, above, below in spans:
            if start <= end:
                whole = repeated(_whole(0, 0), 0, 1) if end == 0 else _whole(start, end)
                node = _joined(whole, phrase("point"), _fraction(above, below, decimals))
                fractions.append((node, _range_weight(start, end)))
        options.append((weighted(fractions), 1.0))
        parts: Options = []
        for ending, part in _PARTS.items():
            start, end, is_half = max(ceil(low - part), 1), floor(high - part), part == Decimal("0.5")
            if start <= end and (is_half or decimals != 1):
                parts.append((_joined(_whole(start, end), phrase(ending)), 8 if is_half else 1))
        options.append((weighted(parts), 0.3))
    return weighted(options)


def _fraction(least: str, most: str | None, places: int | None) -> Node:
    """One or more digits d such that 0.least <= 0.d <= 0.most. Without `most`, anything under one will do."""
    if places == 0:
        return VOID
    if not least and not most:
        return repeated(digit(0, 9 if most is None else 0), 1, places)
    low = int(least[:1] or 0)
    high = 9 if most is None else int(most[:1] or 0)
    options: Options = []
    for value in range(low, high + 1):
        above = least[1:] if value == low else ""
        below = most[1:] if most is not None and value == high else None
        more = _fraction(above, below, None if places is None else places - 1)
        options.append((_joined(digit(value, value), weighted([(more, 1), (VOID if above else NULL, 1)])), 1))
    return weighted(options)


@lru_cache(maxsize=256)
def _whole(low: int, high: int, ordinal: bool = False) -> Node:
    options = _positive(max(low, 1), high, ordinal)
    if low == 0 and high >= 0:
        options.append((phrase(ORDINALS[0]) if ordinal else digit(0, 0), _range_weight(0, 0)))
    if (start := max(low, 1100)) <= (end := min(high, 9999)):  # "twelve hundred"
        options.append((_scaled(start, end, 100, ordinal), _range_weight(start, end) / 4))
    return weighted(options)


def _positive(low: int, high: int, ordinal: bool) -> Options:
    options: Options = []
    for scale in (*_SCALES, 1):
        if (start := max(low, scale)) <= high:
            node = _small(start, high, ordinal) if scale == 1 else _scaled(start, high, scale, ordinal)
            options.append((node, _range_weight(start, high)))
        high = min(high, scale - 1)
    return options


@lru_cache(maxsize=256)
def _small(low: int, high: int, ordinal: bool) -> Node:
    """From 1 to 99, all equally likely."""
    last = ORDINALS if ordinal else CARDINALS
    options: Options = [(phrase(last[value]), 1) for value in range(low, high + 1) if value in last]
    for tens in range(20, 100, 10):
        if (start := max(low - tens, 1)) <= (end := min(high - tens, 9)):
            options.append((series([phrase(CARDINALS[tens]), _small(start, end, ordinal)]), end - start + 1))
    return weighted(options)


def _scaled(low: int, high: int, scale: int, ordinal: bool) -> Node:
    """So many hundreds, thousands or millions, and a remainder."""
    options: Options = []
    for (first, last), (least, most) in _blocks(low, high, scale):
        count = weighted([*_positive(first, last, False), (phrase("a") if first == 1 else VOID, 0.1)])
        last_word = ORDINALS[scale] if ordinal else CARDINALS[scale]
        endings: Options = [(phrase(last_word) if least == 0 else VOID, 1)]
        small = weighted(_positive(max(least, 1), min(most, 99), ordinal))
        large = weighted(_positive(max(least, 100), most, ordinal))
        remainder = weighted([(_joined(repeated(phrase("and"), 0, 1), small), 1), (large, 3)])
        endings.append((_joined(phrase(CARDINALS[scale]), remainder), 2))
        weight = _range_weight(first * scale + least, last * scale + most)
        options.append((series([count, weighted(endings)]), weight))
    return weighted(options)


def _blocks(low: int, high: int, scale: int) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    """Split a range into ranges of quotients, within each of which the remainders have one range."""
    first, least = divmod(low, scale)
    last, most = divmod(high, scale)
    if first == last:
        yield (first, last), (least, most)
        return
    if least > 0:
        yield (first, first), (least, scale - 1)
        first += 1
    if most < scale - 1:
        yield (last, last), (0, most)
        last -= 1
    if first <= last:
        yield (first, last), (0, scale - 1)
