"""The two kinds of sentence that are parsed: the labels of a decoded path, and typed text."""

from collections.abc import Iterator, Sequence
from math import log
from typing import Protocol

from oasis.language.rules import ANYTHING, DICTATION, Forms, Phrase, Wildcard, Word, unwritten, written_words
from oasis.language.tokens import joined, normalised_words, without_symbols

# Costlier than any word of a real list, so that a wildcard takes only the words that nothing else can.
_WILDCARD_WORD_COST = 30.0
_UNSAID_COST = 10.0  # of a phrase of symbols, so that it is taken only where the sentence needs it

Scan = tuple[int, float, tuple[str, ...]]  # where a match ends, its cost, and the words to show


class Sentence(Protocol):
    keys: list[str]  # one for each position: the key under which lists index their phrases

    def phrase(self, node: Phrase, start: int) -> Iterator[Scan]: ...

    def wildcard(self, node: Wildcard, start: int) -> Iterator[Scan]: ...

    def form(self, node: Forms, start: int) -> Iterator[Scan]: ...


def readings(word: Word) -> list[list[str]]:
    """A word may be typed as it is said or as it is shown."""
    both = (
        [normalised_words(word.spoken), normalised_words(word.text)] if word.spoken else [normalised_words(word.text)]
    )
    if (bare := without_symbols(word.text)) != word.text:
        both.append(normalised_words(bare))
    return [reading for reading in both if reading]


def is_symbol(word: Word) -> bool:
    """Such as an emoji, which may go unsaid."""
    return not without_symbols(word.spoken or word.text).strip()


def keys_of(word: Word) -> set[str]:
    return {_label_key(word.text), *(reading[0] for reading in readings(word))}


def _label_key(label: str) -> str:
    return (normalised_words(label) or [label])[0]


def _shown(node: Wildcard, words: Sequence[str]) -> tuple[str, ...]:
    return tuple(words) if words and node.word == DICTATION else (ANYTHING.text,)


class Labels:
    def __init__(self, labels: Sequence[str]) -> None:
        self._labels = tuple(labels)
        self.keys = [_label_key(label) for label in labels]

    def phrase(self, node: Phrase, start: int) -> Iterator[Scan]:
        shown = tuple([word.text for word in node.words])
        end = start
        for word in node.words:
            if self._labels[end : end + 1] == (word.text,):
                end += 1
            elif not is_symbol(word):
                return
        yield end, _UNSAID_COST * (end == start), shown

    def wildcard(self, node: Wildcard, start: int) -> Iterator[Scan]:
        for label in self._labels[start : start + 1]:
            if unwritten(label) == node.word.text:
                yield start + 1, 0.0, _shown(node, written_words(label))

    def form(self, node: Forms, start: int) -> Iterator[Scan]:
        for label in self._labels[start : start + 1]:
            if probability := node.transducer.probability(label):
                yield start + 1, -log(probability), (label,)


class TypedText:
    """Also records the furthest position that any phrase reached, and the words expected there, for a failed match."""

    def __init__(self, text: str) -> None:
        self.keys: list[str] = []
        self._ellipses: set[int] = set()  # where "..." was typed, which is enough for a wildcard
        for token in text.split():
            if token == ANYTHING.text:
                self._ellipses.add(len(self.keys))
            self.keys += normalised_words(token)
        self.furthest = 0
        self.expected: set[str] = set()

    def matched_prefix(self) -> str:
        """The text up to `furthest`."""
        return joined(self.keys[: self.furthest])

    def phrase(self, node: Phrase, start: int) -> Iterator[Scan]:
        ends = {start}
        for word in node.words:
            skipping = ends if is_symbol(word) else set()
            ends = {end for position in ends for end in self._word(word, position)} | skipping
            if not ends:
                return
        for end in sorted(ends):
            yield end, _UNSAID_COST * (end == start), tuple([word.text for word in node.words])

    def _word(self, word: Word, start: int) -> Iterator[int]:
        for number, reading in enumerate(readings(word)):
            typed = self.keys[start : start + len(reading)]
            if typed == reading:
                self._note(start + len(reading))
                yield start + len(reading)
            elif number == 0:
                agreed = next((at for at, key in enumerate(typed) if key != reading[at]), len(typed))
                expected = joined(reading[agreed:]) if agreed else (word.spoken or word.text)
                self._note(start + agreed, expected)

    def wildcard(self, node: Wildcard, start: int) -> Iterator[Scan]:
        left = len(self.keys) - start
        if start in self._ellipses:
            yield start, _WILDCARD_WORD_COST, (ANYTHING.text,)
        if node.most is None or node.most > left:
            self._note(len(self.keys), ANYTHING.text)
        for count in range(node.least, min(left, node.most or left) + 1):
            self._note(start + count)
            text = joined(self.keys[start : start + count])
            yield start + count, count * _WILDCARD_WORD_COST + len(text) * node.handicap, _shown(node, text.split())

    def form(self, node: Forms, start: int) -> Iterator[Scan]:
        self._note(start, "(a word of the transducer)")
        for length, written in node.transducer.typed_words(self.keys[start:]):
            self._note(start + length)
            yield start + length, -log(node.transducer.probability(written) or 1e-300), (written,)

    def _note(self, position: int, expected: str | None = None) -> None:
        if position > self.furthest:
            self.furthest = position
            self.expected = set()
        if position == self.furthest and expected:
            self.expected.add(expected)
