"""The fuzzy MLP of Dumitru and Gavat: how low, medium and high each feature is goes in, and memberships come out."""

from dataclasses import dataclass

import numpy as np

from oasis.sources.classifiers.networks import Perceptron

_LEAST_MEMBERSHIP = 1e-3  # a squared error leaves smaller outputs to chance


@dataclass(frozen=True)
class FuzzyPerceptron:
    centres: np.ndarray  # (3, n_features), of low, medium and high
    radii: np.ndarray
    network: Perceptron  # its outputs are the log odds of the memberships

    def logits(self, features: np.ndarray) -> np.ndarray:
        """Log memberships."""
        odds = self.network.logits(fuzzified(features, self.centres, self.radii))
        return np.maximum(-np.logaddexp(0, -odds), np.log(_LEAST_MEMBERSHIP, dtype=np.float32))


def fuzzified(features: np.ndarray, centres: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Eq 5's π function, with its branches the right way round: (n_examples, n_features) to three times as wide."""
    distances = np.minimum(np.abs(features[:, None] - centres) / radii, 1).reshape(len(features), centres.size)
    return np.where(distances <= 0.5, 1 - 2 * distances**2, 2 * (1 - distances) ** 2)
