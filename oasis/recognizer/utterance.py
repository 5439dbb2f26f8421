"""One utterance from samples to a result. Files and live audio both come this way: begin, push, end."""

from dataclasses import replace

import numpy as np

from oasis.features.streaming import RATE
from oasis.recognizer.confidence.estimate import confidences
from oasis.recognizer.confidence.features import Clues, gather, words_in
from oasis.recognizer.task import Task
from oasis.results import Alternative, Result, Word
from oasis.search import Solution, Table
from oasis.search.topology import in_units

_LONGEST_RETRY = 60.0  # seconds
_LEAST_SOUND = 1e-7  # samples that vary less are digital silence


class Utterance:
    def __init__(self, task: Task, threshold: float, nbest: int | None, origin: float = 0.0) -> None:
        """origin: the time of the first sample, in seconds."""
        self._task, self._threshold, self._nbest, self._origin = task, threshold, nbest, origin
        self._wanted = max(nbest or 1, 2)  # the runner-up is evidence
        self._listening = task.model.listen()
        self.decoding = task.decoder.begin(task.search, self._wanted)
        self.free_decoding = task.free_loop.begin(task.free_search)
        self._tables: list[Table] | None = [] if threshold == 0 else None  # for a second search
        self._n_samples, self._lowest, self._highest = 0, np.inf, -np.inf
        self._is_flushed = False

    def push(self, samples: np.ndarray, last: bool = False) -> None:
        """samples: float32 at `RATE`. Saying that they are the last saves `end` a pass through the front end."""
        self._n_samples += len(samples)
        self._lowest = min(self._lowest, samples.min(initial=np.inf))
        self._highest = max(self._highest, samples.max(initial=-np.inf))
        if self._n_samples > _LONGEST_RETRY * RATE:
            self._tables = None
        for evidence in self._listening.push(samples, last):
            table = evidence.fused(self._task.model.fusion.exponents)
            self.decoding.step(table)
            self.free_decoding.step(table)
            if self._tables is not None:
                self._tables.append(table)
        self._is_flushed = last

    def partial(self) -> Result:
        """The words so far. They may still change, and have no confidence or meaning yet."""
        leader = in_units(self.decoding.leader(), self._task.model.topology)
        words = self._words(leader, [0.0] * len(leader.labels))
        return Result(" ".join(word.word for word in words), words=words, status="partial")

    def end(self) -> Result:
        if not self._is_flushed:
            self.push(np.empty(0, np.float32), last=True)
        solutions = self.decoding.end()
        if not solutions and self._tables:
            # With rejection off the caller wants the nearest sentence, however far the beam had left it behind.
            solutions = self._task.decoder.decode(
                Table.joined(self._tables), self._task.search_without_beam, self._wanted
            )
        is_silent = self._highest - self._lowest < _LEAST_SOUND
        readings = [] if is_silent else self._readings(solutions)
        alternatives = readings if self._nbest else None
        if readings and readings[0].confidence >= self._threshold:
            return Result(**vars(readings[0]), status="match", alternatives=alternatives)
        return Result(
            confidence=readings[0].confidence if readings else 0.0, status="no-match", alternatives=alternatives
        )

    def _readings(self, solutions: list[Solution]) -> list[Alternative]:
        readings: dict[str, Alternative] = {}
        for solution, clues in examined(self._task, solutions, self.free_decoding.end(), self._nbest or 1):
            confidence, word_confidences = confidences(self._task.model.calibration, clues)
            earlier = [reading.confidence for reading in readings.values()]
            confidence = max(min(confidence, 1 - sum(earlier), *earlier), 0.0)  # at most one reading is right
            meaning = self._task.interpret(solution.labels)
            reading = Alternative(**vars(meaning), words=self._words(solution, word_confidences))
            readings.setdefault(meaning.text, replace(reading, confidence=round(confidence, 4)))
        return list(readings.values())

    def _words(self, solution: Solution, confidences: list[float]) -> list[Word]:
        def seconds(frame: int) -> float:
            return round(self._origin + min(frame * self._task.model.front_end.step, self._n_samples / RATE), 3)

        pairs = zip(words_in(solution), confidences, strict=True)
        return [Word(word.label, seconds(word.start), seconds(word.end), round(chance, 4)) for word, chance in pairs]


def examined(task: Task, solutions: list[Solution], free: list[Solution], count: int) -> list[tuple[Solution, Clues]]:
    """The first `count` solutions in the model's units, each with its clues. None if the best has no words."""
    if not solutions or not solutions[0].labels:
        return []
    topology, step = task.model.topology, task.model.front_end.step
    solutions = [in_units(solution, topology) for solution in solutions]
    rival = in_units(free[0], topology) if free else solutions[0]
    return [
        (solution, gather(solution, solutions[:rank] + solutions[rank + 1 :], rival, task.penalty, step))
        for rank, solution in enumerate(solutions[:count])
        if solution.labels
    ]
