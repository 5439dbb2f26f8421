"""Multi-stack selection, a frame at a time.

The plain decoder pushes each hypothesis forward to every end time. Here each end time pulls from the stacks before
it. The stacks are the same, but each is whole at once, so the beam drops most extensions before they are stored.
"""

from typing import Any

import numpy as np

from oasis._support.native import helper, kernel
from oasis.search.compiled.graph import Graph, with_room
from oasis.search.compiled.hypotheses import (
    BEATEN,
    DONE,
    HYPOTHESIS,
    NEEDS_LINKS,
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
    traced,
    with_root,
)
from oasis.search.compiled.settings import PRODUCT, Settings, checked_columns, longest_of_units, settings_of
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
                need = _advance(self._settings, *columns, self._longest, table.end, *language, *work, *kept)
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

    def labels(self, since: int) -> list[str | None]:
        """Those of the leader's segments, which are quicker to tell than the segments themselves."""
        with self._graph.lock:
            arcs = traced(self._hypotheses, self._leading(), self._graph, since)["arc"].tolist()
            return [self._graph.labels_of_arcs[arc] for arc in arcs]

    def states_within(self, beam: float) -> list[State]:
        """Those of the latest hypotheses that are so near to the best."""
        rows = self._hypotheses[self._latest()]
        near = rows["state"][rows["score"] >= rows["score"][:1] - beam]
        return list(map(self._graph.language_state, near.tolist()))

    def alive(self) -> list[int]:
        return [count for block in self._alive for count in block.tolist()]

    def _endings(self) -> dict[int, Ending]:
        """By index, the latest hypotheses whose sentences are whole."""
        latest, settings = self._latest(), Settings(*self._settings[0].item())
        rows = self._hypotheses[latest]
        endings = self._graph.states["final"][rows["state"]]
        columns = (column.tolist() for column in (rows["score"], rows["time"], rows["units"], endings))
        return {
            index: Ending(finished(settings, *row), row[-1])
            for index, row in enumerate(zip(*columns, strict=True), latest.start)
            if row[-1] > -np.inf
        }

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
        self._cursor["used"] = used = _compact(self._hypotheses, used, self._stacks, np.zeros(used + 1, np.int32))
        if 3 * (used + len(self._fresh)) > len(self._hypotheses):
            longer = np.empty(4 * (used + len(self._fresh)), HYPOTHESIS)
            longer[:used] = self._hypotheses[:used]
            self._hypotheses = longer


