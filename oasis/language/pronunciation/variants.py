"""Lists of pronunciations, commonest first, and ways to combine them."""

from collections.abc import Iterable, Sequence
from itertools import product, zip_longest
from typing import TypeVar

Pronunciation = tuple[str, ...]
Variants = tuple[Pronunciation, ...]

MOST_VARIANTS = 12  # of a token that is put together from parts

Item = TypeVar("Item")


def distinct(items: Iterable[Item]) -> tuple[Item, ...]:
    """Drop repeats and keep the order."""
    return tuple(dict.fromkeys(items))


def either(readings: Iterable[Variants]) -> Variants:
    """The variants of several readings, round-robin: every first variant comes before any second one."""
    round_robin = (phones for rank in zip_longest(*readings) for phones in rank if phones is not None)
    return distinct(round_robin)[:MOST_VARIANTS]


def in_sequence(parts: Sequence[Variants]) -> Variants:
    """The parts one after another, preferring their commoner variants. No parts give no variants."""
    if len(parts) == 1:
        return parts[0]
    ranked: list[tuple[int, Pronunciation]] = [(0, ())]
    for part in parts:
        longer = [(rank + step, head + tail) for (rank, head), (step, tail) in product(ranked, enumerate(part))]
        ranked = sorted(longer, key=lambda pair: pair[0])[:MOST_VARIANTS]
    return distinct(phones for _, phones in ranked if phones)
