"""Gives solutions their confidence features. Those that sound the same are no rivals: they share one probability."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from oasis.recognizer.confidence.features import WIDEST_LEAD, Competitor, ConfidenceFeatures, measure
from oasis.recognizer.confidence.masked_words import longer_sentence
from oasis.recognizer.confidence.word_evidence import with_word_evidence
from oasis.recognizer.hearing import Hearing
from oasis.recognizer.task import Task
from oasis.recognizer.word_spans import words_in
from oasis.search import Solution
from oasis.search.topology import in_units

_ARTICLES = frozenset({"a", "an", "the"})


class Candidate(NamedTuple):
    solution: Solution  # in the model's units, with at least a word
    features: ConfidenceFeatures
    share: float  # of the probability that it and its homophones have together
    word_shares: list[float]


def candidates_of(
    task: Task, solutions: Sequence[Solution], count: int, free: Solution | None, hearing: Hearing | None
) -> list[Candidate]:
    """For the first `count` solutions."""
    model = task.model
    solutions = [in_units(solution, model.topology) for solution in solutions]
    free = in_units(free, model.topology) if free else solutions[0]
    sounds, candidates = [_sound_of(solution, task) for solution in solutions], []
    competitors = list(zip(map(Competitor, solutions), sounds, strict=True))
    longer = longer_sentence(task, hearing)
    for solution, sound in zip(solutions[:count], sounds, strict=False):
        if solution.labels:
            others = [other for other, theirs in competitors if theirs != sound]
            alike = [other for other, theirs in competitors if theirs == sound]
            features = measure(solution, others, free, task.penalty, model.front_end.step)
            features = with_word_evidence(features, task, solution, free, hearing)
            if longer and longer.labels != solution.labels:
                features = features._replace(limit=min(features.limit, solution.score - longer.score))
            candidates.append(Candidate(solution, features, *_shares(task, solution, alike)))
    return candidates


def hide_runner_up(task: Task, solutions: Sequence[Solution]) -> bool:
    """Whether they all sound the same, so that the next best might matter and is not among them."""
    if len(solutions) < 2 or task.grammar is None or solutions[0].score - solutions[-1].score > WIDEST_LEAD:
        return False
    return len({_sound_of(in_units(solution, task.model.topology), task) for solution in solutions}) == 1


def _sound_of(solution: Solution, task: Task) -> tuple[int, ...]:
    """Speakers swallow an English article, so it does not count. One that may be the letter does."""
    words = words_in(solution)
    if task.model.lexicon.is_english and task.grammar is not None and not task.grammar.spelling_of("b"):
        words = [word for word in words if word.label.casefold() not in _ARTICLES]
    return tuple(segment.unit for word in words for segment in solution.segments[word.first : word.stop])


def _shares(task: Task, solution: Solution, alike: Sequence[Competitor]) -> tuple[float, list[float]]:
    """The search weighs the grammar's probabilities by an exponent, which is undone here."""
    if len(alike) == 1:
        return 1.0, [1.0] * len(solution.labels)
    exponent = max(getattr(task.search.g2, "language_exponent", 1.0), 0.1)
    odds = np.exp(np.clip([(other.score - solution.score) / exponent for other in alike], -50, 50))
    agree = [[other.has(word) for other in alike] for word in words_in(solution)]
    return float(1 / odds.sum()), (np.array(agree) @ odds / odds.sum()).tolist()
