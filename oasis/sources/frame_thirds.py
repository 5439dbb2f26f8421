"""A frame source with no self-loops: each frame adds its log posterior of the third of a phone that it lies in."""

from dataclasses import dataclass

import numpy as np

from oasis.features.pooling import pool, split_in_thirds
from oasis.sources.classifiers.networks import Classifier, log_softmax


@dataclass(frozen=True)
class FrameThirds:
    classifier: Classifier  # of frames: one class for silence, then three for each phone

    def score(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        log_posteriors = log_softmax(self.classifier.logits(frames))
        silence = log_posteriors[:, :1]  # stands for all three of its thirds
        by_third = np.hstack([silence, silence, log_posteriors]).reshape(len(frames), -1, 3).transpose(0, 2, 1)
        return pool(by_third, spans, split_in_thirds(int((spans[:, 1] - spans[:, 0]).max())))
