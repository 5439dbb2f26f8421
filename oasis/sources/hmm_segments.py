"""An HMM as a source of whole segments, so that it can be fused with segmental sources.

A unit's score on a span is the forward probability: the sum over all paths through its left-to-right states.
"""

from dataclasses import dataclass

import numpy as np

from oasis.sources import kernels
from oasis.sources.protocols import Source, context_of, scores_of

# Floors under the best state's value. The product of the two is still a normal number.
_LEAST_LOG_EMISSION, LEAST_FORWARD = -100.0, 1e-250
MISSED_STATE = -10.0  # for each state that a brief span cannot reach; ruling it out could leave a fusion no path


@dataclass(frozen=True)
class HmmSegments:
    emissions: Source  # scores single frames; state k of unit u is its column u * states_in_a_unit + k
    self_loops: np.ndarray  # (n_units, states_in_a_unit): the log probability of staying

    @property
    def context(self) -> tuple[int, int]:
        return context_of(self.emissions)

    def score(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        (n_units, n_states), first, durations = self.self_loops.shape, spans.min(), spans[:, 1] - spans[:, 0]
        singles = np.arange(first, spans.max())[:, None] + (0, 1)
        densities = scores_of(self.emissions, frames, singles)[:, : self.self_loops.size]
        emissions, best = scaled_emissions(densities.reshape(len(singles), n_units, n_states))
        starts, which = np.unique(spans[:, 0] - first, return_inverse=True)
        scores = np.empty((len(starts), durations.max(), n_units), np.float32)
        self._fill(
            emissions, best, starts.astype(np.int64), np.exp(self.self_loops, dtype=np.float64, order="C"), scores
        )
        return scores[which, durations - 1]

    def _fill(
        self, emissions: np.ndarray, best: np.ndarray, starts: np.ndarray, staying: np.ndarray, scores: np.ndarray
    ) -> None:
        """scores: (n_starts, longest, n_units), indexed by a span's start and its duration less one."""
        work = np.empty(staying.shape[1])
        kernels.forward_scores(emissions, best, starts, staying, work, scores, LEAST_FORWARD, MISSED_STATE)


def scaled_emissions(densities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Log densities (..., n_states) as ratios to the best state's, and the log density of that state."""
    best = np.ascontiguousarray(densities.max(axis=-1), np.float64)
    return np.exp(np.maximum(densities - best[..., None], _LEAST_LOG_EMISSION), order="C"), best
