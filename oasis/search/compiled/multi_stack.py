"""Multi-stack selection, a frame at a time.

The plain decoder pushes each hypothesis forward to every end time. Here each end time pulls from the stacks before
it. The stacks are the same, but each is whole at once, so the beam drops most extensions before they are stored.
"""

import numpy as np

from oasis.search.compiled import kernels
from oasis.search.compiled.graph import Graph, with_room
from oasis.search.compiled.hypotheses import (
    DONE,
    HYPOTHESIS,
    NEEDS_LINKS,
    NEEDS_STATES,
    NONE,
    best_different,
    solution_at,
    with_root,
)
from oasis.search.compiled.settings import checked_columns, longest_of_units, settings_of
from oasis.search.language import State
from oasis.search.lattice.links import LINK, Ending, LanguageArc, StateLattice, pruned
from oasis.search.records import Solution, Table, Wanted, room_for
from oasis.search.strategies import Search

# A stack is the rows [first, stop) of the hypotheses, best first. In a lattice they are the nodes from `node` on.
_STACK = np.dtype([(name, "i8") for name in ("first", "stop", "stopped", "node")], align=True)
_CURSOR = np.dtype([(name, "i8") for name in ("time", "row", "used", "nodes", "links")], align=True)
_FIRST_CAPACITY = 1 << 14


class MultiStackDecoding:
    def __init__(self, graph: Graph, search: Search, wanted: Wanted, lattice_beam: float | None = None) -> None:
        self._graph, self._search, self._wanted = graph, search, wanted
        self._settings = settings_of(search, wanted)
        self._hypotheses = with_root(_FIRST_CAPACITY)
        self._cursor = np.array([(0, 0, 1, 1, 0)], _CURSOR)
        self._stacks = np.array([(0, 1, 0, 0)], _STACK)  # a ring of the latest, indexed by time
        self._fresh = np.empty(_FIRST_CAPACITY // 8, HYPOTHESIS)  # the stack that is being made
        self._heap = np.empty(len(self._fresh), np.int32)
        self._heads = np.empty(0, np.int32)  # for each state, its rivals in `_fresh`
        self._longest = np.empty(0, np.int64)  # frames, for each unit
        self._alive: list[np.ndarray] = []
        self._links = np.empty(0 if lattice_beam is None else _FIRST_CAPACITY, LINK)
        self._lattice_beam = float(lattice_beam or 0)

    def step(self, table: Table) -> None:
        graph, time = self._graph, int(self._cursor["time"][0])
        columns = checked_columns(table, time)
        if time == 0:
            self._longest = longest_of_units(self._search, table)
            self._stacks = np.zeros(table.longest + 1, _STACK)
            self._stacks[0] = (0, 1, 0, 0)
        elif table.longest != len(self._stacks) - 1 or table.g1.shape[1] != len(self._longest):
            raise ValueError("every table of an utterance must have the same `longest` and the same units")
        self._alive.append(np.zeros(table.end - time, np.int32))
        self._cursor["row"] = 0
        with graph.lock:
            while True:
                graph.check_units(table.g1.shape[1])
                if len(self._heads) < len(graph.states):
                    self._heads = np.full(len(graph.states), NONE, np.int32)
                language = graph.states, graph.arcs, graph.likeliest
                work = self._hypotheses, self._stacks, self._fresh, self._heap, self._heads, self._cursor
                kept = self._alive[-1], self._links, self._lattice_beam
                need = kernels.advance(self._settings, *columns, self._longest, table.end, *language, *work, *kept)
                if need == DONE:
                    return
                if need == NEEDS_STATES:
                    states = self._hypotheses["state"][self._latest()]
                    graph.expand(states[graph.states["first"][states] < 0].tolist())
                elif need == NEEDS_LINKS:
                    self._prune_links()
                else:
                    self._make_room()

    def end(self) -> list[Solution]:
        with self._graph.lock:
            scored = [(score, index) for index, (score, _) in self._endings().items()]
            return best_different(self._hypotheses, scored, room_for(self._wanted), self._graph)

    def lattice(self) -> StateLattice:
        time, _, _, n_nodes, n_links = self._cursor[0].item()
        links, graph = self._links[:n_links], self._graph
        to_node = n_nodes - self._latest().stop
        with graph.lock:
            numbers = np.unique(links["arc"])
            arcs = {
                number: LanguageArc(unit, log_probability, graph.labels_of_arcs[number], bool(penalised))
                for number, (log_probability, _, unit, _, penalised) in zip(
                    numbers.tolist(), graph.arcs[numbers].tolist(), strict=True
                )
            }
            endings = {index + to_node: ending for index, ending in self._endings().items()}
        return StateLattice(links, arcs, endings, self._search.g2, time, n_nodes)  # type: ignore[arg-type]

    def leader(self, since: int = 0) -> Solution:
        """since: leave out the segments that end by this frame."""
        index = self._leading()
        with self._graph.lock:
            return solution_at(self._hypotheses, index, self._hypotheses["score"][index], self._graph, since)

    def states_within(self, beam: float) -> list[State]:
        """Those of the latest hypotheses that are so near to the best."""
        rows = self._hypotheses[self._latest()]
        near = rows["state"][rows["score"] >= rows["score"][:1] - beam]
        return list(map(self._graph.language_state, near.tolist()))

    def alive(self) -> list[int]:
        return [count for block in self._alive for count in block.tolist()]

    def _endings(self) -> dict[int, Ending]:
        """By index, the latest hypotheses whose sentences are whole."""
        latest = self._latest()
        found = kernels.endings(self._settings, self._hypotheses[latest], self._graph.states)
        return {latest.start + index: Ending(score, final) for index, score, final in found}

    def _leading(self) -> int:
        latest = self._latest()
        if latest.start < latest.stop:
            return latest.start
        times = self._hypotheses["time"][: self._cursor["used"][0]]  # take the best of the last stack that is not empty
        return int(np.searchsorted(times, times[-1]))

    def _latest(self) -> slice:
        first, stop, _, _ = self._stacks[self._cursor["time"][0] % len(self._stacks)].item()
        return slice(first, stop)

    def _prune_links(self) -> None:
        """Keep those that lead near enough to a stack that may still grow."""
        _, _, _, n_nodes, n_links = self._cursor[0].item()
        later_loss = np.full(n_nodes, np.inf)
        later_loss[self._stacks["node"].min() :] = 0
        kept = pruned(self._links[:n_links], later_loss, self._lattice_beam)
        self._links = with_room(self._links, max(2 * len(kept), len(kept) + len(self._links) - n_links + 1))
        self._links[: len(kept)], self._cursor["links"] = kept, len(kept)

    def _make_room(self) -> None:
        """Garbage-collect dead ends, so that memory follows the live paths and not the length of the audio."""
        used = int(self._cursor["used"][0])
        if used + len(self._fresh) <= len(self._hypotheses):
            self._fresh = np.empty(2 * len(self._fresh), HYPOTHESIS)
            self._heap = np.empty(len(self._fresh), np.int32)
            return
        self._cursor["used"] = used = kernels.compact(
            self._hypotheses, used, self._stacks, np.zeros(used + 1, np.int32)
        )
        if 3 * (used + len(self._fresh)) > len(self._hypotheses):
            longer = np.empty(4 * (used + len(self._fresh)), HYPOTHESIS)
            longer[:used] = self._hypotheses[:used]
            self._hypotheses = longer
