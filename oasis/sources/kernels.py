"""The inner loop of `hmm_segments.py`."""

import cython
from cython.cimports.libc.math import INFINITY, log
from cython.cimports.oasis._support.arrays import Doubles2, Doubles3, Longs, Longs2, OutDoubles2, OutFloats2

_LEAST_SCALE = cython.declare(cython.double, 1e-200)  # well inside the normal numbers


def forward_scores(
    emissions: Doubles3,
    best: Doubles2,
    spans: Longs2,
    order: Longs,
    staying: Doubles2,
    forward: OutDoubles2,
    scales: OutDoubles2,
    scores: OutFloats2,
    least_forward: cython.double,
    missed_state: cython.double,
) -> None:
    """Units are the last axis. order: of the spans, by start and then end, so that each goes on from the one before.

    The forward variables are divided by their largest. scales: the latest divisor, the product of the recent ones, and
    the logarithm of the rest.
    """
    n_states, n_units = emissions.shape[1], emissions.shape[2]
    start: cython.Py_ssize_t = -1
    t: cython.Py_ssize_t = 0
    with cython.nogil:
        for at in range(len(order)):
            row = order[at]
            if spans[row, 0] != start:
                start = t = spans[row, 0]
                for unit in range(n_units):
                    scales[1, unit], scales[2, unit] = 1, 0
            while t < spans[row, 1]:
                last, entering = min(t - start, n_states - 1), 1.0 if t == start else 0.0
                for unit in range(n_units):
                    scales[0, unit] = 0
                for state in range(last, -1, -1):
                    for unit in range(n_units):
                        stayed = staying[state, unit] * forward[state, unit] if t - start > state else 0.0
                        arrived = (1 - staying[state - 1, unit]) * forward[state - 1, unit] if state else entering
                        forward[state, unit] = (stayed + arrived) * emissions[t, state, unit]
                        scales[0, unit] = max(scales[0, unit], forward[state, unit])
                for state in range(last + 1):
                    for unit in range(n_units):
                        forward[state, unit] = max(forward[state, unit] / scales[0, unit], least_forward)
                for unit in range(n_units):
                    scales[2, unit] += best[t, unit]
                    if scales[1, unit] * scales[0, unit] < _LEAST_SCALE:
                        scales[2, unit] += log(scales[1, unit]) + log(scales[0, unit])
                        scales[1, unit] = 1
                    else:
                        scales[1, unit] *= scales[0, unit]
                t += 1
            last = min(t - 1 - start, n_states - 1)
            for unit in range(n_units):
                missed = missed_state * (n_states - 1 - last) if unit else 0.0  # a pause may be of any length
                leaving, scale = forward[last, unit] * (1 - staying[last, unit]), scales[1, unit]
                score = log(leaving * scale) if leaving * scale > _LEAST_SCALE else log(leaving) + log(scale)
                scores[row, unit] = scales[2, unit] + score + missed if leaving > 0 else -INFINITY
