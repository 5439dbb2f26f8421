"""Classifiers put together from stages of plain arrays: feature transforms, and kernel machines."""

from dataclasses import dataclass

import numpy as np

from oasis.sources.classifiers.networks import Classifier

_ROWS_AT_ONCE = 1024
_SUREST = 60.0  # log odds; beyond it exp overflows float32


@dataclass(frozen=True)
class Cascade:
    """Each stage's outputs are the next one's features. The last gives the logits."""

    stages: tuple[Classifier, ...]

    def logits(self, features: np.ndarray) -> np.ndarray:
        if len(features) > _ROWS_AT_ONCE:  # a stage may have thousands of outputs
            starts = range(0, len(features), _ROWS_AT_ONCE)
            return np.concatenate([self.logits(features[at : at + _ROWS_AT_ONCE]) for at in starts])
        for stage in self.stages:
            features = stage.logits(features)
        return features


@dataclass(frozen=True)
class RadialBasis:
    """exp(-gamma * squared distance) to each centre."""

    centres: np.ndarray  # (n_centres, n_features)
    gamma: float

    def logits(self, features: np.ndarray) -> np.ndarray:
        exponents = features @ self.centres.T
        exponents -= 0.5 * np.einsum("nf,nf->n", features, features)[:, None]
        exponents -= 0.5 * np.einsum("cf,cf->c", self.centres, self.centres)
        exponents *= 2 * self.gamma
        return np.exp(np.clip(exponents, -_SUREST, 0, out=exponents), out=exponents)


@dataclass(frozen=True)
class PairwiseMachines:
    """A support vector machine for each pair of classes, over the kernel's values. The layout is LIBSVM's.

    Their log odds d are coupled as P(i) ~ 1 / (1 + the sum over j of exp(-d[i, j])).
    """

    counts: tuple[int, ...]  # the support vectors of each class, which lie together
    coefficients: np.ndarray  # (n_classes - 1, n_vectors): a vector's weight against each other class
    intercepts: np.ndarray  # one for each pair i < j

    def logits(self, features: np.ndarray) -> np.ndarray:
        size, ends = len(self.counts), np.cumsum(self.counts)
        classes = map(slice, ends - self.counts, ends)
        pulls = np.stack([features[:, own] @ self.coefficients[:, own].T for own in classes], axis=1)
        first, second = np.triu_indices(size, 1)
        odds = np.zeros((len(features), size, size), np.float32)
        odds[:, first, second] = pulls[:, first, second - 1] + pulls[:, second, first] + self.intercepts
        odds = np.clip(odds - odds.transpose(0, 2, 1), -_SUREST, _SUREST)
        return -np.log(np.exp(-odds).sum(axis=2))  # the diagonal gives the 1
