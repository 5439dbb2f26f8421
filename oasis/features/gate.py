"""An energy gate, which keeps silence and steady noise from the model. It passes each sound with a margin around it."""

from typing import NamedTuple

import numpy as np

from oasis.features import level_kernels
from oasis.features.streaming import RATE

HOP = RATE // 25  # samples
ABOVE_NOISE_FLOOR = 4.0  # 6 dB, which steady noise does not reach by chance
# In hops.
_BEFORE = 8
AFTER = 13  # longer than the default model looks ahead, so that it scores the end of a word without waiting for more
_FLOOR = 50  # the noise floor is the least power in so many

# A cosine transform of 2 ms, without its constant, in four bands of an octave or two.
_BLOCK = 32
_COSINES = np.cos(np.pi / _BLOCK * np.outer(np.arange(_BLOCK) + 0.5, np.arange(1, _BLOCK))).astype(np.float32)
_IN_BAND = np.eye(4, dtype=np.float32)[np.searchsorted((4, 8, 16), np.arange(1, _BLOCK), "right")]
_BANDS = np.tile(_IN_BAND, (HOP // _BLOCK, 1)) * np.float32(2 / _BLOCK / HOP)
_FADE = np.linspace(0, 1, RATE // 100, dtype=np.float32)


class Passed(NamedTuple):
    samples: np.ndarray
    starts: list[tuple[int, int]]  # of each unbroken part: where it lies in `samples`, and in the recording


def band_powers(samples: np.ndarray) -> np.ndarray:
    """Of each whole hop, shape (n_hops, 4). The bands add up to the variance, less the rumble."""
    count = len(samples) // HOP
    transformed = samples[: count * HOP].reshape(-1, _BLOCK) @ _COSINES
    return np.square(transformed, out=transformed).reshape(count, len(_BANDS)) @ _BANDS + np.float32(1e-20)


class Gate:
    """One recording. Its start passes, since no noise floor is known yet. The output does not depend on the chunks."""

    def __init__(self) -> None:
        self.received = 0  # samples
        self.sound_end = 0  # where the latest sound ended
        self._judged = self._passed = 0  # the ends of the samples that have been judged, and passed on
        self._held = np.empty(0, np.float32)  # the latest, which have not passed
        self._sequel: np.ndarray | None = None  # what followed the passed samples, once that is no longer held
        self._powers = np.empty(4, np.float32), np.empty((4, _FLOOR), np.float32)  # of the last hop, and the recent

    def push(self, samples: np.ndarray, last: bool) -> Passed:
        """last: pass the rest of a hop too."""
        origin, held = self.received - len(self._held), np.concatenate([self._held, samples])
        self.received += len(samples)
        spans = [[self._passed, self.sound_end + AFTER * HOP]]
        for hop in self._are_sounds(held[self._judged - origin :]).nonzero()[0].tolist():
            self.sound_end = self._judged + (hop + 1) * HOP
            if (start := self.sound_end - (_BEFORE + 1) * HOP) > spans[-1][1]:
                spans.append([start, start])
            spans[-1][1] = self.sound_end + AFTER * HOP
        self._judged = self.received if last else self.received - (self.received - self._judged) % HOP

        parts, starts = [held[:0]], []
        for start, end in spans:
            if start < (end := min(end, self._judged)):
                starts.append((sum(map(len, parts)), start))
                parts.append(held[start - origin : end - origin])
                if start > self._passed:
                    parts[-1] = _faded_in(parts[-1], held[self._passed - origin :], self._sequel)
                self._passed, self._sequel = end, None
        kept = max(self._passed, self._judged - _BEFORE * HOP)
        if kept > self._passed and self._sequel is None:
            self._sequel = held[self._passed - origin :][: len(_FADE)].copy()
        self._held = held[kept - origin :]
        return Passed(parts[1] if len(parts) == 2 else np.concatenate(parts), starts)

    def _are_sounds(self, samples: np.ndarray) -> np.ndarray:
        """For each whole hop, whether some band is above its noise floor. Powers are those of two hops together."""
        powers, are_sounds = band_powers(samples), np.zeros(len(samples) // HOP, np.uint8)
        level_kernels.find_sounds(powers, ABOVE_NOISE_FLOOR, self._judged // HOP, *self._powers, are_sounds)
        return are_sounds


def _faded_in(part: np.ndarray, held_sequel: np.ndarray, sequel: np.ndarray | None) -> np.ndarray:
    """A cut in a rumble would click."""
    sequel = held_sequel[: len(_FADE)] if sequel is None else sequel
    count, faded = min(len(part), len(sequel)), part.copy()
    faded[:count] = _FADE[:count] * part[:count] + (1 - _FADE[:count]) * sequel[:count]
    return faded
