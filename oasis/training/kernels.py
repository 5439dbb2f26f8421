"""The inner loops of training: splicing, alignment, Baum-Welch and pooling."""

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.oasis._support.arrays import (
    Doubles,
    Doubles2,
    Floats,
    Floats2,
    Floats3,
    Ints,
    Longs,
    Longs2,
    OutBytes2,
    OutDoubles,
    OutDoubles2,
    OutDoubles3,
    OutFloats,
    OutFloats2,
    OutFloats3,
    OutInts,
)


def splice(
    clip: Floats, first: Longs, stop: Longs, gains: Doubles, samples: OutFloats, fade: cython.Py_ssize_t
) -> None:
    """Overlap-add with cross-fades. Pieces that follow each other in the clip come out as they were."""
    start: cython.Py_ssize_t
    length: cython.Py_ssize_t
    k: cython.Py_ssize_t
    at: cython.Py_ssize_t
    risen: cython.double
    fallen: cython.double
    with cython.nogil:
        start = 0
        for piece in range(len(first)):
            direction = 1 if stop[piece] >= first[piece] else -1
            length = direction * (stop[piece] - first[piece])
            for k in range(max(-fade, -start), min(length + fade, len(samples) - start)):
                risen = 1.0 if piece == 0 else min((k + fade) / (2.0 * fade), 1.0)
                fallen = 0.0 if piece == len(first) - 1 else max((k - length + fade) / (2.0 * fade), 0.0)
                at = min(max(first[piece] + direction * k, 0), len(clip) - 1)
                samples[start + k] += (risen - fallen) * gains[piece] * clip[at]
            start += length


