"""A source that knows nothing but how long each unit may last."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class DurationLimits:
    """Antal's explicit durations, Eq 14 and 16: a unit is ruled out unless it lasts from shortest to longest."""

    shortest: np.ndarray  # (n_units,), in frames
    longest: np.ndarray

    def score(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        durations = spans[:, 1] - spans[:, 0]
        each = np.arange(durations.max() + 1)[:, None]
        return np.where((self.shortest <= each) & (each <= self.longest), np.float32(0), np.float32(-np.inf))[durations]
