"""Perceptual linear prediction (PLP): an all-pole model of the loudness in critical bands."""

import functools
from dataclasses import dataclass

import numpy as np

from oasis._support.checks import check_ranges
from oasis.features.streaming import RATE
from oasis.papers.common.linear_prediction import all_pole_cepstra, levinson
from oasis.papers.common.short_time import Windowed

_CRITICAL_BANDS = 21  # about one Bark apart


@dataclass(frozen=True)
class PerceptualLinearPrediction:
    """As cepstra."""

    order: int = 5

    def __post_init__(self) -> None:
        check_ranges(self, order=(1, _CRITICAL_BANDS - 2))

    def of(self, frames: Windowed) -> np.ndarray:
        loudness = np.cbrt(frames.power @ _hearing(frames.power.shape[1]))
        loudness = np.pad(loudness, ((0, 0), (1, 1)), mode="edge")  # the outermost bands lie half outside the spectrum
        return all_pole_cepstra(levinson(np.fft.irfft(loudness)[:, : self.order + 1])[0])


def bark(hertz: np.ndarray) -> np.ndarray:
    """Dumitru and Gavat's Eq 3."""
    return 6 * np.arcsinh(hertz / 600)


def equal_loudness(hertz: np.ndarray) -> np.ndarray:
    """Their Eq 4."""
    squared = (2 * np.pi * hertz) ** 2
    return (squared + 56.8e6) * squared**2 / ((squared + 6.3e6) ** 2 * (squared + 0.38e9))


@functools.cache
def _hearing(n_bins: int) -> np.ndarray:
    """The masking curve of each inner band, times its equal loudness."""
    barks = bark(np.linspace(0, RATE / 2, n_bins))
    centres = np.linspace(0, barks[-1], _CRITICAL_BANDS)[1:-1]
    below = centres - barks[:, None]  # a sound masks further upwards than downwards
    masking = 10 ** np.minimum(0, np.minimum(2.5 * (below + 0.5), 0.5 - below))
    return masking * (below >= -1.3) * (below <= 2.5) * equal_loudness(600 * np.sinh(centres / 6))
