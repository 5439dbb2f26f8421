"""Fits a confidence model by maximum likelihood: what was really said should win the competition."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from oasis.sources.classifiers.confidence import ConfidenceModel, inputs, lead_factor
from oasis.sources.classifiers.networks import Perceptron
from oasis.training.classifiers.perceptrons import as_half_precision
from oasis.training.tuning.trials import Trial

LEAST_TRIALS = 20  # of right results, and of wrong ones
_HIDDEN, _ENSEMBLE, _ITERATIONS = 10, 8, 120
_DECAY = 12.0  # of the weights
_FAR = 1e3  # the lead over a sentence that is not there


class Competition:
    """The trials as arrays. Each has one row for no sentence, and then one for each word."""

    def __init__(
        self, trials: Sequence[Trial], of_sentence: Sequence[str], weights: Sequence[float] | None = None
    ) -> None:
        self._weights = np.ones(len(trials)) if weights is None else np.array(weights)
        words = np.repeat(np.arange(len(trials)), [len(trial.blamed) - 1 for trial in trials])
        self._trial_of = np.append(np.arange(len(trials)), words)
        blamed = [np.array(trial.blamed) & (trial.right is None) for trial in trials]
        self._is_blamed = np.concatenate([[each[0] for each in blamed], *(each[1:] for each in blamed)])
        self._leads = np.full((len(trials), max(len(trial.leads) for trial in trials)), _FAR)
        for row, trial in zip(self._leads, trials, strict=True):
            row[: len(trial.leads)] = np.multiply(trial.leads, lead_factor(trial.evidence, of_sentence))
        self._is_right = np.arange(self._leads.shape[1]) == np.array([[trial.right] for trial in trials])

    def loss(self, log_odds: np.ndarray, sharpness: float) -> tuple[float, np.ndarray, float]:
        """The negative log likelihood, and its gradients by the two arguments."""
        odds, sentences = np.exp(log_odds.clip(-40, 40)), np.exp(-sharpness * self._leads)
        total = sentences.sum(axis=1) + np.bincount(self._trial_of, odds)
        truth = (sentences * self._is_right).sum(axis=1) + np.bincount(self._trial_of, odds * self._is_blamed)
        of_total, of_truth = self._weights / total, self._weights / truth
        by_odds = odds * (of_total[self._trial_of] - of_truth[self._trial_of] * self._is_blamed)
        by_sentences = sentences * (of_total[:, None] - of_truth[:, None] * self._is_right)
        return float(self._weights @ np.log(total / truth)), by_odds, float(-(by_sentences * self._leads).sum())


def are_enough(trials: Sequence[Trial]) -> bool:
    right = sum(trial.right == 0 for trial in trials)
    return min(right, len(trials) - right) >= LEAST_TRIALS


def fit_confidence(
    trials: Sequence[Trial],
    of_sentence: Sequence[str],
    of_word: Sequence[str],
    seed: int,
    weights: Sequence[float] | None = None,
) -> ConfidenceModel:
    """An ensemble of small networks as one, which averages their outputs: one alone is overconfident."""
    competition, rng = Competition(trials, of_sentence, weights), np.random.default_rng(seed)
    rows = list(map(np.vstack, zip(*(inputs(trial.evidence, of_sentence, of_word) for trial in trials), strict=True)))
    moments = [(each.mean(axis=0), each.std(axis=0) + np.float32(1e-2)) for each in rows]
    standard = [(each - mean) / spread for each, (mean, spread) in zip(rows, moments, strict=True)]
    sentences, words, sharpnesses = zip(*(_fitted(competition, standard, rng) for _ in range(_ENSEMBLE)), strict=True)
    networks = _joined(sentences, *moments[0]), _joined(words, *moments[1])
    return ConfidenceModel(tuple(of_sentence), tuple(of_word), *networks, round(float(np.mean(sharpnesses)), 3))


def _fitted(
    competition: Competition, rows: Sequence[np.ndarray], rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, float]:
    """Each network is one matrix: the hidden layer's weights, its biases, the output's weights, and its bias."""
    shapes = [(each.shape[1] + 3, _HIDDEN) for each in rows]

    def unpacked(point: np.ndarray) -> list[np.ndarray]:
        parts = np.split(point[:-1].astype(np.float32), [np.prod(shapes[0])])
        return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        networks, sharpness = unpacked(point), np.exp(point[-1].clip(-5, 2))
        hidden = [np.maximum(each @ net[:-3] + net[-3], 0) for each, net in zip(rows, networks, strict=True)]
        log_odds = [each @ net[-2] + net[-1].sum() for each, net in zip(hidden, networks, strict=True)]
        value, by_odds, by_sharpness = competition.loss(np.concatenate(log_odds, dtype=float), sharpness)
        gradients = []
        for each, net, units, errors in zip(rows, networks, hidden, np.split(by_odds, [len(rows[0])]), strict=True):
            inner = np.outer(errors := errors.astype(np.float32), net[-2]) * (units > 0)
            gradient = np.vstack([each.T @ inner, inner.sum(axis=0), errors @ units, np.full(_HIDDEN, errors.sum())])
            gradient[:-1] += _DECAY * net[:-1]
            gradients.append(gradient.ravel())
            value += _DECAY / 2 * float(np.square(net[:-1]).sum())
        return value, np.concatenate([*gradients, [by_sharpness * sharpness]], dtype=float)

    start = np.append(rng.normal(0, 0.1, sum(map(np.prod, shapes))), np.log(0.5))
    point = minimize(loss, start, jac=True, method="L-BFGS-B", options={"maxiter": _ITERATIONS}).x
    sentence, word = unpacked(point)
    return sentence, word, float(np.exp(point[-1].clip(-5, 2)))


def _joined(members: Sequence[np.ndarray], mean: np.ndarray, spread: np.ndarray) -> Perceptron:
    """With the standardisation of the inputs folded into the first layer."""
    matrix = np.hstack(members)
    hidden = as_half_precision(matrix[:-3] / spread[:, None])
    output = as_half_precision(matrix[-2, :, None] / len(members))
    return Perceptron((hidden, output), (matrix[-3] - mean @ hidden, matrix[-1].sum(keepdims=True) / len(members)))


def rescaled(model: ConfidenceModel, scale: float, shift: float) -> ConfidenceModel:
    """Platt scaling of every competitor's log odds."""

    def changed(network: Perceptron) -> Perceptron:
        (*weights, last), (*biases, bias) = network.weights, network.biases
        return Perceptron((*weights, np.float32(scale) * last), (*biases, np.float32(scale) * bias + np.float32(shift)))

    with_wildcards = model.with_wildcards and rescaled(model.with_wildcards, scale, shift)
    return replace(model, sentence=changed(model.sentence), word=changed(model.word), with_wildcards=with_wildcards)


def best_scaling(model: ConfidenceModel, trials: Sequence[Trial]) -> tuple[float, float]:
    """The scale and the shift that suit these trials."""
    competition, found = (
        Competition(trials, model.sentence_features),
        [model.log_odds(trial.evidence) for trial in trials],
    )
    log_odds = np.concatenate([[each[0] for each in found], *(each[1:] for each in found)])

    def loss(point: np.ndarray) -> tuple[float, np.ndarray]:
        value, by_odds, _ = competition.loss(point[0] * log_odds + point[1], model.sharpness)
        return value, np.array([by_odds @ log_odds, by_odds.sum()])

    scale, shift = minimize(loss, (1, 0), jac=True, method="L-BFGS-B", bounds=((0.25, 4), (-10, 10))).x
    return float(scale), float(shift)
