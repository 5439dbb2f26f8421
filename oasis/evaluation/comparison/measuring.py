"""Runs every system on every clip, and counts the work."""

import copy
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass, replace
from textwrap import shorten
from typing import Any

import numpy as np

from oasis.batch import in_order
from oasis.corpus import Clip
from oasis.errors import AudioError, CorpusError, UsageError
from oasis.evaluation.comparison.figures import Comparison, Run, Setting
from oasis.evaluation.error_rates import ErrorRates
from oasis.evaluation.speakers import warn_of_trained_speakers
from oasis.features.streaming import RATE
from oasis.model.calibration import NOT_CALIBRATED
from oasis.recognizer import Recognizer
from oasis.recognizer.task import Phones
from oasis.results import Result
from oasis.search import Decoder, Decoding

Systems = Mapping[str, Recognizer]


def compare(systems: Systems | Callable[[], Systems], clips: Sequence[Clip], jobs: int = 1) -> Comparison:
    """systems: recognisers by name. The others are tested against the first.

    jobs: more than one needs a function that makes the systems, since each process has its own.
    """
    if jobs != 1 and not callable(systems):
        raise UsageError("for several jobs, pass a function that makes the systems")
    made = systems() if callable(systems) else systems
    kinds = {isinstance(recognizer.grammar, Phones) for recognizer in made.values()}
    if len(kinds) != 1:
        raise UsageError("compare at least one system, and either words or phones")
    phones = kinds.pop()
    _require_labels(clips, phones)
    speakers = {clip.speaker for clip in clips}
    warnings = [warn_of_trained_speakers(recognizer.model, speakers, name) for name, recognizer in made.items()]
    warnings += [
        f"{name}: {NOT_CALIBRATED.format(change)}"
        for name, recognizer in made.items()
        if recognizer.threshold and (change := recognizer.model.uncalibrated_change)
    ]
    outcomes = list(in_order(_Benches(systems, made), _Bench.run, clips, "Comparing", jobs))
    unreadable = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    read = [(clip, *outcome) for clip, outcome in zip(clips, outcomes, strict=True) if not isinstance(outcome, Result)]
    if not read:
        raise CorpusError(f"no recording could be read and recognised: {unreadable[0].error}")
    clips, seconds, runs = zip(*read, strict=True)
    _require_labels(clips, phones)
    by_system = dict(zip(made, zip(*runs, strict=True), strict=True))
    settings = {name: _setting_of(recognizer) for name, recognizer in made.items()}
    return Comparison(clips, sum(seconds), by_system, phones, list(filter(None, warnings)), unreadable, settings)


def _setting_of(recognizer: Recognizer) -> Setting:
    model, grammar, task = recognizer.model, recognizer.grammar, recognizer._current_task()
    described = {
        "Grammar": "free phones" + ", all alike" * (not grammar.ngram)
        if isinstance(grammar, Phones)
        else grammar._source,
        "Kind of model": model.system,
        "Exponents": ", ".join(f"{name} {exponent:g}" for name, exponent in model.exponents.items()),
        "g2": _as_written(task.search.g2),
        "Selection": _as_written(task.search.selection),
        "Pruning": ", ".join(map(_as_written, task.search.pruning)) or "none",
        "Stopping": ", ".join(map(_as_written, task.search.stopping)) or "none",
        "Threshold": f"{recognizer.threshold:g}",
    }
    return Setting(recognizer.threshold, model.lexicon.language, described)


def _as_written(part: object) -> str:
    return shorten(repr(part), 80, placeholder=" ...)") if is_dataclass(part) else type(part).__name__


def _require_labels(clips: Sequence[Clip], phones: bool) -> None:
    if not ErrorRates.of(((clip, Result(status="no-match")) for clip in clips), phones=phones).error.total:
        place = f"{clips[0].place or clips[0].audio}: " if clips else ""
        raise CorpusError(f"{place}no clip has {'phones' if phones else 'text or slots'} to compare with")


@dataclass(frozen=True)
class _Benches:
    """All copies are equal, so a worker process makes its systems once."""

    make: Any = field(compare=False)
    made: Systems | None = field(default=None, compare=False)

    def __call__(self) -> "_Bench":
        return _Bench(self.made or self.make())

    def __reduce__(self) -> tuple[type, tuple[Any]]:
        return _Benches, (self.make,)


class _Bench:
    """The systems take turns on each clip, so whatever else the machine is doing slows them alike."""

    def __init__(self, systems: Systems) -> None:
        self._meters, self._is_warm = {name: _Meter(recognizer) for name, recognizer in systems.items()}, False

    def run(self, clip: Clip) -> tuple[float, list[Run]] | Result:
        """An error result if the clip cannot be read, or if a system's sentence source fails on it."""
        try:
            samples = clip.samples(RATE)
            if not self._is_warm:  # loading the compiled search is no part of a system's speed
                for meter in self._meters.values():
                    meter.run(samples[: 2 * RATE])
                self._is_warm = True
            runs = {name: meter.run(samples) for name, meter in self._meters.items()}
        except AudioError as error:
            return Result(status="error", audio=str(clip.audio), error=str(error))
        for name, run in runs.items():
            if fault := run.result.error or run.unrefused.error:
                return Result(status="error", audio=str(clip.audio), error=f"{clip.audio}: {name}: {fault}")
        return len(samples) / RATE, list(runs.values())


class _Meter:
    def __init__(self, recognizer: Recognizer) -> None:
        task = recognizer._current_task()
        self._recognizer, self._decoder = copy.copy(recognizer), _Watched(task.decoder)
        self._recognizer._task = replace(task, decoder=self._decoder)

    def run(self, samples: np.ndarray) -> Run:
        self._decoder.begun.clear()
        start = time.process_time()
        result = self._recognizer.recognize(samples, RATE)
        seconds, hypotheses = time.process_time() - start, sum(sum(each.alive()) for each in self._decoder.begun)
        unrefused = self._recognizer._unrefused(result, lambda other: other.recognize(samples, RATE))
        return Run(result, unrefused, seconds, hypotheses)


class _Watched(Decoder):
    """Keeps the searches that it begins, so that a second one without the beam is counted too."""

    remembered = 0  # or the recogniser might swap it for a new one

    def __init__(self, decoder: Decoder) -> None:
        self._watched, self.begun = decoder, list[Decoding]()

    def begin(self, *arguments: Any, **named: Any) -> Decoding:
        self.begun.append(self._watched.begin(*arguments, **named))
        return self.begun[-1]
