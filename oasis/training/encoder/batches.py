"""Buckets examples by length, time-stretches each bucket to one length, and lays them on the 20 ms grid."""

from dataclasses import dataclass

import numpy as np

from oasis.features.encoder import Encoder
from oasis.training.data.augmentation import CONTEXT_AFTER, CONTEXT_BEFORE
from oasis.training.data.cuts import Cut
from oasis.training.data.examples import AugmentedExample, ExampleSampler
from oasis.training.encoder.teacher import Teacher

_POOL = 384  # examples sorted together
_BATCH_FRAMES = 2400
_STREAM_SHARE = 0.35  # of the batches, in which the encoder also hears what comes before and after each cut
_GRAINS = (64, 4), (160, 8), (np.inf, 16)  # frames: a length under the first is rounded to a multiple of the second


@dataclass(frozen=True)
class Bucket:
    """What a batch is made from. It has a seed of its own, so any thread makes the same batch."""

    cuts: list[Cut]
    n_frames: int
    seed: int

    @property
    def steps(self) -> int:
        return len(self.cuts) * self.n_frames // 2


@dataclass(frozen=True)
class Batch:
    views: np.ndarray  # (n_examples, n_frames, MEL_BANDS, 2)
    units: list[np.ndarray]  # for each example
    bounds: list[np.ndarray]  # in steps of 20 ms
    targets: np.ndarray | None = None  # a teacher's, with the examples laid end to end
    first: int = 0  # the step of the views at which the labels begin

    @property
    def steps(self) -> int:
        """Those that have labels."""
        return int(self.bounds[0][-1])


def buckets(examples: ExampleSampler, rng: np.random.Generator) -> list[Bucket]:
    """One pool's worth, in random order."""
    cuts = sorted((examples.draw(rng) for _ in range(_POOL)), key=lambda cut: cut.length)
    groups = [[cuts[0]]]
    for cut in cuts[1:]:
        group = groups[-1]
        if cut.length * len(group) > _BATCH_FRAMES or cut.length > 1.35 * group[0].length:
            groups.append([cut])
        else:
            group.append(cut)
    found = []
    for index, seed in zip(rng.permutation(len(groups)), rng.integers(2**62, size=len(groups)), strict=True):
        # Rounding to few lengths lets PyTorch reuse its compiled convolutions.
        length = np.mean([cut.length for cut in groups[index]])
        grain = next(grain for longest, grain in _GRAINS if length < longest)
        found.append(Bucket(groups[index], grain * max(2, round(length / grain)), int(seed)))
    return found


def batch_of(
    bucket: Bucket, examples: ExampleSampler, front_end: Encoder, teacher: Teacher | None, rng: np.random.Generator
) -> Batch:
    in_stream = rng.random() < _STREAM_SHARE
    before, after = (CONTEXT_BEFORE, CONTEXT_AFTER) if in_stream else (0, 0)
    rendered = [examples.render(cut, bucket.n_frames, rng, in_stream) for cut in bucket.cuts]
    views = np.stack([_masked(_normalised(example, front_end, before, after), rng) for example in rendered])
    labels = [_on_grid(example) for example in rendered]
    targets = None if teacher is None else np.vstack([teacher.targets(cut, bucket.n_frames) for cut in bucket.cuts])
    return Batch(views, [units for units, _ in labels], [bounds for _, bounds in labels], targets, before // 2)


def _normalised(example: AugmentedExample, front_end: Encoder, before: int, after: int) -> np.ndarray:
    """The level normaliser hears all that led up to the cut, and the network only so many frames around it."""
    views = front_end.begin_normalising().push(example.power, True)
    return views[example.labelled.start - before : example.labelled.stop + after]


def _on_grid(example: AugmentedExample) -> tuple[np.ndarray, np.ndarray]:
    bounds = np.round(example.bounds / 2).astype(np.int64)
    lasting = np.diff(bounds) > 0
    return example.units[lasting], np.append(bounds[:-1][lasting], bounds[-1])


def _masked(views: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """SpecAugment's frequency masking, so that no phone rests on one cue."""
    if rng.random() < 0.4:
        low = rng.integers(views.shape[1])
        views[:, low : low + rng.integers(1, 7)] = 0
    return views
