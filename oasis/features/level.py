"""Removes the recording level from band powers as they arrive, using only the past."""

from math import exp

import numpy as np

from oasis._support.native import summing_kernel

_LIFT = exp(2)  # puts the first view near zero


class LevelNormaliser:
    """Powers (n_frames, n_bands) to two views (n_frames, n_bands, 2), neither of which changes with the gain.

    The first is the log spectrum under one gain for all bands, the recent peak. The second compares each band with
    its own recent mean, which takes out the microphone and steady noise.
    """

    def __init__(self, n_bands: int, peak_decay: float, floor: float, mean_frames: int) -> None:
        """peak_decay: nats a frame. floor: the least power, as a share of the peak."""
        self._settings = exp(-peak_decay), float(floor)
        self._peak, self._seen = np.zeros(1), 0
        self._recent, self._sums = np.zeros((mean_frames, n_bands), np.float32), np.zeros(n_bands)

    def push(self, power: np.ndarray, last: bool) -> np.ndarray:
        if power.shape[1:] != self._sums.shape:
            raise ValueError(f"powers of shape {power.shape} do not have {len(self._sums)} bands")
        power, ratios = np.ascontiguousarray(power, np.float32), np.empty((*power.shape, 2), np.float32)
        self._seen = _compare(power, *self._settings, self._seen, self._peak, self._recent, self._sums, ratios)
        return np.log(ratios, out=ratios)


@summing_kernel
def _compare(
    power: np.ndarray,
    decay: float,
    floor: float,
    seen: int,
    peak: np.ndarray,
    recent: np.ndarray,
    sums: np.ndarray,
    ratios: np.ndarray,
) -> int:
    """Returns the frames seen so far. `recent` is a ring of the latest loudnesses, and `sums` is their sum.

    Loudness is the fourth root of power. In that scale neither a click nor digital silence dominates the mean.
    """
    for t in range(len(power)):
        total = 0.0
        for band in range(power.shape[1]):
            total += power[t, band]
        peak[0] = max(peak[0] * decay, total)
        least, gain = np.float32(floor * peak[0]), np.float32(_LIFT / np.sqrt(np.sqrt(peak[0])))
        oldest, count = np.uint64((seen + t) % len(recent)), np.float32(min(seen + t + 1, len(recent)))
        for band in range(power.shape[1]):
            loudness = np.sqrt(np.sqrt(power[t, band] + least))
            sums[band] += np.float64(loudness) - np.float64(recent[oldest, band])
            recent[oldest, band] = loudness
            against_mean = loudness * count / np.float32(sums[band]) + np.float32(0.1)
            ratios[t, band, 0], ratios[t, band, 1] = loudness * gain, against_mean * against_mean
    return seen + len(power)
