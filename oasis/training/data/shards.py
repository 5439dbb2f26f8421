"""Work on a corpus in pieces that are kept on disk, so that memory does not grow with the hours."""

import warnings
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
from joblib import Parallel, delayed

from oasis._support.progress import progress
from oasis.training.workspace import Arrays, Workspace

_Item = TypeVar("_Item")
_CLIPS_IN_A_SHARD = 400


def in_shards(clips: Sequence[_Item]) -> list[Sequence[_Item]]:
    return [clips[at : at + _CLIPS_IN_A_SHARD] for at in range(0, len(clips), _CLIPS_IN_A_SHARD)]


class Shards:
    """Add the pieces, store them, then read any as often as needed."""

    def __init__(self, name: str, jobs: int) -> None:
        self._name, self._jobs = name, jobs
        self._pieces: list[tuple[Workspace, Callable[[], Arrays]]] = []

    def __len__(self) -> int:
        return len(self._pieces)

    def add(self, place: Workspace, make: Callable[[], Arrays]) -> None:
        self._pieces.append((place, make))

    def store(self, what: str) -> None:
        tasks = [delayed(_store)(self._name, *piece) for piece in self._pieces]
        with warnings.catch_warnings():
            # joblib renews a worker whose memory has grown, as a teacher's does. No work is lost.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs")
            for _ in progress(Parallel(self._jobs, return_as="generator")(tasks), what, len(tasks)):
                pass

    def read(self, index: int, *names: str) -> list[np.ndarray]:
        with np.load(self._pieces[index][0].path(self._name, ".npz")) as arrays:
            return [arrays[name] for name in names]


def _store(name: str, place: Workspace, make: Callable[[], Arrays]) -> None:
    place.once(name, make)  # not returned, so that the arrays do not travel back from a worker
