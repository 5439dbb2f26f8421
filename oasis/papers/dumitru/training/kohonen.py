"""Competitive learning on a line, a grid or a torus of neurons."""

from math import isqrt
from typing import Literal

import numpy as np

from oasis.papers.dumitru.kernels import learn
from oasis.papers.dumitru.kohonen import KohonenMap, winners
from oasis.training.classifiers.perceptrons import Labelled, as_half_precision

Lattice = Literal["line", "grid", "torus"]
_ROUNDS = 60
_SHOWINGS = 150  # examples for each neuron, over all rounds
_NEIGHBOURS_SHARE = 0.05  # of its neighbours' classes that a neuron counts as its own


def lattice_distances(lattice: Lattice, n_neurons: int) -> np.ndarray:
    """Steps from each neuron to each other. A grid or a torus is the largest square that has no more neurons."""
    side = n_neurons if lattice == "line" else isqrt(n_neurons)
    apart = np.abs(np.arange(side)[:, None] - np.arange(side))
    if lattice == "line":
        return apart
    apart = np.minimum(apart, side - apart) if lattice == "torus" else apart
    return np.maximum(apart[:, None, :, None], apart[None, :, None, :]).reshape(side**2, side**2)


def fit_map(
    examples: Labelled, n_classes: int, lattice: Lattice, n_neurons: int, rate_exponent: float = 0.5, seed: int = 0
) -> KohonenMap:
    """In round t the learning rate is t ** -rate_exponent (Eq 10), and the neighbourhood shrinks to the winner."""
    rng, distances = np.random.default_rng(seed), lattice_distances(lattice, n_neurons)
    scales = 1 / (examples.features.std(axis=0) + np.float32(1e-3))
    scaled = (examples.features * scales).astype(np.float32)
    weights = np.ascontiguousarray(scaled[rng.integers(len(scaled), size=len(distances))].T)
    radii = np.geomspace(max(distances.max() / 3, 1), 0.3, _ROUNDS)
    for t, radius in enumerate(radii, 1):
        shown = scaled[rng.integers(len(scaled), size=_SHOWINGS * len(distances) // _ROUNDS)]
        learn(weights, shown, distances <= radius, float(t**-rate_exponent), np.empty(len(distances), np.float32))
    neurons, counts = as_half_precision(weights.T), np.zeros((len(distances), n_classes))
    blocks = np.array_split(scaled, len(scaled) // 10_000 + 1)
    np.add.at(counts, (np.concatenate([winners(neurons, block) for block in blocks]), examples.labels), 1)
    adjacent = distances == 1
    counts += _NEIGHBOURS_SHARE * adjacent @ counts / adjacent.sum(axis=1, keepdims=True)
    counts += (counts.sum(axis=0) + 1) / counts.sum()
    return KohonenMap(scales, neurons, as_half_precision(np.log(counts / counts.sum(axis=1, keepdims=True))))
