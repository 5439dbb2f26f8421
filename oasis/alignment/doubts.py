"""Which places of an alignment a person should check."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from math import exp

from oasis.alignment.records import AlignedWord, Doubt

_EVEN_SHORTFALL, _SPREAD = 0.25, 0.07
_NEIGHBOURS, _SUPPORTING = 6, 5  # words on one side, and how many of them and the word itself should be found
_LEAST_SPEECH = 0.12  # seconds; less may be a breath

Span = tuple[float, float]


def confidences(shortfalls: Mapping[int, float], n_words: int) -> dict[int, float]:
    """For the words that were found, by their index. One with few found on either side may fit by chance."""
    rated = {}
    for index, shortfall in shortfalls.items():
        found_before = sum(index - k in shortfalls for k in range(1, _NEIGHBOURS + 1))
        found_after = sum(index + k in shortfalls for k in range(1, _NEIGHBOURS + 1))
        needed = min(_SUPPORTING, n_words // 6 + 1)  # a short transcript has few neighbours to offer
        support = min((1 + max(found_before, found_after)) / needed, 1)
        rated[index] = round(support**3 / (1 + exp(min((shortfall - _EVEN_SHORTFALL) / _SPREAD, 50))), 4)
    return rated


def doubts_in(
    words: Sequence[AlignedWord], speech: Sequence[Span], start: float, end: float, threshold: float
) -> list[Doubt]:
    """words: those that should be heard. speech: the phones that were heard with no transcript."""
    middles = [(first + last) / 2 for first, last in speech]

    def between(after: float, before: float, missing: list[str]) -> Iterator[Doubt]:
        if missing:
            yield Doubt("not found", after, after, " ".join(missing))
        unclaimed = speech[bisect_left(middles, after) : bisect_left(middles, before)]
        unclaimed = [(max(first, after), min(last, before)) for first, last in unclaimed]
        if sum(last - first for first, last in unclaimed) >= _LEAST_SPEECH:
            yield Doubt("not in transcript", unclaimed[0][0], unclaimed[-1][1])

    doubts, missing, reached = list[Doubt](), list[str](), start
    for word in words:
        if word.start is None or word.end is None:
            missing.append(word.word)
            continue
        doubts += between(reached, word.start, missing)
        if word.confidence < threshold:
            doubts.append(Doubt("poor fit", word.start, word.end, word.word))
        missing, reached = [], word.end
    return [*doubts, *between(reached, end, missing)]
