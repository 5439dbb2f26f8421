"""Data augmentation: gives a cut another voice, a room, a background and a microphone."""

import numpy as np

from oasis.features.fourier import power_spectra
from oasis.features.spectra import MEL, MEL_FFT, POWER_FLOOR
from oasis.training.data.bands import WHITE, band_limits, colour, gain, mean_level, peak_level, warped_filters
from oasis.training.data.noises import Noises
from oasis.training.data.rooms import convolved, impulse_response

_TAPER = np.hanning(MEL.window + 2)[1:-1].astype(np.float32)
# A fainter voice counts as silence only this many frames before and after the speaker. Further off, the encoder cannot
# know that there is a louder one, so it must hear it. `oasis/recognizer/foreground.py` decides there.
_TALKER_BEFORE, _TALKER_AFTER = 22, 55
CONTEXT_BEFORE, CONTEXT_AFTER = 56, 24  # the frames around a cut in a stream; about as far as the encoder sees


class Augmenter:
    def __init__(self, noises: Noises, n_rooms: int, seed: int) -> None:
        self._noises, rng = noises, np.random.default_rng(seed)
        self._rooms = [impulse_response(rng) for _ in range(n_rooms)]

    def __call__(
        self, samples: np.ndarray, centres: np.ndarray, is_speech: np.ndarray, in_stream: bool, rng: np.random.Generator
    ) -> tuple[np.ndarray, slice]:
        """centres, is_speech: for each frame, the sample that it lies on, and whether the speaker speaks.

        Returns mel band powers, and where the cut's frames lie in them. In a stream, the sounds go on around it.
        """
        voice = self._voice(samples, centres, rng)
        if is_speech.any():
            level, peak = mean_level(voice[is_speech]), peak_level(voice)
        else:
            level = peak = mean_level(voice) * gain(rng.uniform(20, 50))
        quiet = _quiet_of(voice, peak)
        n_before = rng.integers(CONTEXT_BEFORE if in_stream else 20, 200) if in_stream or rng.random() < 0.25 else 0
        before = self._lead_in(quiet, int(n_before), peak, rng)
        power = np.concatenate([before, voice, self._noises.steady(quiet, CONTEXT_AFTER * in_stream, rng)])
        cut, speech = slice(len(before), len(before) + len(voice)), len(before) + np.flatnonzero(is_speech)
        for _ in range(rng.choice(3, p=(0.38, 0.48, 0.14) if len(speech) else (0.25, 0.6, 0.15))):
            noise, least_snr = self._noises.ambient(len(power), rng)
            power += noise * (level * gain(-rng.triangular(least_snr - 2, 13, 35)) / mean_level(noise))
        if len(speech) and rng.random() < (0.45 if in_stream else 0.1):
            self._add_talker(power, speech, cut, peak, rng)
        if rng.random() < (0.15 if len(speech) else 0.5):
            self._add_event(power, speech, cut.start, peak, rng)
        return self._through_microphone(power, level, rng), cut

    def _voice(self, samples: np.ndarray, centres: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        if rng.random() < 0.42:
            samples = convolved(samples, self._rooms[rng.integers(len(self._rooms))])
        if rng.random() < 0.04:
            limit = np.abs(samples).max() * rng.uniform(0.15, 0.7)
            samples = samples.clip(-limit, limit)
        padded = np.pad(samples, MEL.window // 2, "edge")
        windows = np.lib.stride_tricks.sliding_window_view(padded, MEL.window)[centres]
        filters = warped_filters(round(np.clip(rng.normal(0, 6), -16, 16)))
        power = power_spectra(windows.ravel(), len(centres), MEL.window, _TAPER, MEL_FFT).T @ filters
        if rng.random() < 0.3:  # the speaker's own words vary in level too, and still count
            knots = np.arange(-rng.integers(35), len(power) + 35, 35)
            decibels = np.interp(np.arange(len(power)), knots, rng.normal(0, 4, len(knots)))
            power *= 10 ** (decibels[:, None] / 10).astype(np.float32)
        return power + np.float32(POWER_FLOOR)

    def _lead_in(self, quiet: np.ndarray, n_frames: int, peak: np.float32, rng: np.random.Generator) -> np.ndarray:
        """Earlier sounds, which have set the level normaliser."""
        power, kind = self._noises.steady(quiet, n_frames, rng), rng.random()
        if n_frames and kind < 0.45:
            earlier = self._noises.talker(n_frames, rng) if kind < 0.22 else self._noises.event(rng)[:n_frames]
            decibels = rng.uniform(-20, 8) if kind < 0.22 else rng.uniform(-5, 22)
            power[-len(earlier) :] += earlier * (peak * gain(decibels) / peak_level(earlier))
        return power

    def _add_talker(
        self, power: np.ndarray, speech: np.ndarray, cut: slice, peak: np.float32, rng: np.random.Generator
    ) -> None:
        talker = self._noises.talker(len(power) + 100, rng)
        talker = talker[: len(power)] * (peak * gain(-rng.uniform(9, 26)) / peak_level(talker))
        if speech[0] - cut.start > _TALKER_BEFORE:  # a voice that began just before would be like a soft first word
            talker[cut.start : speech[0]] = 0
        talker[speech[-1] + _TALKER_AFTER : cut.stop] = 0
        power += talker

    def _add_event(
        self, power: np.ndarray, speech: np.ndarray, start: int, peak: np.float32, rng: np.random.Generator
    ) -> None:
        """Beside the speech it may be louder than the speaker, but not over it."""
        event, kind = self._noises.event(rng), rng.random()
        if not len(speech) or kind < 0.25:
            first, decibels = int(rng.integers(start, len(power))), rng.uniform(-20, 0)
        elif kind < 0.7:
            first, decibels = speech[0] - int(rng.integers(25)) - len(event), rng.uniform(-15, 10)
        else:
            first, decibels = speech[-1] + int(rng.integers(20)), rng.uniform(-15, 10)
        event = event * (peak * gain(decibels) / peak_level(event))
        room = power[max(first, 0) : max(first + len(event), 0)]
        room += event[max(-first, 0) :][: len(room)]

    def _through_microphone(self, power: np.ndarray, level: np.float32, rng: np.random.Generator) -> np.ndarray:
        if rng.random() < 0.06:  # noise suppression
            noise_floor = np.quantile(power, 0.2, axis=0).astype(np.float32) * np.float32(rng.uniform(1, 5))
            power *= np.maximum(power / (power + noise_floor), np.float32(0.1)) ** 2
        response = colour(rng, rng.choice((0.4, 0.7, 1.1))) * band_limits(rng)
        hiss = WHITE * (level * gain(-rng.uniform(35, 110)) / mean_level(WHITE))
        return power * response + self._noises.steady(hiss, len(power), rng) + np.float32(POWER_FLOOR)


def _quiet_of(voice: np.ndarray, peak: np.float32) -> np.ndarray:
    """The band powers of the recording's own pauses."""
    quietest = voice[np.argsort(voice.sum(axis=1))[: 1 + len(voice) // 10]].mean(axis=0)
    return np.minimum(quietest, quietest * peak * gain(-25) / mean_level(quietest))
