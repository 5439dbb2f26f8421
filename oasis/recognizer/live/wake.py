"""Wake words, as a language for the search: a free phone loop with a branch for each phrase.

Any phones fit the sound at least as well as a phrase does, so a completed phrase earns a bonus: how unlikely its
phones are to come in that order by chance. The best path then takes its branch wherever it is worth verifying.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import inf, log
from typing import Any, NamedTuple

import numpy as np

from oasis.errors import UsageError
from oasis.language.grammar import Grammar
from oasis.language.speech.spoken import SILENCE, SpokenGrammar
from oasis.model import Model
from oasis.model.calibration import THRESHOLD
from oasis.recognizer.task import Task
from oasis.search import Beam, Extension, ListedLanguageModel, Product
from oasis.search.compiled.graph import Graph
from oasis.search.compiled.multi_stack import MultiStackDecoding
from oasis.search.language import State
from oasis.search.records import Filler
from oasis.sources.classifiers.shared import shared_confidence

_LEAST_RATIO = 3.0  # nats
_TIE_BREAK = -0.01  # for each of the loop's phones, so that they take no part of a phrase's first or last
_LIKELY, _LAST_PHONES = 14.0, 2  # nats behind the best, and phones
_WAIT, _FOR_A_PHONE, _LONGEST_WAIT = 0.25, 0.12, 1.5  # seconds, for the rest of a longer phrase
_MOST_PHRASES = 100
_LOOP = "loop"
ANY_PHONE = Filler("")  # the label of the loop's phones

Wake = str | Iterable[str] | Mapping[str, float | None]
_Way = tuple[float, tuple[int, ...], tuple[str, ...]]  # its surprise, its units and its words


class LastWord(str):
    """The label that completes a phrase."""

    phrase: "Phrase"


class Phrase(NamedTuple):
    text: str  # as it was given
    written: str  # as a result has it
    spoken: SpokenGrammar
    units: tuple[int, ...]  # its likeliest pronunciation
    surprise: float  # the negative log probability of those, each taken alone


class WakeWords:
    """Threads may share it."""

    def __init__(self, model: Model, wake: Wake, threshold: float | None) -> None:
        """threshold: of the phrases that have none of their own."""
        self.thresholds, surprises = _checked(wake, THRESHOLD if threshold is None else threshold), _surprises(model)
        self.grammar = Grammar.from_phrases(list(self.thresholds))
        self.confidence_model = model.calibration.wake or shared_confidence("wake")
        self.has_more_passes = bool(model.second_pass or model.sentence_fusion.used)
        self.task = replace(Task.of(replace(model, preselection=None), self.grammar, fillers=()), hears_everything=True)
        self.first_pass = replace(self.task, model=self.task.model.first_pass())
        self._phrases = [_phrase(text, model, surprises) for text in self.thresholds]
        self.longest_wait = max(map(self.wait, self._phrases))
        scale = 1 if model.topology is None else 3  # an HMM counts each frame as new evidence
        self._language, self._topology = _LoopOrPhrase(self._phrases, len(model.units), scale), model.topology
        self._graph = Graph(self._language if model.topology is None else model.topology.expand(self._language))
        beam = Beam(scale * (max(phrase.surprise for phrase in self._phrases) + _LEAST_RATIO))
        self._search = replace(self.task.free_search, g2=Product(1.0, 0.0), pruning=(beam,))

    def named(self, text: str) -> Phrase:
        return next(phrase for phrase in self._phrases if phrase.written == text)

    def inside(self, phrase: Phrase) -> list[Phrase]:
        """The shorter ones that it begins with, longest first."""
        return sorted((each for each in self._phrases if _goes_on(each, phrase)), key=lambda each: -len(each.units))

    def wait(self, phrase: Phrase) -> float:
        """The seconds in which a longer phrase that begins with this one would have ended."""
        more = max((len(each.units) - len(phrase.units) for each in self._phrases if _goes_on(phrase, each)), default=0)
        return min(_WAIT + _FOR_A_PHONE * more, _LONGEST_WAIT) if more else 0.0

    def begin(self) -> MultiStackDecoding:
        return MultiStackDecoding(self._graph, self._search, 1)

    def may_end_soon(self, decoding: MultiStackDecoding) -> bool:
        """Whether a likely hypothesis has all but the last phones of a phrase."""
        if self._topology is not None:  # its states are its own
            return True
        return any(state in self._language.near_the_end for state in decoding.states_within(_LIKELY))


def _goes_on(shorter: Phrase, longer: Phrase) -> bool:
    return len(shorter.units) < len(longer.units) and longer.units[: len(shorter.units)] == shorter.units


def _checked(wake: Wake, threshold: float) -> dict[str, float]:
    """Each phrase with its threshold."""
    listed = list(wake) if isinstance(wake, Iterable) and not isinstance(wake, str) else [wake]
    if not listed or not all(isinstance(phrase, str) for phrase in listed):
        raise UsageError(f'wake words are text, such as "hey athena", or a list of texts, not {wake!r}')
    for phrase in listed:
        if not any(character.isalnum() for character in phrase) or "..." in phrase:
            raise UsageError(f"a wake word needs words, and can have no wildcard: {phrase!r}")
    if len(listed) > _MOST_PHRASES:
        raise UsageError(f"there may be {_MOST_PHRASES} wake words at most, not {len(listed)}")
    own = {phrase: least for phrase, least in wake.items() if least is not None} if isinstance(wake, Mapping) else {}
    for least in threshold, *own.values():
        if not (isinstance(least, int | float | np.floating) and 0 <= least <= 1):
            raise UsageError(f"a wake threshold must lie between 0 and 1, not {least!r}")
    return {" ".join(phrase.split()): own.get(phrase, threshold) for phrase in listed}


def _surprises(model: Model) -> list[float]:
    """Of each unit in speech."""
    if model.phone_ngram is None:
        return [0.0, *[log(len(model.units) - 1)] * (len(model.units) - 1)]
    shares = model.phone_ngram.unigram()[1:]
    return [0.0, *(-np.log(shares / shares.sum())).tolist()]


def _phrase(text: str, model: Model, surprises: Sequence[float]) -> Phrase:
    spoken = Grammar.from_phrases([text]).spoken(model.lexicon, model.units)
    reached: dict[State, _Way] = {spoken.start(): (0.0, (), ())}
    ended = []
    while reached:  # a phone at a time, along all its pronunciations
        onward: dict[State, _Way] = {}
        for state, (surprise, units, labels) in reached.items():
            ended += [(surprise, units, labels)] if spoken.final(state) > -inf else []
            for step in (each for each in spoken.listed(state) if each.unit):
                way = surprise + surprises[step.unit], (*units, step.unit), (*labels, *filter(None, [step.label]))
                onward[step.state] = min(onward.get(step.state, way), way)
        reached = onward
    surprise, units, labels = min(ended)
    return Phrase(text, spoken.interpret(labels).text, spoken, units, surprise)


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
