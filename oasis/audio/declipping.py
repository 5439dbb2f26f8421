"""Rounds off the peaks that full scale cut flat. The output never depends on how the input was cut into pieces."""

import numpy as np

_CEILING = 0.98  # the highest value of μ-law
_LONGEST_SECONDS = 0.005
_HIGHEST = 8.0
_SIDE = 2  # samples on each side of a flat peak, through which a cubic is laid


class Declipper:
    """Holds samples back only while a flat peak is unfinished."""

    def __init__(self, rate: int) -> None:
        self._longest = round(_LONGEST_SECONDS * rate)
        self._held, self._n_given = np.empty(0, np.float32), 0  # the first that are held have been given already

    def push(self, samples: np.ndarray, last: bool = False) -> np.ndarray:
        samples, given = np.concatenate([self._held, samples]), self._n_given
        size = np.abs(samples)
        restored, ready = samples, len(samples)
        if size.max(initial=0) >= _CEILING:
            level = np.where((size >= _CEILING) & (size <= 1), samples, 0)
            edges = np.flatnonzero(np.diff(level, prepend=0, append=0))
            starts, ends = edges[:-1], edges[1:]
            is_peak = (level[starts] != 0) & (starts >= _SIDE) & (ends - starts <= self._longest)
            is_whole = ends + _SIDE <= len(samples)
            ready = ready if last else starts[is_peak & ~is_whole].min(initial=ready)
            is_flat = is_peak & is_whole & (ends - starts > 1)
            restored = _restored(samples, starts[is_flat], ends[is_flat])
        self._held, self._n_given = samples[max(ready - _SIDE, 0) :], min(ready, _SIDE)
        return restored[given:ready]


def _restored(samples: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    lengths = ends - starts
    at = np.arange(lengths.sum()) + np.repeat(ends - np.cumsum(lengths), lengths)
    known = np.repeat([starts - 2, starts - 1, ends, ends + 1], lengths, axis=1)
    cubic = np.zeros(len(at))
    for k, point in enumerate(known):  # Lagrange's form
        others = np.delete(known, k, axis=0)
        cubic += samples[point] * np.prod((at - others) / (point - others), axis=0)
    restored = samples.copy()
    restored[at] *= np.clip(cubic / samples[at], 1, _HIGHEST)
    return restored
