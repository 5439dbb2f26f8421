"""All that the page asks for, without the web.

Each request brings the editor's text and the clip. So two pages do not meet, and a restart loses nothing.
"""

import secrets
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from oasis._support.files import stamp_of
from oasis.corpus import Clip
from oasis.errors import OasisError, UsageError
from oasis.evaluation.error_rates import ErrorRates
from oasis.language.pronunciation import Lexicon
from oasis.model import Model
from oasis.playground.advice import advice
from oasis.playground.clips import samples_of
from oasis.playground.diagnosis import Diagnosis
from oasis.playground.drafts import Draft
from oasis.playground.grammar_file import GrammarFile
from oasis.playground.hearing import Hearing, figure
from oasis.playground.kept import KeptClips
from oasis.recognizer import Recognizer
from oasis.recognizer.free_text import transcriber_of, why_no_free_text
from oasis.results import Result

_READINGS = 4  # as many as compete anyway; more would move the confidence away from that of `oasis recognize`


class Workbench:
    """`is_forced` stands for a threshold of 0, the only one that changes the search."""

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
        self._run, self._drawing = secrets.token_hex(8), threading.Lock()
        self._draft = lru_cache(4)(lambda text: Draft(text, file.path, allow_folders))
        # These also take stamps of the files that they read, so that a change to one is not missed.
        self._recognizer = lru_cache(8)(self._new_recognizer)
        self._kept_verdict = lru_cache(2000)(self._new_kept_verdict)
        self._transcriber = lru_cache(2)(lambda own: None if why_no_free_text(own.model) else transcriber_of(own.model))

    def status(self) -> dict[str, Any]:
        """All that may change without the page's doing."""
        return {
            "run": self._run,
            "file": str(self.file.path),
            "saved": self.file.read(),
            "lexicon": stamp_of(self._lexicon),
            "models": list(self._models),
            "manifest": str(self.kept.manifest),
            "kept": [
                {"name": name, "right": clip.text, "digest": self.kept.digest(clip)}
                for name, clip in self.kept.all().items()
            ],
        }

    def model(self, name: str) -> Model:
        if name not in self._models:
            raise UsageError(f"there is no model {name!r} here")
        return self._models[name]()

    def lexicon(self, text: str, model: str) -> Lexicon:
        return self._draft(text).lexicon(self.model(model), self._language, self._lexicon)

    def recognizer(self, text: str, model: str, threshold: float) -> Recognizer:
        return self._recognizer(text, model, threshold, stamp_of(self._lexicon))

    def threshold(self, model: str) -> float:
        return self.model(model).calibration.threshold

    def check(self, text: str, model: str) -> dict[str, Any]:
        return self._draft(text).review(self.model(model), self._language, self._lexicon)

    def match(self, text: str, typed: str) -> dict[str, Any]:
        found = (draft := self._draft(text)).grammar.match(typed)
        addition = None if found else draft.addition(typed)
        return {"status": found.status, **asdict(found), "expected": found.expected[:40], "addition": addition}

    def hear(self, text: str, model: str, is_forced: bool, clip: bytes) -> dict[str, Any]:
        recognizer = self._for_any_threshold(text, model, is_forced)
        hearing = Hearing(recognizer, samples_of(clip))
        diagnosis = Diagnosis(hearing, self._transcriber(recognizer))
        cause, steps = advice(hearing, diagnosis, self._draft(text), self._lexicon)
        others = [each for each in hearing.readings[1:] if each.confidence >= 0.005]
        return hearing.verdict() | {
            "others": [{"text": each.text, "figure": figure(each.confidence)} for each in others],
            "heard": diagnosis.heard,
            "phones": " ".join(diagnosis.phones),
            "places": list(map(asdict, diagnosis.places)),
            "fillers": diagnosis.fillers,
            "background": list(map(asdict, diagnosis.background)),
            "cause": cause,
            "steps": list(map(asdict, steps)),
        }

    def compare(self, text: str, is_forced: bool, clip: bytes) -> list[dict[str, Any]]:
        rows, samples = [], samples_of(clip)
        for name in self._models:
            recognizer = self._for_any_threshold(text, name, is_forced)
            verdict = Hearing(recognizer, samples).verdict()  # the first run also loads code and expands the grammar
            start, _, end = time.thread_time(), Hearing(recognizer, samples), time.thread_time()
            facts = {"model": name, "system": recognizer.model.system, "threshold": self.threshold(name)}
            rows.append(verdict | facts | {"milliseconds": round(1000 * (end - start))})
        return rows

    def picture(self, text: str, model: str, threshold: float, clip: bytes) -> bytes:
        from oasis.evaluation.pictures import save_picture

        recognizer, samples = self.recognizer(text, model, threshold), samples_of(clip)
        with self._drawing, tempfile.TemporaryDirectory() as folder:  # Matplotlib's settings are global
            save_picture(recognizer, samples, path := Path(folder, "why.png"), model)
            return path.read_bytes()

    def judge_kept(self, text: str, model: str, is_forced: bool) -> dict[str, dict[str, Any]]:
        """By the names of their files."""
        self._for_any_threshold(text, model, is_forced)  # a fault of the grammar is not one of each clip
        return {
            name: self._kept_verdict(text, model, is_forced, clip, stamp_of(self._lexicon), stamp_of(clip.audio))
            for name, clip in self.kept.all().items()
        }

    def _new_kept_verdict(self, text: str, model: str, is_forced: bool, clip: Clip, *_: str) -> dict[str, Any]:
        recognizer = self._for_any_threshold(text, model, is_forced)
        try:
            hearing = Hearing(recognizer, samples_of(self.kept.read(clip)))
        except OasisError as error:
            return {"error": str(error)}
        taken = Result(**vars(hearing.best), status="match")
        rates = ErrorRates.of([(clip, taken)], language=recognizer.model.lexicon.language)
        return hearing.verdict() | {"is_right": bool(clip.text) and not rates.error.count}

    def _for_any_threshold(self, text: str, model: str, is_forced: bool) -> Recognizer:
        return self.recognizer(text, model, 0.0 if is_forced else self.threshold(model) or 0.5)

    def _new_recognizer(self, text: str, model: str, threshold: float, _: str) -> Recognizer:
        grammar, loaded = self._draft(text).grammar, self.model(model)
        options: dict[str, Any] = {"nbest": _READINGS, "fillers": self._fillers, "language": self._language}
        return Recognizer(grammar, model=loaded, lexicon=self._lexicon, threshold=threshold, **options)
