"""Audio for simulated trials: phrases, trimmed words and noises, cut from the held-out speakers and degraded."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from oasis.features.streaming import RATE
from oasis.training.data.recordings import Degrader
from oasis.training.data.records import AlignedClip, TrainingData

_LONGEST_WHOLE = 600  # frames of 10 ms; phrases are cut out of longer clips
_MARGIN = 40
_HOP = RATE // 100


class SimulatedSpeech(NamedTuple):
    """Something that a person might say to a recogniser."""

    samples: np.ndarray
    words: tuple[str, ...]  # none for noise
    units: Sequence[int]  # without silence
    corpus: int


def phrases(data: TrainingData, count: int, rng: np.random.Generator) -> Iterator[SimulatedSpeech]:
    """From the held-out speakers, equally from each corpus."""
    degrade, by_corpus = Degrader(data), defaultdict(list)
    for at in rng.permutation(len(data.held_out)):
        by_corpus[data.held_out[at].corpus].append(data.held_out[at])
    corpora = list(by_corpus.values())
    for turn in range(count):
        corpus = corpora[turn % len(corpora)]
        utterance = corpus[turn // len(corpora) % len(corpus)]
        phrase = _phrase_of(utterance, data.clips[utterance.clip].samples(RATE), rng)
        yield phrase._replace(samples=degrade(phrase.samples, rng))


def trimmed_words(data: TrainingData, count: int, rng: np.random.Generator) -> Iterator[SimulatedSpeech]:
    """Single words, clipped at both ends as by an energy-based endpointer. They fit badly, yet are right."""
    degrade = Degrader(data)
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


def noises(data: TrainingData, count: int, rng: np.random.Generator) -> Iterator[SimulatedSpeech]:
    """The corpus's noise, the pauses of its clips and hiss."""
    recorded = Degrader(data).noises
    for _ in range(count):
        utterance, length = data.held_out[int(rng.integers(len(data.held_out)))], int(rng.uniform(0.5, 4) * RATE)
        pause = _HOP * (utterance.alignment.bounds[1] - 5) if utterance.alignment.units[0] == 0 else 0
        if recorded and rng.random() < 0.7:
            noise = recorded[rng.integers(len(recorded))]
            samples = np.roll(noise, rng.integers(len(noise)))[:length]
        elif pause > RATE // 5:
            samples = data.clips[utterance.clip].samples(RATE)[:pause]
        else:
            samples = 0.01 * rng.standard_normal(length, np.float32)
        yield SimulatedSpeech(samples, (), (), utterance.corpus)


def _phrase_of(utterance: AlignedClip, samples: np.ndarray, rng: np.random.Generator) -> SimulatedSpeech:
    words, bounds, units = utterance.alignment.words, utterance.alignment.bounds, utterance.alignment.units
    if bounds[-1] <= _LONGEST_WHOLE:
        return SimulatedSpeech(samples, utterance.words, units[units > 0].tolist(), utterance.corpus)
    # The best of a few tries is the phrase with pauses around it, and failing that a stressed one.
    count, tries = min(int(rng.choice((1, 1, 2, 3, 5, 8))), len(utterance.words)), []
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
