"""Turns confidence features into the probability that a sentence, and each of its words, is right."""

import numpy as np

from oasis.model.calibration import Calibration
from oasis.recognizer.confidence.features import ConfidenceFeatures
from oasis.sources.classifiers.networks import log_sigmoid

_LONGEST_CLICK = 0.1  # seconds; a clatter can fit a short word well, but nobody says one this fast


def confidences(calibration: Calibration, features: ConfidenceFeatures) -> tuple[float, list[float]]:
    """That of the sentence, and those of its words."""
    if features.seconds <= _LONGEST_CLICK:
        return 0.0, [0.0] * len(features.words)
    logits = calibration.logits(features.sentence, features.words).astype(float)
    # However well the rest fits, a word is no likelier than it is against a near miss, or against no word at all.
    limits = features.limits
    sentence, *words = np.exp(log_sigmoid(np.minimum(logits, [min(features.limit, *limits), *limits]))).tolist()
    return sentence, words


def probability_of(log_odds: float) -> float:
    return float(np.exp(log_sigmoid(np.array(log_odds))))
