"""Power spectra of many short windows at once.

NumPy transforms one window at a time. This runs the same butterflies over 32 side by side, which a processor's vector
units do four times as fast. SciPy's does likewise, but takes longer to import than a command takes to recognise.
"""

import functools

import numpy as np

from oasis._support.native import kernel

_LANES = 32


def power_spectra(samples: np.ndarray, count: int, hop: int, taper: np.ndarray, size: int) -> np.ndarray:
    """Of `count` windows, `hop` apart, each less its mean and tapered. Returns shape (count, size / 2 + 1)."""
    if size & (size - 1) or len(taper) > size or (count and (count - 1) * hop + len(taper) > len(samples)):
        raise ValueError(f"{count} windows of {len(taper)} do not fit {len(samples)} samples, or a transform of {size}")
    power, work = np.empty((count, size // 2 + 1), np.float32), np.empty((2, size * _LANES), np.float32)
    samples, taper = np.ascontiguousarray(samples, np.float32), np.ascontiguousarray(taper, np.float32)
    _transform(samples, hop, taper, *_plan(size), work[0], work[1], power)
    return power


@functools.cache
def _plan(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each index with its bits reversed, and the cosines and sines of the twiddle factors."""
    bits = size.bit_length() - 1
    reversed_bits = (np.arange(size)[:, None] >> np.arange(bits) & 1) @ (1 << np.arange(bits)[::-1])
    angles = -2 * np.pi * np.arange(size // 2) / size
    return reversed_bits.astype(np.int64), np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)


@kernel
def _transform(
    samples: np.ndarray,
    hop: int,
    taper: np.ndarray,
    reversed_bits: np.ndarray,
    cosines: np.ndarray,
    sines: np.ndarray,
    real: np.ndarray,
    imaginary: np.ndarray,
    power: np.ndarray,
) -> int:
    """Radix 2, decimation in time. Unsigned indexes spare the checks for negative ones, which block vectorising."""
    size = len(reversed_bits)
    lanes = np.uint64(len(real) // size)  # as a constant, its loop would be unrolled instead of vectorised
    for first in range(0, len(power), _LANES):
        for cell in range(len(real)):
            real[cell], imaginary[cell] = 0, 0
        for window in range(first, min(first + _LANES, len(power))):
            start, lane, total = np.uint64(window * hop), np.uint64(window - first), 0.0
            for k in range(np.uint64(len(taper))):
                total += samples[start + k]
            mean = np.float32(total / len(taper))  # a DC offset
            for k in range(np.uint64(len(taper))):
                real[np.uint64(reversed_bits[k]) * lanes + lane] = (samples[start + k] - mean) * taper[k]
        half = 1
        while half < size:
            for pair in range(size // 2):
                turn = pair & (half - 1)
                low, high = np.uint64(2 * pair - turn) * lanes, np.uint64(2 * pair - turn + half) * lanes
                cosine, sine = cosines[turn * (size // 2 // half)], sines[turn * (size // 2 // half)]
                for i in range(lanes):
                    a, b, c, d = real[low + i], imaginary[low + i], real[high + i], imaginary[high + i]
                    c, d = cosine * c - sine * d, cosine * d + sine * c
                    real[low + i], imaginary[low + i] = a + c, b + d
                    real[high + i], imaginary[high + i] = a - c, b - d
            half *= 2
        for window in range(first, min(first + _LANES, len(power))):
            for k in range(np.uint64(power.shape[1])):
                at = k * lanes + np.uint64(window - first)
                power[window, k] = real[at] * real[at] + imaginary[at] * imaginary[at]
    return 0
