"""A speaker who trails off under another voice loses words to the background, and what is left may be a sentence too.

So where that voice is nearly as loud, the grammar is searched once more, and may reach into it. The other voice's
own words seldom continue the sentence, so a longer sentence that fits is a rival.
"""

from typing import NamedTuple

import numpy as np

from oasis.recognizer.foreground import FAINT, near, silenced, silent_columns, speech_frames, speech_level
from oasis.recognizer.hearing import Hearing
from oasis.recognizer.task import Task
from oasis.search import Solution, Table
from oasis.search.aggregation import language_score, weights_of
from oasis.search.topology import in_units

_REACH = 1.0  # seconds into the background that follows the speaker
_ALLOWANCE = 0.085  # masked words may fit worse than the free phone loop by this share of what random phones would


class LongerSentence(NamedTuple):
    labels: tuple[str, ...]
    score: float  # on the scale of the foreground's solutions


def longer_sentence(task: Task, hearing: Hearing | None) -> LongerSentence | None:
    """The best sentence, if it has a phone in the background."""
    if hearing is None or hearing.everything is None or not task.hears_foreground:
        return None
    model, step, whole = task.model, task.model.front_end.step, hearing.everything
    certain, is_speech = hearing.background.certain, speech_frames(whole.free, model, whole.table.end)
    opened = certain & near(step, is_speech & ~certain, 0, _REACH)
    if whole.free is None or not (masking := hearing.levels[opened & is_speech]).size:
        return None
    if masking.max() < speech_level(hearing.levels[is_speech], step) - FAINT:
        return None

    # A pause there stands for the other voice, so it scores what any phones would, less the allowance.
    pause = _frame_scores(task, whole.free) - _ALLOWANCE * _random_loss(whole.table, whole.free) * is_speech
    table = silenced(whole.table, hearing.background._replace(certain=certain & ~opened), model)
    starts, ends = table.spans.T
    rows = np.flatnonzero(opened[starts] & (ends - starts == 1))
    table.g1[np.ix_(rows, silent_columns(model, table.g1.shape[1]))] = pause[starts[rows], None]
    table.anti_phone[rows] = 0
    for best in (task.bare_decoder or task.decoder).decode(table, task.search):
        if any(each.unit and opened[each.start : each.end].any() for each in in_units(best, model.topology).segments):
            return LongerSentence(best.labels, best.score - float(pause[opened].sum()))
    return None


def _random_loss(table: Table, free: Solution) -> float:
    """For each frame, were the free path's phones swapped for middling ones. Each model has its own scale."""
    phones = [each for each in free.segments if each.unit]
    starts, ends = table.spans.T
    end_of = np.zeros(table.end, int)
    end_of[[each.start for each in phones]] = [each.end for each in phones]
    rows = np.flatnonzero(end_of[starts] > 0 if table.longest == 1 else end_of[starts] == ends)
    return float(np.sum(table.g1[rows].max(axis=1) - np.median(table.g1[rows], axis=1)) / np.sum((ends - starts)[rows]))


def _frame_scores(task: Task, free: Solution) -> np.ndarray:
    """Each segment's score, shared among its frames."""
    g2, lengths = weights_of(task.free_search.g2), [each.end - each.start for each in free.segments]
    return np.divide([each.g1 + language_score(g2, each) for each in free.segments], lengths).repeat(lengths)
