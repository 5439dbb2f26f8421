"""Puts the audio of simulated trials into rooms, among sounds and other voices that the model has not heard."""

from collections.abc import Sequence

import numpy as np
import soxr
from scipy.signal import lfilter

from oasis.features.streaming import RATE
from oasis.training.data import tones
from oasis.training.data.channel import suppressed, with_automatic_gain
from oasis.training.data.recordings import telephone_band
from oasis.training.data.records import TrainingData
from oasis.training.data.rooms import convolved, impulse_response

_SYLLABLE = RATE // 8  # samples
_LONGEST_SOUND = 10 * RATE


class Scenes:
    def __init__(self, data: TrainingData) -> None:
        self._clips, self._noise = data.clips, data.by_folder(data.held_out_noise)
        self._voices = [*data.talk, *(utterance.clip for utterance in data.held_out)]

    def around(self, speech: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """About a third is left as it was."""
        if rng.random() < 0.25:
            speech = self.in_a_room(speech, rng)
        kind, peak = rng.random(), _peak(speech)
        if kind < 0.2:
            speech, _ = self.with_a_talker(speech, rng)
        elif kind < 0.42:
            padded, sound = np.pad(speech, (rng.uniform(0, 1.5, 2) ** 2 * RATE).astype(int)), self.sound(rng)
            sound = np.resize(np.roll(sound, rng.integers(len(sound))), len(padded))
            speech = padded + sound * np.float32(peak / _peak(sound) * 10 ** (-rng.uniform(5, 30) / 20))
        elif kind < 0.47:
            signal, gap = tones.signal(rng), np.zeros(int(rng.uniform(0, 0.6) * RATE), np.float32)
            signal *= np.float32(peak / _peak(signal) * 10 ** (rng.uniform(-12, 6) / 20))
            speech = np.concatenate([gap, signal, gap, speech])
        return telephone_band(speech) if rng.random() < 0.2 else speech

    def with_a_talker(self, speech: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, int]:
        """One who goes on throughout, or only before or after. Also returns the sample at which the speech begins."""
        before, after = (rng.uniform(0, 2.2, 2) ** 2 * RATE).astype(int)
        padded, talk = np.pad(speech, (before, after)), np.empty(0, np.float32)
        while len(talk) < len(padded) + RATE:
            piece = self._cut_from(self._voices, rng)
            talk = np.concatenate([talk, piece / np.float32(_peak(piece))])
        talk = talk[RATE:][: len(padded)] * np.float32(_peak(speech) * 10 ** (-rng.uniform(6, 26) / 20))
        if rng.random() < 0.2:
            talk[slice(before, None) if rng.random() < 0.5 else slice(len(talk) - after)] *= np.float32(0.01)
        scene = padded + talk
        if rng.random() < 0.35:
            scene = with_automatic_gain(suppressed(scene, rng) if rng.random() < 0.6 else scene, rng)
        return scene, before

    def from_afar(self, speech: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """As from the next room: muffled, and so faint that only a syllable or two stand out of the hiss."""
        speech = _low_passed(self.in_a_room(np.pad(speech, RATE // 2), rng), rng.uniform(0.3, 0.95))
        hiss = _low_passed(rng.standard_normal(len(speech), np.float32), rng.uniform(0.5, 0.98))
        return speech + hiss * np.float32(_peak(speech) / _peak(hiss) * 10 ** (-rng.uniform(0, 15) / 20))

    def sound(self, rng: np.random.Generator) -> np.ndarray:
        """Without speech: a recorded noise at some speed, music, a signal or hiss."""
        kind = rng.random()
        if kind < 0.8 and self._noise:
            noise = self._cut_from(self._noise[rng.integers(len(self._noise))], rng)
            return soxr.resample(noise, RATE, RATE * np.exp(rng.normal(0, 0.2))) if rng.random() < 0.6 else noise
        if kind < 0.87:
            return tones.music(3, rng)
        if kind < 0.94:
            return np.pad(tones.signal(rng), RATE // 2)
        return rng.standard_normal(3 * RATE, np.float32) / 100

    def in_a_room(self, samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return convolved(np.pad(samples, (0, int(rng.uniform(0, 0.5) * RATE))), impulse_response(rng))

    def _cut_from(self, clips: Sequence[int], rng: np.random.Generator) -> np.ndarray:
        samples = self._clips[clips[int(rng.integers(len(clips)))]].samples(RATE)
        return samples[rng.integers(max(len(samples) - _LONGEST_SOUND, 1)) :][:_LONGEST_SOUND]


def _low_passed(samples: np.ndarray, pole: float) -> np.ndarray:
    return lfilter([1 - pole], [1, -pole], samples).astype(np.float32)


def _peak(samples: np.ndarray) -> float:
    """The root mean square of the loudest syllable's length."""
    syllables = np.pad(samples, (0, _SYLLABLE - len(samples) % _SYLLABLE)).reshape(-1, _SYLLABLE)
    return float(np.sqrt((syllables**2).mean(axis=1).max())) + 1e-9
