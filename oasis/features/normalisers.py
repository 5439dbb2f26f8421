"""The channel normalisers of section 6.2, for `BarkBands`. The fourth, the nonlinear AGC, is in `agc.py`."""

from dataclasses import dataclass
from math import exp

import numpy as np

from oasis._support.checks import check_ranges
from oasis.features.cepstra import deltas
from oasis.features.streaming import Stage, Windows

_LEAST_VARIANCE = 1e-5  # keeps an empty band, as on a telephone line, from being blown up
_FIRST_MOMENTS = 0.1, 0.01  # about the mean and the variance of a band in speech whose peak is 1
_RASTA_REACH = 0.02  # seconds on each side


@dataclass(frozen=True)
class OfflineMeanDeviation:
    """Mean and variance normalisation (CMVN) over the whole recording, so nothing comes out before its end."""

    per_channel: bool = True

    def begin(self, rate: float) -> Stage:
        return _WholeRecording(0 if self.per_channel else None)


@dataclass(frozen=True)
class RunningMeanDeviation:
    """Each band's mean and variance are one-pole low-passes of its past."""

    time_constant: float = 1.0  # seconds

    def __post_init__(self) -> None:
        check_ranges(self, time_constant=(0.001, 1000))

    def begin(self, rate: float) -> Stage:
        return _Running(exp(-1 / (rate * self.time_constant)))


@dataclass(frozen=True)
class Rasta:
    """RASTA: each band's log delta over 40 ms, through a leaky integrator. A fixed channel cancels."""

    pole: float = 0.98  # for 100 frames a second

    def __post_init__(self) -> None:
        check_ranges(self, pole=(0, 0.999))

    def begin(self, rate: float) -> Stage:
        return _BandPass(self.pole ** (100 / rate), round(_RASTA_REACH * rate))


class _WholeRecording:
    def __init__(self, axis: int | None) -> None:
        self._axis, self._held = axis, list[np.ndarray]()

    def push(self, rows: np.ndarray, last: bool) -> np.ndarray:
        self._held.append(rows)
        if not (last and any(each.size for each in self._held)):
            return rows[:0]
        rows = np.concatenate(self._held)
        return (rows - rows.mean(axis=self._axis)) / np.sqrt(rows.var(axis=self._axis) + np.float32(_LEAST_VARIANCE))


class _OnePole:
    """y[t] = pole * y[t - 1] + gain * x[t]"""

    def __init__(self, pole: float, gain: float, first: float) -> None:
        self._pole, self._gain, self._latest = pole, gain, np.array([first])

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        from scipy.signal import lfilter

        if not len(rows):
            return rows
        state = np.broadcast_to(self._pole * self._latest, (1, rows.shape[1]))
        filtered = lfilter([self._gain], [1, -self._pole], rows, axis=0, zi=state)[0]
        self._latest = filtered[-1]
        return filtered.astype(np.float32)


class _Running:
    def __init__(self, pole: float) -> None:
        self._mean, self._variance = (_OnePole(pole, 1 - pole, first) for first in _FIRST_MOMENTS)

    def push(self, rows: np.ndarray, last: bool) -> np.ndarray:
        centred = rows - self._mean(rows)
        return centred / np.sqrt(self._variance(centred * centred) + np.float32(_LEAST_VARIANCE))


class _BandPass:
    def __init__(self, pole: float, reach: int) -> None:
        self._windows, self._sum = Windows(reach, reach, outside="edge"), _OnePole(pole, 1.0, 0.0)

    def push(self, rows: np.ndarray, last: bool) -> np.ndarray:
        return np.exp(self._sum(deltas(self._windows.push(np.log(rows), last))))
