"""The inner loops of `gate.py`, `loudness.py` and `voices.py`, which follow how loud the sound is."""

import cython
from cython.cimports.libc.math import INFINITY
from cython.cimports.oasis._support.arrays import (
    Bytes,
    Doubles,
    Floats,
    Floats2,
    OutBytes,
    OutDoubles,
    OutFloats,
    OutFloats2,
)


def find_sounds(
    powers: Floats2, ratio: cython.float, seen: cython.Py_ssize_t, latest: OutFloats, ring: OutFloats2, sounds: OutBytes
) -> None:
    """ring: (n_bands, n_hops), each with the hop before it added. latest: the powers of that hop."""
    floor: cython.float
    with cython.nogil:
        for hop in range(len(powers)):
            for band in range(len(ring)):
                both = powers[hop, band] + (latest[band] if seen + hop else powers[hop, band])
                latest[band], ring[band, (seen + hop) % ring.shape[1]], floor = powers[hop, band], both, both
                for at in range(min(seen + hop, ring.shape[1])):
                    floor = min(floor, ring[band, at])
                sounds[hop] |= both > ratio * floor


def block_powers(samples: Floats, size: cython.Py_ssize_t, powers: OutDoubles) -> None:
    """The variance in each block. Beyond the samples, the last is repeated."""
    total: cython.float
    squares: cython.float
    with cython.nogil:
        for block in range(len(powers) if len(samples) else 0):
            first, stop, last = block * size, min((block + 1) * size, len(samples)), samples[len(samples) - 1]
            total = (first + size - stop) * last
            for at in range(first, stop):
                total += samples[at]
            mean = total / size
            squares = (first + size - stop) * (last - mean) * (last - mean)
            for at in range(first, stop):
                squares += (samples[at] - mean) * (samples[at] - mean)
            powers[block] = squares / size


def average(values: Doubles, counts: Bytes, half: cython.Py_ssize_t, means: OutDoubles) -> None:
    """Of the values that count, within `half` on each side."""
    total: cython.double
    count: cython.double
    with cython.nogil:
        for t in range(len(values)):
            total, count = 0, 1e-3
            for at in range(max(t - half, 0), min(t + half + 1, len(values))):
                total += values[at] * counts[at]
                count += counts[at]
            means[t] = total / count


def envelope(depths: Doubles, fall: cython.double, least: OutDoubles) -> None:
    """The least of all frames' depths, each with a fall for every frame from there to here."""
    so_far: cython.double = INFINITY
    with cython.nogil:
        for t in range(len(depths)):
            least[t] = so_far = min(so_far + fall, depths[t])
        for t in range(len(depths) - 2, -1, -1):
            least[t] = min(least[t], least[t + 1] + fall)
