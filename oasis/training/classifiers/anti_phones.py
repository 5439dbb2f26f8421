"""Generates anti-phones: spans that are no phone. The paper leaves this to another, so this is our reconstruction."""

import numpy as np

_MOST_OVERLAP = 0.6  # intersection over union with the nearest phone
_LARGEST_SHIFT = 0.1  # seconds


def anti_phones(
    phones: np.ndarray, n_frames: int, longest: int, step: float, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Up to `count` spans (n_spans, 2): true ones with their boundaries moved, and random ones."""
    starts = rng.integers(0, n_frames, count)
    spans = np.stack([starts, starts + 1 + (longest * rng.random(count) ** 1.5).astype(int)], axis=1)
    if len(phones):
        reach = round(_LARGEST_SHIFT / step)
        shifts = rng.integers(-reach, reach + 1, (count, 2)) * (rng.random((count, 2)) < 0.7)
        spans = np.vstack([spans, phones[rng.integers(0, len(phones), count)] + shifts])
    durations = spans[:, 1] - spans[:, 0]
    spans = spans[(spans[:, 0] >= 0) & (spans[:, 1] <= n_frames) & (durations > 0) & (durations <= longest)]
    if len(phones):
        spans = spans[overlap(spans, phones).max(axis=1) < _MOST_OVERLAP]
    return spans[rng.permutation(len(spans))[:count]]


def overlap(spans: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Intersection over union, shape (n_spans, n_others)."""
    starts, ends = spans[:, :1], spans[:, 1:]
    shared = np.minimum(ends, others[:, 1]) - np.maximum(starts, others[:, 0])
    return np.maximum(shared, 0) / (np.maximum(ends, others[:, 1]) - np.minimum(starts, others[:, 0]))
