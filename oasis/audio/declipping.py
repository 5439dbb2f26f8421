"""Declipping: rebuilds clipped peaks by cubic interpolation. The output does not depend on how the input is chunked."""

import numpy as np

_CLIP_LEVEL = 0.98  # the highest value of μ-law
_MAX_PEAK_SECONDS = 0.005
_MAX_GAIN = 8.0
_CONTEXT = 2  # samples on each side of a clipped peak, to which the cubic is fitted


class Declipper:
    """Delays its output only while a clipped peak is incomplete."""

    def __init__(self, rate: int) -> None:
        self._max_peak_samples = round(_MAX_PEAK_SECONDS * rate)
        self._buffered = np.empty(0, np.float32)
        self._n_emitted = 0  # samples at the start of the buffer that were returned already and remain as context

    def push(self, samples: np.ndarray, last: bool = False) -> np.ndarray:
        samples = np.concatenate([self._buffered, samples])
        magnitude = np.abs(samples)
        restored = samples
        ready = len(samples)
        if magnitude.max(initial=0) >= _CLIP_LEVEL:
            level = np.where((magnitude >= _CLIP_LEVEL) & (magnitude <= 1), samples, 0)
            edges = np.flatnonzero(np.diff(level, prepend=0, append=0))
            starts, ends = edges[:-1], edges[1:]
            is_peak = (level[starts] != 0) & (starts >= _CONTEXT) & (ends - starts <= self._max_peak_samples)
            is_complete = ends + _CONTEXT <= len(samples)
            if not last:
                ready = starts[is_peak & ~is_complete].min(initial=ready)
            is_clipped = is_peak & is_complete & (ends - starts > 1)
            restored = _interpolate_peaks(samples, starts[is_clipped], ends[is_clipped])
        output = restored[self._n_emitted : ready]
        self._buffered = samples[max(ready - _CONTEXT, 0) :]
        self._n_emitted = min(ready, _CONTEXT)
        return output


def _interpolate_peaks(samples: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    lengths = ends - starts
    clipped = np.arange(lengths.sum()) + np.repeat(ends - np.cumsum(lengths), lengths)  # each index in each peak
    nodes = np.repeat([starts - 2, starts - 1, ends, ends + 1], lengths, axis=1)  # shape (4, n_clipped)
    cubic = np.zeros(len(clipped))
    for k, node in enumerate(nodes):  # Lagrange interpolation
        others = np.delete(nodes, k, axis=0)
        cubic += samples[node] * np.prod((clipped - others) / (node - others), axis=0)
    restored = samples.copy()
    restored[clipped] *= np.clip(cubic / samples[clipped], 1, _MAX_GAIN)
    return restored
