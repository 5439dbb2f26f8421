"""Audio for simulated trials: phrases, trimmed words, noises and talk, none of which the model has heard."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from oasis.features.streaming import RATE
from oasis.training.data.records import AlignedClip, TrainingData
from oasis.training.tuning.scenes import Scenes

_LONGEST_WHOLE = 600  # frames of 10 ms; phrases are cut out of longer clips
_MARGIN = 40
_HOP = RATE // 100

Degrade = Callable[[np.ndarray, np.random.Generator], np.ndarray]


class SimulatedSpeech(NamedTuple):
    """Something that a person might say to a recogniser."""

    samples: np.ndarray
    words: tuple[str, ...]  # none for noise
    units: Sequence[int]  # without silence
    corpus: int


def phrases(data: TrainingData, count: int, rng: np.random.Generator, degrade: Degrade) -> Iterator[SimulatedSpeech]:
    """From the held-out speakers, equally from each corpus."""
    by_corpus = defaultdict(list)
    for at in rng.permutation(len(data.held_out)):
        by_corpus[data.held_out[at].corpus].append(data.held_out[at])
    corpora = list(by_corpus.values())
    for turn in range(count):
        corpus = corpora[turn % len(corpora)]
        utterance = corpus[turn // len(corpora) % len(corpus)]
        phrase = _phrase_of(utterance, data.clips[utterance.clip].samples(RATE), rng)
        yield phrase._replace(samples=degrade(phrase.samples, rng))


def trimmed_words(
    data: TrainingData, count: int, rng: np.random.Generator, degrade: Degrade
) -> Iterator[SimulatedSpeech]:
    """Single words, clipped at both ends as by an energy-based endpointer. They fit badly, yet are right."""
    for at in rng.integers(len(data.held_out), size=count).tolist():
        utterance = data.held_out[at]
        words, bounds, units = utterance.alignment.words, utterance.alignment.bounds, utterance.alignment.units
        word = int(max(rng.choice(words[words >= 0], 3), key=lambda word: np.diff(bounds)[words == word].sum()))
        inside = np.flatnonzero(words == word)
        first, last = inside[0], inside[-1]
        head, tail = rng.uniform(0, 0.9, 2)  # the shares of those two phones that are lost
        if first == last:
            head = tail = 0.0
        start = bounds[first] + head * (bounds[first + 1] - bounds[first])
        end = bounds[last + 1] - tail * (bounds[last + 1] - bounds[last])
        samples = data.clips[utterance.clip].samples(RATE)[round(_HOP * start) : round(_HOP * end)]
        yield SimulatedSpeech(degrade(samples, rng), (utterance.words[word],), units[inside].tolist(), utterance.corpus)


def noises(data: TrainingData, count: int, rng: np.random.Generator, scenes: Scenes) -> Iterator[SimulatedSpeech]:
    """Sounds without speech, and the pauses of the held-out clips."""
    for _ in range(count):
        utterance = data.held_out[int(rng.integers(len(data.held_out)))]
        pause = _HOP * (utterance.alignment.bounds[1] - 5) if utterance.alignment.units[0] == 0 else 0
        if pause > RATE // 5 and rng.random() < 0.15:
            samples = data.clips[utterance.clip].samples(RATE)[:pause]
        else:
            samples = _part_of(scenes.sound(rng), rng)
            samples = scenes.in_a_room(samples, rng) if rng.random() < 0.3 else samples
        yield SimulatedSpeech(samples, (), (), utterance.corpus)


def talk(data: TrainingData, count: int, rng: np.random.Generator, degrade: Degrade) -> Iterator[SimulatedSpeech]:
    """Speech in other languages, whole or in part. No grammar has its words."""
    for at in rng.choice(data.talk, count).tolist() if data.talk else ():
        samples = data.clips[at].samples(RATE)[: _HOP * _LONGEST_WHOLE]
        samples = _part_of(samples, rng) if rng.random() < 0.6 else samples
        corpus = data.held_out[int(rng.integers(len(data.held_out)))].corpus  # whose words its grammars will have
        yield SimulatedSpeech(degrade(samples, rng), (), (), corpus)


def _part_of(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    length = int(0.6 * 6 ** rng.random() * RATE)
    return samples[rng.integers(max(len(samples) - length, 1)) :][:length]


def _phrase_of(utterance: AlignedClip, samples: np.ndarray, rng: np.random.Generator) -> SimulatedSpeech:
    words, bounds, units = utterance.alignment.words, utterance.alignment.bounds, utterance.alignment.units
    if bounds[-1] <= _LONGEST_WHOLE:
        return SimulatedSpeech(samples, utterance.words, units[units > 0].tolist(), utterance.corpus)
    # The best of a few tries is the phrase with pauses around it, and failing that a stressed one.
    count, tries = min(int(rng.choice((1, 1, 1, 2, 3, 5, 8, 13))), len(utterance.words)), []
    for first in rng.integers(len(utterance.words) - count + 1, size=4).tolist():
        inside = np.flatnonzero((words >= first) & (words < first + count))
        low, high = inside[0], inside[-1] + 1
        before, after = low > 0 and words[low - 1] < 0, high < len(words) and words[high] < 0
        start = max(bounds[low - 1], bounds[low] - _MARGIN) if before else bounds[low]
        end = min(bounds[high + 1], bounds[high] + _MARGIN) if after else bounds[high]
        merit = int(before) + int(after) + (bounds[high] - bounds[low]) / (30 * count)
        tries.append((merit, first, start, end, low, high))
    _, first, start, end, low, high = max(tries)
    spoken = [unit for unit in units[low:high].tolist() if unit]
    return SimulatedSpeech(
        samples[_HOP * start : _HOP * end], utterance.words[first : first + count], spoken, utterance.corpus
    )
