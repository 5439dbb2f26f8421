"""All that the page asks for, without the web. Each request brings the editor's text, so two pages do not meet."""

import secrets
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from oasis import audio
from oasis.corpus import Clip
from oasis.errors import AudioError, UsageError
from oasis.evaluation.error_rates import ErrorRates
from oasis.features.streaming import RATE
from oasis.language.pronunciation import Lexicon
from oasis.model import Model
from oasis.playground.drafts import Draft
from oasis.playground.grammar_file import GrammarFile
from oasis.playground.kept import KeptClips
from oasis.recognizer import Recognizer
from oasis.recognizer.acoustics import score_audio
from oasis.recognizer.task import Phones
from oasis.recognizer.utterance import Utterance

LONGEST = 20  # seconds of a clip, which is what a picture holds
_MOST_CLIPS = 16  # in memory; the page shows one
_READINGS = 5
_NEARLY_OFF = 1e-9  # a threshold that refuses nothing, but searches as any other does


class Workbench:
    def __init__(
        self,
        file: GrammarFile,
        kept: KeptClips,
        models: Mapping[str, Callable[[], Model]],
        language: str | None = None,
        fillers: list[str] | None = None,
        allow_folders: Sequence[Path] = (),
        lexicon: Path | None = None,
    ) -> None:
        """models: by name, the user's first. Each is loaded when it is first asked for."""
        self.file, self.kept, self._language, self._fillers = file, kept, language, fillers
        self._lexicon = lexicon  # it is read with each grammar, in whose language its respellings are
        self._models = {name: cache(load) for name, load in models.items()}
        self._clips: dict[str, np.ndarray] = {}
        self._clips_lock, self._drawing = threading.Lock(), threading.Lock()
        self._draft = lru_cache(4)(lambda text: Draft(text, file.path, allow_folders))
        self.recognizer = lru_cache(8)(self._recognizer)
        self._free_phones = cache(lambda model: Recognizer(Phones(), model=self.model(model)))
        self._verdict = lru_cache(2000)(self._verdict_of)

    @property
    def model_names(self) -> list[str]:
        return list(self._models)

    def model(self, name: str) -> Model:
        if name not in self._models:
            raise UsageError(f"there is no model {name!r} here")
        return self._models[name]()

    def lexicon(self, text: str, model: str) -> Lexicon:
        return self._draft(text).lexicon(self.model(model), self._language, self._lexicon)

    def check(self, text: str, model: str) -> dict[str, Any]:
        loaded = self.model(model)
        return self._draft(text).review(loaded, self._language, self._lexicon) | {
            "threshold": loaded.calibration.threshold
        }

    def match(self, text: str, typed: str) -> dict[str, Any]:
        found = self._draft(text).grammar.match(typed)
        return {"status": found.status, **asdict(found), "expected": found.expected[:40]}

    def upload(self, data: bytes) -> str:
        try:
            return self.hold(_short_clip(data))
        except AudioError as error:
            raise AudioError(f"The file cannot be used: {str(error).removeprefix('audio: ')}") from error

    def hold(self, samples: np.ndarray) -> str:
        """Returns the name by which the page asks for it."""
        with self._clips_lock:
            self._clips[name := secrets.token_hex(8)] = samples
            self._clips = dict(list(self._clips.items())[-_MOST_CLIPS:])
        return name

    def samples(self, clip: str) -> np.ndarray:
        """Of a clip that is held or kept."""
        if clip.endswith(".wav"):
            return _short_clip(self.kept.named(clip).audio)
        if (samples := self._clips.get(clip)) is None:
            raise UsageError("That clip is gone. Speak again, or choose a file.")
        return samples

    def recognize(self, text: str, model: str, clip: str, threshold: float) -> dict[str, Any]:
        samples, recognizer = self.samples(clip), self.recognizer(text, model, threshold)
        start, result, end = time.process_time(), recognizer.recognize(samples, RATE), time.process_time()
        sounds = self._free_phones(model).recognize(samples, RATE).text
        return result.as_dict() | {"sounds": sounds, "milliseconds": round(1000 * (end - start))}

    def compare(self, text: str, clip: str) -> list[dict[str, Any]]:
        """Each model at its own threshold."""
        rows = []
        for name in self._models:
            asked = text, name, clip, self.model(name).calibration.threshold
            self.recognize(*asked)  # the first run also loads code and expands the grammar
            rows.append(self.recognize(*asked) | {"model": name, "system": self.model(name).system})
        return rows

    def picture(self, text: str, model: str, clip: str, threshold: float) -> bytes:
        from oasis.evaluation.pictures import save_picture

        recognizer, samples = self.recognizer(text, model, threshold), self.samples(clip)
        with self._drawing, tempfile.TemporaryDirectory() as folder:  # Matplotlib's settings are global
            save_picture(recognizer, samples, path := Path(folder, "why.png"), model)
            return path.read_bytes()

    def keep(self, clip: str, right: str) -> None:
        self.kept.add(self.samples(clip), " ".join(right.split()))

    def judge_kept(self, text: str, model: str) -> list[dict[str, Any]]:
        clips = self.kept.all().items()
        return [{"clip": name, "right": clip.text} | self._verdict(text, model, clip) for name, clip in clips]

    def _verdict_of(self, text: str, model: str, clip: Clip) -> dict[str, Any]:
        """`confidence` is what must reach the threshold: that of a reading together with its homophones."""
        recognizer = self.recognizer(text, model, _NEARLY_OFF)
        try:
            samples = _short_clip(clip.audio)
        except AudioError as error:
            return {"error": str(error)}
        utterance = Utterance.of(
            replace(recognizer._current_task(), nbest=None), score_audio(recognizer.model, samples)
        )
        result = utterance.end()
        rates = ErrorRates.of([(clip, result)], language=recognizer.model.lexicon.language)
        confidence = utterance.passes[-1].confidence() if result else 0.0
        return {"heard": result.text, "confidence": confidence, "is_right": bool(clip.text) and not rates.error.count}

    def _recognizer(self, text: str, model: str, threshold: float) -> Recognizer:
        grammar, loaded = self._draft(text).grammar, self.model(model)
        options: dict[str, Any] = {"nbest": _READINGS, "fillers": self._fillers, "language": self._language}
        return Recognizer(grammar, model=loaded, lexicon=self._lexicon, threshold=threshold, **options)


def _short_clip(source: bytes | Path) -> np.ndarray:
    """A small file may hold hours, so reading stops at the limit."""
    samples = np.empty(0, np.float32)
    for block in audio.blocks(source, RATE, declip=True):
        if len(samples := np.concatenate([samples, block])) > LONGEST * RATE:
            raise AudioError(f"a clip may last {LONGEST} s here. For a longer recording, use oasis listen.")
    return samples
