"""The inner loops of the compiled decoders. They do not check their indexes."""

import cython
from cython import address
from cython.cimports.libc.math import INFINITY, pow
from cython.cimports.oasis._support.arrays import Floats, Floats2, Longs, Longs2, OutBytes, OutDoubles, OutInts
from cython.cimports.oasis.search.compiled.rows import (
    BEATEN,
    DONE,
    FINISHED,
    NEEDS_LINKS,
    NEEDS_ROOM,
    NEEDS_STATES,
    NONE,
    SOLUTION,
    Arcs,
    AtArc,
    AtHypothesis,
    AtInt,
    AtSettings,
    AtStack,
    Hypotheses,
    Links,
    OneCursor,
    OneQueueCursor,
    OneSettings,
    QueueStacks,
    Stacks,
    States,
)

from oasis.search.records import Segment

_MIXING = cython.declare(cython.ulonglong, 6364136223846793005)
_SPREADING = cython.declare(cython.ulonglong, 1442695040888963407)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _joined(
    settings: AtSettings, prefix: AtHypothesis, end: cython.Py_ssize_t, g1: cython.double, arc: AtArc
) -> cython.double:
    """g2, as in `aggregation.py`."""
    language = settings.exponent * arc.log_probability - settings.penalty * arc.penalised
    if not (settings.by_segments or settings.by_frames):
        return prefix.score + g1 + language
    if settings.by_segments:
        return (prefix.score * max(prefix.units, 1) + g1 + language) / max(prefix.units + arc.penalised, 1)
    return (prefix.score * prefix.time + (end - prefix.time) * g1 + language) / end


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _finished(settings: AtSettings, hypothesis: AtHypothesis, log_probability: cython.double) -> cython.double:
    length = hypothesis.units if settings.by_segments else hypothesis.time if settings.by_frames else 1
    return hypothesis.score + settings.exponent * log_probability / max(length, 1)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _stack_size(settings: AtSettings, time: cython.Py_ssize_t) -> cython.double:
    return min(settings.size, max(settings.least_size, settings.first_size * pow(settings.shrinking, time)))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _stops_growing(settings: AtSettings, duration: cython.Py_ssize_t, anti_phone: cython.double) -> cython.bint:
    return duration >= settings.anti_phone_shortest and anti_phone < settings.anti_phone_floor


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _recombine(
    settings: AtSettings,
    pool: AtHypothesis,
    free: cython.Py_ssize_t,
    head: cython.Py_ssize_t,
    prefix: AtHypothesis,
    arc: AtArc,
    score: cython.double,
) -> cython.Py_ssize_t:
    """Recombine an extension with the rivals listed from `head`. Returns `free`, the row it now has, or BEATEN."""
    weakest: cython.Py_ssize_t
    before_weakest: cython.Py_ssize_t
    before: cython.Py_ssize_t
    at: cython.Py_ssize_t
    count: cython.longlong
    labels, units = prefix.labels, prefix.units + arc.penalised
    if arc.label:
        labels = (labels ^ (labels >> 29)) * _MIXING + arc.label * _SPREADING
    weakest, before_weakest = NONE, NONE
    at, before = head, NONE
    count = 0
    while at != NONE:
        if not settings.by_segments or pool[at].units == units:
            count += 1
            if pool[at].labels == labels:
                weakest, before_weakest = at, before
                count = settings.room  # only one with the same labels survives, however much room there is
                break
            if weakest == NONE or pool[at].score < pool[weakest].score:
                weakest, before_weakest = at, before
        at, before = pool[at].rival, at
    if count >= settings.room:
        if pool[weakest].score >= score:
            return BEATEN
        pool[weakest].merged = 1
        if before_weakest == NONE:
            head = pool[weakest].rival
        else:
            pool[before_weakest].rival = pool[weakest].rival
    new = address(pool[free])
    new.score = score
    new.labels = labels
    new.state = arc.target
    new.depth = prefix.depth + 1
    new.units = units
    new.rival = head
    new.merged = 0
    return free


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _precedes(
    pool: AtHypothesis, one: cython.Py_ssize_t, other: cython.Py_ssize_t, deepest_first: cython.bint
) -> cython.bint:
    if deepest_first and pool[one].depth != pool[other].depth:
        return pool[one].depth > pool[other].depth
    return pool[one].score > pool[other].score or (pool[one].score == pool[other].score and one < other)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _push(
    heap: AtInt, size: cython.Py_ssize_t, pool: AtHypothesis, index: cython.Py_ssize_t, deepest_first: cython.bint
) -> cython.void:
    """Add to a heap that holds `size` indexes into `pool`."""
    while size and _precedes(pool, index, heap[(size - 1) >> 1], deepest_first):
        heap[size] = heap[(size - 1) >> 1]
        size = (size - 1) >> 1
    heap[size] = index


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _pop(heap: AtInt, size: cython.Py_ssize_t, pool: AtHypothesis, deepest_first: cython.bint) -> cython.Py_ssize_t:
    top, last = heap[0], heap[size - 1]
    at, child = 0, 1
    while child < size - 1:
        if child + 1 < size - 1 and _precedes(pool, heap[child + 1], heap[child], deepest_first):
            child += 1
        if not _precedes(pool, heap[child], last, deepest_first):
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = last
    return top


