"""An endless supply of augmented examples with their phone boundaries."""

from dataclasses import dataclass

import numpy as np

from oasis.training.data.augmentation import Augmenter
from oasis.training.data.cuts import CONTINUED, Cut, CutSampler
from oasis.training.data.noises import Noises
from oasis.training.data.records import TrainingData
from oasis.training.data.spectra import Waveforms

_SHORTEST_PAUSE = 5  # frames; less is the closure of a stop
_FOREIGN_SHARE = 0.08
_VARIETY_IN_AN_HOUR, _MOST_VARIETY = 40, 2000  # rooms, and signals


@dataclass(frozen=True)
class AugmentedExample:
    power: np.ndarray  # (n_frames, MEL_BANDS), 10 ms apart
    labelled: slice  # the frames of the cut. Any others are the sounds around it.
    units: np.ndarray  # (n_segments,)
    bounds: np.ndarray  # (n_segments + 1,), in frames of the cut and not rounded


class ExampleSampler:
    def __init__(self, data: TrainingData, hours: float) -> None:
        """hours: of the examples that will be drawn. A short training needs fewer rooms and signals."""
        self._waveforms = Waveforms(data.clips, data.workspace.root, data.jobs)
        self._cuts = CutSampler(data.training, data.spectra)
        self._foreign = CutSampler(data.foreign, data.spectra) if data.foreign else None
        noise = data.by_folder(data.training_noise)
        speech = [utterance.clip for utterance in (*data.training, *data.foreign)]
        variety = min(10 + round(hours * _VARIETY_IN_AN_HOUR), _MOST_VARIETY)
        self._augment = Augmenter(Noises(data.spectra, noise, speech, variety, data.seed), variety, data.seed)

    def draw(self, rng: np.random.Generator) -> Cut:
        if self._foreign and rng.random() < _FOREIGN_SHARE:
            return self._foreign.phrase(rng) if rng.random() < 0.9 else self._foreign.pause(rng)
        kind = rng.random()
        if kind < 0.5:
            return self._cuts.phrase(rng)
        if kind < 0.94:
            return self._cuts.lone_words(rng, 1 if kind < 0.86 else int(rng.integers(2, 5)))
        return self._cuts.pause(rng)

    def render(self, cut: Cut, n_frames: int, rng: np.random.Generator, in_stream: bool = False) -> AugmentedExample:
        samples, centres, units, bounds = cut.render(self._waveforms[cut.clip], n_frames)
        goes_on = (units == CONTINUED) | ((units == 0) & np.append(False, units[:-1] == 0))
        units, bounds = units[~goes_on], np.append(bounds[:-1][~goes_on], n_frames)
        brief = np.flatnonzero((units == 0) & (np.diff(bounds) < _SHORTEST_PAUSE))
        brief = brief[(brief > 0) & (brief < len(units) - 1)]
        units, bounds = np.delete(units, brief), np.delete(bounds, brief + 1)

        is_speech = units[np.searchsorted(bounds, np.arange(n_frames) + 0.5) - 1] > 0
        power, labelled = self._augment(samples, centres, is_speech, in_stream, rng)
        for edge in 0, -1:  # a recording that starts or stops abruptly does so with a click
            power[edge] += power[edge].sum() * 10 ** -rng.uniform(2.5, 7)
        if not in_stream and rng.random() < 0.09:  # recordings are often padded with zeros, or gated
            if units[0] == 0:
                power[labelled][: int(bounds[1] * rng.random())] = 1e-10
            if units[-1] == 0:
                power[labelled][n_frames - int((n_frames - bounds[-2]) * rng.random()) :] = 1e-10
        return AugmentedExample(power, labelled, units, bounds)
