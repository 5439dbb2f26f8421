"""Wake words, as a language for the search: a free phone loop with a branch for each phrase.

Any phones fit the sound at least as well as a phrase does, so a phrase is judged by how far it falls behind, against
how unlikely its phones are to come in that order by chance. The difference is a log likelihood ratio. A completed
phrase earns a bonus, so that the best path takes its branch wherever that ratio is high enough to matter.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import inf, log
from typing import Any, NamedTuple

import numpy as np

from oasis.errors import UsageError
from oasis.language.grammar import Grammar
from oasis.language.speech.spoken import SILENCE, SpokenGrammar
from oasis.model import Model
from oasis.recognizer.task import Task
from oasis.search import Beam, Extension, ListedLanguageModel, Product
from oasis.search.compiled.graph import Graph
from oasis.search.compiled.multi_stack import MultiStackDecoding
from oasis.search.language import State
from oasis.search.records import Filler

THRESHOLD = 0.5
_LEAST_RATIO = 3.0  # nats
_TIE_BREAK = -0.01  # for each of the loop's phones, so that they take no part of a phrase's first or last
_LIKELY, _LAST_PHONES = 14.0, 2  # nats behind the best, and phones
_MOST_PHRASES = 100
_LOOP = "loop"
ANY_PHONE = Filler("")  # the label of the loop's phones


class LastWord(str):
    """The label that completes a phrase."""

    phrase: "Phrase"


class Phrase(NamedTuple):
    text: str
    spoken: SpokenGrammar
    surprise: float  # the negative log probability of its phones, each taken alone: the least of any pronunciation


class WakeWords:
    """Threads may share it."""

    def __init__(self, model: Model, wake: str | Iterable[str], threshold: float | None) -> None:
        if threshold is not None and not 0 <= threshold <= 1:
            raise UsageError(f"the wake threshold must lie between 0 and 1, not {threshold}")
        self.phrases, self.threshold = _checked(wake), THRESHOLD if threshold is None else threshold
        self.grammar = Grammar.from_phrases(self.phrases)
        self.task = Task.of(replace(model, preselection=None), self.grammar, fillers=())
        self.scale = 1 if model.topology is None else 3  # an HMM counts each frame as new evidence
        self.free_search = replace(self.task.free_search, g2=Product(0.0, 0.0))
        surprises = _surprises(model)
        phrases = [_phrase(text, model, surprises) for text in self.phrases]
        language = _LoopOrPhrase(phrases, len(model.units), self.scale)
        self._language, self._topology = language, model.topology
        self._graph = Graph(language if model.topology is None else model.topology.expand(language))
        beam = Beam(self.scale * (max(phrase.surprise for phrase in phrases) + _LEAST_RATIO))
        self._search = replace(self.free_search, g2=Product(1.0, 0.0), pruning=(beam,))

    def begin(self) -> MultiStackDecoding:
        return MultiStackDecoding(self._graph, self._search, 1)

    def may_end_soon(self, decoding: MultiStackDecoding) -> bool:
        """Whether a likely hypothesis has all but the last phones of a phrase."""
        if self._topology is not None:  # its states are its own
            return True
        return any(state in self._language.near_the_end for state in decoding.states_within(_LIKELY))


def _checked(wake: str | Iterable[str]) -> tuple[str, ...]:
    listed = list(wake) if isinstance(wake, Iterable) and not isinstance(wake, str) else [wake]
    if not listed or not all(isinstance(phrase, str) for phrase in listed):
        raise UsageError(f'wake words are text, such as "hey athena", or a list of texts, not {wake!r}')
    for phrase in listed:
        if not any(character.isalnum() for character in phrase) or "..." in phrase:
            raise UsageError(f"a wake word needs words, and can have no wildcard: {phrase!r}")
    if len(listed) > _MOST_PHRASES:
        raise UsageError(f"there may be {_MOST_PHRASES} wake words at most, not {len(listed)}")
    return tuple(dict.fromkeys(" ".join(phrase.split()) for phrase in listed))


def _surprises(model: Model) -> list[float]:
    """Of each unit in speech."""
    if model.phone_ngram is None:
        return [0.0, *[log(len(model.units) - 1)] * (len(model.units) - 1)]
    shares = model.phone_ngram.unigram()[1:]
    return [0.0, *(-np.log(shares / shares.sum())).tolist()]


def _phrase(text: str, model: Model, surprises: Sequence[float]) -> Phrase:
    spoken = Grammar.from_phrases([text]).spoken(model.lexicon, model.units)
    reached, least = {spoken.start(): 0.0}, inf
    while reached:  # a phone at a time, along all its pronunciations
        onward: dict[State, float] = {}
        for state, surprise in reached.items():
            if spoken.final(state) > -inf:
                least = min(least, surprise)
            for step in (each for each in spoken.listed(state) if each.unit):
                onward[step.state] = min(onward.get(step.state, inf), surprise + surprises[step.unit])
        reached = onward
    return Phrase(text, spoken, least)


def _may_end_within(spoken: SpokenGrammar, state: State, n_phones: int) -> bool:
    onward = (each.state for each in spoken.listed(state) if each.unit and n_phones)
    return spoken.final(state) > -inf or any(_may_end_within(spoken, each, n_phones - 1) for each in onward)


class _LoopOrPhrase(ListedLanguageModel):
    """A state is the loop, or the number of a phrase and a state of its grammar."""

    def __init__(self, phrases: Sequence[Phrase], n_units: int, scale: float) -> None:
        self._phrases, self._n_units, self._scale = phrases, n_units, scale
        self.near_the_end: set[State] = set()  # of those that have been listed

    def start(self) -> State:
        return _LOOP

    def final(self, state: Any) -> float:
        return 0.0

    def listed(self, state: Any) -> Sequence[Extension]:
        if state != _LOOP:
            return self._onward(*state)
        loop = [Extension(unit, _TIE_BREAK, _LOOP, ANY_PHONE) for unit in range(1, self._n_units)]
        firsts = [each for at, phrase in enumerate(self._phrases) for each in self._onward(at, phrase.spoken.start())]
        return [Extension(SILENCE, 0.0, _LOOP, penalised=False), *loop, *(each for each in firsts if each.unit)]

    def _onward(self, number: int, state: State) -> list[Extension]:
        phrase, extensions = self._phrases[number], []
        for each in phrase.spoken.listed(state):
            if phrase.spoken.final(each.state) == -inf:
                if _may_end_within(phrase.spoken, each.state, _LAST_PHONES):
                    self.near_the_end.add((number, each.state))
                extensions.append(Extension(each.unit, 0.0, (number, each.state), each.label, each.penalised))
            else:
                label = LastWord(each.label)
                label.phrase = phrase
                extensions.append(Extension(each.unit, self._scale * (phrase.surprise - _LEAST_RATIO), _LOOP, label))
        return extensions
