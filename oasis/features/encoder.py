"""The learned encoder, run with NumPy. `oasis/training/encoder/network.py` is the same network in PyTorch.

    10 ms   level-normalised mel bands
    20 ms   two convolutions over time and frequency
    40 ms   residual blocks, which do most of the work at half the cost
    20 ms   each frame split in two and joined with the convolutions' output; one more block

With the defaults, a frame depends on at most 300 ms of the audio that follows it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from oasis._support.checks import check_ranges
from oasis._support.native import kernel
from oasis.features.level import LevelNormaliser
from oasis.features.spectra import MEL_FFT, MelFilterbank, mel_power
from oasis.features.streaming import RATE, Chain, Stage, Windows

_PATCHED_AT_ONCE = 32  # frames whose patches fit the cache

Weights = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class Encoder:
    """A front end. Matrices are stored as (n_inputs, n_outputs), and their shapes give the layers' sizes.

    Models of format 1 store only the arrays, so the defaults are theirs and never change.
    """

    arrays: Weights
    mel_bands: int = 40
    mel_hop: int = 160  # samples
    mel_window: int = 400
    mel_lowest: float = 50.0  # Hz
    mel_highest: float = 7600.0
    pre_emphasis: float = 0.9
    peak_decay: float = 0.012  # nats a hop: about 5 dB a second
    level_floor: float = 1e-7  # what lies 70 dB under the peak is lost
    mean_frames: int = 150  # hops over which each band's running mean is taken
    # How many of each block's taps lie ahead. They add up to 200 ms; the other layers look 100 ms ahead.
    deep_lookahead: tuple[int, ...] = (1, 1, 1, 1, 1, 0)
    fine_lookahead: int = 1

    def __post_init__(self) -> None:
        check_ranges(self, mel_bands=(4, 256), mel_window=(16, MEL_FFT), mel_highest=(100, RATE / 2))
        check_ranges(self, mel_hop=(16, self.mel_window), mel_lowest=(0, self.mel_highest - 1), pre_emphasis=(0, 1))
        check_ranges(self, peak_decay=(0, 1), level_floor=(0, 1), mean_frames=(1, 100_000))

    @property
    def step(self) -> float:
        return 2 * self.mel_hop / RATE

    @property
    def filterbank(self) -> MelFilterbank:
        return MelFilterbank(
            self.mel_bands, self.mel_hop, self.mel_window, self.mel_lowest, self.mel_highest, self.pre_emphasis
        )

    def begin(self) -> Stage:
        return Chain(mel_power(self.filterbank), self.begin_normalising(), _Network(self))

    def begin_normalising(self) -> Stage:
        """From band powers to the network's input."""
        return LevelNormaliser(self.peak_decay, self.level_floor, self.mean_frames)


class _Network:
    def __init__(self, encoder: Encoder) -> None:
        self._weights = weights = encoder.arrays
        n_deep = sum(name.startswith("deep.") and name.endswith(".taps") for name in weights)
        if len(encoder.deep_lookahead) != n_deep:
            raise ValueError(f"there are {n_deep} deep blocks, but a lookahead for {len(encoder.deep_lookahead)}")
        self._whole_groups = Windows(0, 0, stride=4, outside="edge")
        self._first, self._second, self._pairs = Windows(1, 1, stride=2), Windows(1, 1), Windows(0, 0, stride=2)
        self._deep = Chain(*(_Block(weights, f"deep.{k}", ahead) for k, ahead in enumerate(encoder.deep_lookahead)))
        self._fine = _Block(weights, "fine", encoder.fine_lookahead)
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
    """A residual block: a depthwise convolution over time, layer normalisation, and two pointwise layers."""

    def __init__(self, weights: Weights, name: str, ahead: int) -> None:
        n_taps = len(weights[f"{name}.taps"])
        if not 0 <= ahead < n_taps:
            raise ValueError(f"{name} has {n_taps} taps, so it cannot look {ahead} ahead")
        self._weights, self._name, self._centre = weights, name, n_taps - 1 - ahead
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
    """Layer normalisation. With `taps`, of `count` rows that a depthwise convolution over time gives first."""
    if taps is None:
        taps, count = np.ones((1, rows.shape[1]), np.float32), len(rows)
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
