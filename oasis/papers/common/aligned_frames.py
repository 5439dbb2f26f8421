"""Utterances end to end in one array, cut into units by their alignments."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from oasis._support.checks import check_ranges
from oasis.features.mfcc import Mfcc
from oasis.features.streaming import FrontEnd
from oasis.training.data.frames import StoredFrames
from oasis.training.data.recordings import balanced
from oasis.training.data.records import AlignedClip, TrainingData, on_grid

_LONGEST_AT_LEAST = 0.4  # seconds, as in the segmental systems, so that a fusion with them loses no span


@dataclass(frozen=True)
class FrameSettings:
    """What the recipes that learn from `AlignedFrames` have in common."""

    front_end: FrontEnd = field(default_factory=Mfcc)
    hours: float = 4.0  # at most; their frames are held in memory
    degraded: bool = True  # add noise to some clips, and narrow some to the telephone band

    def __post_init__(self) -> None:
        check_ranges(self, hours=(0.001, np.inf))


@dataclass(frozen=True)
class AlignedFrames:
    step: float  # seconds
    n_units: int
    frames: np.ndarray  # (n_frames, n_features)
    spans: np.ndarray  # (n_segments, 2); they follow each other without gaps
    units: np.ndarray  # (n_segments,)
    words: np.ndarray  # (n_segments,): which word of its utterance, or -1 in a pause
    utterances: np.ndarray  # (n_segments,): counted from 0

    @classmethod
    def for_training(cls, data: TrainingData, settings: FrameSettings) -> "AlignedFrames":
        return cls.of(data, balanced(data.training, settings.hours, np.random.default_rng(data.seed)), settings)

    @classmethod
    def of(cls, data: TrainingData, utterances: Sequence[AlignedClip], settings: FrameSettings) -> "AlignedFrames":
        stored = StoredFrames(data, utterances, settings.front_end, settings.degraded)
        return cls.joined(stored, settings.front_end.step, len(data.units))

    @classmethod
    def joined(cls, utterances: Iterable[tuple[AlignedClip, np.ndarray]], step: float, n_units: int) -> "AlignedFrames":
        pieces, start = [], 0
        for index, (utterance, frames) in enumerate(utterances):
            alignment = utterance.alignment
            spans, kept = on_grid(replace(alignment, units=np.arange(len(alignment.units))), step, len(frames))
            end = spans.max(initial=0)
            pieces.append(
                (frames[:end], spans + start, alignment.units[kept], alignment.words[kept], np.full_like(kept, index))
            )
            start += end
        return cls(step, n_units, *map(np.concatenate, zip(*pieces, strict=True)))

    @property
    def durations(self) -> np.ndarray:
        return self.spans[:, 1] - self.spans[:, 0]

    @property
    def frame_units(self) -> np.ndarray:
        return np.repeat(self.units, self.durations)

    @property
    def longest(self) -> int:
        """Frames enough for nearly every unit that is no pause."""
        return int(np.ceil(max(np.quantile(self.durations[self.units > 0], 0.995), _LONGEST_AT_LEAST / self.step)))

    def neighbours(self, across_words: bool) -> np.ndarray:
        """The unit before and after each segment, or 0: shape (2, n_segments)."""
        joins = np.diff(self.utterances) == 0
        if not across_words:
            joins &= np.diff(self.words) == 0
        before, after = np.where(joins, self.units[:-1], 0), np.where(joins, self.units[1:], 0)
        return np.stack([np.append(0, before), np.append(after, 0)])

    def by_utterance(self) -> list[np.ndarray]:
        """The indexes of each utterance's segments."""
        return np.split(np.arange(len(self.units)), np.flatnonzero(np.diff(self.utterances)) + 1)

    def spliced(self, times: np.ndarray, offsets: Sequence[int]) -> np.ndarray:
        """The frames at some offsets from each time. Beyond an utterance's ends lie its first and last frame."""
        owners = np.repeat(self.utterances, self.durations)
        first, stop = (np.searchsorted(owners, owners[times] + later)[:, None] for later in (0, 1))
        return self.frames[np.clip(times[:, None] + offsets, first, stop - 1)].reshape(len(times), -1)
