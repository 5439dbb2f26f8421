"""The one source of confidence. With the best sentence's weight as 1:

    P(a meaning) = the weights of its sentences / (the weights of all sentences + the odds of what the grammar lacks)

A sentence's weight falls with how far it lies behind. Sentences that sound the same share one weight. Those just
outside a rule's bounds are among the sentences, and have no meaning.
"""

from collections.abc import Sequence
from itertools import compress
from math import exp

import numpy as np

from oasis.recognizer.confidence.candidates import Candidate
from oasis.search.records import Filler


def leads_of(candidates: Sequence[Candidate], scale: float) -> dict[tuple[int, ...], float]:
    """For each different sound, by how much the best sentence beats it."""
    leads: dict[tuple[int, ...], float] = {}
    for each in candidates:
        leads.setdefault(each.sound, (candidates[0].solution.score - each.solution.score) / scale)
    return leads


class Posteriors:
    def __init__(
        self, candidates: Sequence[Candidate], log_odds: np.ndarray, sharpness: float, scale: float, exponent: float
    ) -> None:
        """log_odds: as the confidence model gives them. exponent: that of the grammar's probabilities."""
        self._candidates, self._odds, leads = candidates, np.exp(log_odds).tolist(), leads_of(candidates, scale)
        self._weights = []
        for one in candidates:
            lags = [other.solution.score - one.solution.score for other in candidates if other.sound == one.sound]
            share = 1 / sum([exp(min(lag / max(exponent, 0.1), 50)) for lag in lags])
            self._weights.append(share * exp(-sharpness * leads[one.sound]))

    def of_meaning(self, candidate: Candidate) -> float:
        """The best free text has all of its sentence's probability, and others have less."""
        alike = [candidate.means(other) for other in self._candidates]
        best = self._candidates[alike.index(True)]
        lag = 0.0 if best.meaning.slots == candidate.meaning.slots else best.solution.score - candidate.solution.score
        return self._share(alike) * exp(-lag)

    def of_match(self) -> float:
        """What must reach the threshold. Nobody could tell homophones apart, so they count together."""
        if (best := next((each for each in self._candidates if not each.is_outside), None)) is None:
            return 0.0
        return self._share([best.sound == other.sound or best.means(other) for other in self._candidates])

    def of_words(self, candidate: Candidate) -> list[float]:
        """Each word has only its own competitors against it, and no sentence at all."""
        words = [word for word in candidate.words if not isinstance(word.label, Filler)]
        said = [None if candidate.means(other) else other.labels_at(words) for other in self._candidates]
        return [
            self._share(
                [not labels or labels[at] == word.label for labels in said], self._odds[0] + self._odds[1 + place]
            )
            for at, (word, place) in enumerate(zip(words, self._candidates[0].places_at(words), strict=True))
        ]

    def _share(self, counts: Sequence[bool], odds: float | None = None) -> float:
        """odds: of the competitors that count, if not all."""
        return sum(compress(self._weights, counts)) / (sum(self._weights) + (sum(self._odds) if odds is None else odds))
