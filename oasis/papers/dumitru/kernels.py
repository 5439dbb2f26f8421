"""The inner loops of the fuzzy HMM and of the Kohonen map."""

import cython
from cython.cimports.libc.math import INFINITY, log
from cython.cimports.oasis._support.arrays import (
    Bytes2,
    Doubles,
    Doubles2,
    Doubles3,
    Floats2,
    Longs,
    Longs2,
    OutDoubles,
    OutDoubles2,
    OutFloats,
    OutFloats2,
)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _choquet_terms(
    forward: OutDoubles, staying: Doubles, state: cython.Py_ssize_t, interaction: cython.double
) -> tuple[cython.double, cython.double]:
    """What comes from the state itself and from the one before. The less likely move gets the measure's increment."""
    if state == 0:
        return staying[0] * forward[0], 0.0
    stay, advance, here, before = staying[state], 1 - staying[state - 1], forward[state], forward[state - 1]
    if stay >= advance:
        return stay * here, advance * before * (1 + interaction * here)
    return stay * here * (1 + interaction * before), advance * before


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _advance(
    forward: OutDoubles,
    emitted: Doubles,
    staying: Doubles,
    interaction: cython.double,
    age: cython.Py_ssize_t,
    least_forward: cython.double,
) -> cython.double:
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
        forward[state] = max(forward[state] / largest, least_forward)
    return largest


def fuzzy_scores(
    emissions: Doubles3,
    best: Doubles2,
    spans: Longs2,
    order: Longs,
    staying: Doubles2,
    interaction: cython.double,
    forward: OutDoubles,
    scores: OutFloats2,
    least_forward: cython.double,
    missed_state: cython.double,
) -> None:
    """emissions: (n_units, n_frames, n_states)."""
    scale: cython.double = 0
    start: cython.Py_ssize_t
    age: cython.Py_ssize_t = 0
    with cython.nogil:
        for unit in range(len(emissions)):
            start, of_unit = -1, staying[unit]
            for at in range(len(order)):
                if spans[order[at], 0] != start:
                    start, age, scale = spans[order[at], 0], 0, 0
                while start + age < spans[order[at], 1]:
                    largest = _advance(forward, emissions[unit, start + age], of_unit, interaction, age, least_forward)
                    scale, age = scale + best[start + age, unit] + log(largest), age + 1
                last = min(age, len(forward)) - 1
                missed = missed_state * (len(forward) - 1 - last) if unit else 0.0
                leaving = forward[last] * (1 - of_unit[last])
                scores[order[at], unit] = scale + log(leaving) + missed if leaving > 0 else -INFINITY


def fuzzy_forward_backward(
    emissions: Doubles2,
    bounds: Longs,
    staying: Doubles,
    interaction: cython.double,
    forward: OutDoubles2,
    occupancies: OutDoubles2,
    least_forward: cython.double,
) -> None:
    with cython.nogil:
        n_states = emissions.shape[1]
        for segment in range(len(bounds) - 1):
            start, end = bounds[segment], bounds[segment + 1]
            for t in range(start, end):
                for state in range(n_states if t > start else 0):
                    forward[t, state] = forward[t - 1, state]
                _advance(forward[t], emissions[t], staying, interaction, t - start, least_forward)
            occupancies[end - 1, n_states - 1] = 1.0
            for t in range(end - 1, start, -1):
                for state in range(n_states):
                    stayed, arrived = _choquet_terms(forward[t - 1], staying, state, interaction)
                    if occupancies[t, state] > 0:
                        occupancies[t - 1, state] += occupancies[t, state] * (stayed / (stayed + arrived))
                        occupancies[t - 1, max(state - 1, 0)] += occupancies[t, state] * (arrived / (stayed + arrived))


def learn(weights: OutFloats2, shown: Floats2, is_near: Bytes2, rate: cython.double, squares: OutFloats) -> None:
    """Move each example's winner and its neighbours towards it. weights: (n_features, n_neurons)."""
    least: cython.float
    n_features, n_neurons = weights.shape[0], weights.shape[1]
    with cython.nogil:
        for example in range(len(shown)):
            for neuron in range(n_neurons):
                squares[neuron] = 0
            for k in range(n_features):
                value = shown[example, k]
                for neuron in range(n_neurons):
                    squares[neuron] += (weights[k, neuron] - value) * (weights[k, neuron] - value)
            winner, least = 0, squares[0]
            for neuron in range(n_neurons):
                if squares[neuron] < least:
                    winner, least = neuron, squares[neuron]
            for neuron in range(n_neurons):
                squares[neuron] = rate * is_near[winner, neuron]
            for k in range(n_features):
                value = shown[example, k]
                for neuron in range(n_neurons):
                    weights[k, neuron] += squares[neuron] * (value - weights[k, neuron])
