"""Power spectra of many short windows at once.

NumPy transforms one window at a time. This runs the same butterflies over 32 side by side, which a processor's vector
units do four times as fast. SciPy's does likewise, but takes longer to import than a command takes to recognise.
"""

import functools

import numpy as np

from oasis._support.native import summing_kernel

_LANES = 32


def power_spectra(samples: np.ndarray, count: int, hop: int, taper: np.ndarray, size: int) -> np.ndarray:
    """Of `count` windows, `hop` apart, each less its mean and tapered. Returns shape (size / 2 + 1, count)."""
    if size < 4 or size & (size - 1) or len(taper) > size or (count and (count - 1) * hop + len(taper) > len(samples)):
        raise ValueError(f"{count} windows of {len(taper)} do not fit {len(samples)} samples, or a transform of {size}")
    power, work = np.empty((size // 2 + 1, count), np.float32), np.empty((3, (size // 2 + 1) * _LANES), np.float32)
    samples, taper = np.ascontiguousarray(samples, np.float32), np.ascontiguousarray(taper, np.float32)
    _transform(samples, hop, taper, *_plan(size), work[0], work[1], work[2], power)
    return power


@functools.cache
def _plan(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each index of half the size with its bits reversed, and the cosines and sines of the twiddle factors."""
    bits = size.bit_length() - 2
    reversed_bits = (np.arange(size // 2)[:, None] >> np.arange(bits) & 1) @ (1 << np.arange(bits)[::-1])
    angles = -2 * np.pi * np.arange(size // 2 + 1) / size
    return reversed_bits.astype(np.int64), np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)


@summing_kernel
def _transform(
    samples: np.ndarray,
    hop: int,
    taper: np.ndarray,
    reversed_bits: np.ndarray,
    cosines: np.ndarray,
    sines: np.ndarray,
    real: np.ndarray,
    imaginary: np.ndarray,
    tapered: np.ndarray,
    power: np.ndarray,
) -> int:
    """Radix 2, decimation in time, at half the size: even samples are the real parts, and odd ones the imaginary.

    Unsigned indexes spare the checks for negative ones, which block vectorising.
    """
    size, length, two = len(reversed_bits), np.uint64(len(taper)), np.uint64(2)
    for first in range(0, power.shape[1], _LANES):
        stop = min(first + _LANES, power.shape[1])
        lanes = np.uint64((stop - first + 7) // 8 * 8)
        for cell in range(np.uint64(size) * lanes):
            real[cell], imaginary[cell] = 0, 0
        for window in range(first, stop):
            start, lane, total = np.uint64(window * hop), np.uint64(window - first), np.float32(0)
            for k in range(length):
                total += samples[start + k]
            mean = total / np.float32(length)  # a DC offset
            for k in range(length):
                tapered[k] = (samples[start + k] - mean) * taper[k]
            tapered[length] = 0
            for k in range((length + np.uint64(1)) // two):
                at = np.uint64(reversed_bits[k]) * lanes + lane
                real[at], imaginary[at] = tapered[two * k], tapered[two * k + np.uint64(1)]
        half = 1
        while half < size:
            stride = size // half
            for pair in range(size // 2):
                turn = pair & (half - 1)
                low, high = np.uint64(2 * pair - turn) * lanes, np.uint64(2 * pair - turn + half) * lanes
                cosine, sine = cosines[np.uint64(turn * stride)], sines[np.uint64(turn * stride)]
                for i in range(lanes):
                    a, b, c, d = real[low + i], imaginary[low + i], real[high + i], imaginary[high + i]
                    c, d = cosine * c - sine * d, cosine * d + sine * c
                    real[low + i], imaginary[low + i] = a + c, b + d
                    real[high + i], imaginary[high + i] = a - c, b - d
            half *= 2
        for frequency in range(size + 1):  # part the spectra of the even and the odd samples, and join them in turn
            low, high = np.uint64(frequency & (size - 1)) * lanes, np.uint64(-frequency & (size - 1)) * lanes
            cosine, sine, at = cosines[frequency], sines[frequency], np.uint64(first)
            for i in range(np.uint64(stop - first)):
                a, b, c, d = real[low + i], imaginary[low + i], real[high + i], imaginary[high + i]
                a, b = a + c + cosine * (b + d) + sine * (a - c), b - d + sine * (b + d) - cosine * (a - c)
                power[frequency, at + i] = np.float32(0.25) * (a * a + b * b)
    return 0
