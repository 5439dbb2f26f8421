"""Power spectra of many short windows at once.

NumPy transforms one window at a time. This runs the same butterflies over 32 side by side, which a processor's vector
units do four times as fast. SciPy's does likewise, but takes longer to import than a command takes to recognise.
"""

import functools

import numpy as np

from oasis.features.processor import kernels

_LANES = 32


def power_spectra(samples: np.ndarray, count: int, hop: int, taper: np.ndarray, size: int) -> np.ndarray:
    """Of `count` windows, `hop` apart, each less its mean and tapered. Returns shape (size / 2 + 1, count)."""
    if size < 4 or size & (size - 1) or len(taper) > size or (count and (count - 1) * hop + len(taper) > len(samples)):
        raise ValueError(f"{count} windows of {len(taper)} do not fit {len(samples)} samples, or a transform of {size}")
    power, work = np.empty((size // 2 + 1, count), np.float32), np.empty((3, (size // 2 + 1) * _LANES), np.float32)
    samples, taper = np.ascontiguousarray(samples, np.float32), np.ascontiguousarray(taper, np.float32)
    kernels.transform(samples, hop, taper, *_plan(size), work[0], work[1], work[2], power)
    return power


@functools.cache
def _plan(size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each index of half the size with its bits reversed, and the cosines and sines of the twiddle factors."""
    bits = size.bit_length() - 2
    reversed_bits = (np.arange(size // 2)[:, None] >> np.arange(bits) & 1) @ (1 << np.arange(bits)[::-1])
    angles = -2 * np.pi * np.arange(size // 2 + 1) / size
    return reversed_bits.astype(np.int64), np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)
