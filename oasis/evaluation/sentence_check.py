"""Checks a sentence source against its protocol, on readings that a grammar really gives."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from oasis.errors import OasisError
from oasis.features.streaming import RATE
from oasis.language import Grammar
from oasis.model import Model
from oasis.model.catalogue.storage import restored, stored
from oasis.recognizer import Recognizer
from oasis.sources.sentences import Reading, checked_scores


@dataclass
class _Eavesdropper:
    calls: list[tuple[np.ndarray, list[Reading]]] = field(default_factory=list)

    def score_sentences(self, samples: np.ndarray, readings: Sequence[Reading]) -> list[float]:
        self.calls.append((samples, list(readings)))
        return [0.0] * len(readings)


def sentence_faults(model: Model, source: Any, grammar: Grammar | str, recordings: list[np.ndarray]) -> list[str]:
    """At most one: the later checks would only repeat it."""
    name, heard = type(source).__name__, _Eavesdropper()
    recognizer = Recognizer(grammar, model=model.first_pass(), threshold=0, rescore=heard)
    for samples in recordings:
        recognizer.recognize(samples, RATE)
    if not heard.calls:
        return ["scores: no sentence of the grammar fits the sounds, so it could not be tried; give longer audio"]
    if hasattr(source, "fit"):
        return ["fit: it is never called on a sentence source; learn beforehand, and keep the result in its fields"]
    stage = "scores"
    try:
        for samples, readings in [*heard.calls, (heard.calls[0][0], heard.calls[0][1][:1])]:
            given = copy.deepcopy(readings)
            scores = checked_scores(name, source, samples, given)
            if given != readings:
                return ["arguments: it changes the readings, which the other sources share"]
            if not np.allclose(scores, checked_scores(name, source, samples, given), atol=1e-3):
                return ["state: the same call gives other scores the second time; keep no state, and draw no lots"]
        stage, arrays = "saving", dict[str, Any]()
        loaded = restored(stored(source, arrays, name), arrays, name)
        if not np.allclose(scores, checked_scores(name, loaded, samples, readings), atol=1e-3):
            return ["saving: it scores differently once saved and loaded; keep all that it knows in its fields"]
    except OasisError as error:
        return [f"{stage}: {error}"]
    return []
