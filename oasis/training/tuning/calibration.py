"""Fits the confidence model on held-out speakers, decoded against random grammars."""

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
from oasis.model.calibration import SENTENCE_FEATURES, WORD_FEATURES
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.confidence.features import ConfidenceFeatures
from oasis.recognizer.task import Phones, Task
from oasis.recognizer.utterance import Utterance
from oasis.sources.classifiers.networks import Perceptron
from oasis.training.classifiers.perceptrons import as_perceptron
from oasis.training.data.records import TrainingData
from oasis.training.tuning.random_grammars import (
    IN_GRAMMAR,
    NOISE,
    OUT_OF_GRAMMAR,
    RandomGrammars,
    Words,
    draw_kind,
    random_grammars,
)
from oasis.training.tuning.simulated_speech import SimulatedSpeech, noises, phrases, trimmed_words

_log = logging.getLogger(__name__)
_MOST_PHRASES = 1600
_SPEECH_TRIALS = (IN_GRAMMAR,) * 3 + (OUT_OF_GRAMMAR,) * 2  # the grammars that each phrase is decoded against
_NOISE_TRIALS = ({NOISE: 1.0},) * 3
_OUT_OF_GRAMMAR_WEIGHT, _RUNNER_UP_WEIGHT = 0.7, 0.2
_LEAST_EXAMPLES = 20  # of right results, and of wrong ones
_HIDDEN, _ENSEMBLE = 12, 8


class Trial(NamedTuple):
    """One solution that one grammar gave."""

    kind: str  # of the grammar
    rank: int  # 0 for the best solution
    features: ConfidenceFeatures
    said: Words
    heard: Words
    weight: float


def calibrated(model: Model, data: TrainingData) -> Model:
    rng = np.random.default_rng((data.seed, 2))
    count = min(_MOST_PHRASES, round(1.5 * len(data.held_out)))
    counts = {phrases: count, trimmed_words: count // 2, noises: count // 8}
    speech = chain.from_iterable(make(data, each, rng) for make, each in counts.items())
    trials = simulated_trials(model, progress(speech, "Calibrating", sum(counts.values())), random_grammars(data), rng)
    return fitted(model, list(trials), data.seed)


def simulated_trials(
    model: Model, utterances: Iterable[SimulatedSpeech], grammars: RandomGrammars, rng: np.random.Generator
) -> Iterator[Trial]:
    model = replace(model, lexicon=grammars.lexicon)
    free_loop = Task.of(model, Phones(ngram=False)).free_loop
    for speech in utterances:
        scored, free_solution = score_audio(model, speech.samples), None
        for shares in _SPEECH_TRIALS if speech.words else _NOISE_TRIALS:
            kind = draw_kind(shares, rng)
            task = Task.of(model, grammars.make(kind, speech.words, speech.corpus, rng), free_loop)
            weight = _OUT_OF_GRAMMAR_WEIGHT if kind in OUT_OF_GRAMMAR else 1.0
            utterance = Utterance.of(task, scored, free_solution)
            free_solution = utterance.free_solution  # the first trial's serves the others
            candidates = utterance.candidates(2 if kind in IN_GRAMMAR else 1)
            for rank, (solution, features) in enumerate(candidates):
                yield Trial(kind, rank, features, speech.words, solution.labels, weight * _RUNNER_UP_WEIGHT**rank)


def fitted(model: Model, trials: Sequence[Trial], seed: int) -> Model:
    is_right = np.array([trial.heard == trial.said for trial in trials], bool)
    if min(is_right.sum(), (~is_right).sum()) < _LEAST_EXAMPLES:
        _log.warning("too few right and wrong results to calibrate on, so confidences are rough")
        return model
    calibration = replace(model.calibration, sentence_features=SENTENCE_FEATURES, word_features=WORD_FEATURES)
    inputs = [calibration.inputs(trial.features.sentence, trial.features.words) for trial in trials]
    sentence_rows, word_rows = map(np.vstack, zip(*inputs, strict=True))
    word_pairs = [pair for trial in trials for pair in align(trial.said, trial.heard) if pair.heard is not None]
    is_word_right = np.array([pair.said == pair.heard for pair in word_pairs])
    weights = np.array([trial.weight for trial in trials])
    word_weights = np.repeat(weights, [len(trial.heard) for trial in trials])
    sentence = _fit(sentence_rows, is_right, weights, seed)
    word = _fit(word_rows, is_word_right, word_weights, seed)
    return replace(model, calibration=replace(calibration, sentence=sentence, word=word))


def _fit(features: np.ndarray, is_right: np.ndarray, weights: np.ndarray, seed: int) -> Perceptron:
    """An ensemble of small networks as one, which averages their logits: one alone is overconfident."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    mean, spread = features.mean(axis=0), features.std(axis=0) + np.float32(1e-2)
    members = []
    for member in range(_ENSEMBLE):
        classifier = MLPClassifier((_HIDDEN,), solver="lbfgs", alpha=8.0, max_iter=100, random_state=seed + member)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            classifier.fit((features - mean) / spread, is_right, sample_weight=weights)
        members.append(as_perceptron(classifier, mean, spread))
    hidden = np.hstack([each.weights[0] for each in members])
    hidden_bias = np.concatenate([each.biases[0] for each in members])
    output = np.vstack([each.weights[1] for each in members]) / np.float32(_ENSEMBLE)
    output_bias = np.mean([each.biases[1] for each in members], axis=0)
    return Perceptron((hidden, output), (hidden_bias, output_bias))
