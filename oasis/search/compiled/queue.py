"""Best-first and depth-first selection: one queue over the whole utterance, so they wait for its end."""

import numpy as np

from oasis.errors import UsageError
from oasis.search.compiled import kernels
from oasis.search.compiled.graph import Graph
from oasis.search.compiled.hypotheses import (
    DONE,
    NEEDS_STATES,
    NONE,
    SOLUTION,
    best_different,
    solution_at,
    with_root,
)
from oasis.search.compiled.settings import checked_columns, longest_of_units, settings_of
from oasis.search.records import Solution, Table, Wanted, room_for
from oasis.search.strategies import Search

_STACK = np.dtype([("best", "f8"), ("selected", "i8"), ("first_row", "i8"), ("stop_row", "i8")], align=True)
_CURSOR = np.dtype([("used", "i8"), ("waiting", "i8")], align=True)
_FIRST_CAPACITY = 1 << 14
_MAX_CAPACITY = 1 << 24  # takes 1.1 GB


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
            found = np.flatnonzero(hypotheses["state"] == SOLUTION)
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
            need = kernels.run_queue(settings, *scores, graph.states, graph.arcs, *work)
            if need != NEEDS_STATES:
                return hypotheses[: cursor["used"][0]] if need == DONE else None
            graph.expand([int(hypotheses["state"][heap[0]])])
