"""Removes the recording level from band powers as they arrive, using only the past."""

import numpy as np


class LevelNormaliser:
    """Powers (n_frames, n_bands) to two views (n_frames, n_bands, 2), neither of which changes with the gain.

    The first is the log spectrum under one gain for all bands, the recent peak. The second compares each band with
    its own recent mean, which takes out the microphone and steady noise.
    """

    def __init__(self, peak_decay: float, floor: float, mean_frames: int) -> None:
        """peak_decay: nats a frame. floor: the least power, as a share of the peak."""
        self._peak_decay, self._floor, self._mean_frames = peak_decay, floor, mean_frames
        self._log_peak = -np.inf
        self._recent: np.ndarray | None = None

    def push(self, power: np.ndarray, last: bool) -> np.ndarray:
        if not len(power):
            return np.empty((*power.shape, 2), np.float32)
        peak = self._peak(power)
        floored = power + np.float32(self._floor) * peak
        loudness = np.sqrt(np.sqrt(floored))  # in this scale neither a click nor digital silence dominates the mean
        views = np.empty((*power.shape, 2), np.float32)
        views[..., 0] = np.log(floored / peak) / 4 + 2
        views[..., 1] = 2 * np.log(loudness / self._recent_mean(loudness) + np.float32(0.1))
        return views

    def _peak(self, power: np.ndarray) -> np.ndarray:
        decay = self._peak_decay * np.arange(1, len(power) + 1)
        log_peak = np.maximum(np.maximum.accumulate(np.log(power.sum(axis=1)) + decay), self._log_peak) - decay
        self._log_peak = log_peak[-1]
        return np.exp(log_peak).astype(np.float32)[:, None]

    def _recent_mean(self, loudness: np.ndarray) -> np.ndarray:
        rows = loudness if self._recent is None else np.concatenate([self._recent, loudness])
        self._recent = rows[-self._mean_frames :]
        sums = np.zeros((len(rows) + 1, rows.shape[1]))
        np.cumsum(rows, axis=0, dtype=np.float64, out=sums[1:])
        ends = np.arange(len(rows) - len(loudness), len(rows)) + 1
        starts = np.maximum(ends - self._mean_frames, 0)
        return (sums[ends] - sums[starts]).astype(np.float32) / (ends - starts).astype(np.float32)[:, None]
