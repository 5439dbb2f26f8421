"""The second pass's examples: windows as short as the speech or wider, with their text and their other voices."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from oasis.training.data.augmentation import Surroundings
from oasis.training.data.cuts import Cut
from oasis.training.data.examples import AugmentedExample, ExampleSampler
from oasis.training.data.sound import gain
from oasis.training.encoder.batches import Bucket, masked
from oasis.training.encoder.labels import Array, Labels, labels_of
from oasis.whisper.log_mel import HOP, PEAK, log_mel_of_windows, with_ending
from oasis.whisper.tokens import as_spoken, spelled

ANCHORED_SHARE = 0.5  # of the batches; it costs a second encoder
_WIDE_SHARE = 0.3  # of the batches, whose windows reach well beyond the speech, as they do beside another talker
_MOST_TOKENS = 150
_VOICE_SAMPLE = 20  # steps of the speaker, with which the others are compared
_COUNTED_IN_AN_HOUR, _MOST_COUNTED = 400, 30_000  # cuts
_COMMON = 1e-4  # the share of the cuts beyond which a text weighs less
_REPEAT_DAMPING = 0.75


class Texts(NamedTuple):
    rows: Array  # the examples that have one
    tokens: Array  # (n_rows, most_tokens): the decoder's input
    is_scored: Array  # the same shape: whether what follows is a token of the text, or its end
    targets: Array  # (n_scored, 2): that token, and its twin in the other case
    weights: Array  # (n_scored,)


class SecondPassBatch(NamedTuple):
    views: Array  # (n_examples, n_frames, n_bands)
    clean: Array | None  # the same without rooms, noise or channels
    labels: Labels
    texts: Texts | None
    is_background: Array  # (n_examples, n_steps)
    is_sample: Array  # the same shape: a stretch of the speaker's voice


class SecondPassBatches:
    def __init__(
        self, n_bands: int, tokenizer: Any, languages: Mapping[int, int | None], hours: float, examples: ExampleSampler
    ) -> None:
        """languages: for each clip, the token of its language if Whisper has one."""
        self._n_bands, self._tokenizer, self._languages, self._examples = n_bands, tokenizer, languages, examples
        self._weights = _text_weights(examples, min(round(hours * _COUNTED_IN_AN_HOUR), _MOST_COUNTED))

    def __call__(self, bucket: Bucket, rng: np.random.Generator) -> SecondPassBatch:
        around, clean = _surroundings(rng), None
        rendered = [_widened(self._examples.render(cut, bucket.n_frames, around, rng), around) for cut in bucket.cuts]
        views, labels = np.stack([_view(each, self._n_bands, rng) for each in rendered]), labels_of(rendered, rng)
        if rng.random() < ANCHORED_SHARE:
            clean = np.stack([with_ending(_mel(each, self._n_bands, PEAK, clean=True)).T for each in rendered])
        is_background = np.stack([example.scene.is_background[1::2] for example in rendered])
        is_sample = _sample_of(labels.step_units > 0, rng)
        return SecondPassBatch(views, clean, labels, self.texts(bucket.cuts), is_background, is_sample)

    def texts(self, cuts: Sequence[Cut]) -> Texts | None:
        start, task, untimed, end = (
            self._tokenizer.token_to_id(f"<|{name}|>")
            for name in ("startoftranscript", "transcribe", "notimestamps", "endoftext")
        )
        inputs, targets, weights = {}, list[tuple[int, int]](), list[float]()
        for row, cut in enumerate(cuts):
            tokens, twins = spelled(self._tokenizer, text := _text_of(cut))
            if (language := self._languages[cut.clip]) is not None and len(tokens) <= _MOST_TOKENS:
                inputs[row] = [start, language, task, untimed, *tokens]
                targets += zip((*tokens, end), (*twins, end), strict=True)
                weights += [self._weights.get(text, 1.0)] * (len(tokens) + 1)
        if not inputs:
            return None
        most = max(map(len, inputs.values()))
        padded = np.array([each + [end] * (most - len(each)) for each in inputs.values()])
        is_scored = (padded != end) & (np.arange(most) >= 3)
        return Texts(np.array(list(inputs)), padded, is_scored, np.array(targets), np.array(weights, np.float32))


def _text_of(cut: Cut) -> str:
    return as_spoken(" ".join(cut.words))


def _text_weights(examples: ExampleSampler, count: int) -> dict[str, float]:
    """The decoder would learn how often the corpus says a text, and then hear it in every word that is near it."""
    rng, common = np.random.default_rng(0), max(_COMMON * count, 1)
    repeats = Counter(_text_of(examples.draw(rng)) for _ in range(count))
    return {text: (common / each) ** _REPEAT_DAMPING for text, each in repeats.items() if text and each > common}


def _sample_of(is_speech: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    so_far = np.cumsum(is_speech, axis=1)
    first = (rng.random((len(is_speech), 1)) * np.maximum(so_far[:, -1:] - _VOICE_SAMPLE, 0)).astype(int)
    return is_speech & (so_far > first) & (so_far <= first + _VOICE_SAMPLE)


def _surroundings(rng: np.random.Generator) -> Surroundings:
    if rng.random() >= _WIDE_SHARE:
        return Surroundings(0, 0, 0.12, at_once=True)
    before, after = (2 * int(rng.choice((15, 50, 120), p=(0.3, 0.5, 0.2)) * rng.random()) for _ in range(2))
    return Surroundings(before, after, 0.65, at_once=True)


def _widened(example: AugmentedExample, around: Surroundings) -> AugmentedExample:
    """What lies around the cut is labelled too, as silence."""
    units = np.pad(example.units, 1)
    bounds = np.array([0, *example.bounds + around.before, len(example.scene.centres)])
    goes_on = (units == 0) & np.append(False, units[:-1] == 0)
    return replace(example, units=units[~goes_on], bounds=np.append(bounds[:-1][~goes_on], bounds[-1]))


def _view(example: AugmentedExample, n_bands: int, rng: np.random.Generator) -> np.ndarray:
    mel = _mel(example, n_bands, PEAK * gain(rng.uniform(-6, 3)))
    centre = mel.mean()
    return with_ending(masked(mel.T - centre, rng).T + centre).T


def _mel(example: AugmentedExample, n_bands: int, peak: np.float32, clean: bool = False) -> np.ndarray:
    """Whisper centres a window on the start of its hop, and our labels are of the middle."""
    windows = example.windows(-HOP // 2, clean)
    return log_mel_of_windows(windows * (peak / np.abs(windows).max(initial=np.float32(1e-9))), n_bands)
