"""Examples for the published classifiers: the features of true segments and of anti-phones."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from oasis.corpus import Clip
from oasis.features.segments import SegmentFeatures
from oasis.features.streaming import RATE, FrontEnd
from oasis.training.classifiers.anti_phones import anti_phones
from oasis.training.classifiers.perceptrons import Labelled
from oasis.training.data.recordings import Degrader
from oasis.training.data.records import AlignedClip, TrainingData, UnitAlignment, on_grid
from oasis.training.data.shards import Shards, in_shards
from oasis.training.workspace import Arrays

_ANTI_PHONES_FOR_EACH = 3
_ANTI_PHONE_EXAMPLES = 800_000


def features_of(features: SegmentFeatures, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """With a whole recording's frames, padded as the search's tables pad them."""
    return features.of(np.pad(frames, (features.context, (0, 0)), mode="edge"), spans + features.context[0])


def segment_examples(
    data: TrainingData,
    utterances: Sequence[AlignedClip],
    front_end: FrontEnd,
    features: tuple[SegmentFeatures, SegmentFeatures],
    longest: int,
) -> tuple[Sequence[Labelled], Sequence[Labelled]]:
    """Shards for the phone classifier and for the anti-phone classifier, in which 1 is a phone."""
    degrade = Degrader(data)
    n_phones = sum(len(utterance.alignment.units) for utterance in utterances)
    share = min(1, _ANTI_PHONE_EXAMPLES / (1 + _ANTI_PHONES_FOR_EACH) / n_phones)
    shards = Shards("segment-examples", data.jobs)
    for number, shard in enumerate(in_shards(utterances)):
        place = data.workspace.given([utterance.clip for utterance in shard], front_end, features, longest, share)
        clips = [(data.clips[each.clip], each.alignment, (data.seed, each.clip, number)) for each in shard]
        shards.add(place, partial(_describe, clips, front_end, features, longest, share, degrade))
    shards.store("Describing segments")
    return _StoredExamples(shards, "phones", "units"), _StoredExamples(shards, "anti_phone", "is_phone")


def joined(shards: Sequence[Labelled]) -> Labelled:
    return Labelled(*map(np.concatenate, zip(*shards, strict=True)))


class _StoredExamples(Sequence[Labelled]):
    def __init__(self, shards: Shards, features: str, labels: str) -> None:
        self._shards, self._names = shards, (features, labels)

    def __len__(self) -> int:
        return len(self._shards)

    def __getitem__(self, index: Any) -> Any:
        features, labels = self._shards.read(index, *self._names)
        return Labelled(features.astype(np.float32), labels)


def _describe(
    clips: Sequence[tuple[Clip, UnitAlignment, Any]],
    front_end: FrontEnd,
    features: tuple[SegmentFeatures, SegmentFeatures],
    longest: int,
    share: float,
    degrade: Callable[[np.ndarray, np.random.Generator], np.ndarray],
) -> Arrays:
    rows = []
    for clip, alignment, seed in clips:
        rng = np.random.default_rng(seed)
        frames = front_end.begin().push(degrade(clip.samples(RATE), rng), True)
        spans, units = on_grid(alignment, front_end.step, len(frames))
        speech, pauses = spans[units > 0], spans[units == 0]
        fits = speech[:, 1] - speech[:, 0] <= longest
        pieces = _pieces_of(pauses, longest, rng)
        true = np.vstack([speech[fits], pieces])
        false = anti_phones(speech, len(frames), longest, front_end.step, _ANTI_PHONES_FOR_EACH * len(true), rng)
        silent_so_far = np.cumsum([0, *np.repeat(units == 0, spans[:, 1] - spans[:, 0]), *[True] * len(frames)])
        is_pause = np.diff(silent_so_far[false])[:, 0] >= 0.8 * np.diff(false)[:, 0]  # any part of a pause is one too
        false = false[~is_pause]
        both, is_phone = np.vstack([true, false]), np.arange(len(true) + len(false)) < len(true)
        kept = rng.random(len(both)) < share
        phones, anti_phone = features_of(features[0], frames, true), features_of(features[1], frames, both[kept])
        labels = np.append(units[units > 0][fits], np.zeros(len(pieces), int))
        rows.append((phones.astype(np.float16), labels, anti_phone.astype(np.float16), is_phone[kept].astype(int)))
    names = ("phones", "units", "anti_phone", "is_phone")
    return dict(zip(names, map(np.concatenate, zip(*rows, strict=True)), strict=True))


def _pieces_of(pauses: np.ndarray, longest: int, rng: np.random.Generator) -> np.ndarray:
    """Silence may repeat, so it is learned in pieces of every length."""
    pieces = []
    for start, end in pauses.tolist():
        while start < end:
            stop = min(end, start + int(rng.integers(2, longest + 1)))
            pieces.append((start, stop))
            start = stop
    return np.array(pieces, np.int64).reshape(-1, 2)
