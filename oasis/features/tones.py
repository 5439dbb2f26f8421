"""Finds beeps: all their power lies at up to three frequencies, which hold steadier than any voice."""

import numpy as np

from oasis.features.fourier import power_spectra
from oasis.features.loudness import at_frames, runs
from oasis.features.processor import kernels
from oasis.features.streaming import RATE

_TAPER = np.hanning(514)[1:-1].astype(np.float32)
_HOP, _SHORTEST = RATE // 100, 6  # samples, and hops
_PEAKS, _SIDE = 3, 2  # a peak takes in so many bins on each side
_MOST_REST = 0.003  # the share of the power that may lie outside the peaks
_LOWEST = 8  # bins: 250 Hz. Lower is a hum, under the speech.


def tone_frames(samples: np.ndarray, step: float, n_frames: int) -> np.ndarray:
    count = (len(samples) - len(_TAPER)) // _HOP + 1
    if count < _SHORTEST:
        return np.zeros(n_frames, bool)
    glance = _SHORTEST * _HOP  # so far apart, windows meet every tone
    glimpsed = _pure(samples, (count - 1) // _SHORTEST + 1, glance)[0].tolist()
    if not glimpsed:
        return np.zeros(n_frames, bool)
    is_near = np.zeros(count, bool)
    for row in glimpsed:
        is_near[max((row - 1) * _SHORTEST, 0) : (row + 1) * _SHORTEST] = True
    found = [(first, *_pure(samples[first * _HOP :], stop - first, _HOP)) for first, stop in runs(is_near)]
    rows = np.concatenate([first + rows for first, rows, _ in found])
    centres = np.concatenate([centres for _, _, centres in found])
    is_tone = np.zeros(count + 2 * _SHORTEST, bool)
    for first, stop in runs((np.diff(rows) == 1) & (np.abs(np.diff(centres)) < 0.01 + 0.001 * centres[1:])):
        if stop - first >= _SHORTEST - 1:
            is_tone[max(rows[first] - 2, 0) : rows[stop] + _SHORTEST] = True
    return at_frames(is_tone, step, n_frames)


def _pure(samples: np.ndarray, count: int, hop: int) -> tuple[np.ndarray, np.ndarray]:
    """The windows whose power lies in the peaks, and the bin at the centre of each one's power."""
    rows, centres = np.empty(count, np.int64), np.empty(count)
    power = power_spectra(samples, count, hop, _TAPER, len(_TAPER))
    found = kernels.find_pure(power, _PEAKS, _SIDE, _LOWEST, _MOST_REST, rows, centres)
    return rows[:found], centres[:found]
