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
        (n_units, n_states), first = self.self_loops.shape, spans.min()
        singles = np.arange(first, spans.max())[:, None] + (0, 1)
        densities = scores_of(self.emissions, frames, singles)[:, : self.self_loops.size]
        by_state = np.ascontiguousarray(densities.reshape(len(singles), n_units, n_states).transpose(0, 2, 1))
        spans, scores = np.ascontiguousarray(spans - first, np.int64), np.empty((len(spans), n_units), np.float32)
        self._fill(*scaled_emissions(by_state), spans, np.lexsort(spans.T[::-1]).astype(np.int64), scores)
        return scores

    def _fill(
        self, emissions: np.ndarray, best: np.ndarray, spans: np.ndarray, order: np.ndarray, scores: np.ndarray
    ) -> None:
        """emissions: (n_frames, n_states, n_units). order: of the spans, by their starts and then their ends."""
        staying = np.exp(self.self_loops.T, dtype=np.float64, order="C")
        work = np.zeros(staying.shape), np.empty((3, staying.shape[1]))
        kernels.forward_scores(emissions, best, spans, order, staying, *work, scores, LEAST_FORWARD, MISSED_STATE)


def scaled_emissions(densities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Log densities (n_frames, n_states, ...) as ratios to the best state's, and the log density of that state."""
    best = np.ascontiguousarray(densities.max(axis=1), np.float64)
    return np.exp(np.maximum(densities - best[:, None], _LEAST_LOG_EMISSION), order="C"), best
