"""Cepstra and their deltas."""

import functools

import numpy as np


def cepstra(log_bands: np.ndarray, count: int) -> np.ndarray:
    """The first `count` cosine coefficients of each frame, shape (n_frames, count)."""
    return log_bands @ _cosines(log_bands.shape[1], count)


@functools.cache
def _cosines(bands: int, count: int) -> np.ndarray:
    angles = np.pi / bands * np.outer(np.arange(bands) + 0.5, np.arange(count))
    return (np.sqrt(2 / bands) * np.cos(angles)).astype(np.float32)


def deltas(windows: np.ndarray) -> np.ndarray:
    """The regression slope in each window: (n_frames, window, n_features) to (n_frames, n_features)."""
    offsets = np.arange(windows.shape[1], dtype=np.float32) - (windows.shape[1] - 1) / 2
    return np.einsum("twf,w->tf", windows, offsets / (offsets**2).sum())
