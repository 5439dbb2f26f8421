"""Trains the fuzzy MLP. scikit-learn has no network with logistic outputs and a squared error, so this has its own."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from oasis._support.checks import check_ranges
from oasis._support.progress import progress
from oasis.papers.dumitru.fuzzy_perceptron import FuzzyPerceptron, fuzzified
from oasis.sources.classifiers.networks import Perceptron
from oasis.training.classifiers.perceptrons import Labelled, as_half_precision

_BATCH, _RATE = 256, 4e-3


@dataclass(frozen=True)
class Fuzziness:
    """The paper names these constants but gives no values."""

    overlap: float = 0.8  # f_dn of Eq 6
    distance: float = 0.7  # f_d of Eq 7, as a share of the median distance from an example to its own class
    sharpness: float = 12.0  # f_c
    own_class: bool = True  # give an example full membership of its own class; the paper leaves that to Eq 7 too

    def __post_init__(self) -> None:
        check_ranges(self, overlap=(0.1, 10), distance=(0.01, 100), sharpness=(0.1, 20))


def linguistic_sets(features: np.ndarray, overlap: float) -> tuple[np.ndarray, np.ndarray]:
    """Eq 6: the centres and radii of low, medium and high, each of shape (3, n_features)."""
    medium = np.ptp(features, axis=0) / 2 + np.float32(1e-6)
    middle, outer = features.min(axis=0) + medium, medium / overlap
    return np.stack([middle - outer / 2, middle, middle + outer / 2]), np.stack([outer, medium, outer])


def class_distances(examples: Labelled, n_classes: int) -> np.ndarray:
    """Eq 8: shape (n_examples, n_classes)."""
    features, labels = examples
    means, precisions = np.zeros((2, n_classes, features.shape[1]), np.float32)
    for label in np.unique(labels):
        own = features[labels == label]
        means[label], precisions[label] = own.mean(axis=0), 1 / (own.var(axis=0) + np.float32(1e-6))
    squared = features**2 @ precisions.T - 2 * features @ (means * precisions).T + (means**2 * precisions).sum(axis=1)
    return np.where(precisions.any(axis=1), np.sqrt(np.maximum(squared, 0)), np.float32(np.inf))


def memberships(distances: np.ndarray, scale: float, sharpness: float) -> np.ndarray:
    """Eq 7, with its bracket put right."""
    return expit(-np.float32(sharpness) * np.log(distances / np.float32(scale) + np.float32(1e-9)))


def fit_fuzzy_perceptron(
    examples: Labelled, n_classes: int, hidden: int, fuzziness: Fuzziness, updates: int, seed: int = 0
) -> FuzzyPerceptron:
    centres, radii = linguistic_sets(examples.features, fuzziness.overlap)
    distances, own = class_distances(examples, n_classes), (np.arange(len(examples.labels)), examples.labels)
    targets = memberships(distances, fuzziness.distance * np.median(distances[own]) + 1e-6, fuzziness.sharpness)
    if fuzziness.own_class:
        targets[own] = 1
    inputs = fuzzified(examples.features, centres, radii)
    return FuzzyPerceptron(centres, radii, _least_squares(inputs, targets, hidden, updates, seed))


def _least_squares(inputs: np.ndarray, targets: np.ndarray, hidden: int, updates: int, seed: int) -> Perceptron:
    """Eq 9 by back-propagation, with Adam's steps."""
    rng, mean, spread = np.random.default_rng(seed), inputs.mean(axis=0), inputs.std(axis=0) + np.float32(1e-2)
    shapes = (inputs.shape[1], hidden), (hidden, targets.shape[1])
    first, second = (rng.standard_normal(shape, np.float32) / np.float32(np.sqrt(2 * shape[0])) for shape in shapes)
    parameters = first, second, np.zeros(hidden, np.float32), np.log(targets.mean(axis=0) + np.float32(1e-4))
    momenta, squares = ([np.zeros_like(each) for each in parameters] for _ in range(2))
    for update in progress(range(updates), "Training the fuzzy perceptron", updates):
        batch = rng.integers(len(inputs), size=_BATCH)
        rows = (inputs[batch] - mean) / spread
        active = np.maximum(rows @ first + parameters[2], 0)
        outputs = expit(np.clip(active @ second + parameters[3], -15, 15))  # further out lie slow subnormal numbers
        errors = (outputs - targets[batch]) * outputs * (1 - outputs)
        hidden_errors = errors @ second.T * (active > 0)
        gradients = rows.T @ hidden_errors, active.T @ errors, hidden_errors.sum(axis=0), errors.sum(axis=0)
        rate = _RATE * min((update + 1) / 200, 1 - update / updates)
        for parameter, gradient, momentum, square in zip(parameters, gradients, momenta, squares, strict=True):
            momentum += 0.1 * (gradient + 1e-15 - momentum)
            square += 0.01 * (gradient * gradient + 1e-15 - square)
            parameter -= rate * momentum / (np.sqrt(square) + 1e-6)
    folded = as_half_precision(first / spread[:, None])
    return Perceptron((folded, as_half_precision(second)), (parameters[2] - mean @ folded, parameters[3]))
