"""Knowledge sources that judge whole sentences. They join by Eq 3 too, once the search has found its best few."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from oasis._support.tracebacks import place_of
from oasis.errors import UsageError
from oasis.results import Word
from oasis.sources.classifiers.confidence import ConfidenceModel

DECODER = "decoder"  # the name of a second pass's own


@dataclass(frozen=True)
class Reading:
    """One of the grammar's sentences that may have been said."""

    text: str
    rule: str | None = None
    slots: dict[str, Any] = field(default_factory=dict)
    tags: list[str] = field(default_factory=list)
    words: list[Word] = field(default_factory=list)  # with times in the samples, and no confidences yet
    fillers: list[Word] = field(default_factory=list)  # what else the speaker said
    # Both in order of time and in words, "forty" for "40". None where a spelling does not tell the sound.
    spoken: tuple[str, ...] | None = None


class SentenceSource(Protocol):
    def score_sentences(self, samples: np.ndarray, readings: Sequence[Reading]) -> Sequence[float]:
        """A natural-log score for each reading. Higher is better, and -inf rules a reading out.

        samples: float32 at 16 kHz: the foreground's speech, with a little silence around it.
        readings: the search's best, best first.
        """


class ScoredText(NamedTuple):
    words: Sequence[str]
    scores: Sequence[float]  # the log probability of each
    ending: float  # that nothing more was said

    @property
    def total(self) -> float:
        return sum(self.scores) + self.ending


class Transcripts(NamedTuple):
    reading: ScoredText  # as the judge would write it
    free: ScoredText  # what it would write by itself
    no_speech: float  # a log probability
    knowledge: float  # of the language, from 0 to 1


@runtime_checkable
class Judge(Protocol):
    """A sentence source that costs much, and whose own text competes with the grammar's."""

    @property
    def confidence_model(self) -> ConfidenceModel:
        """One that reads its transcripts too."""

    def is_needed(self, confidence: float) -> bool:
        """Whether to ask it, given the confidence so far."""

    def can_score(self, samples: np.ndarray, readings: Sequence[Reading]) -> bool:
        """If not, the utterance goes without it."""

    def transcripts(self, samples: np.ndarray, reading: Reading) -> Transcripts:
        """For a reading that it has just scored."""

    def write(self, samples: np.ndarray, beginning: Sequence[str]) -> list[ScoredText] | None:
        """Its best transcripts, in lower case. Some go on from these words. None if it cannot hear so much."""


class SourceError(UsageError):
    """A sentence source failed on one utterance."""


@dataclass(frozen=True)
class SentenceFusion:
    """An exponent of 0 leaves a source out."""

    sources: Mapping[str, SentenceSource] = field(default_factory=dict)
    exponents: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if set(self.sources) != set(self.exponents):
            raise UsageError(f"the sentence sources are {', '.join(self.sources)}, not {', '.join(self.exponents)}")
        if not all(0 <= exponent < inf for exponent in self.exponents.values()):
            raise UsageError(f"exponents must be 0 or more: {dict(self.exponents)}")

    @property
    def used(self) -> dict[str, SentenceSource]:
        return {name: source for name, source in self.sources.items() if self.exponents[name]}

    @property
    def judge(self) -> tuple[str, Judge] | None:
        """The last, if there are several."""
        return next(((name, each) for name, each in reversed(self.used.items()) if isinstance(each, Judge)), None)

    @property
    def uncalibrated(self) -> list[str]:
        """Those that move the confidence by the lead that they give a reading. A judge brings its own calibration."""
        return [name for name, source in self.used.items() if not isinstance(source, Judge)]

    def needed(self, confidence_so_far: Callable[[], float | None]) -> "SentenceFusion":
        """Those to ask. Without a confidence, all are."""
        judges = {name: each for name, each in self.used.items() if isinstance(each, Judge)}
        confidence = confidence_so_far() if judges else None
        spared = [name for name, judge in judges.items() if confidence is not None and not judge.is_needed(confidence)]
        sources = {name: each for name, each in self.used.items() if name not in spared}
        return SentenceFusion(sources, {name: self.exponents[name] for name in sources})

    def with_source(self, name: str, source: SentenceSource, exponent: float) -> "SentenceFusion":
        return SentenceFusion({**self.sources, name: source}, {**self.exponents, name: exponent})


@contextmanager
def guarded(name: str) -> Iterator[None]:
    """Whatever a source raises becomes a SourceError that names it."""
    try:
        yield
    except Exception as error:
        raise SourceError(f"source {name!r} failed: {place_of(error)}{type(error).__name__}: {error}") from error


def checked_scores(name: str, source: SentenceSource, samples: np.ndarray, readings: Sequence[Reading]) -> np.ndarray:
    with guarded(name):
        returned = source.score_sentences(samples, readings)
    try:
        scores = np.array(returned, float)
    except (TypeError, ValueError):
        scores = np.empty((0, 0))
    if scores.shape != (len(readings),):
        raise SourceError(f"source {name!r} must give {len(readings)} numbers, one for each reading: {returned!r:.80}")
    if not scores.max() < inf:
        raise SourceError(f"source {name!r} gave NaN or +inf")
    return scores
