"""Confusable phrases: options of one choice that are homophones, or whose units are at edit distance one."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product, zip_longest
from typing import NamedTuple

from oasis.language.graph import strongly_connected_components
from oasis.language.rules import (
    Annotation,
    Choice,
    Node,
    Phrase,
    Reference,
    Repeat,
    Rule,
    Series,
    Tag,
    Word,
    references,
)
from oasis.language.speech.prefix_tree import Units
from oasis.language.tokens import normalised_words

_MOST_PHRASES = 64  # that are tried of one option
_MOST_VARIANTS = 8  # of one phrase
_MOST_WORDS = 12  # of one phrase
_MOST_FOR_NEAR_PAIRS = 2000  # in a choice of more phrases, only those that sound the same are reported
_BUCKET_SIZE = 8  # phrases that are kept under one key, to be paired with later ones
_MOST_PAIRS = 50_000  # that are noted in all
_MOST_WORK = 300_000  # phrases in all, and units that are tried as a gap

Words = tuple[Word, ...]


class Alike(NamedTuple):
    first: str
    second: str
    same: bool  # else they differ by one unit
    place: str


def sound_alike(
    rules: Mapping[str, Rule], active: Sequence[str], pronunciations: Mapping[Word, tuple[Units, ...]]
) -> list[Alike]:
    finder = _Finder(pronunciations)
    calls = {name: [reference.target for reference in references(rule.body)] for name, rule in rules.items()}
    for component in strongly_connected_components(calls):
        for name in component:
            finder.add(name, rules[name])
    if active:
        finder.compare([finder.by_rule[name] for name in active], rules[active[0]])
    return sorted(finder.found.values(), key=lambda pair: not pair.same)


class _Finder:
    def __init__(self, pronunciations: Mapping[Word, tuple[Units, ...]]) -> None:
        self._pronunciations = pronunciations
        self._work_left = self._gaps_left = _MOST_WORK
        self._pairs_left = _MOST_PAIRS
        self.by_rule: dict[str, list[Words]] = {}
        self.found: dict[frozenset[str], Alike] = {}

    def add(self, name: str, rule: Rule) -> None:
        self.by_rule[name] = self._phrases(rule.body, rule)

    def _phrases(self, node: Node, rule: Rule) -> list[Words]:
        """Some of what a node matches. On the way, the options of each choice are compared."""
        if self._work_left <= 0:
            return []
        if isinstance(node, Phrase):
            return [node.words]
        if isinstance(node, Reference):
            return self.by_rule.get(node.target, [])
        if isinstance(node, Annotation):
            return self._phrases(node.item, rule)
        if isinstance(node, Repeat):
            once = self._phrases(node.item, rule)
            return self._concatenated([once] * node.least) if node.least else [(), *once]
        if isinstance(node, Series):
            return self._concatenated([self._phrases(item, rule) for item in node.items])
        if isinstance(node, Choice):
            options = [self._phrases(option, rule) for option in node.options]
            if not rule.source.startswith("builtin:"):
                self.compare(options, rule)
            round_robin = (
                words for rank in zip_longest(*options[:_MOST_PHRASES]) for words in rank if words is not None
            )
            return list(dict.fromkeys(islice(round_robin, _MOST_PHRASES)))
        return [()] if isinstance(node, Tag) else []

    def _concatenated(self, parts: list[list[Words]]) -> list[Words]:
        phrases: list[Words] = [()]
        for part in parts:
            phrases = [
                left + right
                for left, right in islice(product(phrases, part), _MOST_PHRASES)
                if len(left + right) <= _MOST_WORDS
            ]
            self._work_left -= len(phrases)
        return phrases

    def compare(self, options: list[list[Words]], rule: Rule) -> None:
        count = sum(map(len, options))
        self._work_left -= count
        if self._work_left <= 0:
            return
        option_of = {words: number for number, phrases in enumerate(options) for words in phrases}
        said = [
            (units, number, words)
            for words, number in option_of.items()
            if 0 < len(words) <= _MOST_WORDS
            for units in self._variants(words)
        ]
        # Strings at edit distance one share a key with a gap in place of a unit or between two. Hashing those keys
        # avoids comparing all pairs.
        near = count <= _MOST_FOR_NEAR_PAIRS and self._gaps_left > 0
        if near:
            self._gaps_left -= sum(len(units) for units, _, _ in said)
        buckets: dict[Units, list[tuple[Units, int, Words]]] = {}
        for units, number, words in said:
            keys = [units, *_with_gap(units)] if near else [units]
            for key in keys:
                bucket = buckets.setdefault(key, [])
                for other_units, other_number, other in bucket:
                    if other_number != number and self._pairs_left > 0:
                        self._pairs_left -= 1
                        self._note(other, words, other_units == units, rule)
                if len(bucket) < _BUCKET_SIZE:
                    bucket.append((units, number, words))

    def _variants(self, words: Words) -> Iterator[Units]:
        for parts in islice(product(*(self._pronunciations.get(word, ()) for word in words)), _MOST_VARIANTS):
            yield sum(parts, ())

    def _note(self, first: Words, second: Words, same: bool, rule: Rule) -> None:
        """Record a pair without its common prefix and suffix, so that one pair stands for many sentences."""
        while len(first) > 1 and len(second) > 1 and first[0] == second[0]:
            first, second = first[1:], second[1:]
        while len(first) > 1 and len(second) > 1 and first[-1] == second[-1]:
            first, second = first[:-1], second[:-1]
        texts = [" ".join(word.text for word in words) for words in (first, second)]
        known = self.found.get(frozenset(texts))
        is_new = known is None or (same and not known.same)
        if is_new and normalised_words(texts[0]) != normalised_words(texts[1]):
            self.found[frozenset(texts)] = Alike(texts[0], texts[1], same, rule.place())


def _with_gap(units: Units) -> Iterator[Units]:
    for at in range(len(units) + 1):
        yield (*units[:at], -1, *units[at:])
        yield (*units[:at], -1, *units[at + 1 :])
