"""Best-first and depth-first selection: one queue over the whole utterance, so they wait for its end."""

import numpy as np

from oasis._support.native import kernel
from oasis.errors import UsageError
from oasis.search.compiled.graph import Graph
from oasis.search.compiled.hypotheses import (
    BEATEN,
    DONE,
    NEEDS_ROOM,
    NEEDS_STATES,
    NONE,
    best_different,
    finished,
    joined,
    pop,
    push,
    recombine,
    solution_at,
    stack_size,
    stops_growing,
    with_root,
)
from oasis.search.compiled.settings import checked_columns, longest_of_units, settings_of
from oasis.search.records import Solution, Table, Wanted, room_for
from oasis.search.strategies import Search

_STACK = np.dtype([("best", "f8"), ("selected", "i8"), ("first_row", "i8"), ("stop_row", "i8")], align=True)
_CURSOR = np.dtype([("used", "i8"), ("waiting", "i8")], align=True)
_FIRST_CAPACITY = 1 << 14
_MAX_CAPACITY = 1 << 24  # takes 1.1 GB
_FINISHED, _SOLUTION = -1, -2  # the state of a solution while it waits in the queue, and once it has been selected


class QueueDecoding:
    def __init__(self, graph: Graph, search: Search, wanted: Wanted) -> None:
        self._graph, self._search, self._wanted = graph, search, wanted
        self._tables = [Table(0, 1, np.empty((0, 2), np.int64), np.empty((0, 1), np.float32), np.empty(0, np.float32))]
        self._stacks = np.zeros(1, _STACK)

    def step(self, table: Table) -> None:
        checked_columns(table, self._tables[-1].end)
        self._tables.append(table)

    def end(self) -> list[Solution]:
        table = Table.joined(self._tables[1:] or self._tables)
        capacity = _FIRST_CAPACITY
        with self._graph.lock:
            while (hypotheses := self._run(table, capacity)) is None:
                capacity *= 4
                if capacity > _MAX_CAPACITY:
                    name = type(self._search.selection).__name__
                    raise UsageError(f"{name} needs over {_MAX_CAPACITY:,} hypotheses here; prune harder")
            found = np.flatnonzero(hypotheses["state"] == _SOLUTION)
            scored = list(zip(hypotheses["score"][found].tolist(), found.tolist(), strict=True))
            return best_different(hypotheses, scored, room_for(self._wanted), self._graph)

    def leader(self) -> Solution:
        return solution_at(with_root(1), 0, 0.0, self._graph)

    def alive(self) -> list[int]:
        return self._stacks["selected"][1:].tolist()

    def _run(self, table: Table, capacity: int) -> np.ndarray | None:
        """All hypotheses that were made, or None if they did not fit."""
        graph, settings = self._graph, settings_of(self._search, self._wanted)
        by_start = np.argsort(table.spans[:, 0], kind="stable")
        spans, g1, anti_phone = (column[by_start] for column in checked_columns(table, 0))
        longest = longest_of_units(self._search, table) if table.end else np.ones(1, np.int64)
        scores = spans, g1, anti_phone, longest
        self._stacks = stacks = np.zeros(table.end + 1, _STACK)
        rows = np.searchsorted(spans[:, 0], np.arange(table.end + 2))
        stacks["best"], stacks["first_row"], stacks["stop_row"] = -np.inf, rows[:-1], rows[1:]
        hypotheses = with_root(capacity)
        heap = np.zeros(capacity, np.int32)
        heads = np.full(2 * capacity, NONE, np.int32)
        cursor = np.array([(1, 1)], _CURSOR)
        work = hypotheses, heap, heads, stacks, cursor
        while True:
            if table.end:
                graph.check_units(g1.shape[1])
            need = _run_queue(settings, *scores, graph.states, graph.arcs, *work)
            if need != NEEDS_STATES:
                return hypotheses[: cursor["used"][0]] if need == DONE else None
            graph.expand([int(hypotheses["state"][heap[0]])])


@kernel
def _run_queue(
    all_settings: np.ndarray,
    spans: np.ndarray,
    g1: np.ndarray,
    anti_phone: np.ndarray,
    longest: np.ndarray,
    states: np.ndarray,
    arcs: np.ndarray,
    hypotheses: np.ndarray,
    heap: np.ndarray,
    heads: np.ndarray,
    stacks: np.ndarray,
    cursors: np.ndarray,
) -> int:
    """`heads` is a hash table from an end time and a state to their rivals. Its size is a power of two."""
    settings, cursor = all_settings[0], cursors[0]
    deepest_first = settings.depth_first != 0
    while cursor.waiting:
        index = heap[0]
        prefix = hypotheses[index]
        stack = stacks[prefix.time]
        is_last = prefix.time == len(stacks) - 1
        is_pruned = prefix.score < stack.best - settings.beam or stack.selected >= stack_size(settings, prefix.time)
        is_kept = prefix.state >= 0 and not prefix.merged and (index == 0 or not is_pruned)
        if is_kept and not is_last and states[prefix.state].first < 0:
            return NEEDS_STATES
        pop(heap, cursor.waiting, hypotheses, deepest_first)
        cursor.waiting -= 1
        if prefix.state == _FINISHED:
            prefix.state = _SOLUTION
            if settings.first_only:
                break
        if not is_kept:
            continue

        stack.selected += 1
        state = states[prefix.state]
        if cursor.used + (stack.stop_row - stack.first_row) * (state.stop - state.first) >= len(hypotheses):
            return NEEDS_ROOM
        if is_last and state.final > -np.inf:
            hypotheses[cursor.used] = prefix
            whole = hypotheses[cursor.used]
            whole.score = finished(settings, prefix.score, prefix.time, prefix.units, state.final)
            whole.state = _FINISHED
            push(heap, cursor.waiting, hypotheses, cursor.used, deepest_first)
            cursor.used, cursor.waiting = cursor.used + 1, cursor.waiting + 1
        for row in range(stack.first_row, stack.stop_row):
            end = spans[row, 1]
            later = stacks[end]
            is_full = later.selected >= stack_size(settings, end)
            for number in range(state.first, state.first if is_full else state.stop):
                arc = arcs[number]
                fit = float(g1[row, arc.unit])
                score = joined(settings, prefix, end, fit, arc)
                if (
                    not score >= later.best - settings.beam
                    or fit < settings.floor
                    or end - prefix.time > longest[arc.unit]
                ):
                    continue
                slot = (((end * 1000003 + arc.target) * 6364136223846793005) >> 32) & (len(heads) - 1)
                while heads[slot] != NONE and (
                    hypotheses[heads[slot]].time != end or hypotheses[heads[slot]].state != arc.target
                ):
                    slot = (slot + 1) & (len(heads) - 1)
                if recombine(settings, hypotheses, cursor.used, heads[slot], prefix, arc, score) != BEATEN:
                    new = hypotheses[cursor.used]
                    new.time, new.parent, new.arc, new.g1 = end, index, number, fit
                    heads[slot] = cursor.used
                    later.best = max(later.best, score)
                    push(heap, cursor.waiting, hypotheses, cursor.used, deepest_first)
                    cursor.used, cursor.waiting = cursor.used + 1, cursor.waiting + 1
            if stops_growing(settings, end - prefix.time, anti_phone[row]):
                break
    return DONE
