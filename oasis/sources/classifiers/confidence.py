"""The confidence model: it gives each competitor of a result its odds against the result.

One competitor is speech that is no sentence of the grammar, and each word has one: whatever else was said in its place.
`oasis/recognizer/confidence/` measures the features. Models store their names, so a changed feature gets a new one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oasis.errors import ModelError
from oasis.sources.classifiers.networks import Perceptron

Features = Mapping[str, float]


class Evidence(NamedTuple):
    sentence: Features
    words: Sequence[Features]  # the fillers too


@dataclass(frozen=True)
class ConfidenceModel:
    sentence_features: tuple[str, ...]
    word_features: tuple[str, ...]
    sentence: Perceptron
    word: Perceptron  # reads a word's features, then its sentence's
    sharpness: float = 0.5  # the log odds that each unit of lead is worth, between two sentences of the grammar
    with_wildcards: "ConfidenceModel | None" = None  # gives the odds where a sentence has one

    def __post_init__(self) -> None:
        """Raises ValueError unless the networks take as many features as are named."""
        self.log_odds(Evidence(dict.fromkeys(self.sentence_features, 0), [dict.fromkeys(self.word_features, 0)]))

    def log_odds(self, evidence: Evidence) -> np.ndarray:
        """Against the result: those of no sentence, and then those of each word's competitors."""
        if self.with_wildcards and has_wildcard(evidence):
            return self.with_wildcards.log_odds(evidence)
        sentence, words = inputs(evidence, self.sentence_features, self.word_features)
        return np.append(self.sentence.logits(sentence), self.word.logits(words)).clip(-30, 30).astype(float)


def has_wildcard(evidence: Evidence) -> bool:
    return bool(evidence.sentence.get("wildcard_share"))


def lead_factor(evidence: Evidence, of_sentence: Sequence[str]) -> float:
    """Leads are in units of the scores' spread. A confidence model that knows one model's scale does better in nats."""
    return float(np.exp(evidence.sentence["scale"])) if "scale" in of_sentence else 1.0


def inputs(evidence: Evidence, of_sentence: Sequence[str], of_word: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """One row for the sentence, and one for each word."""
    try:
        shared = [evidence.sentence[name] for name in of_sentence]
        rows = [[word[name] for name in of_word] + shared for word in evidence.words]
    except KeyError as name:
        raise ModelError(f"there is no confidence feature {name}; the model may need a newer OASIS") from None
    return np.array([shared], np.float32), np.array(rows, np.float32)
