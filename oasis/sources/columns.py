"""Gives a source, or a proposer of boundaries, its own front end's share of `Joined` frames."""

from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np

from oasis.sources.protocols import context_of, scores_of


@dataclass(frozen=True)
class OnColumns:
    part: Any
    frames_in_a_step: int
    first: int = 0
    stop: int | None = None

    @property
    def context(self) -> tuple[int, int]:
        before, after = (ceil(frames / self.frames_in_a_step) for frames in context_of(self.part))
        if hasattr(self.part, "propose"):
            before += 1  # a boundary may move here from the step before
        return before, after

    def score(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        return scores_of(self.part, self._own(frames), spans * self.frames_in_a_step)

    def propose(self, frames: np.ndarray) -> np.ndarray:
        """Each boundary moves to the nearest step."""
        proposed = self.part.propose(self._own(frames))
        shifted = np.pad(proposed, (self.frames_in_a_step // 2, 0))[: len(proposed)]
        return shifted.reshape(len(frames), -1).max(axis=1)

    def _own(self, frames: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(frames[:, self.first : self.stop]).reshape(len(frames) * self.frames_in_a_step, -1)
