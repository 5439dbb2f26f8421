"""A generalised HMM inside each segment. Dumitru and Gavat give no formulas, so this is our reconstruction.

The forward variables of one frame, divided by the largest, are the densities of a Sugeno measure on the states:
g(A or B) = g(A) + g(B) + interaction * g(A) * g(B). The next forward variable of a state is the Choquet integral,
over that measure, of the probabilities of moving to it, times its emission. An interaction of 0 makes the measure
additive, and the score the plain forward score.
"""

from dataclasses import dataclass

import numpy as np

from oasis._support.checks import check_ranges
from oasis.papers.dumitru import kernels
from oasis.sources.hmm_segments import LEAST_FORWARD, MISSED_STATE, HmmSegments, scaled_emissions


@dataclass(frozen=True)
class FuzzyHmm(HmmSegments):
    interaction: float = 0.0

    def __post_init__(self) -> None:
        check_ranges(self, interaction=(-1, 100))

    def _fill(
        self, emissions: np.ndarray, best: np.ndarray, spans: np.ndarray, order: np.ndarray, scores: np.ndarray
    ) -> None:
        by_unit, staying = emissions.transpose(2, 0, 1).copy(), np.exp(self.self_loops, dtype=np.float64, order="C")
        work, floors = np.empty(staying.shape[1]), (LEAST_FORWARD, MISSED_STATE)
        kernels.fuzzy_scores(by_unit, best, spans, order, staying, self.interaction, work, scores, *floors)


def state_occupancies(
    densities: np.ndarray, bounds: np.ndarray, self_loops: np.ndarray, interaction: float
) -> np.ndarray:
    """For re-estimation: each state's posterior in each frame, for segments of one unit laid end to end.

    densities: logs, shape (n_frames, n_states). bounds: (n_segments + 1,). No segment has fewer frames than states.
    """
    if bounds[0] or bounds[-1] != len(densities) or (np.diff(bounds) < len(self_loops)).any():
        raise ValueError("the segments must cover the frames, and each must be able to reach the last state")
    emissions, staying = scaled_emissions(densities)[0], np.exp(self_loops, dtype=np.float64)
    (forward, occupancies), bounds = np.zeros((2, *emissions.shape)), bounds.astype(np.int64)
    kernels.fuzzy_forward_backward(emissions, bounds, staying, interaction, forward, occupancies, LEAST_FORWARD)
    return occupancies
