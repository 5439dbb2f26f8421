"""Learns what the clues say about being right, from practice on the speakers set aside."""

import logging
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np

from oasis._support.progress import progress
from oasis.evaluation.error_rates import align
from oasis.model import Model
from oasis.recognizer.confidence.estimate import word_clues
from oasis.recognizer.confidence.features import Clues
from oasis.recognizer.task import Phones, Task
from oasis.recognizer.utterance import examined
from oasis.sources.classifiers.networks import Perceptron
from oasis.training.classifiers.perceptrons import as_perceptron
from oasis.training.data.records import TrainingData
from oasis.training.tuning.random_grammars import HOLDING, MISSING, NOISE, RandomGrammars, Words, draw, random_grammars
from oasis.training.tuning.simulated_speech import Cut, cuts, noises, trimmed_words

_log = logging.getLogger(__name__)
_MOST_CUTS = 1600
_MISSING_WEIGHT = 0.7  # a cut is tried on three grammars that hold it and two that do not; this thins out the latter
_RUNNER_UP_WEIGHT = 0.2
_HIDDEN, _ENSEMBLE = 12, 8


class Attempt(NamedTuple):
    kind: str
    rank: int  # 0 for the best solution
    clues: Clues
    said: Words
    heard: Words
    weight: float


def calibrated(model: Model, data: TrainingData) -> Model:
    rng = np.random.default_rng((data.seed, 2))
    count = min(_MOST_CUTS, round(1.5 * len(data.aside)))
    counts = {cuts: count, trimmed_words: count // 2, noises: count // 8}
    speech = chain.from_iterable(make(data, each, rng) for make, each in counts.items())
    tried = attempts(model, progress(speech, "Calibrating", sum(counts.values())), random_grammars(data), rng)
    return fitted(model, list(tried), data.seed)


def attempts(
    model: Model, cuts: Iterable[Cut], grammars: RandomGrammars, rng: np.random.Generator
) -> Iterator[Attempt]:
    model = replace(model, lexicon=grammars.lexicon)
    free = Task.of(model, Phones(ngram=False))
    for cut in cuts:
        table = model.evidence(cut.samples).fused(model.fusion.exponents)
        unbound = free.free_loop.decode(table, replace(free, search=model.search).free_search)
        shares = [HOLDING] * 3 + [MISSING] * 2 if cut.words else [{NOISE: 1.0}] * 3
        for kind in (draw(each, rng) for each in shares):
            task = Task.of(model, grammars.make(kind, cut.words, cut.corpus, rng), free.free_loop)
            weight = _MISSING_WEIGHT if kind in MISSING else 1.0
            found = examined(task, task.decoder.decode(table, task.search, 2), unbound, 2 if kind in HOLDING else 1)
            for rank, (solution, clues) in enumerate(found):
                yield Attempt(kind, rank, clues, cut.words, solution.labels, weight * _RUNNER_UP_WEIGHT**rank)


def fitted(model: Model, tried: Sequence[Attempt], seed: int) -> Model:
    is_right = np.array([attempt.heard == attempt.said for attempt in tried])
    if min(is_right.sum(), (~is_right).sum()) < 20:
        _log.warning("too few right and wrong results to calibrate on, so confidences are rough")
        return model
    sentences = np.array([attempt.clues.sentence for attempt in tried])
    weights = np.array([attempt.weight for attempt in tried])
    words = np.vstack([word_clues(attempt.clues) for attempt in tried])
    hits = np.array(
        [said == heard for each in tried for said, heard in align(each.said, each.heard) if heard is not None]
    )
    word_weights = np.repeat(weights, [len(attempt.heard) for attempt in tried])
    sentence, word = _fit(sentences, is_right, weights, seed), _fit(words, hits, word_weights, seed)
    return replace(model, calibration=replace(model.calibration, sentence=sentence, word=word))


def _fit(clues: np.ndarray, is_right: np.ndarray, weights: np.ndarray, seed: int) -> Perceptron:
    """Several small networks side by side, whose logits are averaged: one alone is overconfident."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    mean, spread = clues.mean(axis=0), clues.std(axis=0) + np.float32(1e-2)
    members = []
    for member in range(_ENSEMBLE):
        classifier = MLPClassifier((_HIDDEN,), solver="lbfgs", alpha=8.0, max_iter=100, random_state=seed + member)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            classifier.fit((clues - mean) / spread, is_right, sample_weight=weights)
        members.append(as_perceptron(classifier, mean, spread))
    hidden, output = np.hstack([each.weights[0] for each in members]), np.vstack([each.weights[1] for each in members])
    biases = np.concatenate([each.biases[0] for each in members]), np.mean([each.biases[1] for each in members], axis=0)
    return Perceptron((hidden, output / np.float32(_ENSEMBLE)), biases)
