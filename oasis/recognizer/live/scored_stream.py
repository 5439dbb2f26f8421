"""A stretch of a stream that the model scores without starting afresh. Utterances are cut out of it."""

from collections import deque

import numpy as np

from oasis.features.gate import Gate
from oasis.model import Model
from oasis.recognizer.acoustics import Acoustics
from oasis.recognizer.clock import Clock
from oasis.recognizer.task import Task
from oasis.recognizer.utterance import Utterance
from oasis.search import Table


class ScoredStream:
    """Frames and positions count from its start, without the pauses that the gate has cut out."""

    def __init__(self, model: Model, gate: Gate, origin: float) -> None:
        """origin: the seconds before the stream's first sample."""
        self.origin, self.step = origin, model.front_end.step
        self.clock = Clock(0.0)
        self.n_frames = self.n_samples = 0  # the frames lag behind, by as much as the model looks ahead
        self.first_frame = 0  # those before it are forgotten
        self._fusion, self._acoustics = model.fusion, Acoustics(model, gate)
        self._tables: deque[Table] = deque()
        self._samples: deque[np.ndarray] = deque()

    def push(self, samples: np.ndarray, last: bool = False) -> None:
        scored = self._acoustics.push(samples, last)
        self.clock = scored.clock
        if len(scored.samples):
            self._samples.append(scored.samples)
            self.n_samples += len(scored.samples)
        for scores in scored.blocks:
            self._tables.append(self._fusion.table(scores))
            self.n_frames = scores.end

    def tables_after(self, frame: int) -> list[Table]:
        """Those that end after it."""
        tables = []
        for table in reversed(self._tables):
            if table.end <= frame:
                break
            tables.append(table)
        return tables[::-1]

    def samples_from(self, position: int) -> np.ndarray:
        parts, start = [np.empty(0, np.float32)], self.n_samples
        for part in reversed(self._samples):
            if start <= position:
                break
            start -= len(part)
            parts.append(part[max(position - start, 0) :])
        return np.concatenate(parts[::-1])

    def feed(self, utterance: Utterance, start: int, first: int, stop: int) -> None:
        """Give the frames [first, stop) to an utterance that starts with the frame `start`."""
        if first < stop:
            low, high = self.clock.position_of(first), self.clock.position_of(stop)
            table = Table.joined(self.tables_after(first)).cut(start, stop)
            utterance.add([table], self.samples_from(low)[: high - low], self.clock.since(start))

    def utterance(self, task: Task, start: int, stop: int | None) -> Utterance:
        """Without a `stop`, all the samples since `start` are scored again, as if the stream ended here."""
        utterance = Utterance(task, self.origin)
        if stop is None:
            samples = self.samples_from(self.clock.position_of(start))
            utterance.add([task.model.table(samples)], samples, self.clock.since(start))
        else:
            self.feed(utterance, start, start, stop)
        return utterance

    def forget(self, before: int) -> None:
        """before: a frame."""
        while self._tables and self._tables[0].end <= before:
            self.first_frame = self._tables.popleft().end
        wanted = self.n_samples - self.clock.position_of(self.first_frame)
        held = sum(map(len, self._samples))
        while self._samples and held - len(self._samples[0]) >= wanted:
            held -= len(self._samples.popleft())
