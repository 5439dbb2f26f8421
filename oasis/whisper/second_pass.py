"""A model's second pass: one encoder, whose heads score the first pass's spans again and whose decoder scores text."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np

from oasis._support.checks import check_ranges
from oasis.errors import UsageError
from oasis.features.streaming import RATE
from oasis.language.speech.fillers import HESITATIONS
from oasis.search import Table
from oasis.sources import Fusion, Reading
from oasis.sources.classifiers.confidence import ConfidenceModel
from oasis.sources.classifiers.networks import Perceptron
from oasis.sources.classifiers.shared import shared_confidence
from oasis.sources.sentences import DECODER, ScoredText, Transcripts
from oasis.whisper.checkpoints import LEAD_IN, STEP, FineTuned
from oasis.whisper.listening import Listening, listening_to
from oasis.whisper.log_mel import ENDING
from oasis.whisper.network import Network
from oasis.whisper.tokens import as_spoken, code_of

_HOPELESS = 0.001  # a confidence that the decoder would not mend
_USUAL_FRAMES = 400
_networks: WeakKeyDictionary[FineTuned, Network] = WeakKeyDictionary()
_lock = threading.Lock()


@dataclass(frozen=True, eq=False)
class SecondPass:
    whisper: FineTuned
    voices: Perceptron  # for each frame, the log odds of background, and then an embedding of the voice
    fusion: Fusion  # of the sources that read its frames
    first_pass: float  # the exponent of the first pass's g1 beside them
    decoder: float  # the decoder's exponent, in a language that it knows well
    languages: Mapping[str, float] = field(default_factory=dict)  # how well it knows each, from 0 to 1
    background: Perceptron | None = None  # reads the cues of levels and voices; without it, the first pass's stands
    confidence: ConfidenceModel | None = None  # of a result of its heads
    judged_confidence: ConfidenceModel | None = None  # of one that its decoder has heard too
    sure: float = 0.97  # a first pass with this confidence goes without it

    step = STEP / RATE

    def __post_init__(self) -> None:
        check_ranges(self, first_pass=(0, 100), decoder=(0, 100), sure=(0, 1))
        if not all(0 <= each <= 1 for each in self.languages.values()):
            raise UsageError("how well a second pass knows a language must lie from 0 to 1")

    @property
    def exponents(self) -> dict[str, float]:
        return {**self.fusion.exponents, DECODER: self.decoder}

    def with_exponents(self, exponents: Mapping[str, float]) -> "SecondPass":
        """exponents: all of its own, and perhaps others."""
        fusion = replace(self.fusion, exponents={name: exponents[name] for name in self.fusion.sources})
        return replace(self, fusion=fusion, decoder=exponents[DECODER])

    @property
    def longest(self) -> int:
        """The most samples that it can hear."""
        return (self.whisper.sizes.max_source_positions - ENDING // 2) * STEP - LEAD_IN

    def check_shapes(self, n_units: int) -> None:
        """Raises ValueError unless its parts fit each other. The network is tried when it is first used."""
        with self.whisper.weights() as weights:
            frames = np.zeros((1, len(weights("frames.bias"))), np.float32)
        np.broadcast_to(self.fusion.score(frames, np.array([[0, 1]])), (1, n_units))
        self.voices.logits(frames)

    def network(self) -> Network:
        """Made on first use, since many utterances are beyond doubt without it."""
        with _lock:
            if self.whisper not in _networks:
                _networks[self.whisper] = Network(replace(self.whisper))  # a copy, or the entry would never go
            return _networks[self.whisper]

    def frames_of(self, samples: np.ndarray) -> np.ndarray:
        """A row for each 20 ms of a recording of any length, which it hears in windows like those of its training."""
        n_frames = -(-len(samples) // STEP)
        windows = np.array_split(np.arange(n_frames), -(-n_frames // _USUAL_FRAMES) or 1)
        pieces = ((samples[STEP * each[0] : STEP * (each[-1] + 1)], len(each)) for each in windows)
        return np.concatenate([Listening(self.network(), piece, None).frames[:length] for piece, length in pieces])

    def frames_in(self, samples: np.ndarray, language: str | None, n_frames: int) -> np.ndarray:
        """Of one window. The first pass may have a frame or two beyond the samples."""
        frames = listening_to(self.network(), samples, code_of(language)).frames
        return frames[np.minimum(np.arange(n_frames), len(frames) - 1)]

    def rescored(self, table: Table, first: int, samples: np.ndarray, language: str | None) -> Table:
        """Eq 3 over both passes. The samples begin with the frame `first`, and beyond them only pauses stay."""
        frames = self.frames_in(samples, language, -(-len(samples) // STEP))
        starts, ends = table.spans.T
        rows = np.flatnonzero((starts >= first) & (ends <= first + len(frames)))
        g1 = np.full_like(table.g1, -np.inf)
        g1[ends - starts == 1, 0] = 0
        # A unit that the first pass has ruled out stays so, even at an exponent of 0.
        own = np.float32(max(self.first_pass, 1e-6)) * table.g1[rows]
        g1[rows] = own + self.fusion.score(frames, table.spans[rows] - first)
        return replace(table, g1=g1)

    def decoder_for(self, language: str | None) -> "Decoder | None":
        knowledge = self.languages.get(code_of(language), 0.0)
        return Decoder(self, code_of(language), knowledge) if knowledge * self.decoder else None


@dataclass(frozen=True)
class Decoder:
    """The sentence source, in one language."""

    second_pass: SecondPass
    language: str
    knowledge: float

    @property
    def exponent(self) -> float:
        return self.second_pass.decoder * self.knowledge

    @property
    def confidence_model(self) -> ConfidenceModel:
        return self.second_pass.judged_confidence or shared_confidence("whisper")

    def is_needed(self, confidence: float) -> bool:
        return confidence >= _HOPELESS

    def can_score(self, samples: np.ndarray, readings: Sequence[Reading]) -> bool:
        return all(each.spoken and self.second_pass.network().fits(" ".join(each.spoken)) for each in readings)

    def score_sentences(self, samples: np.ndarray, readings: Sequence[Reading]) -> list[float]:
        (listening := self._listening(samples)).clear()
        listening.scores([text for each in readings for text in _texts(each)])  # all at once, which is quicker
        return [_best(listening, each).total for each in readings]

    def transcripts(self, samples: np.ndarray, reading: Reading) -> Transcripts:
        listening = self._listening(samples)
        return Transcripts(_best(listening, reading), listening.own_reading(), listening.no_speech, self.knowledge)

    def write(self, samples: np.ndarray, beginning: Sequence[str]) -> list[ScoredText] | None:
        return self._listening(samples).write(as_spoken(" ".join(beginning)))

    def _listening(self, samples: np.ndarray) -> Listening:
        return listening_to(self.second_pass.network(), samples, self.language)


def _texts(reading: Reading) -> list[str]:
    """With its hesitations and without, since transcripts often leave them out."""
    words = reading.spoken or ()
    return [
        as_spoken(" ".join(each)) for each in (words, [word for word in words if word.casefold() not in HESITATIONS])
    ]


def _best(listening: Listening, reading: Reading) -> ScoredText:
    return max(listening.scores(_texts(reading)), key=lambda text: text.total)
