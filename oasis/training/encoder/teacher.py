"""Knowledge distillation: what Whisper's encoder makes of the clean clips, as targets for the augmented examples."""

from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path

import numpy as np
import scipy.linalg

from oasis._support.progress import progress
from oasis.features.streaming import RATE
from oasis.training.data.cuts import Cut
from oasis.training.data.records import AlignedClip, TrainingData, frame_states
from oasis.training.data.spectra import Stored, fingerprint
from oasis.training.workspace import Arrays
from oasis.whisper import files
from oasis.whisper.network import HiddenLayer

TARGET_WIDTH = 64
_CLIPS_TO_FIT_ON = 600

_hidden_layer = cache(HiddenLayer)  # one in each process


class Teacher(Stored):
    """Its targets for each clip: those directions of its hidden layer that best tell the phones' states apart."""

    def __init__(self, name: str, data: TrainingData) -> None:
        # Any fair boundaries give as good a projection, so the stages of a long training share the first one's targets.
        workspace = data.workspace.root.given(name, data.seed, data.units, list(map(fingerprint, data.clips)))
        folder = files.folder_of(name)
        order = np.random.default_rng(data.seed).permutation(len(data.training))[:_CLIPS_TO_FIT_ON]
        fitted = workspace.once("projection", partial(_projection, folder, data, [data.training[at] for at in order]))
        self._index = {utterance.clip: at for at, utterance in enumerate((*data.training, *data.foreign))}
        clips, transform = [data.clips[at] for at in self._index], partial(_targets, folder, **fitted)
        super().__init__("targets", transform, clips, workspace, data.jobs, "Asking the teacher")

    def targets(self, cut: Cut, n_frames: int) -> np.ndarray:
        """For each step of the cut when it is rendered in `n_frames`: shape (n_frames // 2, TARGET_WIDTH)."""
        steps = cut.origins(n_frames // 2) // 2
        return self._read(self._index[cut.clip]).take(steps.astype(int), axis=0, mode="clip").astype(np.float32)


def discriminants(rows: np.ndarray, classes: np.ndarray, count: int) -> np.ndarray:
    """Fisher's first `count` directions for centred rows, scaled so that the outputs' mean variance is 1."""
    found, indexes = np.unique(classes, return_inverse=True)
    means = np.stack([rows[classes == each].mean(axis=0) for each in found])[indexes]
    within = np.cov((rows - means).T)
    within += 1e-3 * within.diagonal().mean() * np.eye(len(within))
    directions = scipy.linalg.eigh(np.cov(means.T), within)[1][:, ::-1][:, :count].astype(np.float32)
    return directions / (rows @ directions).std()


def _projection(folder: Path, data: TrainingData, utterances: Sequence[AlignedClip]) -> Arrays:
    heard, states = [], []
    for utterance in progress(utterances, "Trying the teacher", len(utterances)):
        hidden = _hidden_layer(folder)(data.clips[utterance.clip].samples(RATE))
        labels = frame_states(utterance.alignment.units, utterance.alignment.bounds)[1::2][: len(hidden)]
        heard.append(hidden[np.flatnonzero(labels)])
        states.append(labels[labels > 0])
    rows = np.concatenate(heard)
    mean = rows.mean(axis=0)
    return {"mean": mean, "directions": discriminants(rows - mean, np.concatenate(states), TARGET_WIDTH)}


def _targets(folder: Path, samples: np.ndarray, mean: np.ndarray, directions: np.ndarray) -> np.ndarray:
    return ((_hidden_layer(folder)(samples) - mean) @ directions).astype(np.float16)