@cython.ccall
def advance(
    all_settings: OneSettings,
    spans: Longs2,
    g1: Floats2,
    anti_phone: Floats,
    longest: Longs,
    last: cython.Py_ssize_t,
    states: States,
    arcs: Arcs,
    likeliest: cython.double,
    hypotheses: Hypotheses,
    stacks: Stacks,
    fresh: Hypotheses,
    heap: OutInts,
    heads: OutInts,
    cursors: OneCursor,
    alive: OutInts,
    links: Links,
    lattice_beam: cython.double,
) -> cython.int:
    """Make the stacks up to time `last`. It may return early for something it needs, and then goes on from there.

    links: empty unless a lattice is kept.
    """
    stack: AtStack
    prefix: AtHypothesis
    is_bounded: cython.bint
    highest: cython.float
    with cython.nogil:
        settings, cursor = address(all_settings[0]), address(cursors[0])
        pool, queue = address(fresh[0]), address(heap[0])
        is_bounded = not (settings.by_segments or settings.by_frames) and settings.exponent >= 0
        most_gain = settings.exponent * likeliest + max(0.0, -settings.penalty) + 1e-6 if is_bounded else INFINITY
        while cursor.time < last:
            latest, end = stacks[cursor.time % len(stacks)], cursor.time + 1
            for index in range(latest.first, latest.stop):
                if states[hypotheses[index].state].first < 0:
                    return NEEDS_STATES
            if cursor.used + len(fresh) > len(hypotheses):
                return NEEDS_ROOM

            row = cursor.row
            count = 0
            best = _best_of_leaders(settings, spans, g1, longest, row, end, states, arcs, hypotheses, stacks)
            while row < len(spans) and spans[row, 1] == end:
                stack, duration = address(stacks[spans[row, 0] % len(stacks)]), end - spans[row, 0]
                highest = g1[row, 0]
                for unit in range(g1.shape[1]):
                    highest = max(highest, g1[row, unit])
                for index in range(stack.first, stack.first if stack.stopped else stack.stop):
                    prefix = address(hypotheses[index])
                    if prefix.score + highest + most_gain < best - settings.beam:
                        break
                    state = states[prefix.state]
                    for number in range(state.first, state.stop):
                        arc = address(arcs[number])
                        fit = g1[row, arc.unit]
                        score = _joined(settings, prefix, end, fit, arc)
                        if not score >= best - settings.beam or fit < settings.floor or duration > longest[arc.unit]:
                            continue
                        if count >= len(fresh):
                            continue
                        if _recombine(settings, pool, count, heads[arc.target], prefix, arc, score) != BEATEN:
                            new = address(fresh[count])
                            new.time, new.parent, new.arc, new.g1 = end, index, number, fit
                            heads[arc.target] = count
                            best = max(best, score)
                            count += 1
                row += 1

            waiting = 0
            for index in range(count):
                heads[fresh[index].state] = NONE
                if not fresh[index].merged and fresh[index].score >= best - settings.beam:
                    _push(queue, waiting, pool, index, False)
                    waiting += 1
            if count == len(fresh):
                return NEEDS_ROOM
            stack, size = address(stacks[end % len(stacks)]), _stack_size(settings, end)
            stack.first, stack.stop, stack.stopped, stack.node = cursor.used, cursor.used, 0, cursor.nodes
            while waiting and stack.stop - stack.first < size:
                hypotheses[stack.stop] = fresh[_pop(queue, waiting, pool, False)]
                stack.stop += 1
                waiting -= 1
            if len(links):
                for index in range(stack.first, stack.stop):
                    heads[hypotheses[index].state] = index
                n_links = cursor.links
                for done in range(cursor.row, row):
                    n_links = _link(
                        settings,
                        spans,
                        g1,
                        longest,
                        done,
                        states,
                        arcs,
                        hypotheses,
                        stacks,
                        heads,
                        best - settings.beam,
                        lattice_beam,
                        links,
                        n_links,
                    )
                for index in range(stack.first, stack.stop):
                    heads[hypotheses[index].state] = NONE
                if n_links == len(links):
                    return NEEDS_LINKS
                cursor.links = n_links
            for done in range(cursor.row, row):
                if _stops_growing(settings, end - spans[done, 0], anti_phone[done]):
                    stacks[spans[done, 0] % len(stacks)].stopped = 1
            alive[len(alive) - 1 - (last - end)] = stack.stop - stack.first
            cursor.time, cursor.row, cursor.used = end, row, stack.stop
            cursor.nodes += stack.stop - stack.first
    return DONE


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _best_of_leaders(
    settings: AtSettings,
    spans: Longs2,
    g1: Floats2,
    longest: Longs,
    row: cython.Py_ssize_t,
    end: cython.Py_ssize_t,
    states: States,
    arcs: Arcs,
    hypotheses: Hypotheses,
    stacks: Stacks,
) -> cython.double:
    """The best extension of any stack's first hypothesis. It lets the beam bite from the first extension on."""
    prefix: AtHypothesis
    best: cython.double
    best = -INFINITY
    while row < len(spans) and spans[row, 1] == end:
        stack = stacks[spans[row, 0] % len(stacks)]
        if stack.first < stack.stop and not stack.stopped:
            prefix = address(hypotheses[stack.first])
            state = states[prefix.state]
            for number in range(state.first, state.stop):
                arc = address(arcs[number])
                fit = g1[row, arc.unit]
                if fit >= settings.floor and end - spans[row, 0] <= longest[arc.unit]:
                    best = max(best, _joined(settings, prefix, end, fit, arc))
        row += 1
    return best


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _link(
    settings: AtSettings,
    spans: Longs2,
    g1: Floats2,
    longest: Longs,
    row: cython.Py_ssize_t,
    states: States,
    arcs: Arcs,
    hypotheses: Hypotheses,
    stacks: Stacks,
    heads: OutInts,
    least: cython.double,
    lattice_beam: cython.double,
    links: Links,
    count: cython.Py_ssize_t,
) -> cython.Py_ssize_t:
    """Add the extensions over one span that reached the new stack, whose rows `heads` gives. Returns the new count."""
    prefix: AtHypothesis
    start, end = spans[row, 0], spans[row, 1]
    before, after = stacks[start % len(stacks)], stacks[end % len(stacks)]
    for index in range(before.first, before.first if before.stopped else before.stop):
        prefix = address(hypotheses[index])
        state = states[prefix.state]
        for number in range(state.first, state.stop):
            arc = address(arcs[number])
            fit, winner = g1[row, arc.unit], heads[arc.target]
            if winner == NONE or fit < settings.floor or end - start > longest[arc.unit] or count == len(links):
                continue
            score = _joined(settings, prefix, end, fit, arc)
            if score >= least and hypotheses[winner].score - score <= lattice_beam:
                link = address(links[count])
                link.source, link.target = before.node + index - before.first, after.node + winner - after.first
                link.arc, link.start, link.end = number, start, end
                link.g1, link.loss = fit, hypotheses[winner].score - score
                count += 1
    return count


