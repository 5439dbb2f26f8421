"""An endless supply of augmented examples with their phone boundaries."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oasis.training.data.augmentation import Augmenter
from oasis.training.data.cuts import CONTINUED, Cut, CutSampler
from oasis.training.data.records import AlignedClip, TrainingData

_SHORTEST_PAUSE = 5  # frames; less is the closure of a stop


@dataclass(frozen=True)
class AugmentedExample:
    power: np.ndarray  # (n_frames, MEL_BANDS), 10 ms apart
    units: np.ndarray  # (n_segments,)
    bounds: np.ndarray  # (n_segments + 1,), in frames and not rounded


class ExampleSampler:
    def __init__(self, data: TrainingData, utterances: Sequence[AlignedClip]) -> None:
        self._spectra = data.spectra
        self._cuts = CutSampler(utterances, data.spectra)
        self._augment = Augmenter(data.spectra, data.noise, [utterance.clip for utterance in utterances])

    def draw(self, rng: np.random.Generator) -> Cut:
        kind = rng.random()
        if kind < 0.52:
            return self._cuts.phrase(rng)
        if kind < 0.98:
            return self._cuts.lone_words(rng, 1 if kind < 0.9 else int(rng.integers(2, 5)))
        return self._cuts.pause(rng)

    def render(self, cut: Cut, n_frames: int, rng: np.random.Generator) -> AugmentedExample:
        power, units, bounds = cut.render(self._spectra, n_frames)
        goes_on = (units == CONTINUED) | ((units == 0) & np.append(False, units[:-1] == 0))
        units, bounds = units[~goes_on], np.append(bounds[:-1][~goes_on], n_frames)
        brief = np.flatnonzero((units == 0) & (np.diff(bounds) < _SHORTEST_PAUSE))
        brief = brief[(brief > 0) & (brief < len(units) - 1)]
        units, bounds = np.delete(units, brief), np.delete(bounds, brief + 1)

        speech = units[np.searchsorted(bounds, np.arange(n_frames) + 0.5) - 1] > 0
        power = self._augment(power, self._augment.level(power[speech]) if speech.any() else None, rng)
        for edge in (0, -1):  # a recording that starts or stops abruptly does so with a click
            power[edge] += power[edge].sum() * 10 ** -rng.uniform(2.5, 7)
        if rng.random() < 0.06:  # recordings are often padded with zeros, or gated
            if units[0] == 0:
                power[: int(bounds[1] * rng.random())] = 1e-10
            if units[-1] == 0:
                power[n_frames - int((n_frames - bounds[-2]) * rng.random()) :] = 1e-10
        return AugmentedExample(power, units, bounds)
