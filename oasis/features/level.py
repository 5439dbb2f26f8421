"""Removes the recording level from band powers as they arrive, using only the past."""

from math import exp

import numpy as np

from oasis.features.processor import kernels

_LIFT = exp(2)  # puts the first view near zero


class LevelNormaliser:
    """Powers (n_frames, n_bands) to two views (n_frames, n_bands, 2), neither of which changes with the gain.

    The first is the log spectrum under one gain for all bands, the recent peak. The second compares each band with
    its own recent mean, which takes out the microphone and steady noise.
    """

    def __init__(self, n_bands: int, peak_decay: float, floor: float, mean_frames: int) -> None:
        """peak_decay: nats a frame. floor: the least power, as a share of the peak."""
        self._settings = exp(-peak_decay), floor, _LIFT
        self._peak, self._seen = np.zeros(1), 0
        self._recent, self._sums = np.zeros((mean_frames, n_bands), np.float32), np.zeros(n_bands)

    def push(self, power: np.ndarray, last: bool) -> np.ndarray:
        if power.shape[1:] != self._sums.shape:
            raise ValueError(f"powers of shape {power.shape} do not have {len(self._sums)} bands")
        power, ratios = np.ascontiguousarray(power, np.float32), np.empty((*power.shape, 2), np.float32)
        kernels.compare_levels(power, *self._settings, self._seen, self._peak, self._recent, self._sums, ratios)
        self._seen += len(power)
        return np.log(ratios, out=ratios)
