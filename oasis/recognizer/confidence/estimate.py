"""Turns clues into the chance that a sentence, and each of its words, is right."""

import numpy as np

from oasis.model.calibration import Calibration
from oasis.recognizer.confidence.features import Clues
from oasis.sources.classifiers.networks import log_sigmoid

_LONGEST_CLICK = 0.1  # seconds; a clatter can fit a short word well, but nobody says one this fast


def confidences(calibration: Calibration, clues: Clues) -> tuple[float, list[float]]:
    if clues.seconds <= _LONGEST_CLICK:
        return 0.0, [0.0] * len(clues.words)
    if calibration.sentence is None or calibration.word is None:
        logits = 3 + 3 * np.append(clues.sentence[0], clues.words[:, 0])
    else:
        logits = np.append(
            calibration.sentence.logits(clues.sentence[None]), calibration.word.logits(word_clues(clues))
        )
    sentence, *words = np.exp(log_sigmoid(logits.astype(float))).tolist()
    # A sentence is right only if all its words are.
    return sentence, [max(word, sentence) for word in words]


def word_clues(clues: Clues) -> np.ndarray:
    return np.hstack([clues.words, np.tile(clues.sentence, (len(clues.words), 1))])
