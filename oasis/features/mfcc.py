"""Mel cepstra with their deltas. The defaults give the 39 features of section 7."""

from dataclasses import dataclass

import numpy as np

from oasis.errors import UsageError
from oasis.features.cepstra import cepstra, deltas
from oasis.features.spectra import MEL_BANDS, MEL_HOP, mel_power
from oasis.features.streaming import RATE, Chain, Stage, Windows

_RANGE = 1e-7  # what lies 70 dB under the peak is lost in the floor
_DELTA_FRAMES = 2  # on each side


@dataclass(frozen=True)
class Mfcc:
    """Gain and cepstral mean normalisation (CMN) use a sliding window, so live audio gives the same frames."""

    coefficients: int = 13  # the first is the energy
    derivatives: int = 2
    mean_share: float = 0.7  # of the mean cepstrum that is taken for the channel; a lone word's mean is partly the word
    behind: float = 3.0  # seconds
    ahead: float = 1.0

    def __post_init__(self) -> None:
        if not (1 <= self.coefficients <= MEL_BANDS and 0 <= self.derivatives <= 3):
            raise UsageError(f"Mfcc takes 1 to {MEL_BANDS} coefficients and 0 to 3 derivatives: {self}")
        if not (0 <= self.behind <= 60 and 0 <= self.ahead <= 60):
            raise UsageError(f"Mfcc looks 0 to 60 seconds behind and ahead: {self}")

    @property
    def step(self) -> float:
        return MEL_HOP / RATE

    def begin(self) -> Stage:
        return Chain(mel_power(), _Cepstra(self), *(_Deltas(self.coefficients) for _ in range(self.derivatives)))


class _Cepstra:
    def __init__(self, settings: Mfcc) -> None:
        self._count, self._share = settings.coefficients, settings.mean_share
        self._behind = round(settings.behind / settings.step)
        self._windows = Windows(self._behind, round(settings.ahead / settings.step))

    def push(self, power: np.ndarray, last: bool) -> np.ndarray:
        energy = power.sum(axis=1, keepdims=True)
        weight = np.sqrt(energy)  # loud frames set the mean, so it does not depend on how much silence there is
        weighted = weight * cepstra(np.log(power / energy + np.float32(_RANGE)), self._count)[:, 1:]
        windows = self._windows.push(np.hstack([power, weight, weighted]), last)
        if not len(windows):
            return np.empty((0, self._count), np.float32)
        rows, size = np.vstack([windows[0, :, MEL_BANDS:], windows[1:, -1, MEL_BANDS:]]), windows.shape[1]
        peak = np.lib.stride_tricks.sliding_window_view(rows[:, 0].copy(), size).max(axis=1)[:, None] ** 2
        static = cepstra(np.log(windows[:, self._behind, :MEL_BANDS] / peak + np.float32(_RANGE)), self._count)
        sums = np.zeros((len(rows) + 1, self._count))
        np.cumsum(rows, axis=0, dtype=np.float64, out=sums[1:])
        totals = sums[size:] - sums[:-size]
        static[:, 1:] -= self._share * totals[:, 1:] / totals[:, :1]
        return static


class _Deltas:
    """Appends the deltas of the last `count` features."""

    def __init__(self, count: int) -> None:
        self._count, self._windows = count, Windows(_DELTA_FRAMES, _DELTA_FRAMES, outside="edge")

    def push(self, rows: np.ndarray, last: bool) -> np.ndarray:
        windows = self._windows.push(rows, last)
        return np.hstack([windows[:, _DELTA_FRAMES], deltas(windows[:, :, -self._count :])])
