"""A language whose letters are tones, and a model that hears them, so that every true time is known."""

import json
from dataclasses import dataclass

import numpy as np
import soundfile

from oasis.features.spectra import mel_filters, mel_power
from oasis.language.pronunciation import Lexicon
from oasis.model import Model
from oasis.search import Product, Search
from oasis.search.topology import LeftToRight
from oasis.sources import Fusion
from oasis.sources.tables.segmentation import Segmentation

RATE = 16000
LETTERS = "abcdefgh"
WORDS = ["abc", "cab", "bad", "dab", "cdb", "acd"]
SECONDS_OF_A_LETTER = 0.08
_BANDS = np.arange(8, 40, 4)
_HERTZ = dict(zip(LETTERS, mel_filters().argmax(axis=0)[_BANDS] * RATE / 512, strict=True))


class _MelBands:
    step = 0.01

    def begin(self):
        return mel_power()


@dataclass(frozen=True)
class _Tones:
    states: int
    scale: float

    def score_frames(self, frames):
        shares = frames[:, _BANDS] / frames.sum(axis=1, keepdims=True)
        fits = np.hstack([np.full((len(frames), 1), 0.25), np.minimum(shares, 0.5)])
        return self.scale * np.repeat(np.log(fits + 0.01), self.states, axis=1)


def tone_model(hmm=False):
    """Segmental, or with two states for each unit and scores on another scale."""
    return Model(
        system="tones",
        units=("sil", *LETTERS),
        lexicon=Lexicon.letters(),
        front_end=_MelBands(),
        fusion=Fusion({"tones": _Tones(2, 10.0) if hmm else _Tones(1, 1.0)}, {"tones": 1.0}),
        segmentation=Segmentation(1 if hmm else 10),
        search=Search(Product(1.0, 1.0)),
        topology=LeftToRight(np.full((len(LETTERS) + 1, 2), np.log(0.7))) if hmm else None,
    )


def sounded(*parts, rate=RATE):
    """Words, and pauses in seconds. Returns the samples, and each word with its start and end."""
    pieces, words, now = [], [], 0.0
    times = np.arange(round(SECONDS_OF_A_LETTER * rate)) / rate
    for part in parts:
        if isinstance(part, str):
            pieces += [0.3 * np.sin(2 * np.pi * _HERTZ[letter] * times) for letter in part]
            words.append((part, now, now := now + len(part) * SECONDS_OF_A_LETTER))
        else:
            pieces.append(np.zeros(round(part * rate)))
            now += part
    samples = np.concatenate(pieces)
    return np.float32(samples + np.random.default_rng(0).normal(0, 1e-3, len(samples))), words


def write_tones(folder, speakers, repeats=1):
    """Each speaker says each word, as synthesised tones in a little noise. Returns the manifest."""
    rng, rows = np.random.default_rng(len(speakers)), []
    for speaker in speakers:
        for take, word in enumerate(WORDS * repeats):
            samples = sounded(rng.uniform(0.1, 0.2), word, rng.uniform(0.1, 0.2))[0]
            name = f"{speaker}-{take}.wav"
            soundfile.write(folder / name, samples + rng.normal(0, 0.003, len(samples)), RATE)
            rows.append({"audio_filepath": name, "text": word, "speaker": speaker})
    (folder / "clips.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    return folder / "clips.jsonl"
