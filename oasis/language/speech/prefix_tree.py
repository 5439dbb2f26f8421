"""The lexical prefix tree: a trie of pronunciations. A node is expanded when the search first reaches it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, Protocol

from oasis.language.rules import Word

Units = tuple[int, ...]


class Successors(NamedTuple):
    """The arcs that leave a node. Probabilities are conditional on the node."""

    children: Mapping[int, tuple[float, "TrieNode"]]  # by the next unit, where the word goes on
    word_ends: Mapping[tuple[int, Word], float]  # by the last unit and the word that it completes


class TrieNode(Protocol):
    def successors(self) -> Successors: ...


class Entry(NamedTuple):
    units: Units  # those still to come
    word: Word
    probability: float


class WordTrie:
    """A node weighs the sum of the words below it, which gives language-model look-ahead.

    A word counts once, so its pronunciation variants cost nothing.
    """

    __slots__ = ("_successors", "entries", "weight")

    def __init__(self, entries: list[Entry]) -> None:
        self.entries = entries
        self.weight = sum({word: probability for _, word, probability in entries}.values())
        self._successors: Successors | None = None

    @classmethod
    def of(cls, words: Iterable[tuple[Word, float]], pronunciations: Mapping[Word, tuple[Units, ...]]) -> "WordTrie":
        return cls([Entry(units, word, probability) for word, probability in words for units in pronunciations[word]])

    def successors(self) -> Successors:
        if self._successors is None:
            groups: dict[int, list[Entry]] = {}
            word_ends = {}
            for units, word, probability in self.entries:
                if len(units) == 1:
                    word_ends[units[0], word] = probability / self.weight
                else:
                    groups.setdefault(units[0], []).append(Entry(units[1:], word, probability))
            nodes = {unit: WordTrie(entries) for unit, entries in groups.items()}
            children = {unit: (node.weight / self.weight, node) for unit, node in nodes.items()}
            self._successors = Successors(children, word_ends)
        return self._successors
