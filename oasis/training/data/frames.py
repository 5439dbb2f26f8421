"""A front end's frames for many utterances, kept on disk so that memory does not grow with the hours."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from oasis.corpus import Clip
from oasis.features.streaming import RATE, FrontEnd
from oasis.training.data.recordings import Degrader
from oasis.training.data.records import AlignedClip, TrainingData
from oasis.training.data.shards import Shards, in_shards
from oasis.training.workspace import Arrays


class StoredFrames:
    """Gives each utterance with its frames, as often as it is gone through."""

    def __init__(
        self, data: TrainingData, utterances: Sequence[AlignedClip], front_end: FrontEnd, degraded: bool = True
    ) -> None:
        """degraded: add noise to some clips and narrow some to the telephone band, as every recipe does."""
        degrade = Degrader(data) if degraded else None
        self._utterances, self._shards = in_shards(utterances), Shards("frames", data.jobs)
        for shard in self._utterances:
            place = data.workspace.given([utterance.clip for utterance in shard], front_end, degraded)
            clips = [(data.clips[utterance.clip], (data.seed, utterance.clip)) for utterance in shard]
            self._shards.add(place, partial(_frames_of, clips, front_end, degrade))
        self._shards.store("Computing frames")

    def __iter__(self) -> Iterator[tuple[AlignedClip, np.ndarray]]:
        for index, utterances in enumerate(self._utterances):
            rows, ends = self._shards.read(index, "frames", "ends")
            for utterance, frames in zip(utterances, np.split(rows, ends[:-1]), strict=True):
                yield utterance, frames.astype(np.float32)


def _frames_of(clips: Sequence[tuple[Clip, tuple[int, int]]], front_end: FrontEnd, degrade: Degrader | None) -> Arrays:
    frames = []
    for clip, seed in clips:
        samples = clip.samples(RATE)
        samples = samples if degrade is None else degrade(samples, np.random.default_rng(seed))
        frames.append(front_end.begin().push(samples, True).astype(np.float16))
    return {"frames": np.concatenate(frames), "ends": np.cumsum([len(rows) for rows in frames])}
