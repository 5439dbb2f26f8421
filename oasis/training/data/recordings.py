"""Real audio for the recipes and for simulated trials: drawn evenly from the corpora, and sometimes degraded."""

from collections.abc import Sequence

import numpy as np
import soxr

from oasis.features.streaming import RATE
from oasis.training.data.records import AlignedClip, TrainingData

_TELEPHONE_SHARE, _NOISY_SHARE = 1 / 3, 0.3
_NOISES_KEPT = 60


def balanced(
    utterances: Sequence[AlignedClip], hours: float, rng: np.random.Generator, passes: int = 1
) -> list[AlignedClip]:
    """At most `hours` in random order. Each corpus gets an equal share; what a small one leaves goes to the rest.

    passes: how often a small corpus may be gone through to fill its share.
    """
    shuffled = [utterances[at] for _ in range(passes) for at in rng.permutation(len(utterances))]
    so_far: dict[int, int] = {}
    places = []
    for utterance in shuffled:
        places.append(so_far.get(utterance.corpus, 0))
        so_far[utterance.corpus] = places[-1] + int(utterance.alignment.bounds[-1])
    order = np.argsort(places, kind="stable")
    frames = np.cumsum([shuffled[at].alignment.bounds[-1] for at in order])
    return [shuffled[at] for at in rng.permutation(order[: np.searchsorted(frames, hours * 360_000) + 1])]


class Degrader:
    """Adds the corpus's own noise to some clips, and narrows a third to the telephone band."""

    def __init__(self, data: TrainingData) -> None:
        chosen = np.random.default_rng(data.seed).permutation(data.noise)[:_NOISES_KEPT]
        self.noises = [data.clips[clip].samples(RATE)[: 10 * RATE] for clip in chosen]

    def __call__(self, samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if self.noises and rng.random() < _NOISY_SHARE:
            noise = self.noises[rng.integers(len(self.noises))]
            noise = np.resize(np.roll(noise, rng.integers(len(noise))), len(samples))
            samples = samples + noise * np.float32(samples.std() / (noise.std() + 1e-6) * 10 ** -rng.uniform(0.3, 1.3))
        return telephone_band(samples) if rng.random() < _TELEPHONE_SHARE else samples


def telephone_band(samples: np.ndarray) -> np.ndarray:
    return soxr.resample(soxr.resample(samples, RATE, 8000), 8000, RATE)