@cython.ccall
def compact(hypotheses: Hypotheses, used: cython.Py_ssize_t, stacks: Stacks, moved: OutInts) -> cython.Py_ssize_t:
    """Keep the stacks in the ring and their ancestors. Returns how many that is.

    `moved` first marks the rows to keep, and then holds their new indexes.
    """
    with cython.nogil:
        moved[0] = 1
        for at in range(len(stacks)):
            for index in range(stacks[at].first, stacks[at].stop):
                moved[index] = 1
        for index in range(used - 1, 0, -1):
            if moved[index]:
                moved[hypotheses[index].parent] = 1
        kept = 0
        for index in range(used):
            is_kept, moved[index] = moved[index], kept
            if is_kept:
                hypotheses[kept] = hypotheses[index]
                if index:
                    hypotheses[kept].parent = moved[hypotheses[kept].parent]
                kept += 1
        moved[used] = kept
        for at in range(len(stacks)):
            stacks[at].first, stacks[at].stop = moved[stacks[at].first], moved[stacks[at].stop]
    return kept


@cython.ccall
def run_queue(
    all_settings: OneSettings,
    spans: Longs2,
    g1: Floats2,
    anti_phone: Floats,
    longest: Longs,
    states: States,
    arcs: Arcs,
    hypotheses: Hypotheses,
    heap: OutInts,
    heads: OutInts,
    stacks: QueueStacks,
    cursors: OneQueueCursor,
) -> cython.int:
    """`heads` is a hash table from an end time and a state to their rivals. Its size is a power of two."""
    prefix: AtHypothesis
    deepest_first: cython.bint
    is_last: cython.bint
    is_pruned: cython.bint
    is_kept: cython.bint
    is_full: cython.bint
    slot: cython.Py_ssize_t
    with cython.nogil:
        settings, cursor = address(all_settings[0]), address(cursors[0])
        pool, queue = address(hypotheses[0]), address(heap[0])
        deepest_first = settings.depth_first != 0
        while cursor.waiting:
            index = heap[0]
            prefix = address(hypotheses[index])
            stack = address(stacks[prefix.time])
            is_last = prefix.time == len(stacks) - 1
            is_pruned = prefix.score < stack.best - settings.beam or stack.selected >= _stack_size(
                settings, prefix.time
            )
            is_kept = prefix.state >= 0 and not prefix.merged and (index == 0 or not is_pruned)
            if is_kept and not is_last and states[prefix.state].first < 0:
                return NEEDS_STATES
            _pop(queue, cursor.waiting, pool, deepest_first)
            cursor.waiting -= 1
            if prefix.state == FINISHED:
                prefix.state = SOLUTION
                if settings.first_only:
                    break
            if not is_kept:
                continue

            stack.selected += 1
            state = states[prefix.state]
            if cursor.used + (stack.stop_row - stack.first_row) * (state.stop - state.first) >= len(hypotheses):
                return NEEDS_ROOM
            if is_last and state.final > -INFINITY:
                hypotheses[cursor.used] = prefix[0]
                whole = address(hypotheses[cursor.used])
                whole.score = _finished(settings, prefix, state.final)
                whole.state = FINISHED
                _push(queue, cursor.waiting, pool, cursor.used, deepest_first)
                cursor.used, cursor.waiting = cursor.used + 1, cursor.waiting + 1
            for row in range(stack.first_row, stack.stop_row):
                end = spans[row, 1]
                later = address(stacks[end])
                is_full = later.selected >= _stack_size(settings, end)
                for number in range(state.first, state.first if is_full else state.stop):
                    arc = address(arcs[number])
                    fit = g1[row, arc.unit]
                    score = _joined(settings, prefix, end, fit, arc)
                    if (
                        not score >= later.best - settings.beam
                        or fit < settings.floor
                        or end - prefix.time > longest[arc.unit]
                    ):
                        continue
                    slot = (((end * 1000003 + arc.target) * _MIXING) >> 32) & (len(heads) - 1)
                    while heads[slot] != NONE and (
                        hypotheses[heads[slot]].time != end or hypotheses[heads[slot]].state != arc.target
                    ):
                        slot = (slot + 1) & (len(heads) - 1)
                    if _recombine(settings, pool, cursor.used, heads[slot], prefix, arc, score) != BEATEN:
                        new = address(hypotheses[cursor.used])
                        new.time, new.parent, new.arc, new.g1 = end, index, number, fit
                        heads[slot] = cursor.used
                        later.best = max(later.best, score)
                        _push(queue, cursor.waiting, pool, cursor.used, deepest_first)
                        cursor.used, cursor.waiting = cursor.used + 1, cursor.waiting + 1
                if _stops_growing(settings, end - prefix.time, anti_phone[row]):
                    break
    return DONE


