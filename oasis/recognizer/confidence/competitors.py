"""A confusion network around a sentence: at each word's place, other words and no word compete with the grammar's.

A competitor is searched between the same phones as the word, and their boundaries may move.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from oasis.language.speech.prefix_tree import Units
from oasis.model.vocabulary import Vocabulary
from oasis.recognizer.task import Task
from oasis.recognizer.word_spans import WordSpan
from oasis.search import Solution, Table
from oasis.search.compiled.competitors import ByStart, Place, Scoring
from oasis.search.compiled.settings import longest_of_units

WIDEST_LEAD = 8.0  # a competitor further behind is as good as none, and one further ahead has won
_REACH = 0.7  # seconds before and after a word in which its competitors may lie
_CONTEXT = 2  # phones on each side
_USUAL_SPREAD = 10.0


@lru_cache(maxsize=10_000)
def listed(*words: Units) -> Vocabulary:
    return Vocabulary.of(dict.fromkeys(words, 0.0))


def in_a_row(words: Iterable[Iterable[int]]) -> Units:
    """Their units, with a 0 between the words, where a pause may be."""
    return tuple(unit for word in words for unit in (0, *word))[1:]


class ConfusionNetwork:
    def __init__(self, task: Task, solution: Solution, table: Table) -> None:
        """solution: in the model's units."""
        self._segments, self._reach = solution.segments, round(_REACH / task.model.front_end.step)
        longest = longest_of_units(task.free_search, table)
        self.scale, columns = scale_of(task, solution, table), _columns(task)
        table = replace(table, g1=table.g1[:, columns])
        states = table.g1.shape[1] // len(task.model.units)
        self._table = ByStart(table, Scoring(longest[columns], states, -task.penalty))
        self._known: dict[tuple[object, ...], list[float]] = {}

    def leads(
        self, words: Sequence[WordSpan], competitors: Sequence[Vocabulary | None], barred: Vocabulary | None = None
    ) -> list[float]:
        """By how much some words in a row beat the best of each vocabulary, in units of `scale`."""
        if (key := (*words, *competitors, barred)) not in self._known:
            self._known[key] = self._searched(words, competitors, barred)
        return list(self._known[key])

    def _searched(
        self, words: Sequence[WordSpan], competitors: Sequence[Vocabulary | None], barred: Vocabulary | None
    ) -> list[float]:
        if words[-1].end > self._table.end:
            return [WIDEST_LEAD for _ in competitors]
        place = self._place(words[0], words[-1])
        score = place.best(listed(self.units_of(words)))
        if score == -np.inf:
            return [WIDEST_LEAD for _ in competitors]
        least, most = score - WIDEST_LEAD * self.scale, score + WIDEST_LEAD * self.scale
        found = [least if each is None else place.best(each, least, most, barred) for each in competitors]
        return [(score - best) / self.scale for best in found]

    def units_of(self, words: Sequence[WordSpan]) -> Units:
        return in_a_row([each.unit for each in self._segments[word.first : word.stop]] for word in words)

    def _place(self, first: WordSpan, last: WordSpan) -> Place:
        """Where phones are near, it begins and ends at their boundaries. Else it does so inside a pause."""
        start, end = max(first.start - self._reach, 0), min(last.end + self._reach, self._table.end)
        before = [each for each in self._segments[max(first.first - 2 * _CONTEXT, 0) : first.first] if each.unit]
        after = [each for each in self._segments[last.stop : last.stop + 2 * _CONTEXT] if each.unit]
        before = [each for each in before[-_CONTEXT:] if each.end > start]
        after = [each for each in after[:_CONTEXT] if each.start < end and each.end <= self._table.end]
        start, end = before[0].start if before else start, after[-1].end if after else end
        return Place(self._table, start, end, [each.unit for each in before], [each.unit for each in after])


def scale_of(task: Task, solution: Solution, table: Table) -> float:
    """By how much the best unit beats a middling one, on each of the solution's phones. Models differ much in that."""
    phones = [each for each in solution.segments if each.unit and each.end <= table.end]
    (starts, ends), end_of = table.spans.T, np.zeros(table.end, int)
    for each in phones:
        end_of[each.start : each.end if table.longest == 1 else each.start + 1] = each.end
    rows = end_of[starts] > 0 if table.longest == 1 else end_of[starts] == ends
    scores = np.sort(table.g1[rows][:, _columns(task)], axis=1)
    middle = scores.shape[1] - 1 - np.isfinite(scores).sum(axis=1) // 2
    spread = float((scores[:, -1] - scores[np.arange(len(scores)), middle]).sum()) / max(len(phones), 1)
    return spread / _USUAL_SPREAD if 0 < spread < np.inf else 1.0


def _columns(task: Task) -> slice | np.ndarray:
    """Of the table. Of triphones, each unit's first states are those that need no neighbours."""
    if (topology := task.model.topology) is None:
        return slice(None)
    unit_of = np.array([topology.unit_of(state) for state in range(topology.n_states)])
    of_units = [np.flatnonzero(unit_of == unit) for unit in range(len(task.model.units))]
    return np.concatenate([states[: min(map(len, of_units))] for states in of_units])
