"""A grammar as a deterministic automaton over words, built as far as it is walked."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, cast

from oasis.language.automaton.compiler import compile_rules
from oasis.language.automaton.outline import Outline, PhraseList
from oasis.language.automaton.stacks import Stack, Stacks, Terminal, Weighted
from oasis.language.automaton.transitions import Moves
from oasis.language.rules import Word


class Next(NamedTuple):
    """What may follow a state, each with its probability and the stack that is left after it."""

    words: dict[Word, Weighted]
    collections: dict[Any, Weighted]  # long lists and transducers, which are never spelled out here


class WordAutomaton:
    """The product of the probabilities on a path, and of `empty` at its end, is the sentence's probability."""

    def __init__(self, outlines: Mapping[str, Outline], active: Sequence[str], source: str) -> None:
        self._stacks = Stacks()
        self._moves = Moves(self._stacks, source)
        self._next: dict[Stack, Next] = {}
        self.start = compile_rules(outlines, active, self._stacks, source)

    def next(self, state: Stack) -> Next:
        if state not in self._next:
            found = Next({}, {})
            for terminal, move in self._moves.table(state).items():
                content = cast(Terminal, terminal).content
                (found.words if isinstance(content, Word) else found.collections)[content] = move
            self._next[state] = found
        return self._next[state]

    def after(self, state: Stack, word: Word) -> Weighted | None:
        """The probability of a word and the state that it leads to, or None if it cannot come here."""
        words, collections = self.next(state)
        parts = [words[word]] if word in words else []
        for collection, (weight, below) in collections.items():
            if rests := self._rests(collection, word):
                share, rest = self._stacks.mix(rests)
                parts.append((weight * share, self._stacks.push(rest, below)))
        return self._stacks.merge(parts) if parts else None

    def _rests(self, collection: Any, word: Word) -> list[Weighted]:
        if not isinstance(collection, PhraseList):
            probability = collection.probability(word.text) if word == Word(word.text) else 0.0
            return [(probability, self._stacks.phrase(()))] if probability else []
        short, long, long_probability = collection.after(word)
        rests = [(weight, self._stacks.phrase(words)) for words, weight in short]
        return [*rests, (long_probability, self._stacks.terminal(long, word.text))] if long else rests
