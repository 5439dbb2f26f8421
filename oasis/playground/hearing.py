"""One clip against one grammar. Every confidence on the page comes from here."""

from dataclasses import replace
from typing import Any

import numpy as np

from oasis.recognizer import Recognizer
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.utterance import Utterance
from oasis.results import Alternative


class Hearing:
    """It holds for every threshold, so that the page can move that without asking again."""

    def __init__(self, recognizer: Recognizer, samples: np.ndarray) -> None:
        self.samples, self.task = samples, recognizer._current_task()
        scored = score_audio(self.task.model, samples)
        self.clock, self.utterance = scored.clock, Utterance.of(self.task, scored)
        self.result = self.utterance.end()
        self.readings = self.result.alternatives or []
        self.best = next(iter(self.readings), Alternative())

    @property
    def has_speech(self) -> bool:
        passes = self.utterance.passes
        return self.result.reason != "no speech" and bool(passes) and passes[-1].observation.has_speech(self.task)

    @property
    def highest_threshold(self) -> float | None:
        """At which it is a match. That is its confidence, or more where homophones count together."""
        outcome = self.utterance.passes[-1].outcome() if self.readings else None
        return self.utterance.passes[-1].confidence() if outcome and not outcome.candidates[0].is_outside else None

    def verdict(self) -> dict[str, Any]:
        return vars(replace(self.best, words=[])) | {
            "figure": figure(self.best.confidence),
            "highest_threshold": self.highest_threshold,
            "reason": "not in grammar" if self.has_speech else "no speech",
            "error": self.result.error,
        }


def figure(confidence: float) -> str:
    """As the command line and the picture round it, which a browser does not always."""
    return f"{confidence:.2f}"
