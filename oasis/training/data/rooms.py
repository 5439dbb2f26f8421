"""Rooms, simulated and measured: impulse responses, and convolution with them."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from oasis.corpus import read_corpus
from oasis.errors import AudioError, CorpusError, UsageError
from oasis.features.streaming import RATE
from oasis.training.data.sound import faster, fft_size, gain

_OCTAVES = np.log2([125, 500, 2000, 8000])  # where the decay times are drawn
_RT60 = (0.12, 1.1)  # seconds in which the reverberation falls by 60 dB
_DIRECT_TO_REVERBERANT = (-9, 12)  # dB: from across a hall to arm's length
_DIRECT, _LONGEST = 40, 3 * RATE // 2  # samples


class Rooms:
    def __init__(self, measured: Sequence[np.ndarray], count: int, rng: np.random.Generator) -> None:
        """Half of the `count` are variations of the measured impulse responses, if there are any."""
        self._responses = [
            varied(measured[at // 2 % len(measured)], rng) if measured and at % 2 else impulse_response(rng)
            for at in range(count)
        ]

    def __call__(self, samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return convolved(samples, self._responses[rng.integers(len(self._responses))])


def measured_rooms(corpus: str) -> list[np.ndarray]:
    try:
        responses = [clip.samples(RATE) for clip in read_corpus(corpus)]
    except (AudioError, CorpusError) as error:
        raise UsageError(str(error)) from error
    if not all(response.any() for response in responses):
        raise UsageError(f"{corpus}: one of its impulse responses is silent")
    return responses


def varied(measured: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A room of another size and a talker at another distance, with the direct sound at the start."""
    response = faster(measured, np.exp(rng.normal(0, 0.15)))
    direct = int(np.argmax(np.abs(response) >= np.abs(response).max() / 2))
    response = response[max(direct - _DIRECT // 4, 0) :][:_LONGEST]
    response[_DIRECT:] *= gain(rng.uniform(-4, 6))
    return response / np.linalg.norm(response)


def impulse_response(rng: np.random.Generator) -> np.ndarray:
    """The direct sound at sample 0, early reflections, and a diffuse tail in which high notes die sooner."""
    rt60 = np.exp(rng.triangular(np.log(_RT60[0]), np.log(0.55), np.log(_RT60[1])))
    time = np.arange(fft.next_fast_len(round(0.85 * rt60 * RATE), real=True)) / RATE
    # Reflections come singly at first, and merge at the mixing time.
    density = np.clip((time / rng.uniform(0.005, 0.08)) ** 2, 0.01, 1)
    arrives = (rng.random(len(time)) < density) & (time > rng.uniform(0.001, 0.01))
    spectrum = fft.rfft(rng.standard_normal(len(time)) * arrives / np.sqrt(density))
    octave = np.log2(fft.rfftfreq(len(time), 1 / RATE) + 1)
    rt60s = rt60 * np.exp(rng.normal(0, 0.1, len(_OCTAVES)) - rng.uniform(0, 0.3) * (np.arange(len(_OCTAVES)) - 1))
    response = np.zeros(len(time))
    for band, band_rt60 in zip(np.eye(len(_OCTAVES)), rt60s, strict=True):
        response += fft.irfft(spectrum * np.interp(octave, _OCTAVES, band), len(time)) * 10 ** (-3 * time / band_rt60)
    response *= 10 ** (-rng.uniform(*_DIRECT_TO_REVERBERANT) / 20) / np.linalg.norm(response)
    response[0] += 1
    return (response / np.linalg.norm(response)).astype(np.float32)


def convolved(samples: np.ndarray, response: np.ndarray) -> np.ndarray:
    """As long as the samples: the recording stops while the room still rings."""
    response = response[: len(samples)]
    size = fft_size(len(samples) + len(response))
    return fft.irfft(fft.rfft(samples, size) * fft.rfft(response, size), size)[: len(samples)]