@kernel
def _advance(
    all_settings: np.ndarray,
    spans: np.ndarray,
    g1: np.ndarray,
    anti_phone: np.ndarray,
    longest: np.ndarray,
    last: int,
    states: np.ndarray,
    arcs: np.ndarray,
    likeliest: float,
    hypotheses: np.ndarray,
    stacks: np.ndarray,
    fresh: np.ndarray,
    heap: np.ndarray,
    heads: np.ndarray,
    cursors: np.ndarray,
    alive: np.ndarray,
    links: np.ndarray,
    lattice_beam: float,
) -> int:
    """Make the stacks up to time `last`. It may return early for something it needs, and then goes on from there.

    links: empty unless a lattice is kept.
    """
    settings, cursor = all_settings[0], cursors[0]
    is_bounded = settings.g2 == PRODUCT and settings.exponent >= 0
    most_gain = settings.exponent * likeliest + max(0.0, -settings.penalty) + 1e-6 if is_bounded else np.inf
    while cursor.time < last:
        latest, end = stacks[cursor.time % len(stacks)], cursor.time + 1
        for index in range(latest.first, latest.stop):
            if states[hypotheses[index].state].first < 0:
                return NEEDS_STATES
        if cursor.used + len(fresh) > len(hypotheses):
            return NEEDS_ROOM

        row = cursor.row
        count = 0
        best = _best_of_leaders(settings, (spans, g1, longest), row, end, states, arcs, hypotheses, stacks)
        while row < len(spans) and spans[row, 1] == end:
            stack, duration = stacks[spans[row, 0] % len(stacks)], end - spans[row, 0]
            highest = g1[row, 0]
            for unit in range(g1.shape[1]):
                highest = max(highest, g1[row, unit])
            for index in range(stack.first, stack.first if stack.stopped else stack.stop):
                prefix = hypotheses[index]
                if prefix.score + highest + most_gain < best - settings.beam:
                    break
                for number in range(states[prefix.state].first, states[prefix.state].stop):
                    arc = arcs[number]
                    fit = float(g1[row, arc.unit])
                    score = joined(settings, prefix, end, fit, arc)
                    if not score >= best - settings.beam or fit < settings.floor or duration > longest[arc.unit]:
                        continue
                    if count >= len(fresh):
                        continue
                    if recombine(settings, fresh, count, heads[arc.target], prefix, arc, score) != BEATEN:
                        new = fresh[count]
                        new.time, new.parent, new.arc, new.g1 = end, index, number, fit
                        heads[arc.target] = count
                        best = max(best, score)
                        count += 1
            row += 1

        waiting = 0
        for index in range(count):
            heads[fresh[index].state] = NONE
            if not fresh[index].merged and fresh[index].score >= best - settings.beam:
                push(heap, waiting, fresh, index, False)
                waiting += 1
        if count == len(fresh):
            return NEEDS_ROOM
        stack, size = stacks[end % len(stacks)], stack_size(settings, end)
        stack.first, stack.stop, stack.stopped, stack.node = cursor.used, cursor.used, 0, cursor.nodes
        while waiting and stack.stop - stack.first < size:
            hypotheses[stack.stop] = fresh[pop(heap, waiting, fresh, False)]
            stack.stop += 1
            waiting -= 1
        if len(links):
            for index in range(stack.first, stack.stop):
                heads[hypotheses[index].state] = index
            n_links = cursor.links
            for done in range(cursor.row, row):
                span = spans[done, 0], end, done, g1, longest
                search = settings, states, arcs, hypotheses, stacks, heads
                n_links = _link(span, search, best - settings.beam, lattice_beam, links, n_links)
            for index in range(stack.first, stack.stop):
                heads[hypotheses[index].state] = NONE
            if n_links == len(links):
                return NEEDS_LINKS
            cursor.links = n_links
        for done in range(cursor.row, row):
            if stops_growing(settings, end - spans[done, 0], anti_phone[done]):
                stacks[spans[done, 0] % len(stacks)].stopped = 1
        alive[len(alive) - 1 - (last - end)] = stack.stop - stack.first
        cursor.time, cursor.row, cursor.used = end, row, stack.stop
        cursor.nodes += stack.stop - stack.first
    return DONE


@helper
def _best_of_leaders(
    settings: Any,
    table: Any,
    row: int,
    end: int,
    states: np.ndarray,
    arcs: np.ndarray,
    hypotheses: np.ndarray,
    stacks: np.ndarray,
) -> float:
    """The best extension of any stack's first hypothesis. It lets the beam bite from the first extension on."""
    spans, g1, longest = table
    best = -np.inf
    while row < len(spans) and spans[row, 1] == end:
        stack = stacks[spans[row, 0] % len(stacks)]
        if stack.first < stack.stop and not stack.stopped:
            prefix = hypotheses[stack.first]
            for number in range(states[prefix.state].first, states[prefix.state].stop):
                arc = arcs[number]
                fit = float(g1[row, arc.unit])
                if fit >= settings.floor and end - spans[row, 0] <= longest[arc.unit]:
                    best = max(best, joined(settings, prefix, end, fit, arc))
        row += 1
    return best


@helper
def _link(span: Any, search: Any, least: float, lattice_beam: float, links: np.ndarray, count: int) -> int:
    """Add the extensions over one span that reached the new stack, whose rows `heads` gives. Returns the new count."""
    start, end, row, g1, longest = span
    settings, states, arcs, hypotheses, stacks, heads = search
    before, after = stacks[start % len(stacks)], stacks[end % len(stacks)]
    for index in range(before.first, before.first if before.stopped else before.stop):
        prefix = hypotheses[index]
        for number in range(states[prefix.state].first, states[prefix.state].stop):
            arc = arcs[number]
            fit, winner = float(g1[row, arc.unit]), heads[arc.target]
            if winner == NONE or fit < settings.floor or end - start > longest[arc.unit] or count == len(links):
                continue
            score = joined(settings, prefix, end, fit, arc)
            if score >= least and hypotheses[winner].score - score <= lattice_beam:
                link = links[count]
                link.source, link.target = before.node + index - before.first, after.node + winner - after.first
                link.arc, link.start, link.end = number, start, end
                link.g1, link.loss = fit, hypotheses[winner].score - score
                count += 1
    return count


@kernel
def _compact(hypotheses: np.ndarray, used: int, stacks: np.ndarray, moved: np.ndarray) -> int:
    """Keep the stacks in the ring and their ancestors. Returns how many that is.

    `moved` first marks the rows to keep, and then holds their new indexes.
    """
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