def endings(all_settings: OneSettings, hypotheses: Hypotheses, states: States) -> list[tuple[int, float, float]]:
    """Those whose sentences are whole, each as its index, its final score and the log probability of ending."""
    found = []
    for index in range(len(hypotheses)):
        final = states[hypotheses[index].state].final
        if final > -INFINITY:
            found.append((index, _finished(address(all_settings[0]), address(hypotheses[index]), final), final))
    return found


def trace_back(hypotheses: Hypotheses, index: cython.Py_ssize_t, arcs: Arcs, labels: list, since: cython.int) -> tuple:
    """The segments of a path that end after a frame, in order and with repeats joined."""
    segments, end, g1, log_probability = [], hypotheses[index].time, 0.0, 0.0
    while hypotheses[index].parent != NONE and hypotheses[index].time > since:
        number, g1, index = hypotheses[index].arc, g1 + hypotheses[index].g1, hypotheses[index].parent
        arc, before = arcs[number], hypotheses[index]
        log_probability += arc.log_probability
        goes_on = before.parent != NONE and before.time > since and arcs[before.arc].unit == arc.unit
        if not goes_on or arc.penalised or arc.label:
            segments.append(
                Segment(arc.unit, before.time, end, g1, log_probability, labels[number], arc.penalised != 0)
            )
            end, g1, log_probability = before.time, 0.0, 0.0
    return tuple(segments[::-1])


@cython.ccall
def spans_fit(
    spans: Longs2, after: cython.Py_ssize_t, last: cython.Py_ssize_t, longest: cython.Py_ssize_t
) -> cython.bint:
    with cython.nogil:
        earliest = after + 1
        for row in range(len(spans)):
            start, end = spans[row, 0], spans[row, 1]
            if not (0 <= start < end <= last and end - start <= longest and end >= earliest):
                return False
            earliest = end
    return True


def mark_backwards(links: Links, later_loss: OutDoubles, beam: cython.double, is_kept: OutBytes) -> None:
    with cython.nogil:
        for index in range(len(links) - 1, -1, -1):
            link = links[index]
            loss = link.loss + later_loss[link.target]
            if loss <= beam:
                is_kept[index] = True
                later_loss[link.source] = min(later_loss[link.source], loss)
