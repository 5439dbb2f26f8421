"""How loud each frame is, whatever the front end's step."""

import numpy as np

from oasis.features import level_kernels
from oasis.features.streaming import RATE

LEAST_SPEECH = 0.1  # seconds; less is a click

_BLOCK = RATE // 100  # samples; taking out each block's mean takes out the rumble
_SMOOTHING = np.full(6, 1 / 6)


def frame_levels(samples: np.ndarray, step: float, n_frames: int) -> np.ndarray:
    """In dB, each of the 60 ms around a frame."""
    power = np.zeros(len(samples) // _BLOCK + 1)
    level_kernels.block_powers(np.ascontiguousarray(samples, np.float32), _BLOCK, power)
    power = np.convolve(power, _SMOOTHING)[len(_SMOOTHING) // 2 :]
    return 10 * np.log10(at_frames(power, step, n_frames) + 1e-20)


def speech_level(levels: np.ndarray, step: float) -> float:
    """levels: those of the frames with speech. Returns what the loudest of them reach for longer than a click."""
    return float(np.sort(levels)[-min(round(LEAST_SPEECH / 2 / step) + 1, len(levels))])


def runs(flags: np.ndarray) -> list[list[int]]:
    """[first, stop) of each run of true flags."""
    padded = np.concatenate([[False], flags, [False]])
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2).tolist()


def at_frames(by_block: np.ndarray, step: float, n_frames: int) -> np.ndarray:
    """Values that are 10 ms apart, at the middle of each frame."""
    return by_block[np.minimum((np.arange(n_frames) + 0.5) * step * RATE / _BLOCK, len(by_block) - 1).astype(int)]
