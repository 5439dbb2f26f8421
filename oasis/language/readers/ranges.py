"""Ranges of numbers in templates, and what lies just outside them. Their numbers stand in a result as digits."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from oasis.language import limits
from oasis.language.pronunciation.number_words import primary
from oasis.language.readers.document import Document
from oasis.language.rules import VOID, Bounded, Node, Rewritten, choice, phrase

# A listed number has more readings, such as "nineteen eighty" and "one oh one". This much holds any year or time.
_MOST_LISTED = 2_500
_NEAR = 100  # numbers on each side of a range


class Range(NamedTuple):
    low: int
    high: int
    step: int = 1
    tenths: Sequence[int] = (0,)  # that may follow each whole number

    @property
    def size(self) -> int:
        return ((self.high - self.low) // self.step + 1) * len(self.tenths)

    def as_builtin(self, document: Document, line: int) -> Node | None:
        """A long range as builtin:number, which costs the same at any length. None if it has to be listed."""
        is_dense = self.step == 1 and len(self.tenths) in (1, 10)
        if self.size <= _MOST_LISTED or not is_dense or primary(document.language or "en") != "en":
            return None
        address = f"builtin:number?min={self.low};max={self.high};decimals={int(len(self.tenths) > 1)}"
        return Rewritten(document.refer(line, None, address), list)

    def listed(self, document: Document, line: int) -> Iterator[str]:
        """The lexicon says them in its language."""
        if self.size * limits.PARTS_OF_A_NUMBER > limits.PARTS:
            most = f"{limits.PARTS // limits.PARTS_OF_A_NUMBER:,} numbers"
            unlimited = "only English ones with step 1 and without halves may be longer"
            document.faults.fatal(document.source, line, f"this range is over the limit of {most}; {unlimited}")
        document.spend(self.size * (limits.PARTS_OF_A_NUMBER - 1), line)
        for whole in range(self.low, self.high + 1, self.step):
            for text in (f"{whole}.{tenths}" if tenths else f"{whole}" for tenths in self.tenths):
                if self.low <= float(text) <= self.high:
                    yield text

    def bounded(self, listed: Node, before: str = "", after: str = "") -> Node:
        """before, after: what is written in one word with the number."""
        return VOID if listed is VOID else Bounded(listed, _outside_in_digits(self), before, after)

    def outside(self, said: Callable[[int], Node]) -> Node:
        """The whole numbers that are small, round or near a bound, and not in the range. The nearer are likelier."""
        low, high = self.low, self.high
        round_ones = (count * 10**power for power in range(1, len(str(max(high, 100)))) for count in range(1, 101))
        near = [*range(low - _NEAR, low + _NEAR), *range(high - _NEAR, high + _NEAR + 1), *range(100)]
        values = sorted(
            value
            for value in {*near, *(value for value in round_ones if value <= 10 * max(high, 100))}
            if value not in range(low, high + 1, self.step) and (value >= -20 or low < 0)
        )
        weights = [(0.2 if value < 0 <= low else 1) / (20 + max(low - value, value - high, 0)) for value in values]
        return choice(list(map(said, values)), weights)


@lru_cache(maxsize=128)
def _outside_in_digits(span: Range) -> Callable[[], Node]:
    """Equal ranges share one, so that it is pronounced once."""
    return partial(span.outside, _in_digits)


def _in_digits(value: int) -> Node:
    return phrase(str(value))
