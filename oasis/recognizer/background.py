"""The background model: a pause may take in other voices and tones, at less cost the likelier they are background.

Only what the free phone loop hears as speech counts as a voice, or a slammed door would be the speaker.
"""

from dataclasses import replace

import numpy as np

from oasis.features.loudness import LEAST_SPEECH, runs
from oasis.model import Model
from oasis.search import Table
from oasis.sources.classifiers.networks import Perceptron, log_sigmoid

# The surprise, in nats, from which a frame cannot be background. Levels alone are never as sure of the speaker.
BY_LEVEL, BY_VOICE = 3.0, 4.5


def speech_frames(free_units: np.ndarray, is_tone: np.ndarray, step: float) -> np.ndarray:
    """For each frame, whether the free phone loop has a phone there, in a run that is longer than a click."""
    is_speech = (free_units > 0) & ~is_tone
    for first, stop in runs(is_speech):
        is_speech[first:stop] = (stop - first) * step >= LEAST_SPEECH
    return is_speech


def background_of(classifier: Perceptron, cues: np.ndarray) -> np.ndarray:
    """For each frame, the probability that it is not the speaker's."""
    return np.exp(log_sigmoid(classifier.logits(cues)[:, 0].astype(float)))


def with_background(table: Table, free_scores: np.ndarray, background: np.ndarray, limit: float, model: Model) -> Table:
    """A pause scores what the free phone loop did, less a share of its loss that grows as background gets unlikely.

    Where background is certain, there is nothing but a pause.
    """
    starts, ends = table.spans.T
    shares = (np.log(np.maximum(background, 1e-9)) / limit) ** 2
    rows = np.flatnonzero((ends - starts == 1) & (shares[starts] < 1))
    if not len(rows):
        return table
    g1, is_pause = table.g1.copy(), silent_columns(model, table.g1.shape[1])
    certain, pauses = np.append(0, np.cumsum(background == 1)), np.ix_(rows, is_pause)
    g1[np.ix_(certain[ends] > certain[starts], ~is_pause)] = -np.inf
    share, free = shares[starts[rows], None], free_scores[starts[rows], None]
    g1[pauses] = np.maximum(g1[pauses], free - share * np.minimum(free - g1[pauses], 1e4))
    return replace(table, g1=g1)


def silent_columns(model: Model, n_columns: int) -> np.ndarray:
    if model.topology is None:
        return np.arange(n_columns) == 0
    return np.array([model.topology.unit_of(column) == 0 for column in range(n_columns)])
