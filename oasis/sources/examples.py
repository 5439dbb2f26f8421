"""What a source that learns is given. Such a source has a method `fit(examples)`, which returns the fitted source."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False)
class Example:
    """One recording, cut into units."""

    spans: np.ndarray  # (n_segments, 2): [start, end) in frames. They follow each other from frame 0.
    units: np.ndarray  # (n_segments,): indexes into `Examples.units`
    _listen: Callable[[], np.ndarray] = field(repr=False)

    def frames(self) -> np.ndarray:
        """Shape (n_frames, n_features), up to the last span's end. Each call reads the audio, so memory stays flat."""
        return self._listen().take(np.arange(self.spans[-1, 1]), axis=0, mode="clip")


@dataclass(frozen=True)
class Examples:
    units: tuple[str, ...]  # a name for each column of the scores: the model's units, or an HMM's states
    step: float  # seconds from one frame to the next
    recordings: Sequence[Example]

    def __iter__(self) -> Iterator[Example]:
        return iter(self.recordings)
