"""Mixing down and resampling. The output never depends on how the input was cut into pieces."""

import numpy as np

from oasis.audio.declipping import Declipper
from oasis.audio.samples import MOST_CHANNELS, checked_rate
from oasis.errors import AudioError

NO_SAMPLES = np.empty(0, np.float32)
_LOUDEST = 2.0**32  # floats on an integer's scale still pass; more would overflow a power spectrum


class Conversion:
    """Turns frames, shape (n_frames, n_channels), into mono samples at another rate."""

    def __init__(self, source_rate: int, rate: int, channels: int, declip: bool = False) -> None:
        source_rate, rate = checked_rate(source_rate), checked_rate(rate)
        if not 1 <= channels <= MOST_CHANNELS:
            raise AudioError(f"there must be 1 to {MOST_CHANNELS} channels, not {channels}")
        self._mixdown = _Mixdown(channels, hop=source_rate // 50) if channels > 1 else None
        self._declipper = Declipper(source_rate) if declip else None
        self._resampler = _Resampler(source_rate, rate) if source_rate != rate else None

    def push(self, frames: np.ndarray) -> np.ndarray:
        if not np.abs(frames).max(initial=0) <= _LOUDEST:
            raise AudioError("some samples are NaN, infinite or far beyond full scale")
        mono = self._mixdown.push(frames) if self._mixdown else frames[:, 0]
        mono = self._declipper.push(mono) if self._declipper else mono
        return self._resampler.push(mono) if self._resampler else mono

    def flush(self) -> np.ndarray:
        mono = self._mixdown.flush() if self._mixdown else NO_SAMPLES
        mono = self._declipper.push(mono, last=True) if self._declipper else mono
        return np.concatenate([self._resampler.push(mono), self._resampler.flush()]) if self._resampler else mono


class _Mixdown:
    """The mean of the channels, with each one inverted that would cancel those before it.

    The choice is made for every hop from all the audio up to its end, so a live stream waits one hop at most.
    """

    def __init__(self, channels: int, hop: int) -> None:
        self._hop = hop
        self._waiting = np.empty((0, channels), np.float32)
        self._cancellation = np.zeros(channels)

    def push(self, frames: np.ndarray) -> np.ndarray:
        frames = np.concatenate([self._waiting, frames])
        whole = len(frames) - len(frames) % self._hop
        self._waiting = frames[whole:]
        return self._mix(frames[:whole], self._hop) if whole else NO_SAMPLES

    def flush(self) -> np.ndarray:
        rest, self._waiting = self._waiting, self._waiting[:0]
        return self._mix(rest, len(rest)) if len(rest) else NO_SAMPLES

    def _mix(self, frames: np.ndarray, hop: int) -> np.ndarray:
        channels = np.ascontiguousarray(frames.T).reshape(frames.shape[1], -1, hop)
        total = channels[0].copy()
        for index, channel in enumerate(channels[1:], 1):
            # Positive once adding the channel has lost more than half of the power of the two.
            loss = (total.var(axis=1) + channel.var(axis=1)) / 2 - (total + channel).var(axis=1)
            so_far = np.cumsum(np.append(self._cancellation[index], loss))[1:]
            self._cancellation[index] = so_far[-1]
            total += np.where(so_far[:, None] > 0, -channel, channel)
        return total.ravel() / len(channels)


class _Resampler:
    """soxr, with the first and last sample held beyond the edges, where a DC offset would otherwise click."""

    def __init__(self, source_rate: int, rate: int) -> None:
        import soxr

        self._stream = soxr.ResampleStream(source_rate, rate, 1, dtype="float32")
        self._source_rate, self._rate = source_rate, rate
        self._taken = self._given = 0
        self._first = self._last = np.float32(0)

    def push(self, samples: np.ndarray) -> np.ndarray:
        if not len(samples):
            return NO_SAMPLES
        if not self._taken:
            self._first = samples[0]
        self._last = samples[-1]
        resampled = self._resample(samples, last=False)
        self._taken += len(samples)
        self._given += len(resampled)
        return resampled

    def flush(self) -> np.ndarray:
        owed = round(self._taken * self._rate / self._source_rate) - self._given
        return self._resample(np.full(self._source_rate // 20, self._last), last=True)[:owed]

    def _resample(self, samples: np.ndarray, last: bool) -> np.ndarray:
        # soxr takes the time before the start to be zero.
        return self._stream.resample_chunk(samples - self._first, last=last) + self._first
