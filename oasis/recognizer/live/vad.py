"""Voice activity detection (VAD): where there is speech in the latest audio. Places are counted in samples."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from oasis.features.gate import ABOVE_NOISE_FLOOR, HOP, band_powers
from oasis.features.loudness import LEAST_SPEECH, speech_level
from oasis.features.streaming import RATE

FAINT = 15.0  # dB under the loudest speech. A voice so faint does not hold an utterance open.
_WEAK_ENDING = RATE * 26 // 100  # a faint consonant may go on so long after the last loud sound


class Speech(NamedTuple):
    start: int
    loud_start: int  # of what is not faint
    end: int
    level: float  # dB


class Window:
    """The latest audio. Its noise floor is what each band has in the quietest tenth of the time."""

    def __init__(self, samples: np.ndarray, origin: int) -> None:
        self._origin, powers = origin, band_powers(samples)
        self._levels = 10 * np.log10(powers.sum(axis=1))
        floor = np.sort(powers, axis=0)[len(powers) // 10] if len(powers) else 0
        self.is_loud: np.ndarray = np.any(powers > ABOVE_NOISE_FLOOR * floor, axis=1)

    def speech(self, phones: Iterable[tuple[int, int]], start: int, loudest: float, faint: float) -> Speech | None:
        """From the first to the last speech that reaches beyond `start`. What lies before is context.

        Speech is what the free phone loop takes for phones, and lies above the noise floor.
        loudest: the level of the utterance so far. What lies `faint` dB under that or the new speech does not count.
        """
        runs: list[list[int]] = []
        for first, stop in phones:
            if self.is_loud[self._hops(first, stop)].any():
                if runs and first == runs[-1][1]:
                    runs[-1][1] = stop
                else:
                    runs.append([first, stop])
        runs = [run for run in runs if run[1] > start and run[1] - run[0] >= LEAST_SPEECH * RATE]
        if not runs:
            return None
        hops = np.concatenate([np.arange(len(self._levels))[self._hops(*run)] for run in runs])
        level = speech_level(self._levels[hops], HOP / RATE)
        standing_out = hops[self._levels[hops] > max(level, loudest) - faint]
        if not len(standing_out):
            return None
        latest = self._origin + int(standing_out[-1]) * HOP
        end = min(next(stop for _, stop in runs if stop > latest), latest + HOP + _WEAK_ENDING)
        return Speech(runs[0][0], self._origin + int(standing_out[0]) * HOP, end, level)

    def end_of_sound(self, least: float) -> int:
        """Of the last sound of more than `least` dB."""
        counting = np.flatnonzero(self.is_loud & (self._levels > least))
        return self._origin + (int(counting[-1]) + 1) * HOP if len(counting) else -HOP

    def _hops(self, first: int, stop: int) -> slice:
        return slice(max(first - self._origin, 0) // HOP, -(-max(stop - self._origin, 0) // HOP))
