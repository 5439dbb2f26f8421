"""Finds beeps: all their power lies at up to three frequencies, which hold steadier than any voice."""

import numpy as np

from oasis._support.native import kernel
from oasis.features.fourier import power_spectra
from oasis.features.loudness import at_frames, runs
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
    found = _find_pure(power_spectra(samples, count, hop, _TAPER, len(_TAPER)), rows, centres)
    return rows[:found], centres[:found]


@kernel
def _find_pure(power: np.ndarray, rows: np.ndarray, centres: np.ndarray) -> int:
    """Takes the peaks out of `power`. Returns how many windows are pure."""
    found = 0
    for window in range(power.shape[1]):
        total, moment, highest = 1e-20, 0.0, 0.0
        for at in range(len(power)):
            total += power[at, window]
            moment += at * power[at, window]
            highest = max(highest, power[at, window] if at >= _LOWEST - _SIDE else 0.0)
        if highest <= 0.15 * total or moment <= _LOWEST * total:
            continue
        rest = total
        for _ in range(_PEAKS):
            peak, highest = 0, 0.0
            for at in range(len(power)):
                if power[at, window] > highest:
                    peak, highest = at, power[at, window]
            for at in range(max(peak - _SIDE, 0), min(peak + _SIDE + 1, len(power))):
                rest -= power[at, window]
                power[at, window] = 0
        if rest < _MOST_REST * total:
            rows[found], centres[found] = window, moment / total
            found += 1
    return found
