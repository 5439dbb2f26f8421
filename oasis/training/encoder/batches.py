"""Buckets examples by length, and time-stretches each bucket to one length."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft

from oasis.features.encoder import Encoder
from oasis.features.spectra import MEL, MEL_FFT, POWER_FLOOR, mel_filters
from oasis.training.data.augmentation import Surroundings
from oasis.training.data.cuts import Cut
from oasis.training.data.examples import ExampleSampler
from oasis.training.encoder.labels import Array, Labels, labels_of
from oasis.training.encoder.teacher import Teacher

_POOL = 384  # examples sorted together
_STREAM_SHARE = 0.35  # of the batches, in which the encoder also hears what comes before and after each cut
CONTEXT_BEFORE, CONTEXT_AFTER = 56, 24  # the frames around a cut in a stream; about as far as the encoder sees
_GRAINS = (64, 4), (160, 8), (np.inf, 16)  # frames: a length under the first is rounded to a multiple of the second
_TAPER = np.hanning(MEL.window + 2)[1:-1].astype(np.float32)


@dataclass(frozen=True)
class Bucket:
    """What a batch is made from. It has a seed of its own, so any thread makes the same batch."""

    cuts: list[Cut]
    n_frames: int
    seed: int

    @property
    def steps(self) -> int:
        return len(self.cuts) * self.n_frames // 2


class Batch(NamedTuple):
    views: Array  # the encoder's input: (n_examples, n_frames, n_bands, 2)
    labels: Labels
    targets: Array | None  # a teacher's, with the examples laid end to end
    first: int  # the step of the views at which the labels begin


def buckets(examples: ExampleSampler, n_pools: int, batch_frames: int, rng: np.random.Generator) -> list[Bucket]:
    """In random order."""
    cuts = sorted((examples.draw(rng) for _ in range(n_pools * _POOL)), key=lambda cut: cut.length)
    groups = [[cuts[0]]]
    for cut in cuts[1:]:
        group = groups[-1]
        if cut.length * len(group) > batch_frames or cut.length > 1.35 * group[0].length:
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
    examples: ExampleSampler, front_end: Encoder, teacher: Teacher | None, bucket: Bucket, rng: np.random.Generator
) -> Batch:
    in_stream = rng.random() < _STREAM_SHARE
    before, after = (CONTEXT_BEFORE, CONTEXT_AFTER) if in_stream else (0, 0)
    rendered, views = [], []
    for cut in bucket.cuts:
        # The level normaliser hears all that led up to the cut, and the network only so many frames around it.
        lead_in = int(rng.integers(max(before, 20), 200)) if in_stream or rng.random() < 0.25 else 0
        around = Surroundings(lead_in, after, 0.45 if in_stream else 0.1)
        rendered.append(example := examples.render(cut, bucket.n_frames, around, rng))
        power = np.abs(fft.rfft(example.windows() * _TAPER, MEL_FFT)) ** 2 @ mel_filters() + np.float32(POWER_FLOOR)
        views.append(masked(front_end.begin_normalising().push(power, True)[lead_in - before :], rng))
    targets = None if teacher is None else np.vstack([teacher.targets(cut, bucket.n_frames) for cut in bucket.cuts])
    return Batch(np.stack(views), labels_of(rendered, rng), targets, before // 2)


def masked(views: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """SpecAugment's frequency masking, so that no phone rests on one cue."""
    if rng.random() < 0.4:
        low = rng.integers(views.shape[1])
        views[:, low : low + rng.integers(1, 1 + views.shape[1] // 6)] = 0
    return views
