"""The inner loops of `competitors.py`. A row of units ends with a negative one."""

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.oasis._support.arrays import (
    Floats,
    Floats2,
    Longs,
    OutDoubles,
    OutFloats,
    OutFloats2,
    OutLongs2,
    Shorts,
    Shorts2,
)

# The rows of `around`.
_BEFORE = cython.declare(cython.int, 0)
_AFTER = cython.declare(cython.int, 1)
_BOUND = cython.declare(cython.int, 2)


def highest_scores(
    durations: Longs, g1: Floats2, longest: Longs, states: cython.Py_ssize_t, bonus: cython.double, highest: OutFloats
) -> None:
    most: cython.double
    with cython.nogil:
        for row in range(len(g1)):
            most = -INFINITY
            for column in range(g1.shape[1]):
                if durations[row] <= longest[column]:
                    most = max(most, g1[row, column] + (max(bonus, 0.0) if column >= states else 0.0))
            highest[row] = most


def surround(
    firsts: Longs,
    durations: Longs,
    g1: Floats2,
    longest: Longs,
    states: cython.Py_ssize_t,
    bonus: cython.double,
    highest: Floats,
    before: Shorts,
    after: Shorts,
    work: OutFloats2,
    around: OutFloats2,
    by_column: OutFloats2,
) -> None:
    """Fills `around`. At each time: the score of what comes before, that of what comes after, and the most that any
    units and what comes after them could score. `by_column` gets that bound for each column that may come first."""
    repeats: cython.bint
    most: cython.float
    never: cython.float = -INFINITY
    with cython.nogil:
        times = around.shape[1]
        for side in range(2):
            for t in range(times):
                around[side, t] = 0.0 if t == side * (times - 1) else -INFINITY
            for step in range((2 * (len(after) if side else len(before)) + 1) * states):
                place, state = step // states, step % states
                unit = 0 if place % 2 == 0 else after[len(after) - 1 - place // 2] if side else before[place // 2]
                column, repeats = unit * states + (states - 1 - state if side else state), unit == 0 or states > 1
                for t in range(times):
                    work[0, t] = around[side, t] + (bonus if unit and not state else 0.0)
                    around[side, t] = -INFINITY if unit else work[0, t]
                for turn in range(times):
                    start = times - 1 - turn if side else turn
                    for row in range(firsts[start], firsts[start + 1]):
                        end = start + durations[row]
                        if durations[row] > longest[column] or end >= times:
                            break
                        source, target = (end, start) if side else (start, end)
                        so_far = max(work[0, source], around[side, source] if repeats else never)
                        around[side, target] = max(around[side, target], so_far + g1[row, column])
        for start in range(times - 1, -1, -1):
            most = around[_AFTER, start]
            for row in range(firsts[start], firsts[start + 1]):
                if start + durations[row] < times:
                    rest = around[_BOUND, start + durations[row]]
                    most = max(most, highest[row] + rest)
                    for column in range(g1.shape[1]):
                        by_column[start, column] = max(by_column[start, column], g1[row, column] + rest)
            around[_BOUND, start] = most


def best_word(
    firsts: Longs,
    durations: Longs,
    g1: Floats2,
    longest: Longs,
    states: cython.Py_ssize_t,
    bonus: cython.double,
    around: Floats2,
    by_column: Floats2,
    units: Shorts2,
    shared: Shorts,
    log_priors: Floats,
    head_start: cython.double,
    barred: Shorts2,
    work: OutFloats2,
    alive: OutLongs2,
    best: OutDoubles,
) -> None:
    """Depth first, with a row of `work` for each state of the prefix. A path that cannot reach `best[0]` is dropped.

    alive: for each row, the times [first, stop) outside which it has no path, and holds nothing.
    """
    repeats: cython.bint
    is_alive: cython.bint
    with cython.nogil:
        times, known, word = work.shape[1], 0, 0  # known: how many units of the word before have their rows
        first, stop = times, 0
        for t in range(times):
            work[0, t] = around[_BEFORE, t]
            if work[0, t] + max(bonus, 0.0) + around[_BOUND, t] > best[0] - head_start:
                first, stop = min(first, t), t + 1
        alive[0, 0], alive[0, 1] = first, stop
        while word < len(units) and best[0] < best[1]:
            known, is_alive, least = shared[word], True, best[0] - head_start
            while is_alive and units[word, known] >= 0:
                unit = units[word, known]
                for state in range(states):
                    gain, repeats = bonus if unit and not state else 0.0, states > 1 or not unit
                    depth, column = known * states + state, unit * states + state
                    is_alive = is_alive and _extend(
                        firsts,
                        durations,
                        g1,
                        around,
                        by_column,
                        work,
                        alive,
                        depth,
                        column,
                        longest[column],
                        gain,
                        repeats,
                        not unit,
                        least,
                    )
                known += is_alive
            for other in range(len(barred) if is_alive else 0):
                same = 0
                while same < known and barred[other, same] == units[word, same]:
                    same += 1
                is_alive = is_alive and not (same == known and barred[other, same] < 0)
            if is_alive:
                for t in range(alive[known * states, 0], alive[known * states, 1]):
                    best[0] = max(best[0], work[known * states, t] + around[_AFTER, t] + log_priors[word])
            word += 1
            while word < len(units) and shared[word] > known:
                word += 1


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _extend(
    firsts: Longs,
    durations: Longs,
    g1: Floats2,
    around: Floats2,
    by_column: Floats2,
    work: OutFloats2,
    alive: OutLongs2,
    depth: cython.Py_ssize_t,
    column: cython.Py_ssize_t,
    longest: cython.Py_ssize_t,
    gain: cython.double,
    repeats: cython.bint,
    is_optional: cython.bint,
    least: cython.double,
) -> cython.bint:
    """Make row `depth + 1` of `work` from the one before. Returns whether any of its paths may reach `least`."""
    so_far: cython.double
    score: cython.double
    is_left_out: cython.bint
    times, start, old_stop = work.shape[1], alive[depth, 0], alive[depth, 1]
    first, stop = times, start  # the new row holds values from `first` to `stop`
    while start < old_stop or (repeats and start < stop):
        so_far = work[depth, start] + gain if start < old_stop else -INFINITY
        if repeats and first <= start < stop:
            so_far = max(so_far, work[depth + 1, start])
        if so_far + (around[_BOUND, start] if is_optional else by_column[start, column]) > least:
            for row in range(firsts[start] - is_optional, firsts[start + 1]):
                is_left_out = row < firsts[start]
                end = start if is_left_out else start + durations[row]
                if end - start > longest or end >= times:
                    break
                score = so_far if is_left_out else so_far + g1[row, column]
                if score + around[_BOUND, end] > least:
                    if first == times:
                        first, stop = end, end
                    while first > end:
                        first -= 1
                        work[depth + 1, first] = -INFINITY
                    while stop <= end:
                        work[depth + 1, stop] = -INFINITY
                        stop += 1
                    work[depth + 1, end] = max(work[depth + 1, end], score)
        start += 1
    alive[depth + 1, 0], alive[depth + 1, 1] = first, stop
    return first < times
