"""Measures and filters samples at `RATE`. A level is a root mean square, weighted roughly as the ear does."""

import numpy as np
import soxr
from scipy import fft

from oasis.features.spectra import MEL_HOP
from oasis.features.streaming import RATE

HERTZ = np.fft.rfftfreq(512, 1 / RATE)  # where a response has its gains
_MELS = np.log1p(HERTZ / 700) / np.log1p(HERTZ[-1] / 700)
_RIPPLES = np.cos(np.pi * np.outer(np.arange(1, 9), _MELS)) / np.arange(1, 9)[:, None] ** 0.8
_SYLLABLE = 12  # hops
_EMPHASIS = np.float32(0.8)  # so that rumble does not set the level


def gain(decibels: float) -> np.float32:
    return np.float32(10 ** (decibels / 20))


def levels(samples: np.ndarray) -> np.ndarray:
    """One for each hop of 10 ms."""
    padded = np.pad(samples, (1, MEL_HOP - len(samples) % MEL_HOP))
    hops = (padded[1:] - _EMPHASIS * padded[:-1]).reshape(-1, MEL_HOP)
    return np.sqrt(np.einsum("ij,ij->i", hops, hops) / MEL_HOP) + np.float32(1e-9)


def mean_level(samples: np.ndarray) -> np.float32:
    return np.sqrt(np.square(levels(samples)).mean())


def peak_level(samples: np.ndarray) -> np.float32:
    """That of the loudest syllable's length."""
    return np.float32(np.sqrt(np.convolve(np.square(levels(samples)), np.ones(_SYLLABLE) / _SYLLABLE).max()))


def colour(rng: np.random.Generator, depth: float) -> np.ndarray:
    """A smooth response, as a microphone has."""
    return np.exp(rng.normal(0, depth / 2, len(_RIPPLES)) @ _RIPPLES)


def fft_size(least: int) -> int:
    """One of few, since a transform of a new size first makes its tables, which takes as long again."""
    quarter = 1 << max(least.bit_length() - 3, 0)
    return quarter * next(count for count in (4, 5, 6, 8) if quarter * count >= least)


def filtered(samples: np.ndarray, response: np.ndarray) -> np.ndarray:
    """With no delay. response: a gain for each of `HERTZ`."""
    size = fft_size(len(samples) + len(HERTZ))
    gains = np.interp(np.linspace(0, HERTZ[-1], size // 2 + 1), HERTZ, response).astype(np.float32)
    return fft.irfft(fft.rfft(samples, size) * gains, size)[: len(samples)]


def faster(samples: np.ndarray, factor: float) -> np.ndarray:
    """As on a tape, so that pitch and formants rise too."""
    return soxr.resample(np.pad(samples, (0, 2)), RATE * factor, RATE, "MQ")


def with_gains(samples: np.ndarray, decibels: np.ndarray) -> np.ndarray:
    """decibels: one for each hop."""
    gains = np.interp(np.arange(len(samples)) / MEL_HOP - 0.5, np.arange(len(decibels)), 10 ** (decibels / 20))
    return samples * gains.astype(np.float32)


def looped(samples: np.ndarray, length: int, rng: np.random.Generator) -> np.ndarray:
    first = int(rng.integers(len(samples)))
    if first + length <= len(samples):
        return samples[first : first + length]
    return np.resize(np.roll(samples, -first), length)
