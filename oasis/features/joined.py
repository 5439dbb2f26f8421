"""Several front ends on one time grid, so that sources with different features can be fused."""

from dataclasses import dataclass
from math import ceil

import numpy as np

from oasis._support.checks import check_ranges
from oasis.features.streaming import FrontEnd, Stage


@dataclass(frozen=True)
class Joined:
    """A frame holds, for each front end in turn, those of its frames that lie nearest: see `frames_in_a_step`."""

    front_ends: tuple[FrontEnd, ...]
    step: float  # seconds

    def __post_init__(self) -> None:
        check_ranges(self, step=(0.001, 1))

    def begin(self) -> Stage:
        return _SideBySide([_OnGrid(front_end, self.step) for front_end in self.front_ends])


def frames_in_a_step(front_end: FrontEnd, step: float) -> int:
    """Where the steps do not divide, a frame is now and then skipped or repeated, so the clocks never drift."""
    return max(1, round(step / front_end.step))


class _OnGrid:
    def __init__(self, front_end: FrontEnd, step: float) -> None:
        self._stage, self._ratio = front_end.begin(), step / front_end.step
        count = frames_in_a_step(front_end, step)
        self._centres = (np.arange(count) + 0.5) / count
        self._held: list[np.ndarray] = []
        self._dropped = self._made = 0

    def push(self, samples: np.ndarray, last: bool) -> int:
        """Returns how many steps of the grid are known by now."""
        self._held = [np.concatenate([*self._held, self._stage.push(samples, last)])]
        self._made = self._dropped + len(self._held[0])
        return ceil(self._made / self._ratio - 1e-6) if last else int(self._made / self._ratio)

    def take(self, first: int, stop: int) -> np.ndarray:
        (held,) = self._held
        indexes = ((np.arange(first, stop)[:, None] + self._centres) * self._ratio).astype(int) - self._dropped
        rows = held.take(indexes, axis=0, mode="clip").reshape(stop - first, len(self._centres) * held.shape[1])
        used = max(min(int(stop * self._ratio), self._made - 1) - self._dropped, 0)
        self._held, self._dropped = [held[used:]], self._dropped + used
        return rows


class _SideBySide:
    def __init__(self, members: list[_OnGrid]) -> None:
        self._members, self._done = members, 0

    def push(self, samples: np.ndarray, last: bool) -> np.ndarray:
        known = [member.push(samples, last) for member in self._members]
        first, self._done = self._done, known[0] if last else min(known)
        return np.hstack([member.take(first, self._done) for member in self._members])
