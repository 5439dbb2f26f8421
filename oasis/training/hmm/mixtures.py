"""Expectation-maximisation for many mixtures at once. They grow by splitting, so no seed is needed."""

from dataclasses import dataclass, replace

import numpy as np

from oasis.sources.classifiers.mixtures import GaussianMixtures

_VARIANCE_FLOOR = 0.01  # of each feature's variance over all classes
_PRIOR_COUNT = 10.0  # examples that pull a component's variances to its class's, which steadies a rare one
_SPLIT_STEP = 0.2  # deviations
_ITERATIONS = 4  # after each round of splits


@dataclass(frozen=True)
class Statistics:
    """Sums over examples, each weighted by the posterior of a component."""

    counts: np.ndarray  # (n_classes, n_components)
    sums: np.ndarray  # (n_classes, n_components, n_features)
    squares: np.ndarray

    @classmethod
    def empty(cls, shape: tuple[int, ...]) -> "Statistics":
        return cls(np.zeros(shape[:2]), np.zeros(shape), np.zeros(shape))

    def add(
        self, label: int, features: np.ndarray, responsibilities: np.ndarray, weights: np.ndarray | float = 1.0
    ) -> None:
        """responsibilities: (n_examples, n_components), from `GaussianMixtures.responsibilities`."""
        shares = (responsibilities * (weights / responsibilities.sum(axis=1, dtype=np.float64))[:, None]).T
        self.counts[label] += shares.sum(axis=1)
        self.sums[label] += shares @ features
        self.squares[label] += shares @ np.square(features, dtype=np.float64)

    def mixtures(self, prior_count: float = _PRIOR_COUNT) -> GaussianMixtures:
        """The most likely mixtures. A component without examples becomes its class; a class, the whole data."""
        everything = self._moments((0, 1), (0.0, 1.0), 0.0)
        classes = self._moments((1,), everything, prior_count)
        means, variances = self._moments((), classes, prior_count)
        weights = (self.counts + 1e-6) / (self.counts + 1e-6).sum(axis=1, keepdims=True)
        variances = np.maximum(variances, _VARIANCE_FLOOR * everything[1] + 1e-10)
        return GaussianMixtures(*(array.astype(np.float32) for array in (np.log(weights), means, variances)))

    def _moments(
        self, axes: tuple[int, ...], prior: tuple[np.ndarray | float, np.ndarray | float], prior_count: float
    ) -> tuple[np.ndarray, np.ndarray]:
        counts, sums, squares = (
            each.sum(axis=axes, keepdims=True) for each in (self.counts[..., None], self.sums, self.squares)
        )
        means = (sums + 1e-9 * prior[0]) / (counts + 1e-9)
        scatter = np.maximum(squares - 2 * means * sums + counts * means**2, 0)
        return means, (scatter + (prior_count + 1e-9) * prior[1]) / (counts + prior_count + 1e-9)


def fit_mixtures(features: np.ndarray, labels: np.ndarray, n_classes: int, n_components: int) -> GaussianMixtures:
    """features: (n_examples, n_features). labels: (n_examples,), counted from 0."""
    order = np.argsort(labels, kind="stable")
    groups = np.split(features[order], np.searchsorted(labels[order], np.arange(1, n_classes)))
    statistics = Statistics.empty((n_classes, 1, features.shape[1]))
    for label, rows in enumerate(groups):
        statistics.add(label, rows, np.ones((len(rows), 1)))
    mixtures = statistics.mixtures()
    while (size := mixtures.means.shape[1]) < n_components:
        mixtures = split(mixtures, min(2 * size, n_components))
        for _ in range(_ITERATIONS):
            statistics = Statistics.empty(mixtures.means.shape)
            for label, rows in enumerate(groups):
                statistics.add(label, rows, mixtures.responsibilities(rows, np.array([label]))[0][:, :, 0])
            mixtures = statistics.mixtures()
    return mixtures


def split(mixtures: GaussianMixtures, n_components: int) -> GaussianMixtures:
    """Grow each mixture to at most twice its size, by moving the halves of its heaviest components apart."""
    heaviest = np.argsort(-mixtures.log_weights, axis=1, kind="stable")[:, : n_components - mixtures.means.shape[1]]
    at = np.arange(len(heaviest))[:, None], heaviest
    log_weights, means, step = mixtures.log_weights.copy(), mixtures.means.copy(), np.sqrt(mixtures.variances[at])
    log_weights[at] -= np.log(2)
    means[at] -= _SPLIT_STEP * step
    return GaussianMixtures(
        np.hstack([log_weights, log_weights[at]]),
        np.hstack([means, mixtures.means[at] + _SPLIT_STEP * step]),
        np.hstack([mixtures.variances, mixtures.variances[at]]),
    )


def with_priors(mixtures: GaussianMixtures, labels: np.ndarray) -> GaussianMixtures:
    """Weigh each class by how often it occurs, which makes the mixtures a classifier."""
    counts = np.bincount(labels, minlength=len(mixtures.means)) + 1e-3
    return replace(
        mixtures, log_weights=mixtures.log_weights + np.log(counts / counts.sum(), dtype=np.float32)[:, None]
    )
