"""The acoustic processor of Dumitru and Gavat: Hamming windows, any analyses side by side, and their deltas."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from oasis._support.checks import check_ranges
from oasis.errors import UsageError
from oasis.features.cepstra import deltas
from oasis.features.spectra import POWER_FLOOR
from oasis.features.streaming import RATE, Chain, Stage, Windows

MOST_COEFFICIENTS = 32
_RANGE = 1e-7  # what lies 70 dB under the peak is lost in the floor
_EMPHASIS = 0.97
_BEHIND = 3.0  # seconds


class Windowed(NamedTuple):
    """Some frames, scaled so that the loudest nearby has an energy of 1."""

    samples: np.ndarray  # (n_frames, n_samples)
    power: np.ndarray  # (n_frames, n_bins), above 0

    @property
    def hertz(self) -> np.ndarray:
        return np.linspace(0, RATE / 2, self.power.shape[1])

    @property
    def emphasised(self) -> np.ndarray:
        """The power after pre-emphasis."""
        return self.power * np.abs(1 - _EMPHASIS * np.exp(-2j * np.pi * self.hertz / RATE)) ** 2


class Analysis(Protocol):
    def of(self, frames: Windowed) -> np.ndarray:
        """Returns: shape (n_frames, n_coefficients)."""


@dataclass(frozen=True)
class LogEnergy:
    def of(self, frames: Windowed) -> np.ndarray:
        return np.log(np.square(frames.samples).sum(axis=1, keepdims=True) + _RANGE)


@dataclass(frozen=True)
class ZeroCrossings:
    """In a millisecond."""

    def of(self, frames: Windowed) -> np.ndarray:
        return np.diff(frames.samples > 0).mean(axis=1, keepdims=True) * RATE / 1000


@dataclass(frozen=True)
class ShortTime:
    """A front end. A frame holds the analyses in order, then all their deltas, then the delta-deltas."""

    analyses: tuple[Analysis, ...]
    derivatives: int = 2
    window: float = 0.025  # seconds
    hop: float = 0.01
    mean_share: float = 0.7  # of the mean of the loud frames nearby, which is taken for the channel and subtracted
    ahead: float = 1.0  # seconds that are heard before a frame's level is set, and as many again for the channel

    def __post_init__(self) -> None:
        check_ranges(self, derivatives=(0, 3), window=(0.005, 0.1), mean_share=(0, 1), ahead=(0, 60))
        check_ranges(self, hop=(0.001, self.window))
        listed = isinstance(self.analyses, tuple | list) and all(hasattr(each, "of") for each in self.analyses)
        if not (listed and self.analyses):
            raise UsageError(f"ShortTime takes a list of analyses such as [MelCepstra()], not {self.analyses!r}")

    @property
    def step(self) -> float:
        return round(self.hop * RATE) / RATE

    def begin(self) -> Stage:
        return Chain(_Coefficients(self), *(_Deltas(order) for order in range(1, self.derivatives + 1)))


class _Coefficients:
    def __init__(self, settings: ShortTime) -> None:
        size, hop = round(settings.window * RATE), round(settings.hop * RATE)
        self._settings, self._taper = settings, np.hamming(size)
        self._n_fft = 1 << (size + MOST_COEFFICIENTS).bit_length()  # so that the autocorrelation does not wrap
        self._windows = Windows((size - hop) // 2, (size - hop + 1) // 2, hop, outside="edge")
        self._energies, self._channel = _Surroundings(settings), _Surroundings(settings)

    def push(self, samples: np.ndarray, last: bool) -> np.ndarray:
        windows = self._windows.push(samples, last).astype(np.float64)
        windows = (windows - windows.mean(axis=1, keepdims=True)) * self._taper
        windows, energies = self._energies.push(windows, np.square(windows).sum(axis=1) + POWER_FLOOR, last)
        peaks = energies.max(axis=1, keepdims=True)
        windows = windows / np.sqrt(peaks)
        spectrum = np.fft.rfft(windows, self._n_fft)
        frames = Windowed(windows, spectrum.real**2 + spectrum.imag**2 + _RANGE)
        rows = np.hstack([analysis.of(frames) for analysis in self._settings.analyses])
        # Loud frames set the mean, so it does not depend on how much silence there is.
        weights = np.sqrt(np.square(windows).sum(axis=1, keepdims=True) * peaks + POWER_FLOOR)
        rows, weighted = self._channel.push(rows, np.hstack([weights, weights * rows]), last)
        sums = weighted.sum(axis=1)
        return (rows - self._settings.mean_share * sums[:, 1:] / sums[:, :1]).astype(np.float32)


class _Surroundings:
    """Holds rows back until a measure of each is known for the frames around them."""

    def __init__(self, settings: ShortTime) -> None:
        self._around = Windows(round(_BEHIND / settings.step), round(settings.ahead / settings.step))
        self._waiting: list[np.ndarray] = []

    def push(self, rows: np.ndarray, measures: np.ndarray, last: bool) -> tuple[np.ndarray, np.ndarray]:
        around = self._around.push(measures, last)
        ready, *self._waiting = np.split(np.concatenate([*self._waiting, rows]), [len(around)])
        return ready, around


class _Deltas:
    def __init__(self, order: int) -> None:
        self._order, self._windows = order, Windows(2, 2, outside="edge")

    def push(self, rows: np.ndarray, last: bool) -> np.ndarray:
        windows = self._windows.push(rows, last)
        return np.hstack([windows[:, 2], deltas(windows[:, :, -rows.shape[1] // self._order :])])
