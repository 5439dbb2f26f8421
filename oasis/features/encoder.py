"""The learned encoder, run with NumPy. `oasis/training/encoder/network.py` is the same network in PyTorch.

    10 ms   level-normalised mel bands
    20 ms   two convolutions over time and frequency
    40 ms   residual blocks, which do most of the work at half the cost
    20 ms   each frame split in two and joined with the convolutions' output; one more block

A frame depends on at most 300 ms of the audio that follows it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from oasis._support.native import kernel
from oasis.features.level import LevelNormaliser
from oasis.features.spectra import mel_power
from oasis.features.streaming import Chain, Stage, Windows

STEP = 0.02
TAPS = 5
# How many of each block's taps lie ahead. They add up to 200 ms; the rest of the 300 goes to the other layers.
DEEP_LOOKAHEAD = (1, 1, 1, 1, 1, 0)
FINE_LOOKAHEAD = 1
_PATCHED_AT_ONCE = 32  # frames whose patches fit the cache

Weights = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Encoder:
    """A front end. Matrices are stored as (n_inputs, n_outputs)."""

    arrays: Weights
    step = STEP

    def begin(self) -> Stage:
        return Chain(mel_power(), self.begin_at_mel())

    def begin_at_mel(self) -> Stage:
        return Chain(LevelNormaliser(), _Network(self.arrays))


class _Network:
    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self._whole_groups = Windows(0, 0, stride=4, outside="edge")
        self._first, self._second, self._pairs = Windows(1, 1, stride=2), Windows(1, 1), Windows(0, 0, stride=2)
        self._deep = Chain(*(_Block(weights, f"deep.{k}", ahead) for k, ahead in enumerate(DEEP_LOOKAHEAD)))
        self._fine = _Block(weights, "fine", FINE_LOOKAHEAD)
        self._waiting = np.empty((0, len(weights["skip.bias"])), np.float32)

    def push(self, views: np.ndarray, last: bool) -> np.ndarray:
        weights = self._weights
        views = self._whole_groups.push(views, last).reshape(-1, *views.shape[1:])
        maps = _convolve(weights, "first", *self._first.gather(views, last), stride=2)
        maps = _convolve(weights, "second", *self._second.gather(maps, last), stride=1)
        local = _flat(maps)
        deep = self._deep.push(_linear(weights, "down", _flat(self._pairs.push(local, last))), last)
        fine = _linear(weights, "up", _normalise(deep)).reshape(-1, self._waiting.shape[1])
        skipped = np.concatenate([self._waiting, _linear(weights, "skip", local)])
        self._waiting = skipped[len(fine) :]
        return _normalise(self._fine.push(fine + skipped[: len(fine)], last))


class _Block:
    """Mixes each channel over time, then the channels of each frame, and adds that to its input."""

    def __init__(self, weights: Weights, name: str, ahead: int) -> None:
        self._weights, self._name, self._centre = weights, name, TAPS - 1 - ahead
        self._windows = Windows(self._centre, ahead)

    def push(self, rows: np.ndarray, last: bool) -> np.ndarray:
        rows, count = self._windows.gather(rows, last)
        mixed = _normalise(rows, self._weights[f"{self._name}.taps"], count)
        result = _linear(self._weights, f"{self._name}.narrow", _rectified(self._weights, f"{self._name}.widen", mixed))
        result += rows[self._centre : self._centre + count]
        return result


def _convolve(weights: Weights, name: str, rows: np.ndarray, count: int, stride: int) -> np.ndarray:
    """Four bands at a time, at every second band: (n_rows, n_bands, n_in) to (count, n_bands / 2, n_out)."""
    _, bands, channels = rows.shape
    maps = np.empty((count, bands // 2, len(weights[f"{name}.bias"])), np.float32)
    patches = np.empty((_PATCHED_AT_ONCE, bands // 2, stride + 2, 4 * channels), np.float32)
    rows = np.ascontiguousarray(rows, np.float32).reshape(len(rows), bands * channels)
    for first in range(0, count, _PATCHED_AT_ONCE):
        some = patches[: count - first]
        _cut_patches(rows[first * stride :], stride, some)
        patched = _rectified(weights, name, some.reshape(len(some) * bands // 2, -1))
        maps[first : first + len(some)] = patched.reshape(len(some), bands // 2, -1)
    return maps


@kernel
def _cut_patches(rows: np.ndarray, stride: int, patches: np.ndarray) -> int:
    count, positions, taps, width = patches.shape
    for t in range(count):
        for position in range(positions):
            start = (2 * position - 1) * (width // 4)  # one band of zeros lies beyond each edge
            low, high = max(-start, 0), min(rows.shape[1] - start, width)
            for tap in range(taps):
                if high - low < width:
                    for k in range(width):
                        patches[t, position, tap, k] = 0
                for k in range(high - low):
                    patches[t, position, tap, np.uint64(low + k)] = rows[stride * t + tap, np.uint64(start + low + k)]
    return 0


def _rectified(weights: Weights, name: str, rows: np.ndarray) -> np.ndarray:
    result = _linear(weights, name, rows)
    return np.maximum(result, np.float32(0), out=result)


def _linear(weights: Weights, name: str, rows: np.ndarray) -> np.ndarray:
    result = rows @ weights[f"{name}.weight"]
    result += weights[f"{name}.bias"]
    return result


def _normalise(rows: np.ndarray, taps: np.ndarray | None = None, count: int = 0) -> np.ndarray:
    """Zero mean and unit variance in each row. With `taps`, of `count` rows that are first filtered over time."""
    taps, count = (np.ones((1, rows.shape[1]), np.float32), len(rows)) if taps is None else (taps, count)
    if taps.shape[1] != rows.shape[1] or (count and count + len(taps) - 1 > len(rows)):
        raise ValueError(f"taps of shape {taps.shape} do not fit rows of shape {rows.shape}")
    mixed = np.zeros((count, rows.shape[1]), np.float32)
    _mix(np.ascontiguousarray(rows, np.float32), np.ascontiguousarray(taps, np.float32), mixed)
    ones = np.full(rows.shape[1], 1 / rows.shape[1], np.float32)
    mixed -= (mixed @ ones)[:, None]
    mixed *= ((np.einsum("tc,tc->t", mixed, mixed) * ones[0] + np.float32(1e-5)) ** np.float32(-0.5))[:, None]
    return mixed


@kernel
def _mix(rows: np.ndarray, taps: np.ndarray, mixed: np.ndarray) -> int:
    for t in range(len(mixed)):
        for tap in range(len(taps)):
            for channel in range(mixed.shape[1]):
                mixed[t, channel] += taps[tap, channel] * rows[t + tap, channel]
    return 0


def _flat(rows: np.ndarray) -> np.ndarray:
    return rows.reshape(len(rows), rows.shape[1] * rows.shape[2])
