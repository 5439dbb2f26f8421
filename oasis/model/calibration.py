"""Turns clues into the chance that a sentence, and each of its words, is right."""

from dataclasses import dataclass

from oasis.sources.classifiers.networks import Classifier


@dataclass(frozen=True)
class Calibration:
    """Without classifiers, as in a model put together by hand, confidence only falls with the margin."""

    sentence: Classifier | None = None
    word: Classifier | None = None  # sees a word's clues, then its sentence's
    threshold: float = 0.25
