"""Sums over parts of segments, from prefix sums: a segment costs the same at any length."""

import functools
from dataclasses import dataclass

import numpy as np

from oasis.features.processor import kernels


@dataclass(frozen=True)
class Parts:
    """Where the parts of a segment lie. Each array has shape (longest + 1, n_parts) and is indexed by duration."""

    first: np.ndarray  # counted from the segment's start
    stop: np.ndarray
    weight: np.ndarray


@functools.cache
def whole(longest: int) -> Parts:
    """One part: the sum over all frames."""
    durations = np.arange(longest + 1)[:, None].copy()
    return Parts(0 * durations, durations, np.ones(durations.shape, np.float32))


@functools.cache
def split_in_thirds(longest: int) -> Parts:
    """Each frame belongs to the third that holds its centre, and counts once."""
    cuts = (2 * np.arange(longest + 1)[:, None] * np.arange(4) + 2) // 6
    return Parts(cuts[:, :-1].copy(), cuts[:, 1:].copy(), np.ones((longest + 1, 3), np.float32))


@functools.cache
def thirds_and_edges(longest: int) -> Parts:
    """The means of three thirds, which overlap so that none is empty, then the first and the last frame."""
    durations = np.arange(longest + 1)[:, None]
    first = np.hstack([durations * np.arange(3) // 3, 0 * durations, durations - 1])
    stop = np.hstack([-(-durations * np.arange(1, 4) // 3), 0 * durations + 1, durations])
    return Parts(first, stop, (1 / np.maximum(stop - first, 1)).astype(np.float32))


def pool(
    values: np.ndarray, spans: np.ndarray, parts: Parts, biases: np.ndarray | None = None, floor: float = -np.inf
) -> np.ndarray:
    """Add up each part's own values over its frames: (n_frames, n_parts, width) to (n_spans, width).

    The sum starts from the row of `biases` for the span's duration, and is raised to `floor`.
    """
    spans = np.ascontiguousarray(spans, np.int64).reshape(len(spans), 2)
    biases = np.zeros((len(parts.first), values.shape[2])) if biases is None else biases
    if values.shape[1] != parts.first.shape[1] or biases.shape != (len(parts.first), values.shape[2]):
        raise ValueError(f"values of shape {values.shape} do not fit the parts, or biases of shape {biases.shape}")
    values, biases = np.ascontiguousarray(values, np.float32), np.ascontiguousarray(biases, np.float32)
    prefix = np.empty((len(values) + 1, *values.shape[1:]), np.float32)
    pooled = np.empty((len(spans), values.shape[2]), np.float32)
    if not kernels.pool(values, prefix, spans, parts.first, parts.stop, parts.weight, biases, floor, pooled):
        raise ValueError(f"spans must lie within {len(values)} frames and last 1 to {len(parts.first) - 1}")
    return pooled
