"""Checks and scales sample arrays. Frames here are float32, shape (n_frames, n_channels), with full scale 1."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from oasis.errors import AudioError

BLOCK_SECONDS = 10
MAX_CHANNELS = 64
_RATES = range(4_000, 384_001)


class Block(NamedTuple):
    """A block of decoded audio, before downmixing and resampling."""

    frames: np.ndarray
    rate: int


def checked_rate(rate: object) -> int:
    if not isinstance(rate, int | float | np.number) or not np.isfinite(rate) or round(rate.real) not in _RATES:
        raise AudioError(f"the sample rate must be {_RATES[0]} to {_RATES[-1]} Hz, not {rate!r}")
    return round(rate.real)


def bytes_or_array(samples: Any, is_g711: bool = False) -> bytes | np.ndarray:
    """A buffer of single bytes is raw data. One that knows its type of sample, such as floats, is an array."""
    if is_g711 or not isinstance(samples, np.ndarray):
        with suppress(TypeError):  # no buffer: perhaps a list, or a tensor
            if (samples := memoryview(samples)).itemsize == 1:
                return samples.tobytes()
    if is_g711:
        raise AudioError("mu-law and a-law samples are bytes; an array of wider samples takes no encoding")
    return _checked_array(samples)


def _checked_array(samples: object) -> np.ndarray:
    try:
        array = np.asarray(samples)
    except ValueError as cause:
        raise AudioError("the channels differ in length") from cause
    if array.dtype.kind not in "iuf":
        given = array.dtype if isinstance(samples, np.ndarray) else type(samples).__name__
        raise AudioError(f"samples must be integers or floats, not {given}")
    if array.ndim not in (1, 2):
        raise AudioError(f"samples need one axis, or two with channels, not the shape {array.shape}")
    return array


def to_float(array: np.ndarray) -> np.ndarray:
    """Scale integer PCM to full scale 1 by its dtype. int64, which a Python list becomes, counts as 16-bit."""
    with np.errstate(over="ignore"):
        scaled = array.astype(np.float32)
    if array.dtype.kind != "f":
        bits = 16 if array.itemsize == 8 else 8 * array.itemsize
        scaled /= 2.0 ** (bits - 1)
        if array.dtype.kind == "u":
            scaled -= 1
    return scaled


def as_bytes(array: np.ndarray) -> bytes:
    """Recover a file's bytes from an array that a caller read them into: as integers, or as int16 / 32768."""
    if array.dtype.kind != "f":
        return array.tobytes()
    with np.errstate(invalid="ignore", over="ignore"):
        return (array.astype(np.float32) * 32768).astype("<i2").tobytes()
