"""The one path from samples to a result. Files, streams, the server, pictures, tuning and calibration all take it.

    samples -> gate -> source scores      `Acoustics.push`
            -> fusion                     `Utterance.push`
            -> the background             `Utterance.observation`
            -> search, and a confidence   `Utterance.passes`
            -> in doubt, the second pass  the same: its heads, the search again, then the sentence sources
            -> result                     `Utterance.end`

Tuning and calibration stop at the passes. Both score a clip once and search it many times.
"""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from oasis.features.streaming import RATE
from oasis.language.rules import is_wildcard
from oasis.recognizer.acoustics import Acoustics, ScoredAudio
from oasis.recognizer.clock import Clock
from oasis.recognizer.observation import Observation, free_path
from oasis.recognizer.passes import Pass
from oasis.recognizer.rescoring import READINGS
from oasis.recognizer.task import Task
from oasis.results import Alternative, Result
from oasis.search import Decoder, Search, Segment, Solution, Table
from oasis.search.decoder import Decoding
from oasis.search.topology import in_units
from oasis.sources.classifiers.shared import shared_confidence
from oasis.sources.sentences import DECODER, SentenceFusion, SourceError

_log = logging.getLogger(__name__)

_LONGEST_KEPT = 120.0  # seconds. Longer audio would fill the memory with tables, so it is searched as it comes.
_COMPETING = 4  # of the grammar's sentences, in the first pass


