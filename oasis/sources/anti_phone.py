"""Section 5.2: whether a span is a phone at all, and not a part of one or a run of several."""

from dataclasses import dataclass

import numpy as np

from oasis.sources.classifiers.networks import Network, log_sigmoid
from oasis.sources.protocols import context_of


@dataclass(frozen=True)
class AntiPhoneClassifier:
    network: Network  # gives the log odds of a phone against an anti-phone

    @property
    def context(self) -> tuple[int, int]:
        return context_of(self.network)

    def score(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        return log_sigmoid(self.network.logits(frames, spans))
