"""A published Whisper as a sentence source.

It scores each sentence in the ways that it would write it, such as "forty" and "40", in a window of at least 5 s.
"""

import functools
import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from oasis.errors import UsageError
from oasis.language.pronunciation.number_words import in_digits, in_words
from oasis.language.speech.fillers import HESITATIONS
from oasis.sources.classifiers.confidence import ConfidenceModel
from oasis.sources.classifiers.shared import shared_confidence
from oasis.sources.sentences import Reading, ScoredText, Transcripts
from oasis.whisper import files
from oasis.whisper.checkpoints import LONGEST, Published
from oasis.whisper.listening import listening_to
from oasis.whisper.network import Network
from oasis.whisper.spelling import written_forms
from oasis.whisper.tokens import code_of

_log = logging.getLogger(__name__)

_STYLE_BEAM = 4.0  # a style of writing that lies further behind for the best reading is not tried for the others


@dataclass(frozen=True)
class WhisperRescorer:
    """It reads what is on this machine, and never downloads: a model's file may name it."""

    name: str = "whisper-base"  # or a folder
    language: str | None = "en"  # None lets Whisper tell
    unsure: tuple[float, float] = (0.001, 0.99)  # it is asked only where the first pass's confidence lies between

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and isinstance(self.language, str | None) and len(self.unsure) == 2):
            raise UsageError(f"{self!r}: needs a name, a language code or None, and two confidences")
        files.require_extra()
        network = self.network
        if self.language and network.is_multilingual and network.special(self.language) is None:
            raise UsageError(f"{self.name} has no language {self.language!r}")

    @property
    def network(self) -> Network:
        return _network_of(self.name)

    def in_language(self, language: str | None) -> "WhisperRescorer":
        """Whisper tells the language itself where it does not know the code."""
        code = code_of(language)
        is_known = code == "en" or (self.network.is_multilingual and self.network.special(code) is not None)
        return replace(self, language=code if is_known else None)

    def is_needed(self, confidence: float) -> bool:
        return self.unsure[0] <= confidence <= self.unsure[1]

    def can_score(self, samples: np.ndarray, readings: Sequence[Reading]) -> bool:
        if len(samples) > LONGEST or not all(self.network.fits(reading.text) for reading in readings):
            _log.warning("an utterance is too long for Whisper, which hears 30 s, so it keeps its first-pass result")
            return False
        return True

    def score_sentences(self, samples: np.ndarray, readings: Sequence[Reading]) -> list[float]:
        if not self.can_score(samples, readings):
            return [0.0] * len(readings)
        listening, forms = listening_to(self.network, samples, self.language), list(map(self._forms, readings))
        listening.clear()
        firsts = np.array([score.total for score in listening.scores(forms[0])])
        styles = np.flatnonzero(firsts >= firsts.max() - _STYLE_BEAM)
        kept = [list(dict.fromkeys(each[style] for style in styles)) for each in forms]
        listening.scores([form for each in kept for form in each])  # all at once, which is quicker
        return [float(np.logaddexp.reduce([text.total for text in listening.scores(each)])) for each in kept]

    @property
    def confidence_model(self) -> ConfidenceModel:
        return shared_confidence("whisper")

    def transcripts(self, samples: np.ndarray, reading: Reading) -> Transcripts:
        listening = listening_to(self.network, samples, self.language)
        written = listening.scores(list(filter(listening.has_scored, self._forms(reading))))
        return Transcripts(max(written, key=lambda text: text.total), listening.own_reading(), listening.no_speech, 1.0)

    def write(self, samples: np.ndarray, beginning: Sequence[str]) -> list[ScoredText] | None:
        said = " ".join(word for word in beginning if word.casefold() not in HESITATIONS)
        return listening_to(self.network, samples, self.language).write(said) if len(samples) <= LONGEST else None

    def _forms(self, reading: Reading) -> list[str]:
        """One for each style. Whisper writes fillers too, but seldom hesitations."""
        said = [*reading.words, *(word for word in reading.fillers if word.word.casefold() not in HESITATIONS)]
        words = " ".join(word.word for word in sorted(said, key=lambda word: word.start)).split()
        if self.language is None:
            return [" ".join(words)]
        if self.language == "en":
            return written_forms(words)
        return [" ".join(words), in_words(words, self.language), in_digits(words, self.language)]


@functools.lru_cache(maxsize=2)
def _network_of(name: str) -> Network:
    return Network(Published(files.folder_of(name)))
