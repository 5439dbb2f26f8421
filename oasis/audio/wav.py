"""Uncompressed audio, raw or with a WAV (RIFF) header. Unlike libsndfile, this reads streams that have not ended."""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import IO

import numpy as np

from oasis.audio.samples import BLOCK_SECONDS, MAX_CHANNELS, Block, checked_rate, to_float
from oasis.errors import AudioError

# libsndfile's subtype for each format tag and sample width in bytes.
_ENCODINGS = {
    (1, 1): "PCM_U8",
    (1, 2): "PCM_16",
    (1, 3): "PCM_24",
    (1, 4): "PCM_32",
    (3, 4): "FLOAT",
    (3, 8): "DOUBLE",
    (6, 1): "ALAW",
    (7, 1): "ULAW",
}
_PADDED_24 = "24 bits in 32"
_EXTENSIBLE = 0xFFFE
_MAX_HEADER_BYTES = 1 << 24


@dataclass(frozen=True)
class Layout:
    """The sample format of interleaved audio."""

    rate: int
    channels: int = 1
    sample_bytes: int = 2
    encoding: str = "PCM_16"

    @property
    def frame_bytes(self) -> int:
        return self.channels * self.sample_bytes

    def frames(self, data: bytes) -> np.ndarray:
        """Decode the whole frames in `data`."""
        count = len(data) // self.frame_bytes
        if self.encoding == "PCM_16" or not count:
            return to_float(np.frombuffer(data, "<i2", count * self.channels)).reshape(count, self.channels)
        if self.encoding == _PADDED_24:
            words = np.frombuffer(data, "<i4", count * self.channels)
            # arecord puts the samples in the low three bytes. Others leave the lowest empty.
            return to_float(words << 8 if (words & 0xFF).any() else words).reshape(count, self.channels)
        if self.encoding in ("ULAW", "ALAW"):
            return g711(self.encoding)[np.frombuffer(data, np.uint8, count * self.channels)].reshape(count, -1)
        return _decoded(data[: count * self.frame_bytes], self.channels, self.encoding)


@cache
def g711(subtype: str) -> np.ndarray:
    """The sample for each byte. A call's chunks are too small to open a decoder for each."""
    return _decoded(bytes(range(256)), 1, subtype)[:, 0]


def _decoded(data: bytes, channels: int, subtype: str) -> np.ndarray:
    import soundfile

    with soundfile.SoundFile(io.BytesIO(data), "r", 8000, channels, subtype, "LITTLE", "RAW") as raw:
        return raw.read(raw.frames, dtype="float32", always_2d=True)


@dataclass(frozen=True)
class Header:
    layout: Layout | None  # None if the samples are compressed
    data_bytes: int | None  # None if the header has a placeholder for the length


def is_placeholder(length: int) -> bool:
    """Programs that write to a pipe give a length of zero, or one near 2 or 4 GB."""
    return length == 0 or 0x7F000000 <= length <= 0x80000100 or 0xFFFF0000 <= length <= 0xFFFFFFFF


def check_length(declared: int, present: int) -> None:
    if present < declared and not is_placeholder(declared):
        raise AudioError(f"cut off: the header promises {declared} bytes of audio, but there are {present}")


def read_header(file: IO[bytes]) -> Header:
    """Read up to the first sample. Raises EOFError if the bytes end before it."""
    _read_exactly(file, 12)
    fmt_chunk = b""
    position = long_size = 0
    while True:
        name, size = struct.unpack("<4sI", _read_exactly(file, 8))
        if name == b"data":
            size = long_size if size == 0xFFFFFFFF and 0 < long_size < 1 << 62 else size
            return Header(_parse_fmt_chunk(fmt_chunk), None if is_placeholder(size) else size)
        position += 8 + size
        if position > _MAX_HEADER_BYTES or not name.strip(b"\0"):
            raise AudioError("the WAV header is damaged")
        content = _read_exactly(file, size + size % 2)
        if name == b"fmt ":
            fmt_chunk = content
        elif name == b"ds64":  # RF64's sizes
            long_size = int.from_bytes(content[8:16], "little")


def decode(file: IO[bytes], layout: Layout, data_bytes: int | None = None, offset: float = 0) -> Iterator[Block]:
    """Read from `offset` seconds after the file's position, to the end of the data."""
    done = round(offset * layout.rate) * layout.frame_bytes
    if done:
        file.seek(done, io.SEEK_CUR)
    step = BLOCK_SECONDS * layout.rate * layout.frame_bytes
    while data := file.read(step if data_bytes is None else max(0, min(step, data_bytes - done))):
        done += len(data)
        yield Block(layout.frames(data), layout.rate)


def _parse_fmt_chunk(fmt_chunk: bytes) -> Layout | None:
    if len(fmt_chunk) < 16:
        raise AudioError("the WAV header does not describe the samples")
    tag, channels, rate, _, frame_bytes, bits = struct.unpack_from("<HHIIHH", fmt_chunk)
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(fmt_chunk[24:26], "little")
    if not 1 <= channels <= MAX_CHANNELS:
        raise AudioError(f"the WAV header gives {channels} channels")
    sample_bytes = (bits + 7) // 8
    encoding = _ENCODINGS.get((tag, sample_bytes))
    if encoding == "PCM_24" and frame_bytes == 4 * channels:
        encoding, sample_bytes = _PADDED_24, 4
    if encoding is None:
        return None
    return Layout(checked_rate(rate), channels, sample_bytes, encoding)


def _read_exactly(file: IO[bytes], size: int) -> bytes:
    data = file.read(size)
    if len(data) < size:
        raise EOFError
    return data
