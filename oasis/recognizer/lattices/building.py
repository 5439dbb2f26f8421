"""Searches an utterance for its lattice, and gives the arcs their times and each source's scores."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, count
from typing import NamedTuple

import numpy as np

from oasis.errors import UsageError
from oasis.features.streaming import RATE
from oasis.recognizer.acoustics import ScoredAudio
from oasis.recognizer.background import silent_columns
from oasis.recognizer.clock import Clock
from oasis.recognizer.lattices.records import LANGUAGE, Lattice, LatticeArc
from oasis.recognizer.observation import Observation
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.search import Segment, Table
from oasis.search.aggregation import language_score, weights_of
from oasis.search.lattice.paths import posteriors
from oasis.search.lattice.words import WordLattice, word_lattice
from oasis.search.records import Filler
from oasis.sources import Fusion
from oasis.sources.scores import SourceScores

_Node = tuple[int, int, int]  # its frame; 0 for a word's end, 1 for a word's start and 2 for the last; a number


class Searched(NamedTuple):
    """What the search was given, and the scores of each source that add up to it."""

    table: Table
    scores: SourceScores
    is_background: np.ndarray  # for each frame


def as_searched(scores: SourceScores, observation: Observation | None, fusion: Fusion) -> Searched:
    """Where the background has made a pause cheap, the sources share its score."""
    if observation is None or not observation.is_whole:
        return Searched(fusion.table(scores), scores, np.zeros(scores.end, bool))
    table, by_source = observation.table, {name: own.copy() for name, own in scores.by_source.items()}
    is_changed = np.isfinite(table.g1) & (table.g1 != observation.fused.g1)
    rows, shared = is_changed.any(axis=1), np.where(is_changed, table.g1, 0) / sum(fusion.exponents.values())
    for own in by_source.values():
        if own.shape[1] == 1:
            own[rows] = shared[rows, :1]
        else:
            own[is_changed] = shared[is_changed]
    return Searched(table, replace(scores, by_source=by_source), observation.other_voices)


def lattice_of(task: Task, scored: ScoredAudio, beam: float, origin: float = 0.0) -> Lattice:
    """origin: the seconds before the first sample."""
    if not beam >= 0:
        raise UsageError(f"a lattice's beam must be 0 or more, not {beam}")
    task = replace(task, model=task.model.first_pass(), best_only=True)
    utterance, (scores,) = Utterance.of(task, scored), scored.blocks
    searched = as_searched(scores, utterance.observation, task.model.fusion)
    return timed(task, searched, searched_lattice(task, searched.table, beam), scored.clock, origin)


def searched_lattice(task: Task, table: Table, beam: float, most_links: float = np.inf) -> WordLattice:
    """most_links: the beam is narrowed until there are no more."""
    decoding = task.decoder.begin_lattice(task.search, beam)
    decoding.step(table)
    states = decoding.lattice()
    while beam > 1 and most_links < np.inf and len(states.within(beam)[0]) > most_links:
        beam *= 0.7
    return word_lattice(states, beam, silent_columns(task.model, table.g1.shape[1]).tolist().__getitem__)


def timed(task: Task, searched: Searched, words: WordLattice, clock: Clock, origin: float) -> Lattice:
    """The pauses and fillers before a word become an arc of their own."""
    is_pause, by_source = silent_columns(task.model, searched.scores.n_units), _SourceTotals(task, searched.scores)
    arcs: list[tuple[_Node, _Node, str | None, dict[str, float], float]] = []
    for number, (arc, posterior) in enumerate(zip(words.arcs, posteriors(words), strict=True)):
        source = words.times[arc.source], 0, arc.source
        target = words.times[arc.target], 2 * (arc.target == words.end), arc.target
        first = 0 if arc.label is None else _start_of_word(arc.segments, is_pause)
        pause, word = by_source(arc.segments[:first]), by_source(arc.segments[first:])
        word[LANGUAGE] += arc.score - sum(pause.values()) - sum(word.values())  # the probability of ending
        if first:
            middle = arc.segments[first].start, 1, number
            arcs.append((source, middle, None, pause, posterior))
            source = middle
        arcs.append((source, target, arc.label, word, posterior))

    nodes = {node: number for number, node in enumerate(sorted({node for arc in arcs for node in arc[:2]}))}
    times = [round(origin + clock.time_at(clock.position_of(frame), kind != 1) / RATE, 3) for frame, kind, _ in nodes]
    listed = [
        LatticeArc(nodes[source], nodes[target], word, scores, posterior)
        for source, target, word, scores, posterior in arcs
    ]
    return Lattice(times, sorted(listed, key=lambda arc: (arc.source, arc.target)))


def _start_of_word(segments: Sequence[Segment], is_pause: np.ndarray) -> int:
    """The first segment that begins a phone after the last filler's label."""
    after = max((at + 1 for at, each in enumerate(segments) if isinstance(each.label, Filler)), default=0)
    begins = (each.label is not None or (each.penalised and not is_pause[each.unit]) for each in segments[after:])
    return next(compress(count(after), begins))


class _SourceTotals:
    def __init__(self, task: Task, scores: SourceScores) -> None:
        self._scores, self._exponents, self._g2 = scores, task.model.fusion.exponents, weights_of(task.search.g2)
        self._rows = np.zeros((scores.end + 1, scores.longest + 1), np.int32)  # by end and duration
        self._rows[scores.spans[:, 1], scores.spans[:, 1] - scores.spans[:, 0]] = np.arange(len(scores.spans))

    def __call__(self, segments: Sequence[Segment]) -> dict[str, float]:
        units, starts, ends = np.array([each[:3] for each in segments], int).reshape(-1, 3).T
        rows = self._rows[ends, ends - starts]
        totals = {
            name: self._exponents[name] * float(own[rows, units % own.shape[1]].sum())  # one column serves all units
            for name, own in self._scores.by_source.items()
        }
        return totals | {LANGUAGE: sum(language_score(self._g2, segment) for segment in segments)}
