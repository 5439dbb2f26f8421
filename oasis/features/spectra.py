"""Short-time power spectra, summed into mel or Bark bands."""

import functools
from typing import NamedTuple

import numpy as np

from oasis.features.fourier import power_spectra
from oasis.features.processor import kernels
from oasis.features.streaming import RATE, Windows

MEL_BANDS = 40
MEL_HOP = 160  # samples: 10 ms
MEL_FFT = 512
POWER_FLOOR = 1e-10  # about 30 dB below the noise of 16-bit samples


class BandPower:
    """Samples to band powers, shape (n_frames, n_bands). Frame i is centred on the i-th hop."""

    def __init__(self, filters: np.ndarray, hop: int, window: int) -> None:
        margin = (window - hop) // 2
        self._windows = Windows(margin, window - hop - margin, hop, outside="edge")
        self._taper = _hann(window)
        self._filters, self._hop = np.ascontiguousarray(filters, np.float32), hop

    def push(self, samples: np.ndarray, last: bool) -> np.ndarray:
        samples, count = self._windows.gather(samples, last)
        power = power_spectra(samples, count, self._hop, self._taper, 2 * (len(self._filters) - 1))
        bands = np.full((self._filters.shape[1], count), POWER_FLOOR, np.float32)
        kernels.filter_bands(power, self._filters, bands)
        return np.ascontiguousarray(bands.T)


@functools.cache
def _hann(size: int) -> np.ndarray:
    return np.hanning(size + 2)[1:-1].astype(np.float32)


class MelFilterbank(NamedTuple):
    """Stored `Mfcc` front ends rely on the defaults. An `Encoder` records its own values."""

    bands: int = MEL_BANDS
    hop: int = MEL_HOP
    window: int = 400  # samples: 25 ms
    lowest: float = 50.0  # Hz
    highest: float = 7600.0
    pre_emphasis: float = 0.9


MEL = MelFilterbank()


def mel_power(bank: MelFilterbank = MEL) -> BandPower:
    return BandPower(mel_filters(bank), bank.hop, bank.window)


@functools.cache
def mel_filters(bank: MelFilterbank = MEL, bins: tuple[float, ...] | None = None) -> np.ndarray:
    """Shape (n_bins, n_bands), with pre-emphasis folded in so that rumble does not set the level.

    bins: the frequency at which to hear each bin, if not its own.
    """
    hertz = np.fft.rfftfreq(MEL_FFT, 1 / RATE) if bins is None else np.array(bins)
    emphasis = np.abs(1 - bank.pre_emphasis * np.exp(-2j * np.pi * hertz / RATE)) ** 2
    edges = np.linspace(np.log1p(bank.lowest / 700), np.log1p(bank.highest / 700), bank.bands + 2)
    return (triangles(np.log1p(hertz / 700), edges) * emphasis[:, None]).astype(np.float32)


def triangles(positions: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Overlapping triangular weights over evenly spaced edges, shape (n_positions, n_edges - 2)."""
    return np.maximum(0, 1 - np.abs(positions[:, None] - edges[1:-1]) / (edges[1] - edges[0]))
