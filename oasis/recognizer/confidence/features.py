"""Measures a solution against what the audio says with no grammar, and against the grammar's next best."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oasis.search.records import Solution

_WIDEST_LEAD = 15.0  # a runner-up further behind is as good as none, and may have been pruned
_BRIEF = 0.045  # seconds; a phone that the search squeezed in lasts no longer


class Clues(NamedTuple):
    sentence: np.ndarray  # (n_sentence_clues,); the first is the margin to the free loop for each phone
    words: np.ndarray  # (n_words, n_word_clues); likewise
    seconds: float  # that the words last together


class WordSpan(NamedTuple):
    label: str
    first: int  # index of its first segment
    stop: int
    start: int  # frames
    end: int


def words_in(solution: Solution) -> list[WordSpan]:
    """A word reaches from the first phone after the word before to the phone that bears its label."""
    words, first = [], None
    for index, segment in enumerate(solution.segments):
        if first is None and (segment.unit or segment.label is not None):
            first = index
        if first is not None and segment.label is not None:
            words.append(WordSpan(segment.label, first, index + 1, solution.segments[first].start, segment.end))
            first = None
    return words


def gather(solution: Solution, others: Sequence[Solution], free: Solution, penalty: float, step: float) -> Clues:
    """solution: one with at least a word. others: the grammar's other solutions. free: the phone loop's."""
    units, starts, ends, g1, language, paid = _columns(solution)
    free_units, free_starts, free_ends, free_g1, _, free_paid = _columns(free)
    free_so_far = np.append(0, np.cumsum(free_g1 - penalty * free_paid))
    margins = g1 - penalty * paid - np.diff(np.interp(np.append(0, ends), np.append(0, free_ends), free_so_far))
    seconds, free_seconds = (ends - starts) * step, (free_ends - free_starts) * step
    in_frames = [
        np.repeat(each, np.rint(lasting / step).astype(int))
        for each, lasting in ((units, seconds), (free_units, free_seconds))
    ]
    agreed = np.add.reduceat(in_frames[0] == in_frames[1], starts.astype(int), dtype=float) * step

    def of_phones(at: np.ndarray) -> list[float]:
        lasting, worst = seconds[at].sum(), np.sort(margins[at])[:2]
        fit = [margins[at].mean(), margins[at].sum(), margins[at].sum() / (10 * lasting), worst[0], worst[-1]]
        shape = [np.log(len(at)), np.log(10 * lasting / len(at)), np.mean(seconds[at] < _BRIEF)]
        return [*_squeezed([*fit, g1[at].mean(), g1[at].min(), language[at].sum()]), *shape, agreed[at].sum() / lasting]

    spans, phones = words_in(solution), np.flatnonzero(units) if units.any() else np.arange(len(units))
    disputed = [(solution.score - other.score, words_in(other)) for other in others]
    words = []
    for word in spans:
        leads = [lead for lead, theirs in disputed if not any(_is_same(word, each) for each in theirs)]
        words.append([*of_phones(np.arange(word.first, word.stop)), *_lead_clues(leads)])
    heard = free_units > 0
    sentence = [
        *of_phones(phones),
        *_lead_clues([lead for lead, _ in disputed]),
        *_squeezed([margins[units == 0].sum(), margins.sum(), free_g1[heard].sum() / max(heard.sum(), 1)]),
        min(word[0] for word in words),
        np.log(len(words)),
        np.log((free_seconds[heard].sum() + 0.05) / (seconds[phones].sum() + 0.05)),
        np.log((heard.sum() + 1) / (len(phones) + 1)),
    ]
    spoken = round(sum(word.end - word.start for word in spans) * step, 3)
    return Clues(np.array(sentence, np.float32), np.array(words, np.float32), spoken)


def _columns(solution: Solution) -> np.ndarray:
    return np.array([(*segment[:5], segment.penalised) for segment in solution.segments], float).T


def _is_same(word: WordSpan, other: WordSpan) -> bool:
    return word.label == other.label and word.start < other.end and other.start < word.end


def _lead_clues(leads: list[float]) -> list[float]:
    lead = max(min([*leads, _WIDEST_LEAD]), -_WIDEST_LEAD)
    return [float(np.arcsinh(lead)), float(-np.logaddexp(0, -lead / 2))]


def _squeezed(scores: list[float]) -> list[float]:
    """Linear near zero and logarithmic beyond, so that no outlier rules."""
    return np.arcsinh(scores).tolist()
