"""Analyses of the log spectrum: real cepstra and formants."""

from dataclasses import dataclass

import numpy as np

from oasis._support.checks import check_ranges
from oasis.features.streaming import RATE
from oasis.papers.common.short_time import MOST_COEFFICIENTS, Windowed

_LOWEST_FORMANT = 200  # Hz
_FORMANT_BINS = 257
_LEAST_PROMINENCE = 0.06  # half a decibel over the broad slope; less is a ripple


@dataclass(frozen=True)
class RealCepstra:
    """The inverse transform of the log magnitude, from coefficient 1."""

    count: int = 12

    def __post_init__(self) -> None:
        check_ranges(self, count=(1, MOST_COEFFICIENTS))

    def of(self, frames: Windowed) -> np.ndarray:
        return _real_cepstrum(frames)[:, 1 : self.count + 1]


@dataclass(frozen=True)
class Formants:
    """The first peaks of the cepstrally smoothed spectrum, in kHz. A missing one is that of a neutral vowel."""

    count: int = 3
    quefrency: float = 0.0025  # seconds of cepstrum that are kept; it must be shorter than a period of the voice

    def __post_init__(self) -> None:
        check_ranges(self, count=(1, 6), quefrency=(0.0005, 0.004))

    def of(self, frames: Windowed) -> np.ndarray:
        cepstrum, kept = _real_cepstrum(frames), round(self.quefrency * RATE)
        smooth, hertz = _smoothed(cepstrum, kept), np.linspace(0, RATE / 2, _FORMANT_BINS)[1:-1]
        is_peak = (smooth[:, 1:-1] > smooth[:, :-2]) & (smooth[:, 1:-1] >= smooth[:, 2:]) & (hertz >= _LOWEST_FORMANT)
        is_peak &= (smooth - _smoothed(cepstrum, kept // 5 + 1))[:, 1:-1] > _LEAST_PROMINENCE
        is_nth = np.cumsum(is_peak, axis=1)[:, :, None] == np.arange(1, self.count + 1)
        return np.where(is_nth.any(axis=1), hertz[is_nth.argmax(axis=1)] / 1000, np.arange(self.count) + 0.5)


def _smoothed(cepstrum: np.ndarray, kept: int) -> np.ndarray:
    lifter = np.minimum(1, 4 - 4 * np.arange(kept) / kept)  # a sheer edge would ring
    return np.fft.rfft(cepstrum[:, :kept] * lifter, 2 * (_FORMANT_BINS - 1)).real


def _real_cepstrum(frames: Windowed) -> np.ndarray:
    return np.fft.irfft(np.log(frames.emphasised) / 2)
