"""A grammar as a deterministic automaton over words, determinised lazily as states are visited."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, cast

from oasis.language.automaton.compiler import compile_rules
from oasis.language.automaton.outline import Outline, PhraseList
from oasis.language.automaton.stacks import ParseStack, ParseStacks, Terminal, Weighted
from oasis.language.automaton.transitions import Transitions
from oasis.language.rules import Word


class Next(NamedTuple):
    """What may follow a state, each with its probability and the stack that is left after it."""

    words: dict[Word, Weighted]
    collections: dict[Any, Weighted]  # long lists and transducers, whose words are never enumerated here


class WordAutomaton:
    """A sentence's probability is the product of those on its path and of its last state's `null_probability`."""

    def __init__(self, outlines: Mapping[str, Outline], active: Sequence[str], source: str) -> None:
        self._stacks = ParseStacks()
        self._transitions = Transitions(self._stacks, source)
        self._next: dict[ParseStack, Next] = {}
        self.start = compile_rules(outlines, active, self._stacks, source)

    def next(self, state: ParseStack) -> Next:
        if state not in self._next:
            found = Next({}, {})
            for terminal, transition in self._transitions.first_set(state).items():
                content = cast(Terminal, terminal).content
                if isinstance(content, Word):
                    found.words[content] = transition
                else:
                    found.collections[content] = transition
            self._next[state] = found
        return self._next[state]

    def after(self, state: ParseStack, word: Word) -> Weighted | None:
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
        if long:
            rests.append((long_probability, self._stacks.terminal(long, word.text)))
        return rests
