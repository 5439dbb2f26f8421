"""The inner loop of `hmm_segments.py`."""

import cython
from cython.cimports.libc.math import INFINITY, log
from cython.cimports.oasis._support.arrays import Doubles2, Doubles3, Longs, OutDoubles, OutFloats3


def forward_scores(
    emissions: Doubles3,
    best: Doubles2,
    starts: Longs,
    staying: Doubles2,
    forward: OutDoubles,
    scores: OutFloats3,
    least_forward: cython.double,
    missed_state: cython.double,
) -> None:
    scale: cython.double
    n_frames, n_units, n_states = emissions.shape[0], emissions.shape[1], emissions.shape[2]
    with cython.nogil:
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
                        forward[state] = max(forward[state] / largest, least_forward)
                    scale += best[t, unit] + log(largest)
                    missed = missed_state * (n_states - 1 - last) if unit else 0.0  # a pause may be of any length
                    leaving = forward[last] * (1 - staying[unit, last])
                    scores[row, age, unit] = scale + log(leaving) + missed if leaving > 0 else -INFINITY
