"""Whether beeps can be told from a corpus's units. They cannot if those are whistles, say, or a telephone's keys."""

import numpy as np

from oasis.features.streaming import RATE
from oasis.features.tones import tone_frames
from oasis.training.data.records import TrainingData

_CLIPS_OF_A_UNIT = 20
_MOST_TONE = 0.2  # the share of a unit's frames


def is_toneless(data: TrainingData) -> bool:
    """Each unit is judged alone, for a single tone among many words must still be heard."""
    clips, frames, tones = np.zeros((3, len(data.units)))
    for at in np.random.default_rng(data.seed).permutation(len(data.training)):
        utterance = data.training[at]
        units = np.repeat(utterance.alignment.units, np.diff(utterance.alignment.bounds))
        if clips[units].min() < _CLIPS_OF_A_UNIT:
            clips[np.unique(units)] += 1
            np.add.at(frames, units, 1)
            np.add.at(tones, units, tone_frames(data.clips[utterance.clip].samples(RATE), 0.01, len(units)))
    return bool((tones <= _MOST_TONE * frames)[1:].all())
