"""The one source of confidence. With the best sentence's weight as 1:

    P(a meaning) = the weights of its sentences / (the weights of all sentences + the odds of what the grammar lacks)

A sentence's weight falls with how far it lies behind. Sentences that sound the same share one weight. Those just
outside a rule's bounds are among the sentences, and have no meaning.
"""

from collections.abc import Sequence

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
        self._candidates, self._odds = candidates, np.exp(log_odds)
        leads, scores = leads_of(candidates, scale), np.array([each.solution.score for each in candidates])
        alike = np.array([[one.sound == other.sound for other in candidates] for one in candidates])
        shares = 1 / (alike * np.exp(((scores - scores[:, None]) / max(exponent, 0.1)).clip(-50, 50))).sum(axis=1)
        self._weights = shares * np.exp([-sharpness * leads[each.sound] for each in candidates])

    def of_meaning(self, candidate: Candidate) -> float:
        """The best free text has all of its sentence's probability, and others have less."""
        alike = [candidate.means(other) for other in self._candidates]
        best = self._candidates[alike.index(True)]
        lag = 0.0 if best.meaning.slots == candidate.meaning.slots else best.solution.score - candidate.solution.score
        return self._share(alike) * float(np.exp(-lag))

    def of_match(self) -> float:
        """What must reach the threshold. Nobody could tell homophones apart, so they count together."""
        if (best := next((each for each in self._candidates if not each.is_outside), None)) is None:
            return 0.0
        return self._share([best.sound == other.sound or best.means(other) for other in self._candidates])

    def of_words(self, candidate: Candidate) -> list[float]:
        """Each word has only its own competitors against it, and no sentence at all."""
        words = [word for word in candidate.words if not isinstance(word.label, Filler)]
        labels = np.array([word.label for word in words], object)
        agree = [(labels == other.labels_at(words)) | candidate.means(other) for other in self._candidates]
        against = self._odds[0] + self._odds[1:][self._candidates[0].places_at(words)]
        return (self._weights @ np.array(agree) / (self._weights.sum() + against)).tolist()

    def _share(self, counts: Sequence[bool]) -> float:
        return float(self._weights @ np.array(counts) / (self._weights.sum() + self._odds.sum()))
