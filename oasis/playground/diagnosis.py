"""What lies behind a hearing: the speech as free text, each word's competitors, and what was passed over."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice, product
from typing import Literal

import numpy as np

from oasis.features.loudness import runs
from oasis.features.streaming import RATE
from oasis.language.pronunciation.english import respelled
from oasis.language.rules import is_wildcard
from oasis.language.speech.prefix_tree import Units
from oasis.model.vocabulary import Vocabulary
from oasis.playground.hearing import Hearing, figure
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.confidence.competitors import WIDEST_LEAD, ConfusionNetwork, in_a_row, listed
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.recognizer.word_spans import WordSpan, words_in
from oasis.results import Word
from oasis.search.records import Filler

_MOST_COMPETITORS = 4  # of a word
_MOST_WAYS = 8  # to say one
_MOST_STRETCHES = 3  # of background
SURE = 0.8  # the confidence from which a word of the grammar is believed, rather than the free text
_PAUSE, _BRIEF = 0.5, 0.2  # seconds: between two such stretches, and the least that one lasts


@dataclass(frozen=True)
class Competitor:
    text: str
    kind: Literal["grammar", "free text", "sound", "nothing"]
    lead: float  # of the grammar's word over it


@dataclass(frozen=True)
class Place:
    word: str
    confidence: float
    figure: str
    is_free: bool  # a wildcard took it
    phones: tuple[str, ...]  # that were heard there with no grammar
    competitors: list[Competitor]


@dataclass(frozen=True)
class Stretch:
    start: float  # seconds
    end: float
    text: str


class Diagnosis:
    def __init__(self, hearing: Hearing, transcriber: Task | None) -> None:
        """transcriber: of free text, if the model can write any."""
        self._hearing, self._model = hearing, hearing.task.model
        self._transcriber = transcriber and replace(transcriber, nbest=1)
        self._written = self._transcribed(hearing.utterance) if hearing.has_speech else []
        self.heard = " ".join(word.word for word in self._written)
        self.phones: tuple[str, ...] = ()
        self.places, self.fillers, self.background = list[Place](), list[str](), list[Stretch]()
        self.out_of_bounds = ""  # the sentence that fits best, if the grammar lacks its value
        if hearing.result.error or not hearing.utterance.passes:
            return
        self._pass = hearing.utterance.passes[-1]
        self.phones = self._phones_in(0, len(self._pass.observation.levels))
        is_passed_over = self._pass.observation.other_voices
        if outcome := self._pass.outcome():
            self._candidates = [each for each in outcome.candidates if not each.is_outside]
            if outcome.candidates[0].is_outside and not any(map(is_wildcard, self._pass.best)):
                self.out_of_bounds = " ".join(self._pass.best)
            for best in self._candidates[:1] if hearing.readings else ():
                self.places = list(self._places())
                self.fillers = [str(word.label) for word in best.words if isinstance(word.label, Filler)]
                for word in best.words:
                    is_passed_over[word.start : word.end] = False
        self.background = list(islice(self._stretches(is_passed_over), _MOST_STRETCHES))

    @property
    def said(self) -> str:
        """The best guess: the free text, with the grammar's own words where those are sure."""
        words = self._written
        for word, place in zip(self._hearing.best.words, self.places, strict=False):
            if place.confidence >= SURE and (replaced := _within(words, word)):
                words = [word, *(each for each in words if each not in replaced)]
        return " ".join(word.word for word in sorted(words, key=lambda word: word.start))

    @property
    def extra(self) -> str:
        """The free text before and after the sentence, without its fillers."""
        if not (own := self._hearing.best.words):
            return ""
        inside = _within(self._written, replace(own[0], end=own[-1].end))
        fillers = " ".join(self.fillers).split()
        return " ".join(each.word for each in self._written if each not in inside and each.word not in fillers)

    def _transcribed(self, utterance: Utterance) -> list[Word]:
        readings = self._transcriber and utterance.again(self._transcriber).end().alternatives
        return readings[0].words if readings else []

    def _places(self) -> Iterator[Place]:
        best = self._candidates[0]
        network = self._pass.network_around(best.solution)
        spans = words_in(best.solution)
        timed = self._hearing.clock.words(best.solution, [0.0] * len(spans), 0.0)
        for word in self._hearing.best.words:  # free text has several in one span
            span = spans[max(range(len(spans)), key=lambda at: _overlap(word, timed[at]))]
            is_free = is_wildcard(span.label)
            competitors = [] if is_free else self._competitors(word, span, network)
            phones = self._phones_in(span.start, span.end)
            yield Place(word.word, word.confidence, figure(word.confidence), is_free, phones, competitors)

    def _competitors(self, word: Word, span: WordSpan, network: ConfusionNetwork) -> list[Competitor]:
        """Best first. One that has a spelling stands for any other of its sound."""
        (best, *others), grammar, found = self._candidates, self._pass.task.grammar, dict[str, Competitor]()
        assert grammar is not None
        known = {network.units_of([span]), *grammar.pronunciations_of(span.label)}
        for other in others:
            label = other.labels_at([span])[0]
            if label == span.label or is_wildcard(label):
                continue
            if not best.means(other):
                lead = (best.solution.score - other.solution.score) / network.scale
                found.setdefault(label, Competitor(str(label), "grammar", lead))
            known.update(grammar.pronunciations_of(label))
        written = [each.word for each in _within(self._written, word)]
        said = self._transcriber.grammar.pronounce(written) if self._transcriber and self._transcriber.grammar else {}
        ways = list(map(in_a_row, islice(product(*(said.get(each, ()) for each in written)), _MOST_WAYS)))
        if written and ways and known.isdisjoint(ways):
            text, lead = " ".join(written), network.leads([span], [listed(*ways)])[0]
            found.setdefault(text, Competitor(text, "free text", lead))
            known.update(ways)
        if vocabulary := self._model.calibration.vocabulary:
            units, lead = _best_word(vocabulary, span, network, listed(*known))
            phones = tuple(self._model.units[unit] for unit in units if unit)
            text = respelled(phones) if self._model.lexicon.language else " ".join(phones)
            found.setdefault(text, Competitor(text, "sound", lead))
        found[""] = Competitor("no word", "nothing", network.leads([span], [listed(())])[0])
        near = (each for each in found.values() if each.lead < WIDEST_LEAD - 1e-3)
        return sorted(near, key=lambda each: (round(each.lead, 2), each.kind == "sound"))[:_MOST_COMPETITORS]

    def _phones_in(self, first: int, stop: int) -> tuple[str, ...]:
        free = groupby(self._pass.observation.free_units[first:stop].tolist())
        return tuple(self._model.units[unit] for unit, frames in free if unit and len(list(frames)) > 1)

    def _stretches(self, is_passed_over: np.ndarray) -> Iterator[Stretch]:
        """Each is heard again by itself, for its words."""
        clock, joined = self._hearing.clock, list[tuple[float, float]]()
        for first, stop in runs(is_passed_over):
            start, end = (clock.time_at(clock.position_of(at), at == stop) / RATE for at in (first, stop))
            start = joined.pop()[0] if joined and start - joined[-1][1] < _PAUSE else start
            joined.append((start, end))
        for start, end in joined:
            if end - start >= _BRIEF:
                samples = self._hearing.samples[max(round((start - 0.1) * RATE), 0) : round((end + 0.1) * RATE)]
                task = self._transcriber
                yield Stretch(
                    start, end, Utterance.of(task, score_audio(self._model, samples)).end().text if task else ""
                )


def _overlap(one: Word, other: Word) -> float:
    return min(one.end, other.end) - max(one.start, other.start)


def _within(words: Sequence[Word], place: Word) -> list[Word]:
    return [each for each in words if 2 * _overlap(each, place) > each.end - each.start]


def _best_word(words: Vocabulary, span: WordSpan, network: ConfusionNetwork, barred: Vocabulary) -> tuple[Units, float]:
    """The search gives only the best word's score, so that word is found by halving the vocabulary."""
    leads: Sequence[float] = [WIDEST_LEAD]
    while len(words.units) > 1:
        middle = len(words.units) // 2
        halves = [
            Vocabulary(words.units[part], words.log_priors[part]) for part in (slice(middle), slice(middle, None))
        ]
        leads = network.leads([span], halves, barred)
        words = halves[int(np.argmin(leads))]
    return tuple(unit for unit in words.units.ravel().tolist() if unit >= 0), min(leads)
