"""Groups examples of nearly equal length, stretches them to exactly equal length, and lays them on the 20 ms grid."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from oasis.features.encoder import Encoder
from oasis.training.data.examples import Example, Examples

_POOL = 384  # examples sorted together
_BATCH_FRAMES = 2400


@dataclass(frozen=True)
class Batch:
    views: np.ndarray  # (n_examples, n_frames, MEL_BANDS, 2)
    units: list[np.ndarray]  # for each example
    bounds: list[np.ndarray]  # in steps of 20 ms

    @property
    def steps(self) -> int:
        return self.views.shape[1] // 2


def batches(examples: Examples, front_end: Encoder, rng: np.random.Generator) -> Iterator[Batch]:
    """One pool's worth, in random order."""
    excerpts = sorted((examples.draw(rng) for _ in range(_POOL)), key=lambda excerpt: excerpt.length)
    groups = [[excerpts[0]]]
    for excerpt in excerpts[1:]:
        group = groups[-1]
        if excerpt.length * len(group) > _BATCH_FRAMES or excerpt.length > 1.35 * group[0].length:
            groups.append([excerpt])
        else:
            group.append(excerpt)
    for index in rng.permutation(len(groups)):
        # Rounding to few lengths lets PyTorch reuse its compiled convolutions.
        length = np.mean([excerpt.length for excerpt in groups[index]])
        grain = 4 if length < 64 else 8 if length < 160 else 16
        n_frames = grain * max(2, round(length / grain))
        rendered = [examples.render(excerpt, n_frames, rng) for excerpt in groups[index]]
        views = np.stack(
            [_masked(front_end.begin_normalising().push(example.power, True), rng) for example in rendered]
        )
        yield Batch(views, *map(list, zip(*map(_on_grid, rendered), strict=True)))


def _on_grid(example: Example) -> tuple[np.ndarray, np.ndarray]:
    bounds = np.round(example.bounds / 2).astype(np.int64)
    lasting = np.diff(bounds) > 0
    return example.units[lasting], np.append(bounds[:-1][lasting], bounds[-1])


def _masked(views: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Hide a few bands, so that no phone rests on one cue."""
    if rng.random() < 0.4:
        low = rng.integers(views.shape[1])
        views[:, low : low + rng.integers(1, 7)] = 0
    return views
