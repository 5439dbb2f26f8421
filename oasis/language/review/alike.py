"""Phrases that compete in one choice and sound the same, or differ by one unit."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice, product, zip_longest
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
from oasis.language.tokens import folded

_PHRASES = 64  # that are tried of one option
_VARIANTS = 8  # of one phrase
_LONGEST = 12  # words
_NEAR = 2000  # in a choice of more phrases, only those that sound the same are reported
_RIVALS = 8  # that a phrase is paired with for one difference
_PAIRS = 50_000  # that are noted in all
_WORK = 300_000  # phrases in all, and units that are tried as a gap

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
    for name in chain(
        *strongly_connected_components(
            {name: [each.target for each in references(rule.body)] for name, rule in rules.items()}
        )
    ):
        finder.add(name, rules[name])
    if active:
        finder.compare([finder.by_rule[name] for name in active], rules[active[0]])
    return sorted(finder.found.values(), key=lambda pair: not pair.same)


class _Finder:
    def __init__(self, pronunciations: Mapping[Word, tuple[Units, ...]]) -> None:
        self._pronunciations = pronunciations
        self._work_left = self._gaps_left = _WORK
        self._pairs_left = _PAIRS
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
            return self._joined([once] * node.least) if node.least else [(), *once]
        if isinstance(node, Series):
            return self._joined([self._phrases(item, rule) for item in node.items])
        if isinstance(node, Choice):
            options = [self._phrases(option, rule) for option in node.options]
            if not rule.source.startswith("builtin:"):
                self.compare(options, rule)
            in_turn = (words for rank in zip_longest(*options[:_PHRASES]) for words in rank if words is not None)
            return list(dict.fromkeys(islice(in_turn, _PHRASES)))
        return [()] if isinstance(node, Tag) else []

    def _joined(self, parts: list[list[Words]]) -> list[Words]:
        phrases: list[Words] = [()]
        for part in parts:
            phrases = [
                left + right
                for left, right in islice(product(phrases, part), _PHRASES)
                if len(left + right) <= _LONGEST
            ]
            self._work_left -= len(phrases)
        return phrases

    def compare(self, options: list[list[Words]], rule: Rule) -> None:
        count = sum(map(len, options))
        self._work_left -= count
        homes = {
            words: number for number, phrases in enumerate(options if self._work_left > 0 else []) for words in phrases
        }
        said = [
            (units, number, words)
            for words, number in homes.items()
            if 0 < len(words) <= _LONGEST
            for units in self._variants(words)
        ]
        # A gap in place of a unit, or between two, makes near strings equal. So no two are compared directly.
        near = count <= _NEAR and self._gaps_left > 0
        self._gaps_left -= sum(len(units) for units, _, _ in said) if near else 0
        rivals: dict[Units, list[tuple[Units, int, Words]]] = {}
        for units, number, words in said:
            for key in (units, *(_with_gap(units) if near else ())):
                earlier = rivals.setdefault(key, [])
                for rival_units, rival_number, rival in earlier:
                    if rival_number != number and self._pairs_left > 0:
                        self._pairs_left -= 1
                        self._note(rival, words, rival_units == units, rule)
                if len(earlier) < _RIVALS:
                    earlier.append((units, number, words))

    def _variants(self, words: Words) -> Iterator[Units]:
        for parts in islice(product(*(self._pronunciations.get(word, ()) for word in words)), _VARIANTS):
            yield sum(parts, ())

    def _note(self, first: Words, second: Words, same: bool, rule: Rule) -> None:
        """Without the words that both have at their ends, so that one pair stands for many sentences."""
        for end, rest in ((0, slice(1, None)), (-1, slice(-1))):
            while len(first) > 1 and len(second) > 1 and first[end] == second[end]:
                first, second = first[rest], second[rest]
        texts = [" ".join(word.text for word in words) for words in (first, second)]
        known = self.found.get(frozenset(texts))
        if folded(texts[0]) != folded(texts[1]) and (known is None or same > known.same):
            self.found[frozenset(texts)] = Alike(texts[0], texts[1], same, rule.place())


def _with_gap(units: Units) -> Iterator[Units]:
    for at in range(len(units) + 1):
        yield (*units[:at], -1, *units[at:])
        yield (*units[:at], -1, *units[at + 1 :])
