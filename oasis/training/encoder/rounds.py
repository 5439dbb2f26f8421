"""Makes each round's batches: as they are needed, or ahead of time in other processes, to keep up with a GPU."""

import multiprocessing
import pickle
import tempfile
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from oasis.training.encoder.batches import Bucket

Batches = Callable[[Bucket, np.random.Generator], Any]  # makes a named tuple of arrays

_inherited: list["Rounds"] = []  # in a worker


class Lesson(NamedTuple):
    steps: int
    batch: Any  # or what makes it


class Rounds(NamedTuple):
    """A round's batches depend on its number alone."""

    buckets: Callable[[int], list[Bucket]]
    batch: Batches

    def lessons(self, number: int) -> list[Lesson]:
        buckets = self.buckets(number)
        return [Lesson(each.steps, partial(self.batch, each, np.random.default_rng(each.seed))) for each in buckets]


def made_ahead(rounds: Rounds, numbers: range, jobs: int) -> Iterator[list[Lesson]]:
    """The workers are forked, so that they share the corpus. They hand over files, since a pipe is too slow."""
    with tempfile.TemporaryDirectory(prefix="oasis-") as folder, ThreadPoolExecutor(1) as reader:
        workers = ProcessPoolExecutor(jobs, multiprocessing.get_context("fork"), _inherited.append, (rounds,))
        try:
            written = _ahead((workers.submit(_write, each, Path(folder, str(each))) for each in numbers), jobs + 1)
            for read in _ahead((reader.submit(_read, each) for each in written), 1):
                yield read.result()
        finally:
            workers.shutdown(cancel_futures=True)


def _ahead(tasks: Iterator[Future], count: int) -> Iterator[Future]:
    """So many are begun before they are asked for."""
    begun = deque(islice(tasks, count))
    while begun:
        begun.extend(islice(tasks, 1))
        yield begun.popleft()


def _write(number: int, path: Path) -> Path:
    with path.open("wb") as file:
        pickle.dump([Lesson(steps, make()) for steps, make in _inherited[0].lessons(number)], file, protocol=5)
    return path


def _read(written: Future) -> list[Lesson]:
    with (path := written.result()).open("rb") as file:
        lessons = pickle.load(file)
    path.unlink()
    return lessons
