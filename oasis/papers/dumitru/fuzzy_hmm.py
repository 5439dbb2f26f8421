"""A generalised HMM inside each segment. Dumitru and Gavat give no formulas, so this is our reconstruction.

The forward variables of one frame, divided by the largest, are the densities of a Sugeno measure on the states:
g(A or B) = g(A) + g(B) + interaction * g(A) * g(B). The next forward variable of a state is the Choquet integral,
over that measure, of the probabilities of moving to it, times its emission. An interaction of 0 makes the measure
additive, and the score the plain forward score.
"""

from dataclasses import dataclass
from math import inf, log

import numpy as np

from oasis._support.checks import check_ranges
from oasis._support.native import helper, kernel
from oasis.sources.hmm_segments import LEAST_FORWARD, MISSED_STATE, HmmSegments, scaled_emissions


@dataclass(frozen=True)
class FuzzyHmm(HmmSegments):
    interaction: float = 0.0

    def __post_init__(self) -> None:
        check_ranges(self, interaction=(-1, 100))

    def _fill(
        self, emissions: np.ndarray, best: np.ndarray, starts: np.ndarray, staying: np.ndarray, scores: np.ndarray
    ) -> None:
        _score(emissions, best, starts, staying, float(self.interaction), np.empty(staying.shape[1]), scores)


def state_occupancies(
    densities: np.ndarray, bounds: np.ndarray, self_loops: np.ndarray, interaction: float
) -> np.ndarray:
    """For re-estimation: each state's posterior in each frame, for segments of one unit laid end to end.

    densities: logs, shape (n_frames, n_states). bounds: (n_segments + 1,). No segment has fewer frames than states.
    """
    if bounds[0] or bounds[-1] != len(densities) or (np.diff(bounds) < len(self_loops)).any():
        raise ValueError("the segments must cover the frames, and each must be able to reach the last state")
    emissions, staying = scaled_emissions(densities)[0], np.exp(self_loops, dtype=np.float64)
    occupancies = np.zeros(emissions.shape)
    _forward_backward(
        emissions, bounds.astype(np.int64), staying, float(interaction), np.zeros(emissions.shape), occupancies
    )
    return occupancies


@helper
def _choquet_terms(forward: np.ndarray, staying: np.ndarray, state: int, interaction: float) -> tuple[float, float]:
    """What comes from the state itself and from the one before. The less likely move gets the measure's increment."""
    if state == 0:
        return staying[0] * forward[0], 0.0
    stay, advance, here, before = staying[state], 1 - staying[state - 1], forward[state], forward[state - 1]
    if stay >= advance:
        return stay * here, advance * before * (1 + interaction * here)
    return stay * here * (1 + interaction * before), advance * before


@helper
def _advance(forward: np.ndarray, emitted: np.ndarray, staying: np.ndarray, interaction: float, age: int) -> float:
    """Take in the frame that has `age` before it in its segment. Returns what the variables were divided by."""
    reached, largest = min(age + 1, len(forward)), 0.0
    for state in range(len(forward) - 1, -1, -1):
        if state >= reached:
            forward[state] = 0.0
        elif age == 0:
            forward[state] = emitted[state]
        else:
            stayed, arrived = _choquet_terms(forward, staying, state, interaction)
            forward[state] = (stayed + arrived) * emitted[state]
        largest = max(largest, forward[state])
    for state in range(reached):
        forward[state] = max(forward[state] / largest, LEAST_FORWARD)
    return largest


@kernel
def _score(
    emissions: np.ndarray,
    best: np.ndarray,
    starts: np.ndarray,
    staying: np.ndarray,
    interaction: float,
    forward: np.ndarray,
    scores: np.ndarray,
) -> int:
    n_frames, n_units, n_states = emissions.shape
    for row in range(len(starts)):
        for unit in range(n_units):
            scale = 0.0
            for age in range(min(scores.shape[1], n_frames - starts[row])):
                t, last = starts[row] + age, min(age, n_states - 1)
                scale += best[t, unit] + log(_advance(forward, emissions[t, unit], staying[unit], interaction, age))
                missed = MISSED_STATE * (n_states - 1 - last) if unit else 0.0  # a pause may be of any length
                leaving = forward[last] * (1 - staying[unit, last])
                scores[row, age, unit] = scale + log(leaving) + missed if leaving > 0 else -inf
    return 0


@kernel
def _forward_backward(
    emissions: np.ndarray,
    bounds: np.ndarray,
    staying: np.ndarray,
    interaction: float,
    forward: np.ndarray,
    occupancies: np.ndarray,
) -> int:
    n_states = emissions.shape[1]
    for segment in range(len(bounds) - 1):
        start, end = bounds[segment], bounds[segment + 1]
        for t in range(start, end):
            for state in range(n_states if t > start else 0):
                forward[t, state] = forward[t - 1, state]
            _advance(forward[t], emissions[t], staying, interaction, t - start)
        occupancies[end - 1, n_states - 1] = 1.0
        for t in range(end - 1, start, -1):
            for state in range(n_states):
                stayed, arrived = _choquet_terms(forward[t - 1], staying, state, interaction)
                if occupancies[t, state] > 0:
                    occupancies[t - 1, state] += occupancies[t, state] * (stayed / (stayed + arrived))
                    occupancies[t - 1, max(state - 1, 0)] += occupancies[t, state] * (arrived / (stayed + arrived))
    return 0
