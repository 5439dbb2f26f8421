"""A Kohonen map as a classifier: an example gets the classes that its winning neuron saw in training."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class KohonenMap:
    scales: np.ndarray  # (n_features,): what the features are multiplied by
    neurons: np.ndarray  # (n_neurons, n_features), scaled
    log_probabilities: np.ndarray  # (n_neurons, n_classes)

    def logits(self, features: np.ndarray) -> np.ndarray:
        return self.log_probabilities[winners(self.neurons, features * self.scales)]


def winners(neurons: np.ndarray, scaled: np.ndarray) -> np.ndarray:
    """The nearest neuron to each row."""
    return (scaled @ neurons.T - 0.5 * np.square(neurons).sum(axis=1)).argmax(axis=1)
