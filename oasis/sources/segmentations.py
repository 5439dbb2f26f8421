"""Section 4's two other ways to tell a phone from a span that is none. Neither needs examples of anti-phones."""

from dataclasses import dataclass

import numpy as np

from oasis.sources.classifiers.networks import Classifier, Perceptron, log_sigmoid


@dataclass(frozen=True)
class FrameBoundaries:
    """The probability of a segmentation from frames: a boundary at each segment's end, and none inside it."""

    classifier: Classifier  # the log odds of a boundary, from the frames on both sides of it
    reach: int = 2  # frames on each side

    @property
    def context(self) -> tuple[int, int]:
        return self.reach, self.reach

    def score(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        odds = self.classifier.logits(around_boundaries(frames, self.reach))[:, 0]
        none_so_far = np.cumsum(log_sigmoid(-odds), dtype=np.float64)
        starts, ends = spans.T
        return (log_sigmoid(odds)[ends] + none_so_far[ends - 1] - none_so_far[starts])[:, None]


def around_boundaries(frames: np.ndarray, reach: int) -> np.ndarray:
    """Row t, of n_frames + 1, holds the frames around the boundary just before frame t."""
    neighbours = np.arange(len(frames) + 1)[:, None] + np.arange(-reach, reach)
    return frames.take(neighbours, axis=0, mode="clip").reshape(len(neighbours), -1)


@dataclass(frozen=True)
class Replicator:
    """An autoencoder of true phones: a span with a high reconstruction error is taken for an anti-phone."""

    mean: np.ndarray  # of each feature
    spread: np.ndarray
    network: Perceptron
    even_odds: float  # the log error at which a span is as likely to be a phone as not
    slope: float

    def log_errors(self, features: np.ndarray) -> np.ndarray:
        inputs = (features - self.mean) / self.spread
        return np.log(np.square(self.network.logits(inputs) - inputs).mean(axis=1, keepdims=True) + np.float32(1e-9))

    def logits(self, features: np.ndarray) -> np.ndarray:
        return self.slope * (self.even_odds - self.log_errors(features))
