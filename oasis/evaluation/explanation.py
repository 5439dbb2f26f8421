"""Why a result won: what each source gave its path, and the paths that lost to it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oasis.recognizer import Recognizer
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.clock import Clock
from oasis.recognizer.lattices.building import as_searched, searched_lattice, timed
from oasis.recognizer.lattices.records import LANGUAGE, Lattice
from oasis.recognizer.rescoring import Rescoring
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.results import Result
from oasis.search import Product, Search, Segment, Solution, Table
from oasis.search.aggregation import language_score, weights_of
from oasis.search.topology import in_units
from oasis.sources.scores import SourceScores

SECOND_PASS = "second pass"
_LATTICE_BEAM, _MOST_LINKS = 20.0, 6000


class Route(NamedTuple):
    """A solution, with the scores that it is made of."""

    solution: Solution  # in the model's units
    rows: np.ndarray  # int (n_pieces,): the rows of `SourceScores.spans` that it took, in order
    scored: np.ndarray  # int (n_pieces,): the unit or state that it took on each
    totals: dict[str, np.ndarray]  # (n_frames + 1,) for each source and for LANGUAGE: the weighted score so far


@dataclass(frozen=True)
class Explanation:
    result: Result
    clock: Clock
    scores: SourceScores
    best: Route | None
    runner_up: Route | None
    free: Route | None  # the best with no grammar, which the confidence is measured against
    alive: list[int]
    is_background: np.ndarray  # for each frame
    rescoring: Rescoring | None  # if a sentence source was asked
    lattice: Lattice | None  # if the search can keep one


def explain(recognizer: Recognizer, samples: np.ndarray) -> Explanation:
    """samples: float32 at `RATE`."""
    task = recognizer._current_task()
    scored = score_audio(task.model, samples)
    utterance = Utterance.of(task, scored)
    solutions = utterance.solutions  # here a sentence source's fault is raised, since there is no other utterance
    last = utterance.passes[-1] if utterance.passes else None
    sounds = list(map(task.phones_of, solutions))
    rivals = [other for other, sound in zip(solutions, sounds, strict=True) if sound != sounds[0]]
    rescoring = last.rescoring if last else None
    # Only a sentence source can tell a homophone from the best.
    solutions = [*solutions[:1], *(rivals if rivals and not rescoring else solutions[1:])[:1]]
    (scores,) = scored.blocks
    searched = as_searched(scores, utterance.observation, task.model.fusion)
    first_table, scores, is_background = searched
    table, share = first_table, None
    if last and last.observation is not utterance.observation and task.model.second_pass:
        table, share = last.observation.table, task.model.second_pass.first_pass
        is_background = last.observation.other_voices
    if len(solutions) < 2 and not rescoring:  # the beam drops a runner-up that is far behind, but the picture needs one
        known = [solution.labels for solution in solutions]
        wider = task.decoder.decode(table, task.search_without_beam, 2)
        solutions += [solution for solution in wider if solution.labels not in known]
    routes = [_route(task, task.search, scores, table, solution, rescoring, share) for solution in solutions]
    lattice, free = None, task.free_loop.decode(table, task.free_search) if last else []
    if type(task.search.g2) is Product and task.model.preselection is None:
        lattice = timed(
            task, searched, searched_lattice(task, first_table, _LATTICE_BEAM, _MOST_LINKS), scored.clock, 0.0
        )
    return Explanation(
        result=utterance.end(),
        clock=scored.clock,
        scores=scores,
        best=routes[0] if routes else None,
        runner_up=routes[1] if len(routes) > 1 else None,
        free=_route(task, task.free_search, scores, table, free[0], None, share) if free else None,
        alive=last.decoding.alive() if last else [],
        is_background=is_background,
        rescoring=rescoring,
        lattice=lattice,
    )


def _route(
    task: Task,
    search: Search,
    scores: SourceScores,
    table: Table,
    solution: Solution,
    rescoring: Rescoring | None,
    share: float | None,
) -> Route:
    """share: the first pass's exponent, if the table is of both passes."""
    pieces = [(row, segment.unit) for segment in solution.segments for row in _rows_of(segment, table, search)]
    rows, scored = np.array(pieces).T

    def so_far(ends: np.ndarray, gains: np.ndarray) -> np.ndarray:
        return np.interp(np.arange(table.end + 1), np.append(0, ends), np.append(0, np.cumsum(gains, dtype=float)))

    totals = {
        name: so_far(table.spans[rows, 1], task.model.fusion.exponents[name] * own[rows, scored % own.shape[1]])
        for name, own in scores.by_source.items()  # a source with one column gives it to every unit
    }
    if share is not None:
        totals = {name: share * total for name, total in totals.items()}
        totals[SECOND_PASS] = so_far(table.spans[rows, 1], table.g1[rows, scored]) - sum(totals.values())
    paid = np.array([(each.end, language_score(weights_of(search.g2), each)) for each in solution.segments])
    totals[LANGUAGE] = so_far(*paid.T)
    if rescoring is not None:
        for name, by_labels in rescoring.by_source.items():  # these speak once, at the end
            totals[name] = np.append(np.zeros(table.end), rescoring.exponents[name] * by_labels[solution.labels])
    if type(search.g2) is Product:  # what is left of the score is the grammar's probability of ending here
        totals[LANGUAGE][-1] += solution.score - sum(total[-1] for total in totals.values())
    return Route(in_units(solution, task.model.topology), rows, scored, totals)


def _rows_of(segment: Segment, table: Table, search: Search) -> list[int]:
    """The spans that a segment was joined from: itself, or the best way to repeat its unit."""
    best: dict[int, tuple[float, list[int]]] = {segment.start: (0.0, [])}
    for row in np.flatnonzero((table.spans[:, 0] >= segment.start) & (table.spans[:, 1] <= segment.end)).tolist():
        (start, end), g1 = table.spans[row].tolist(), float(table.g1[row, segment.unit])
        if (start, end) == (segment.start, segment.end) and np.isclose(g1, segment.g1, rtol=1e-5, atol=1e-5):
            return [row]
        is_too_long = end - start > 1 and any(rule.stops(segment.unit, start, end - 1, 0.0) for rule in search.stopping)
        if start in best and not is_too_long and (end not in best or best[start][0] + g1 > best[end][0]):
            best[end] = best[start][0] + g1, [*best[start][1], row]
    return best[segment.end][1]
