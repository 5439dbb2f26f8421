"""The one path from samples to a result. Files, streams, the server, pictures, tuning and calibration all take it.

    samples -> frames -> source scores    `Acoustics.push`
            -> fusion -> search           `Utterance._step`
            -> solutions                  `Utterance.solutions`
            -> confidence features        `Utterance.candidates`
            -> result                     `Utterance.end`

Tuning stops at the solutions, and calibration at the features. Both score a clip once and search it many times.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from oasis.recognizer.acoustics import Acoustics, ScoredAudio
from oasis.recognizer.confidence.estimate import confidences
from oasis.recognizer.confidence.features import ConfidenceFeatures, measure
from oasis.recognizer.task import Task
from oasis.recognizer.word_spans import words_in
from oasis.results import Alternative, Result, Word
from oasis.search import Solution, Table
from oasis.search.topology import in_units

_LONGEST_RETRY = 60.0  # seconds; a retry needs all the tables, and longer audio would fill the memory with them


class Candidate(NamedTuple):
    solution: Solution  # in the model's units, with at least a word
    features: ConfidenceFeatures


class Utterance:
    """Begin, push, end."""

    def __init__(self, task: Task, origin: float = 0.0, free_solution: Solution | None = None) -> None:
        """
        origin: the time of the first sample, in seconds.
        free_solution: that of the same audio and model, if it is known. It does not depend on the language.
        """
        self._task, self._origin = task, origin
        self._wanted = 1 if task.best_only else max(task.nbest or 1, 2)  # the confidence needs the runner-up
        self._decoding = task.decoder.begin(task.search, self._wanted)
        needs_free_loop = free_solution is None and not task.best_only
        self._free_decoding = task.free_loop.begin(task.free_search) if needs_free_loop else None
        self._tables: list[Table] | None = [] if task.retries else None
        self._seconds, self._is_silent, self._is_complete = 0.0, True, False
        # Each is made on first use. Before Python 3.12, `cached_property` would make all threads share one lock.
        self._acoustics: Acoustics | None = None
        self._solutions: list[Solution] | None = None
        self._free_solution = free_solution

    @classmethod
    def of(cls, task: Task, scored: ScoredAudio, free_solution: Solution | None = None) -> "Utterance":
        """A whole utterance that `score_audio` has scored already."""
        utterance = cls(task, free_solution=free_solution)
        utterance._step(scored, last=True)
        return utterance

    def push(self, samples: np.ndarray, last: bool = False) -> None:
        """samples: float32 at `RATE`. Saying that they are the last saves `end` a pass through the front end."""
        if self._acoustics is None:
            self._acoustics = Acoustics(self._task.model)
        self._step(self._acoustics.push(samples, last), last)

    def partial(self) -> Result:
        """The words so far. They may still change, and have no confidence or meaning yet."""
        leader = in_units(self._decoding.leader(), self._task.model.topology)
        words = self._words(leader, [0.0] * len(leader.labels))
        return Result(" ".join(word.word for word in words), words=words, status="partial")

    @property
    def solutions(self) -> list[Solution]:
        """The language's best sentences, best first, in the units or states that were scored. It ends the audio."""
        if self._solutions is None:
            self._flush()
            self._solutions = self._decoding.end()
            if not self._solutions and self._tables:
                table, search = Table.joined(self._tables), self._task.search_without_beam
                self._solutions = self._task.decoder.decode(table, search, self._wanted)
        return self._solutions

    @property
    def free_solution(self) -> Solution | None:
        """The free phone loop's best path. It too ends the audio."""
        if self._free_decoding is not None:
            self._flush()
            self._free_solution = next(iter(self._free_decoding.end()), None)
            self._free_decoding = None
        return self._free_solution

    def candidates(self, count: int) -> list[Candidate]:
        """The first `count` solutions with their confidence features. There are none if the best has no words."""
        if not self.solutions or not self.solutions[0].labels:
            return []
        model = self._task.model
        solutions = [in_units(solution, model.topology) for solution in self.solutions]
        free = in_units(self.free_solution, model.topology) if self.free_solution else solutions[0]
        candidates = []
        for rank, solution in enumerate(solutions[:count]):
            if solution.labels:
                others = solutions[:rank] + solutions[rank + 1 :]
                features = measure(solution, others, free, self._task.penalty, model.front_end.step)
                candidates.append(Candidate(solution, features))
        return candidates

    def end(self) -> Result:
        candidates = self.candidates(self._task.nbest or 1)
        readings = [] if self._is_silent else self._readings(candidates)
        alternatives = readings if self._task.nbest else None
        if not readings:
            return Result(status="no-match", alternatives=alternatives)
        if readings[0].confidence < self._task.threshold:
            return Result(confidence=readings[0].confidence, status="no-match", alternatives=alternatives)
        return Result(**vars(readings[0]), status="match", alternatives=alternatives)

    def alive(self) -> list[int]:
        """For each frame, how many of the language's hypotheses that end with it were kept."""
        return self._decoding.alive()

    def _step(self, scored: ScoredAudio, last: bool) -> None:
        self._seconds, self._is_silent, self._is_complete = scored.seconds, scored.is_silent, last
        if self._seconds > _LONGEST_RETRY:
            self._tables = None
        for scores in scored.blocks:
            table = self._task.model.fusion.table(scores)
            self._decoding.step(table)
            if self._free_decoding:
                self._free_decoding.step(table)
            if self._tables is not None:
                self._tables.append(table)

    def _flush(self) -> None:
        if not self._is_complete:
            self.push(np.empty(0, np.float32), last=True)

    def _readings(self, candidates: list[Candidate]) -> list[Alternative]:
        """One for each different text."""
        readings: dict[str, Alternative] = {}
        for solution, features in candidates:
            confidence, word_confidences = confidences(self._task.model.calibration, features)
            # At most one reading is right, and none is likelier than one that scored better.
            earlier = [reading.confidence for reading in readings.values()]
            confidence = max(min(confidence, 1 - sum(earlier), *earlier), 0.0)
            meaning = self._task.interpret(solution.labels)
            reading = Alternative(**vars(meaning), words=self._words(solution, word_confidences))
            readings.setdefault(meaning.text, replace(reading, confidence=round(confidence, 4)))
        return list(readings.values())

    def _words(self, solution: Solution, word_confidences: list[float]) -> list[Word]:
        return [
            Word(word.label, self._time_of(word.start), self._time_of(word.end), round(confidence, 4))
            for word, confidence in zip(words_in(solution), word_confidences, strict=True)
        ]

    def _time_of(self, frame: int) -> float:
        """The last frame may reach beyond the audio."""
        return round(self._origin + min(frame * self._task.model.front_end.step, self._seconds), 3)
