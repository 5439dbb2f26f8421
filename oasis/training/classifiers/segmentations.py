"""Fits the sources of `oasis/sources/segmentations.py`."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from oasis.features.streaming import FrontEnd
from oasis.sources.classifiers.networks import Perceptron
from oasis.sources.segmentations import FrameBoundaries, Replicator, around_boundaries
from oasis.training.classifiers.perceptrons import Labelled, as_half_precision, fit_perceptron
from oasis.training.data.frames import StoredFrames
from oasis.training.data.records import AlignedClip, TrainingData, on_grid

_MOST_FRAMES = 150_000
_BOUNDARY_HIDDEN = 64
_REPLICATOR_LAYERS = 100, 24, 100
_REPLICATOR_UPDATES = 4000
_PHONES_ACCEPTED = 0.9  # the share of true phones that get better than even odds


def fit_frame_boundaries(data: TrainingData, utterances: Sequence[AlignedClip], front_end: FrontEnd) -> FrameBoundaries:
    def examples(part: Sequence[AlignedClip]) -> Labelled:
        lengths = np.cumsum([utterance.alignment.bounds[-1] * 0.01 / front_end.step for utterance in part])
        features, labels = [], []
        for utterance, frames in StoredFrames(data, part[: int(np.searchsorted(lengths, _MOST_FRAMES)) + 1], front_end):
            features.append(around_boundaries(frames, FrameBoundaries.reach)[1:-1])
            spans, _ = on_grid(utterance.alignment, front_end.step, len(frames))
            labels.append(np.isin(np.arange(1, len(frames)), spans))
        return Labelled(np.concatenate(features), np.concatenate(labels).astype(int))

    place = data.workspace.given([utterance.clip for utterance in utterances], front_end)
    training, held_out = examples(utterances), examples(data.held_out)
    return FrameBoundaries(fit_perceptron("boundary", training, held_out, _BOUNDARY_HIDDEN, 2, place, data.seed))


def fit_replicator(phones: np.ndarray, phones_held_out: np.ndarray, seed: int) -> Replicator:
    """Both hold the features of true segments only."""
    from sklearn.neural_network import MLPRegressor

    mean, spread, batch = phones.mean(axis=0), phones.std(axis=0) + np.float32(1e-3), min(256, len(phones))
    inputs = (phones - mean) / spread
    network = MLPRegressor(
        hidden_layer_sizes=_REPLICATOR_LAYERS, batch_size=batch, random_state=np.random.RandomState(seed)
    )
    for _ in range(min(ceil(_REPLICATOR_UPDATES * batch / len(inputs)), 100)):
        network.partial_fit(inputs, inputs)
    layers = Perceptron(tuple(map(as_half_precision, network.coefs_)), tuple(network.intercepts_))
    replicator = Replicator(mean, spread, layers, even_odds=0.0, slope=1.0)
    errors = replicator.log_errors(phones_held_out)
    slope = np.pi / np.sqrt(3) / (errors.std() + 1e-3)  # of the logistic distribution with the errors' spread
    return replace(replicator, even_odds=float(np.quantile(errors, _PHONES_ACCEPTED)), slope=float(slope))
