"""Data augmentation on stored mel spectra: other voices, reverberation, noise and microphones."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from oasis.features.spectra import MEL_BANDS, MEL_FFT, POWER_FLOOR, mel_filters, mel_power
from oasis.features.streaming import RATE
from oasis.training.data.spectra import Spectra

_BANDS = np.arange(MEL_BANDS, dtype=np.float32)
_RIPPLES = np.cos(np.pi * np.outer(np.arange(1, 9), _BANDS + 0.5) / MEL_BANDS) / np.arange(1, 9)[:, None] ** 0.8
_HERTZ = np.fft.rfftfreq(MEL_FFT, 1 / RATE)
_NATS_IN_A_DECIBEL = np.log(10) / 10


class Augmenter:
    """All arrays are band powers, shape (n_frames, MEL_BANDS)."""

    def __init__(self, spectra: Spectra, noise_clips: Sequence[int], speech_clips: Sequence[int]) -> None:
        self._spectra, self._noise_clips, self._speech_clips = spectra, noise_clips, speech_clips
        self._white = mel_power().push(np.random.default_rng(0).standard_normal(60 * RATE, np.float32), True)
        self._white_shape = self._white.mean(axis=0)
        self._flutter = self._white / self._white_shape  # how a steady noise's bands vary from frame to frame

    def __call__(self, power: np.ndarray, speech_level: float | None, rng: np.random.Generator) -> np.ndarray:
        """speech_level: the mean power of the frames with speech, or None if there are none."""
        level = speech_level or 300 * float(self._loudness(power))
        power = _warp(power, rng.normal(0, 0.035), rng.normal(0, 0.3))
        if rng.random() < 0.35:
            power = self._reverberate(power, rng)
        for _ in range(rng.choice(3, p=(0.35, 0.45, 0.2))):
            noise, least_snr = self._noise(len(power), rng)
            snr = np.exp(_NATS_IN_A_DECIBEL * rng.uniform(least_snr, 30))
            power = power + noise * np.float32(level / snr / self._loudness(noise))
        power = power * _colour(rng, 0.7) * _band_limits(rng)
        hiss = level * np.exp(-_NATS_IN_A_DECIBEL * rng.uniform(35, 110)) / self._loudness(self._white_shape)
        return power + np.float32(hiss) * self._chunk_of(self._white, len(power), rng) + np.float32(POWER_FLOOR)

    def level(self, power: np.ndarray) -> float:
        return float(self._loudness(power))

    def _loudness(self, power: np.ndarray) -> np.floating:
        """Mean power with the pre-emphasis half undone, which is near to how loud it sounds."""
        return (power @ self._white_shape**-0.5).mean() + 1e-20

    def _chunk_of(self, rows: np.ndarray, n_frames: int, rng: np.random.Generator) -> np.ndarray:
        return rows[(rng.integers(len(rows)) + np.arange(n_frames)) % len(rows)]

    def _recorded(self, clips: Sequence[int], n_frames: int, rng: np.random.Generator) -> np.ndarray:
        clip = clips[int(rng.integers(len(clips)))]
        length = self._spectra.length(clip)
        frames = (rng.integers(length) + np.arange(n_frames) * rng.uniform(0.7, 1.4)).astype(int) % length
        return np.exp(self._spectra.rows(clip, frames))

    def _noise(self, n_frames: int, rng: np.random.Generator) -> tuple[np.ndarray, float]:
        """A noise, and the lowest signal-to-noise ratio in decibels at which to add it."""
        kind = rng.random()
        if kind < 0.35 and self._noise_clips:
            recorded = self._recorded(self._noise_clips, n_frames, rng)
            return _warp(recorded, rng.normal(0, 0.15), rng.normal(0, 2)) * _colour(rng, 1.0), 0
        if kind < 0.55:
            voices = [self._recorded(self._speech_clips, n_frames, rng) for _ in range(rng.integers(3, 8))]
            babble = np.stack([voice / self._loudness(voice) for voice in voices]).sum(axis=0)
            return self._reverberate(babble, rng), 6
        if kind < 0.75:
            return self._clatter(n_frames, rng), 0
        tilt = self._white_shape ** -np.float32(rng.uniform(0, 1.3))
        return self._chunk_of(self._white, n_frames, rng) * tilt * _colour(rng, 1.0), 0

    def _clatter(self, n_frames: int, rng: np.random.Generator) -> np.ndarray:
        """Knocks and clinks: sudden sounds that ring in a few bands and die away."""
        count = 1 + rng.poisson(n_frames / 100 * rng.uniform(0.5, 5))
        since = np.arange(n_frames)[:, None] - rng.integers(0, n_frames, count)
        envelopes = np.exp(-np.minimum(np.abs(since) * np.where(since < 0, 3, rng.uniform(0.1, 1.2, count)), 30))
        shapes = rng.normal(0, 1.5, (count, 8)) @ _RIPPLES + rng.normal(0, 1, (count, MEL_BANDS))
        shapes += rng.normal(0, 1.5, (count, 1)) + rng.uniform(-0.1, 0.15) * _BANDS
        return (envelopes @ np.exp(shapes)).astype(np.float32) * self._chunk_of(self._flutter, n_frames, rng)

    def _reverberate(self, power: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        decay = 10 ** (-6 * 0.01 / rng.uniform(0.15, 0.8))  # for each hop, from an RT60 in seconds
        tail = lfilter([0, 1 - decay], [1, -decay], power, axis=0).astype(np.float32)
        strength = np.exp(_NATS_IN_A_DECIBEL * rng.uniform(-15, 3) - rng.uniform(0, 0.03) * _BANDS, dtype=np.float32)
        return power + tail * strength * self._chunk_of(self._flutter, len(power), rng)


def _warp(power: np.ndarray, stretch: float, shift: float) -> np.ndarray:
    """Vocal tract length perturbation: move the bands, as a longer or shorter tract does."""
    source = np.clip(_BANDS + 2 * stretch * np.minimum(_BANDS, 16) + shift, 0, MEL_BANDS - 1)
    blend = np.maximum(0, 1 - np.abs(_BANDS[:, None] - source)).astype(np.float32)
    return np.exp(np.log(power + np.float32(POWER_FLOOR)) @ blend)


def _colour(rng: np.random.Generator, depth: float) -> np.ndarray:
    return np.exp(rng.normal(0, depth, len(_RIPPLES)) @ _RIPPLES).astype(np.float32)


def _band_limits(rng: np.random.Generator) -> np.ndarray:
    """The gain of each band in a channel that may be a telephone line or a small microphone."""
    response = np.ones_like(_HERTZ)
    kind = rng.random()
    if kind < 0.37:
        top = min(rng.uniform(3300, 4200), 3850) if kind < 0.32 else rng.uniform(4500, 7000)
        response /= 1 + (_HERTZ / top) ** rng.choice((40, 150, 150))
    if rng.random() < (0.55 if kind < 0.32 else 0.15):
        response /= 1 + (rng.uniform(80, 380) / (_HERTZ + 1)) ** rng.choice((4, 6))
    return (response @ mel_filters() / mel_filters().sum(axis=0)).astype(np.float32)
