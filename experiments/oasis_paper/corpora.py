"""Phones with known boundaries, split so that no speaker or language is on two sides."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from experiments.oasis_paper.common import ENGLISH, Setup
from oasis.corpus import Clip, read_corpus

_PHONES = 68_000, 6000, 17_000  # to train on (as many as the paper had), to stop on, and to test on
_LEAST_EXAMPLES = 50
_FOLDS = 4


class Segmented(NamedTuple):
    clip: Clip
    seconds: np.ndarray  # (n_phones, 2): start and end
    labels: np.ndarray

    def spans(self, step: float, n_frames: int, shortest: int = 1) -> np.ndarray:
        """Every phone gets a span, so that all systems are asked the same questions."""
        spans = np.rint(self.seconds / step).astype(int)
        lacking = np.maximum(shortest - np.diff(spans)[:, 0], 0)
        middles = np.floor(self.seconds.mean(axis=1) / step - (shortest - 1) / 2).astype(int)
        starts = np.clip(np.where(lacking, middles, spans[:, 0]), 0, n_frames - shortest)
        return np.stack(
            [starts, np.clip(spans[:, 1], starts + shortest, np.where(lacking, starts + shortest, n_frames))], 1
        )


class Fold(NamedTuple):
    training: Sequence[int]  # indexes of recordings
    held_out: Sequence[int]
    test: Sequence[int]


class Corpus(NamedTuple):
    recordings: list[Segmented]
    n_labels: int
    folds: list[Fold]

    @property
    def tested(self) -> list[Segmented]:
        return [self.recordings[at] for fold in self.folds for at in fold.test]

    def describe(self) -> str:
        def phones(part: Sequence[Segmented]) -> str:
            return f"{sum(len(each.labels) for each in part):,} phones of {len({each.clip.speaker for each in part})}"

        training = [self.recordings[at] for at in self.folds[0].training]
        return f"{self.n_labels} labels; trained on {phones(training)}, tested on {phones(self.tested)}"


def english(setup: Setup) -> Corpus:
    """Read sentences, without their pauses."""
    data, rng = setup.english, np.random.default_rng(0)
    read = [each for each in (*data.training, *data.held_out) if each.corpus == ENGLISH.index("read")]
    speakers = rng.permutation(sorted({each.speaker for each in read}))
    sides = dict(zip(speakers, np.searchsorted([0.6, 0.7], np.arange(len(speakers)) / len(speakers)), strict=True))
    recordings, fold, wanted = [], Fold([], [], []), setup.scale * np.array(_PHONES)
    for utterance in (read[at] for at in rng.permutation(len(read))):
        units, bounds, side = utterance.alignment.units, utterance.alignment.bounds, sides[utterance.speaker]
        if wanted[side] > 0:
            wanted[side] -= np.count_nonzero(units)
            fold[side].append(len(recordings))
            seconds = np.stack([bounds[:-1], bounds[1:]], axis=1)[units > 0] / 100
            recordings.append(Segmented(data.clips[utterance.clip], seconds, units[units > 0] - 1))
    return Corpus(recordings, len(data.units) - 1, [fold])


def languages(setup: Setup) -> Corpus:
    """Words in many languages, with boundaries that people corrected. Each language is tested once."""
    clips = [replace(clip, speaker=clip.audio.parent.name) for clip in read_corpus(setup.speech / "segmented")]
    counts = Counter(phone.label for clip in clips for phone in clip.boundaries or ())
    labels = {label: at for at, label in enumerate(sorted(x for x in counts if counts[x] >= _LEAST_EXAMPLES))}
    recordings = [
        Segmented(clip, np.array([phone[1:] for phone in phones]), np.array([labels[phone.label] for phone in phones]))
        for clip in clips
        if (phones := [phone for phone in clip.boundaries or () if phone.label in labels])
    ]
    names = sorted({each.clip.speaker for each in recordings})
    places, folds = np.array([names.index(each.clip.speaker) for each in recordings]), []
    for fold in range(_FOLDS):
        is_test, is_held_out = places % _FOLDS == fold, places % (2 * _FOLDS) == (fold + 1) % _FOLDS
        folds.append(Fold(*(np.flatnonzero(side).tolist() for side in (~is_test & ~is_held_out, is_held_out, is_test))))
    return Corpus(recordings, len(labels), folds)
