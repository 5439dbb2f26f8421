"""Numbers and digits in languages other than English. Each number is listed, since every language builds its own."""

from collections.abc import Sequence
from functools import partial

from oasis.errors import GrammarError
from oasis.language.builtin.digits import bounded
from oasis.language.pronunciation.number_words import number_words
from oasis.language.readers.ranges import Range
from oasis.language.rules import Bounded, Node, Property, choice, phrase, repeated

MOST_NUMBERS = 10_001
USUAL_SPAN = 1000  # of a rule that states no upper bound


def number(low: int, high: int, language: str) -> Node:
    if high - low >= MOST_NUMBERS:
        raise GrammarError(f"outside English a number has {MOST_NUMBERS:,} values at most; narrow min and max")
    listed = choice([Property(_said(value, language), "value", value) for value in range(low, high + 1)])
    return Bounded(listed, partial(Range(low, high).outside, partial(_ways, language=language)))


def digits(least: int, most: int | None, language: str) -> Node:
    digit = choice([Property(_said(value, language), "digits", str(value)) for value in range(10)])
    return bounded(repeated(digit, least, most), digit, least, most)


def value_of(words: Sequence[str], slots: dict[str, int]) -> int:
    return slots["value"]


def _said(value: int, language: str) -> Node:
    if not number_words(value, language):
        raise GrammarError(f"no words are known for {value} in the language {language!r}; list them in the grammar")
    return _ways(value, language)


def _ways(value: int, language: str) -> Node:
    return choice([phrase(way) for way in number_words(value, language)])
