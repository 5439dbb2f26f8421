"""Downmixing, declipping and resampling. The output does not depend on how the input is chunked."""

import numpy as np

from oasis.audio.declipping import Declipper
from oasis.audio.samples import MAX_CHANNELS, checked_rate
from oasis.errors import AudioError

NO_SAMPLES = np.empty(0, np.float32)
_REACH = 96  # source samples on each side, beyond which soxr's filter for twice the rate is all but zero
_MAX_AMPLITUDE = 2.0**32  # admits floats scaled like integer PCM; more would overflow a power spectrum


class Conversion:
    """Turns frames, shape (n_frames, n_channels), into mono samples at another rate."""

    def __init__(self, source_rate: int, rate: int, channels: int, declip: bool = False) -> None:
        source_rate, rate = checked_rate(source_rate), checked_rate(rate)
        if not 1 <= channels <= MAX_CHANNELS:
            raise AudioError(f"there must be 1 to {MAX_CHANNELS} channels, not {channels}")
        self._downmixer = _Downmixer(channels, hop=source_rate // 50) if channels > 1 else None
        self._declipper = Declipper(source_rate) if declip else None
        self._resampler = _Resampler(source_rate, rate) if source_rate != rate else None

    def push(self, frames: np.ndarray) -> np.ndarray:
        if not np.abs(frames).max(initial=0) <= _MAX_AMPLITUDE:
            raise AudioError("some samples are NaN, infinite or far beyond full scale")
        mono = self._downmixer.push(frames) if self._downmixer else frames[:, 0]
        if self._declipper:
            mono = self._declipper.push(mono)
        return self._resampler.push(mono) if self._resampler else mono

    def flush(self) -> np.ndarray:
        mono = self._downmixer.flush() if self._downmixer else NO_SAMPLES
        if self._declipper:
            mono = self._declipper.push(mono, last=True)
        if self._resampler:
            mono = np.concatenate([self._resampler.push(mono), self._resampler.flush()])
        return mono


class _Downmixer:
    """Averages the channels. One that is out of phase with those before it has its polarity inverted first.

    The polarity is chosen for each hop from all the audio up to that hop's end, so the latency is one hop at most.
    """

    def __init__(self, channels: int, hop: int) -> None:
        self._hop = hop
        self._buffered = np.empty((0, channels), np.float32)
        self._cancellation = np.zeros(channels)

    def push(self, frames: np.ndarray) -> np.ndarray:
        frames = np.concatenate([self._buffered, frames])
        whole = len(frames) - len(frames) % self._hop
        self._buffered = frames[whole:]
        return self._mix(frames[:whole], self._hop) if whole else NO_SAMPLES

    def flush(self) -> np.ndarray:
        rest, self._buffered = self._buffered, self._buffered[:0]
        return self._mix(rest, len(rest)) if len(rest) else NO_SAMPLES

    def _mix(self, frames: np.ndarray, hop: int) -> np.ndarray:
        channels = np.ascontiguousarray(frames.T).reshape(frames.shape[1], -1, hop)
        total = channels[0].copy()
        for index, channel in enumerate(channels[1:], 1):
            # Positive once adding the channel has lost more than half of the power of the two.
            loss = (total.var(axis=1) + channel.var(axis=1)) / 2 - (total + channel).var(axis=1)
            cumulative_loss = np.cumsum(np.append(self._cancellation[index], loss))[1:]
            self._cancellation[index] = cumulative_loss[-1]
            total += np.where(cumulative_loss[:, None] > 0, -channel, channel)
        return total.ravel() / len(channels)


class _Resampler:
    """Streaming resampling with soxr. Pads by repeating the first and last sample, or a DC offset would click."""

    def __init__(self, source_rate: int, rate: int) -> None:
        import soxr

        self._stream = _Doubler() if rate == 2 * source_rate else soxr.ResampleStream(source_rate, rate, 1, "float32")
        self._source_rate, self._rate = source_rate, rate
        self._n_in = self._n_out = 0
        self._first = self._last = np.float32(0)

    def push(self, samples: np.ndarray) -> np.ndarray:
        if not len(samples):
            return NO_SAMPLES
        if not self._n_in:
            self._first = samples[0]
        self._last = samples[-1]
        resampled = self._resample(samples, last=False)
        self._n_in += len(samples)
        self._n_out += len(resampled)
        return resampled

    def flush(self) -> np.ndarray:
        n_remaining = round(self._n_in * self._rate / self._source_rate) - self._n_out
        return self._resample(np.full(max(self._source_rate // 20, _REACH), self._last), last=True)[:n_remaining]

    def _resample(self, samples: np.ndarray, last: bool) -> np.ndarray:
        # soxr pads the start with zeros; subtracting the first sample makes that edge padding.
        return self._stream.resample_chunk(samples - self._first, last=last) + self._first


class _Doubler:
    """soxr's filter, applied directly. Its own stream works in blocks, which hold a telephone call back by 0.1 s."""

    def __init__(self) -> None:
        import soxr

        self._phases = soxr.resample(np.eye(1, 2 * _REACH + 1, _REACH)[0], 1, 2).reshape(-1, 2).T
        self._held = np.zeros(_REACH)

    def resample_chunk(self, samples: np.ndarray, last: bool) -> np.ndarray:
        held = np.concatenate([self._held, samples])
        self._held = held[-2 * _REACH :]
        if len(held) <= 2 * _REACH:
            return NO_SAMPLES
        return np.array([np.convolve(held, phase, "valid") for phase in self._phases], np.float32).ravel("F")