def viterbi(
    scores: Floats2,
    units: Ints,
    sources: Ints,
    offsets: Ints,
    ends: Ints,
    best: OutFloats2,
    back_pointers: OutBytes2,
    path: OutInts,
    n_states: cython.Py_ssize_t,
    pause_cost: cython.float,
) -> None:
    """`back_pointers` holds 0 for a state that stayed, else one more than the rank of the source it came from."""
    state: cython.Py_ssize_t
    score: cython.float
    entering: cython.float
    with cython.nogil:
        for state in range(best.shape[1]):
            best[1, state] = -INFINITY
        for t in range(len(scores)):
            now, then = t % 2, 1 - t % 2
            for node in range(len(units)):
                first, column = node * n_states, units[node] * n_states
                score, pointer = best[then, first], 0
                for rank in range(offsets[node + 1] - offsets[node]):
                    source = sources[offsets[node] + rank]
                    if source < 0:
                        entering = 0.0 if t == 0 else -INFINITY
                    else:
                        entering = best[then, source * n_states + n_states - 1]
                        entering -= pause_cost if column == 0 else 0
                    if entering > score:
                        score, pointer = entering, rank + 1
                best[now, first], back_pointers[t, first] = score + scores[t, column], pointer
                for k in range(1, n_states):
                    stay, advance = best[then, first + k], best[then, first + k - 1]
                    best[now, first + k] = max(stay, advance) + scores[t, column + k]
                    back_pointers[t, first + k] = advance > stay

        now = (len(scores) - 1) % 2
        state = ends[0] * n_states + n_states - 1
        for k in range(1, len(ends)):
            if best[now, ends[k] * n_states + n_states - 1] > best[now, state]:
                state = ends[k] * n_states + n_states - 1
        for t in range(len(scores) - 1, 0, -1):
            path[t] = state
            if back_pointers[t, state] and state % n_states:
                state -= 1
            elif back_pointers[t, state]:
                state = sources[offsets[state // n_states] + back_pointers[t, state] - 1] * n_states + n_states - 1
        path[0] = state


@cython.ccall
def chain_forward(
    emissions: Doubles2, chain: Longs, staying: Doubles, forward: OutDoubles2, scales: OutDoubles, least: cython.double
) -> cython.bint:
    """Each row of `forward` sums to 1, over the links from which the end can still be reached."""
    total: cython.double
    n_frames, n_links = forward.shape[0], forward.shape[1]
    with cython.nogil:
        forward[0, 0], scales[0] = 1.0, emissions[0, chain[0]]
        low, high = 0, 1
        for t in range(1, n_frames):
            low, high, total = max(low, n_links - n_frames + t), min(high + 1, n_links), 0.0
            for link in range(low, high):
                arriving = forward[t - 1, link - 1] * (1 - staying[link - 1]) if link else 0.0
                forward[t, link] = (forward[t - 1, link] * staying[link] + arriving) * emissions[t, chain[link]]
                total += forward[t, link]
            if not total > 0:
                return False
            scales[t] = total
            for link in range(low, high):
                forward[t, link] = forward[t, link] / total if forward[t, link] > least * total else 0.0
            while forward[t, low] == 0:
                low += 1
            while forward[t, high - 1] == 0:
                high -= 1
    return True


def chain_backward(
    chain: Longs, staying: Doubles, forward: OutDoubles2, occupancy: OutDoubles2, least: cython.double
) -> None:
    """Turns the forward variables into posteriors in place, dividing each link's between its two predecessors."""
    posterior: cython.double
    n_frames, n_links = forward.shape[0], forward.shape[1]
    with cython.nogil:
        occupancy[n_frames - 1, chain[n_links - 1]] = 1.0
        for t in range(n_frames - 2, -1, -1):
            passed_on = 0.0
            for link in range(n_links - 1, -1, -1):
                later, posterior, passed_on = forward[t + 1, link], passed_on, 0.0
                if later > least:
                    stayed = forward[t, link] * staying[link]
                    arrived = forward[t, link - 1] * (1 - staying[link - 1]) if link else 0.0
                    posterior += later * (stayed / (stayed + arrived))
                    passed_on = later * (arrived / (stayed + arrived))
                forward[t, link] = posterior
                occupancy[t, chain[link]] += posterior


def accumulate(
    frames: Floats2,
    responsibilities: Floats3,
    occupancy: Doubles2,
    states: Longs,
    counts: OutDoubles2,
    sums: OutDoubles3,
    squares: OutDoubles3,
    least: cython.double,
) -> None:
    """`Statistics.add` for the few states that each frame may be in."""
    share: cython.double
    total: cython.double
    with cython.nogil:
        for t in range(len(frames)):
            for column in range(len(states)):
                if occupancy[t, column] < least:
                    continue
                state, total = states[column], 0.0
                for component in range(responsibilities.shape[1]):
                    total += responsibilities[t, component, column]
                for component in range(responsibilities.shape[1]):
                    share = occupancy[t, column] * responsibilities[t, component, column] / total
                    if share >= least:
                        counts[state, component] += share
                        for k in range(frames.shape[1]):
                            sums[state, component, k] += share * frames[t, k]
                            squares[state, component, k] += share * frames[t, k] * frames[t, k]


def spread_gradient(
    gradient: Floats2, spans: Longs2, first: Longs2, stop: Longs2, weight: Floats2, spread: OutFloats3
) -> None:
    """The transpose of pooling: mark where each part begins and ends, then add up over time."""
    n_rows, n_parts, width = spread.shape[0], spread.shape[1], spread.shape[2]
    with cython.nogil:
        for row in range(len(spans)):
            start, duration = spans[row, 0], spans[row, 1] - spans[row, 0]
            for part in range(n_parts):
                low, high, scale = start + first[duration, part], start + stop[duration, part], weight[duration, part]
                for k in range(width):
                    spread[low, part, k] += scale * gradient[row, k]
                for k in range(width):
                    spread[high, part, k] -= scale * gradient[row, k]
        for t in range(1, n_rows):
            for part in range(n_parts):
                for k in range(width):
                    spread[t, part, k] += spread[t - 1, part, k]
