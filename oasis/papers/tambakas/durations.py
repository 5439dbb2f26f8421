"""A source that knows nothing but each unit's histogram of durations."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class DurationHistograms:
    log_probabilities: np.ndarray  # (longest, n_units): row d - 1 is for d frames, and the last also for any more

    def score(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        return self.log_probabilities.take(spans[:, 1] - spans[:, 0] - 1, axis=0, mode="clip")
