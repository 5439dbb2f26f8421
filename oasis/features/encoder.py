"""The learned encoder, run with NumPy. `oasis/training/encoder/network.py` is the same network in PyTorch.

    10 ms   level-normalised mel bands
    20 ms   two convolutions over time and frequency
    40 ms   residual blocks, which do most of the work at half the cost
    20 ms   each frame split in two and joined with the convolutions' output; one more block

With the defaults, a frame depends on at most 300 ms of the audio that follows it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from oasis._support.checks import check_ranges
from oasis.features.dense import Dense
from oasis.features.level import LevelNormaliser
from oasis.features.processor import kernels
from oasis.features.spectra import MEL_FFT, MelFilterbank, mel_power
from oasis.features.streaming import RATE, Chain, Stage, Windows

_RECTIFIED = ("first", "second", "widen")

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

    @cached_property
    def layers(self) -> dict[str, Dense]:
        names = [name.removesuffix(".weight") for name in self.arrays if name.endswith(".weight")]
        return {
            name: Dense(self.arrays[f"{name}.weight"], self.arrays[f"{name}.bias"], name.endswith(_RECTIFIED))
            for name in names
        }

    def begin(self) -> Stage:
        return Chain(mel_power(self.filterbank), self.begin_normalising(), _Network(self))

    def begin_normalising(self) -> Stage:
        """From band powers to the network's input."""
        return LevelNormaliser(self.mel_bands, self.peak_decay, self.level_floor, self.mean_frames)


class _Network:
    def __init__(self, encoder: Encoder) -> None:
        weights, self._layers = encoder.arrays, encoder.layers
        n_deep = sum(name.startswith("deep.") and name.endswith(".taps") for name in weights)
        if len(encoder.deep_lookahead) != n_deep:
            raise ValueError(f"there are {n_deep} deep blocks, but a lookahead for {len(encoder.deep_lookahead)}")
        self._whole_groups = Windows(0, 0, stride=4, outside="edge")
        self._first, self._second, self._pairs = Windows(1, 1, stride=2), Windows(1, 1), Windows(0, 0, stride=2)
        self._deep = Chain(*(_Block(encoder, f"deep.{k}", ahead) for k, ahead in enumerate(encoder.deep_lookahead)))
        self._fine = _Block(encoder, "fine", encoder.fine_lookahead)
        self._waiting = np.empty((0, len(weights["skip.bias"])), np.float32)

    def push(self, views: np.ndarray, last: bool) -> np.ndarray:
        layers = self._layers
        views, count = self._whole_groups.gather(views, last)
        maps = _convolve(layers["first"], *self._first.gather(views[: 4 * count], last), stride=2)
        maps = _convolve(layers["second"], *self._second.gather(maps, last), stride=1)
        local = maps.reshape(len(maps), maps.shape[1] * maps.shape[2])
        pairs, count = self._pairs.gather(local, last)
        deep = self._deep.push(layers["down"](pairs[: 2 * count].reshape(count, 2 * local.shape[1])), last)
        fine = layers["up"](_normalise(deep)).reshape(-1, self._waiting.shape[1])
        skipped = np.concatenate([self._waiting, layers["skip"](local)])
        self._waiting = skipped[len(fine) :]
        return _normalise(self._fine.push(fine + skipped[: len(fine)], last))


class _Block:
    """A residual block: a depthwise convolution over time, layer normalisation, and two pointwise layers."""

    def __init__(self, encoder: Encoder, name: str, ahead: int) -> None:
        self._taps = encoder.arrays[f"{name}.taps"]
        if not 0 <= ahead < len(self._taps):
            raise ValueError(f"{name} has {len(self._taps)} taps, so it cannot look {ahead} ahead")
        self._widen, self._narrow = encoder.layers[f"{name}.widen"], encoder.layers[f"{name}.narrow"]
        self._centre = len(self._taps) - 1 - ahead
        self._windows = Windows(self._centre, ahead)

    def push(self, rows: np.ndarray, last: bool) -> np.ndarray:
        rows, count = self._windows.gather(rows, last)
        result = self._narrow(self._widen(_normalise(rows, self._taps, count)))
        result += rows[self._centre : self._centre + count]
        return result


def _convolve(layer: Dense, rows: np.ndarray, count: int, stride: int) -> np.ndarray:
    """Four bands at a time, at every second band: (n_rows, n_bands, n_in) to (count, n_bands / 2, n_out)."""
    _, bands, channels = rows.shape
    patches = np.empty((count, bands // 2, stride + 2, 4 * channels), np.float32)
    kernels.cut_patches(np.ascontiguousarray(rows, np.float32).reshape(len(rows), bands * channels), stride, patches)
    maps = layer(patches.reshape(count * bands // 2, (stride + 2) * 4 * channels))
    return maps.reshape(count, bands // 2, maps.shape[1])


def _normalise(rows: np.ndarray, taps: np.ndarray | None = None, count: int = 0) -> np.ndarray:
    """Layer normalisation. With `taps`, of `count` rows that a depthwise convolution over time gives first."""
    if taps is None:
        taps, count = np.ones((1, rows.shape[1]), np.float32), len(rows)
    if taps.shape[1] != rows.shape[1] or (count and count + len(taps) - 1 > len(rows)):
        raise ValueError(f"taps of shape {taps.shape} do not fit rows of shape {rows.shape}")
    mixed = np.zeros((count, rows.shape[1]), np.float32)
    kernels.mix(np.ascontiguousarray(rows, np.float32), np.ascontiguousarray(taps, np.float32), mixed)
    return mixed
