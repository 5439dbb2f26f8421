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
    language: str | None = None  # if it is not the model's
    soft_word: int | None = None  # the first or the last, if it is much fainter than the rest


class Phrase(NamedTuple):
    """Speech as it was recorded."""

    speech: SimulatedSpeech
    spans: np.ndarray  # (n_words, 2), in samples


def phrases(data: TrainingData, count: int, rng: np.random.Generator, degrade: Degrade) -> Iterator[SimulatedSpeech]:
    for speech, _ in recorded_phrases(data, count, rng):
        yield speech._replace(samples=degrade(speech.samples, rng))


def recorded_phrases(
    data: TrainingData, count: int, rng: np.random.Generator, longest: int = _LONGEST_WHOLE
) -> Iterator[Phrase]:
    """From the held-out speakers, equally from each corpus. longest: the frames of a clip that is taken whole."""
    by_corpus = defaultdict(list)
    for at in rng.permutation(len(data.held_out)):
        by_corpus[data.held_out[at].corpus].append(data.held_out[at])
    corpora = list(by_corpus.values())
    for turn in range(count):
        corpus = corpora[turn % len(corpora)]
        utterance = corpus[turn // len(corpora) % len(corpus)]
        yield phrase_of(utterance, data.clips[utterance.clip].samples(RATE), rng, longest)


def foreign_phrases(data: TrainingData, count: int, rng: np.random.Generator) -> Iterator[Phrase]:
    """Those of one language come together, since each language has its own grammars."""
    chosen = [data.held_out_foreign[at] for at in rng.integers(len(data.held_out_foreign) or 1, size=count)]
    for utterance in sorted(chosen, key=lambda each: data.clips[each.clip].language):
        clip = data.clips[utterance.clip]
        speech, spans = phrase_of(utterance, clip.samples(RATE), rng, int(rng.choice((0, _LONGEST_WHOLE))))
        yield Phrase(speech._replace(language=clip.language), spans)


def with_a_pause(phrase: Phrase, word: int, seconds: float) -> Phrase:
    """Before a word."""
    (speech, spans), length = phrase, int(seconds * RATE)
    cut, moved = spans[word, 0], spans + length * (np.arange(len(spans)) >= word)[:, None]
    samples = np.concatenate([speech.samples[:cut], np.zeros(length, np.float32), speech.samples[cut:]])
    return Phrase(speech._replace(samples=samples), moved)


def with_a_soft_word(phrase: Phrase, rng: np.random.Generator) -> Phrase:
    """As a "don't" or a "later" may be: faint, and perhaps set apart."""
    if (count := len(phrase.spans)) < 2:
        return phrase
    is_first = rng.random() < 0.6
    speech, spans = with_a_pause(phrase, 1 if is_first else count - 1, max(rng.uniform(-0.2, 0.6), 0))
    gains, border = [10 ** (-rng.uniform(4, 22) / 20), 1], spans[0, 1] if is_first else spans[-1, 0]
    ramp = np.interp(np.arange(len(speech.samples)), (border - _HOP, border + _HOP), gains[:: 1 if is_first else -1])
    soft = speech._replace(samples=speech.samples * ramp.astype(np.float32), soft_word=0 if is_first else count - 1)
    return Phrase(soft, spans)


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
    """Sounds without speech, and the pauses of the held-out clips, or a snatch of one that is too brief for a word."""
    for _ in range(count):
        utterance = data.held_out[int(rng.integers(len(data.held_out)))]
        pause = _HOP * (utterance.alignment.bounds[1] - 5) if utterance.alignment.units[0] == 0 else 0
        if pause > RATE // 5 and rng.random() < 0.15:
            samples = data.clips[utterance.clip].samples(RATE)[:pause]
        elif rng.random() < 0.12:
            start = _HOP * int(rng.choice(utterance.alignment.bounds[:-1]))
            samples = data.clips[utterance.clip].samples(RATE)[start:][: int(rng.uniform(0.02, 0.08) * RATE)]
            samples = np.pad(samples, RATE // 2)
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


def phrase_of(utterance: AlignedClip, samples: np.ndarray, rng: np.random.Generator, longest: int) -> Phrase:
    """longest: the frames of a clip that is taken whole."""
    words, bounds, units = utterance.alignment.words, utterance.alignment.bounds, utterance.alignment.units
    first, count, start, end = 0, len(utterance.words), 0, len(samples)
    if bounds[-1] > longest:
        count = min(int(rng.choice((1, 1, 1, 2, 3, 5, 8, 13))), count)
        tries = rng.integers(len(utterance.words) - count + 1, size=4).tolist()
        _, first, start, end = max(_tried(utterance, first, count) for first in tries)
    inside = [np.flatnonzero(words == word) for word in range(first, first + count)]
    spans = _HOP * np.array([(bounds[each[0]], bounds[each[-1] + 1]) for each in inside]) - start
    said, spoken = utterance.words[first : first + count], units[np.concatenate(inside)].tolist()
    return Phrase(SimulatedSpeech(samples[start:end], said, spoken, utterance.corpus), spans)


def _tried(utterance: AlignedClip, first: int, count: int) -> tuple[float, int, int, int]:
    """Its merit, its first word and its samples. The best has pauses around it, and failing that is stressed."""
    words, bounds = utterance.alignment.words, utterance.alignment.bounds
    inside = np.flatnonzero((words >= first) & (words < first + count))
    low, high = inside[0], inside[-1] + 1
    before, after = low > 0 and words[low - 1] < 0, high < len(words) and words[high] < 0
    start = max(bounds[low - 1], bounds[low] - _MARGIN) if before else bounds[low]
    end = min(bounds[high + 1], bounds[high] + _MARGIN) if after else bounds[high]
    return int(before) + int(after) + (bounds[high] - bounds[low]) / (30 * count), first, _HOP * start, _HOP * end
