"""Means over spans, and whitening by a covariance."""

import numpy as np


def averages_over(frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """The mean frame of each span, shape (n_spans, n_features)."""
    sums = np.zeros((len(frames) + 1, frames.shape[1]))
    np.cumsum(frames, axis=0, dtype=np.float64, out=sums[1:])
    return ((sums[spans[:, 1]] - sums[spans[:, 0]]) / (spans[:, 1:] - spans[:, :1])).astype(np.float32)


def whitener_for(covariance: np.ndarray) -> np.ndarray:
    """W such that W @ W.T is the inverse."""
    variances, axes = np.linalg.eigh(covariance)
    return (axes / np.sqrt(np.maximum(variances, 1e-8 * variances.max() + 1e-12))).astype(np.float32)
