"""Section 5.1: which phone a segment is, given that it is one."""

from dataclasses import dataclass

import numpy as np

from oasis.sources.classifiers.networks import Network, log_softmax
from oasis.sources.protocols import context_of


@dataclass(frozen=True)
class PhoneClassifier:
    network: Network

    @property
    def context(self) -> tuple[int, int]:
        return context_of(self.network)

    def score(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        return log_softmax(self.network.logits(frames, spans))
