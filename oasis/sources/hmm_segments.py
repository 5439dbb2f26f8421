"""An HMM as a source of whole segments, so that it can be fused with segmental sources.

A unit's score on a span is the forward probability: the sum over all paths through its left-to-right states.
"""

from dataclasses import dataclass
from math import inf, log

import numpy as np

from oasis._support.native import kernel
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
        self._fill(emissions, best, starts, np.exp(self.self_loops, dtype=np.float64, order="C"), scores)
        return scores[which, durations - 1]

    def _fill(
        self, emissions: np.ndarray, best: np.ndarray, starts: np.ndarray, staying: np.ndarray, scores: np.ndarray
    ) -> None:
        """scores: (n_starts, longest, n_units), indexed by a span's start and its duration less one."""
        _forward(emissions, best, starts, staying, np.empty(staying.shape[1]), scores)


def scaled_emissions(densities: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Log densities (..., n_states) as ratios to the best state's, and the log density of that state."""
    best = np.ascontiguousarray(densities.max(axis=-1), np.float64)
    return np.exp(np.maximum(densities - best[..., None], _LEAST_LOG_EMISSION), order="C"), best


@kernel
def _forward(
    emissions: np.ndarray,
    best: np.ndarray,
    starts: np.ndarray,
    staying: np.ndarray,
    forward: np.ndarray,
    scores: np.ndarray,
) -> int:
    n_frames, n_units, n_states = emissions.shape
    for row in range(len(starts)):
        for unit in range(n_units):
            for state in range(n_states):
                forward[state] = 0.0
            scale = 0.0
            for age in range(min(scores.shape[1], n_frames - starts[row])):
                t, last, largest = starts[row] + age, min(age, n_states - 1), 0.0
                for state in range(last, -1, -1):
                    stayed = staying[unit, state] * forward[state] if age else 1.0
                    arrived = (1 - staying[unit, state - 1]) * forward[state - 1] if state else 0.0
                    forward[state] = (stayed + arrived) * emissions[t, unit, state]
                    largest = max(largest, forward[state])
                for state in range(last + 1):
                    forward[state] = max(forward[state] / largest, LEAST_FORWARD)
                scale += best[t, unit] + log(largest)
                missed = MISSED_STATE * (n_states - 1 - last) if unit else 0.0  # a pause may be of any length
                leaving = forward[last] * (1 - staying[unit, last])
                scores[row, age, unit] = scale + log(leaving) + missed if leaving > 0 else -inf
    return 0