class Utterance:
    """Begin, push, end. The background is known only at the end, so the search waits until then if it may."""

    def __init__(self, task: Task, origin: float = 0.0) -> None:
        """origin: the time of the first sample, in seconds."""
        self._task, self._origin = task, origin
        self._wanted = 1 if task.best_only else max(task.nbest or 1, 2 if task.is_phones else _COMPETING)
        self._tables: list[Table] = []
        self._samples: list[np.ndarray] = []
        self._clock, self._is_silent, self._is_kept = Clock(0.0), True, True
        self._following = _Following(task.decoder, task.search, self._wanted)
        self._free = _Following(task.free_loop, task.free_search, 1)
        # Each is made on first use. Before Python 3.12, `cached_property` would make all threads share one lock.
        self._acoustics: Acoustics | None = None
        self._observations: list[Observation] = []  # of each pass
        self._passes: list[Pass] | None = None

    @classmethod
    def of(cls, task: Task, scored: ScoredAudio, observation: Observation | None = None) -> "Utterance":
        """A whole utterance that `score_audio` has scored already. observation: its own, if that is known."""
        utterance = cls(task)
        utterance._observations += filter(None, [observation])
        tables = [observation.fused] if observation else map(task.model.fusion.table, scored.blocks)
        utterance.add(tables, scored.samples, scored.clock, scored.is_silent)
        return utterance

    def again(self, task: Task) -> "Utterance":
        """A whole utterance for another grammar. What needs none is done once for both."""
        other = Utterance(task, self._origin)
        other._tables, other._samples, other._observations = self._tables, self._samples, self._observations
        other._clock, other._is_silent, other._is_kept = self._clock, self._is_silent, self._is_kept
        return other

    def push(self, samples: np.ndarray, last: bool = False) -> None:
        """samples: float32 at `RATE`. The last must be called so."""
        self._acoustics = self._acoustics or Acoustics(self._task.model)
        scored = self._acoustics.push(samples, last)
        self.add(map(self._task.model.fusion.table, scored.blocks), scored.samples, scored.clock, scored.is_silent)

    def add(self, tables: Iterable[Table], samples: np.ndarray, clock: Clock, is_silent: bool = False) -> None:
        """Instead of `push`, for audio that is scored already."""
        self._clock, self._is_silent = clock, is_silent
        self._samples += [samples] if self._is_kept else []
        for table in tables:
            if self._is_kept:
                self._tables.append(table)
                self._is_kept = table.end * self._task.model.front_end.step <= _LONGEST_KEPT
            else:
                self.search_so_far(table)

    def search_so_far(self, *more: Table) -> None:
        """Do now what would be left for the end. It holds unless there turns out to be a background."""
        self._free.caught_up([*self._tables, *more])
        self._following.caught_up([*self._tables, *more])

    def free_segments(self) -> Sequence[Segment]:
        """The free phone loop's best path so far, in the model's units."""
        return in_units(self._free.caught_up(self._tables).leader(), self._task.model.topology).segments

    def partial(self) -> Result:
        """The words so far. They may still change, and have no confidence or meaning yet."""
        leader = in_units(self._following.caught_up(self._tables).leader(), self._task.model.topology)
        words = self._clock.words(leader, [0.0] * len(leader.labels), self._origin)
        return Result(" ".join(word.word for word in words), words=words, status="partial")

    @property
    def observation(self) -> Observation | None:
        """The first pass's. There is none if the audio has no frames."""
        if not self._observations and self._tables:
            free, self._samples = free_path(self._free.caught_up(self._tables).end()), [np.concatenate(self._samples)]
            self._observations.append(Observation.of(self._task, Table.joined(self._tables), free, self._samples[0]))
        return self._observations[0] if self._observations else None

    @property
    def passes(self) -> list[Pass]:
        """In their order, so that the last gives the result."""
        if self._passes is None:
            self._passes = [] if (observation := self.observation) is None else self._searched(observation)
        return self._passes

    @property
    def solutions(self) -> list[Solution]:
        """The language's best sentences, best first, in the units or states that were scored."""
        return [each for each in self.passes[-1].solutions if not self._task.is_outside(each)] if self.passes else []

    def end(self) -> Result:
        start, end = (self._origin + time / RATE for time in (self._clock.time_at(0), self._clock.latest))
        try:
            return replace(self._result(), _span=(start, end))
        except SourceError as error:  # it costs this utterance, and no other
            return Result(status="error", error=str(error), _span=(start, end))

    def _result(self) -> Result:
        task, readings, is_match = self._task, dict[str, Alternative](), False
        last = None if self._is_silent or not self.passes else self.passes[-1]
        if last and (outcome := last.outcome()) and (posteriors := last.posteriors()):
            is_match = not outcome.candidates[0].is_outside and posteriors.of_match() >= task.threshold
            for each in [each for each in outcome.candidates if not each.is_outside][: task.nbest or 1]:
                solution, confidences = each.solution, posteriors.of_words(each)
                if last.free_text:
                    solution, confidences = last.free_text.spelled_out(solution, confidences)
                words = self._clock.words(solution, confidences, self._origin)
                reading = Alternative(
                    **vars(each.meaning), confidence=round(posteriors.of_meaning(each), 4), words=words
                )
                readings.setdefault(reading.text, reading)
        alternatives, best = (
            list(readings.values()) if task.nbest else None,
            next(iter(readings.values()), Alternative()),
        )
        if is_match:
            return Result(**vars(best), status="match", alternatives=alternatives)
        refused = Result(confidence=best.confidence, status="no-match", alternatives=alternatives, reason="no speech")
        if not (last and last.observation.has_speech(task)):
            return refused
        heard = self.again(task.transcriber)._result().text if task.transcriber else None
        return replace(refused, reason="not in grammar", heard=heard)

    def _searched(self, observation: Observation) -> list[Pass]:
        """What costs much is spared where the first pass is sure."""
        task, model, second_pass = self._task, self._task.model, self._task.model.second_pass
        confidence_model = model.calibration.confidence or shared_confidence("confidence")
        begun = self._following.caught_up(self._tables) if observation.table is observation.fused else None
        passes = [Pass.of(task, observation, confidence_model, task.search, self._wanted, begun)]
        fusion = SentenceFusion() if task.is_phones else model.sentence_fusion
        if self._is_silent or not self._is_kept:
            if fusion.used and not self._is_kept:
                _log.warning(
                    "an utterance of over %g s is not rescored, and keeps its first-pass result", _LONGEST_KEPT
                )
            return passes
        wanted = self._wanted if task.is_phones else max(self._wanted, READINGS)
        if second_pass and observation.fits(task, second_pass) and self._is_in_doubt(passes[0], second_pass.sure):
            if len(self._observations) == 1:
                self._observations.append(observation.by_second_pass(task, second_pass, self._samples[0]))
            second = self._observations[1]
            passes.append(Pass.of(task, second, second_pass.confidence or confidence_model, task.search, wanted))
            if not task.is_phones and (decoder := second_pass.decoder_for(model.lexicon.language)):
                fusion = fusion.with_source(DECODER, decoder, decoder.exponent)
        if (fusion := fusion.needed(partial(self._doubt, passes[-1]))).sources:
            many = passes[1] if passes[1:] else Pass.of(task, observation, confidence_model, task.wide_search, wanted)
            written = (
                many.written(fusion.judge, self._samples[0], wanted) if fusion.judge and task.has_wildcard else None
            )
            passes += filter(None, [(written or many).rescored(fusion, self._samples[0]) or written])
        return passes

    def _is_in_doubt(self, first: Pass, sure: float) -> bool:
        """A string of free phones always has some wrong. Where nobody spoke, only a near match is worth the cost."""
        if self._task.best_only or self._task.is_phones:
            return not self._task.best_only
        confidence = first.confidence()
        is_sure = confidence >= sure and not any(map(is_wildcard, first.best))
        return not is_sure and (confidence > 1 - sure or first.observation.has_speech(self._task))

    def _doubt(self, latest: Pass) -> float | None:
        """The confidence that decides who else is asked.

        With rejection off nothing is hopeless. Nor is it before a wildcard's words are written, and nothing is sure.
        """
        if (task := self._task).best_only:
            return None
        if any(map(is_wildcard, latest.best)):
            return 0.5
        return max(latest.confidence(), 0.5 * (task.retries or task.has_wildcard))


class _Following:
    """A search that takes an utterance's tables when it is asked to."""

    def __init__(self, decoder: Decoder, search: Search, wanted: int) -> None:
        self._begin, self._end = partial(decoder.begin, search, wanted), 0
        self._decoding: Decoding | None = None

    def caught_up(self, tables: Sequence[Table]) -> Decoding:
        self._decoding = self._decoding or self._begin()
        if new := [table for table in tables if table.end > self._end]:
            self._decoding.step(Table.joined(new))
            self._end = new[-1].end
        return self._decoding
