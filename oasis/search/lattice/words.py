"""Joins a state lattice's links into words. Each sentence within the beam keeps its best path, with its score."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

from oasis.search.aggregation import language_score
from oasis.search.lattice.links import TOLERANCE, StateLattice
from oasis.search.records import Segment, sentence_label

START = 0

_Key = tuple[int, str | None]  # of a token: the node where its word began, and the word once its label has come


class WordArc(NamedTuple):
    """A word with the pauses and fillers before it. One without a label leads to the end, over the last of those."""

    source: int
    target: int
    label: str | None
    score: float
    segments: tuple[Segment, ...]  # as they were scored: a repeated pause is not joined


@dataclass(frozen=True)
class WordLattice:
    times: dict[int, int]  # the frame of each node
    arcs: list[WordArc]  # each comes after all that lead to its source; there are none if no sentence fits
    end: int


class _Token(NamedTuple):
    """The best path from a word's start to a node."""

    loss: float  # against the best path to that node
    score: float  # since the word's start
    trail: Any  # (the trail before, a segment), or None


def word_lattice(lattice: StateLattice, beam: float, is_pause: Callable[[int], bool] = (0).__eq__) -> WordLattice:
    """is_pause: of a scored unit. Other units that pay no penalty go on with a phone, as an HMM's later states do."""
    links, later_loss = lattice.within(beam)
    limit, g2, end = beam + TOLERANCE, lattice.g2, lattice.n_nodes
    tokens: defaultdict[int, dict[_Key, _Token]] = defaultdict(dict)
    tokens[START][START, None] = _Token(0.0, 0.0, None)
    times, arcs, restarted = {START: 0, end: lattice.n_frames}, list[WordArc](), dict[int, _Token | None]()

    def restart(node: int, time: int) -> _Token | None:
        """End the words that have come to this node, and begin the next."""
        if node not in restarted:
            whole = [(key, token) for key, token in tokens[node].items() if key[1] is not None]
            arcs.extend(WordArc(key[0], node, key[1], token.score, _segments(token)) for key, token in whole)
            restarted[node] = _Token(min(token.loss for _, token in whole), 0.0, None) if whole else None
            times[node] = time
        return restarted[node]

    for link_loss, g1, source, target, number, start, stop in links.tolist():
        unit, log_probability, label, penalised = lattice.arcs[number]
        segment = Segment(unit, start, stop, g1, log_probability, label, penalised)
        gain = g1 + language_score(g2, segment)
        leaving: Iterable[tuple[_Key, _Token]] = tokens[source].items()
        if penalised or label is not None or is_pause(unit):
            fresh = restart(source, start)
            leaving = [each for each in leaving if each[0][1] is None]
            leaving += [((source, None), fresh)] if fresh else []
        arrived, room = tokens[target], limit - link_loss - later_loss[target]
        for (origin, word), token in leaving:
            if token.loss <= room:
                key, loss = (origin, sentence_label(label) if word is None else word), token.loss + link_loss
                if key not in arrived or loss < arrived[key].loss:
                    arrived[key] = _Token(loss, token.score + gain, (token.trail, segment))

    last: dict[int, WordArc] = {}
    for node, ending in lattice.endings.items():
        fresh = restart(node, lattice.n_frames) if later_loss[node] <= limit else None
        unfinished = [(key[0], token) for key, token in tokens[node].items() if key[1] is None]
        for origin, token in unfinished + ([(node, fresh)] if fresh else []):
            score = token.score + g2.language_exponent * ending.log_probability
            if token.loss + later_loss[node] <= limit and (origin not in last or score > last[origin].score):
                last[origin] = WordArc(origin, end, None, score, _segments(token))
    arcs = _without_worse_boundaries(sorted(arcs, key=lambda arc: times[arc.target]) + list(last.values()), end)
    return WordLattice({node: times[node] for arc in arcs for node in (arc.source, arc.target)}, arcs, end)


def _segments(token: _Token) -> tuple[Segment, ...]:
    backwards, trail = [], token.trail
    while trail is not None:
        trail, segment = trail
        backwards.append(segment)
    return tuple(reversed(backwards))


def _without_worse_boundaries(arcs: list[WordArc], end: int) -> list[WordArc]:
    """Of the ways to pass the same two words between two nodes, only the best can lie on a sentence's best path.

    An arc goes if it is in no such best pair with an arc before it, or in none with an arc after it.
    """
    while True:
        leaving: defaultdict[int, list[int]] = defaultdict(list)
        for index, arc in enumerate(arcs):
            leaving[arc.source].append(index)
        best: dict[tuple[Any, ...], tuple[float, int, int, int]] = {}
        for index, first in enumerate(arcs):
            for later in leaving[first.target]:
                second = arcs[later]
                key = (first.source, second.target, first.label, second.label)
                pair = (round(first.score + second.score, 9), first.target, index, later)
                if pair > best.get(key, (-inf,)):
                    best[key] = pair
        goes_on, is_reached = ({pair[at] for pair in best.values()} for at in (2, 3))
        kept = [
            arc
            for index, arc in enumerate(arcs)
            if (arc.target == end or index in goes_on) and (arc.source == START or index in is_reached)
        ]
        if len(kept) == len(arcs):
            return kept
        arcs = kept
