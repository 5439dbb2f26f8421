"""Streaming input: converts raw PCM or a WAV stream, one chunk at a time."""

import io
import logging

import numpy as np

from oasis.audio import formats, raw, wav
from oasis.audio.conversion import NO_SAMPLES, Conversion
from oasis.audio.samples import MAX_CHANNELS, as_bytes, bytes_or_array, to_float
from oasis.errors import AudioError

_log = logging.getLogger(__name__)

_MAX_HEADER_BYTES = 1 << 20
_MAX_TRAILER_BYTES = 1 << 16  # tags may follow the samples of a WAV file


class ChunkConverter:
    """Turns the chunks of one stream into the samples that `load` gives for the whole.

    A chunk is any buffer: an array, or bytes in `encoding`, by default 16-bit little-endian. Bytes and flat arrays
    interleave `channels`, and may end anywhere. A WAV header at the start overrides what the caller said.
    """

    def __init__(
        self,
        source_rate: int,
        rate: int,
        channels: int = 1,
        *,
        declip: bool = False,
        encoding: raw.Encoding | None = None,
    ) -> None:
        self._conversion = Conversion(source_rate, rate, channels, declip)
        self._layout = raw.layout(source_rate, encoding, channels)
        self._is_g711, self._check = self._layout.sample_bytes == 1, raw.EncodingCheck(self._layout)
        self._rate = rate
        self._declip = declip
        self._first_chunks: list[bytes | np.ndarray] | None = []  # buffered until a header can be detected
        self._wav: _WavStream | None = None
        self._channels_first = False
        self._leftover_bytes = b""
        self._leftover_samples = NO_SAMPLES
        self._ended = False

    def push(self, chunk: bytes | bytearray | memoryview | np.ndarray) -> np.ndarray:
        """Returns: float32, shape (n_samples,). Full scale is 1. May be empty."""
        if self._ended:
            raise AudioError("the stream has ended; a new one needs a new converter")
        piece = bytes_or_array(chunk, self._is_g711)
        size = len(piece) if isinstance(piece, bytes) else piece.size
        if not size:
            return NO_SAMPLES
        if self._first_chunks is None:
            return self._convert(piece)
        self._first_chunks.append(piece if isinstance(piece, bytes) else piece.copy())
        start = b"".join(map(_bytes_of, self._first_chunks))
        return self._detect_format(start) if len(start) >= formats.SIGNATURE_BYTES else NO_SAMPLES

    def flush(self) -> np.ndarray:
        """End the stream, and return the samples that are still buffered."""
        if self._ended:
            return NO_SAMPLES
        self._ended = True
        buffered = self._detect_format(b"")
        if self._wav:
            self._wav.end()
        return np.concatenate([buffered, self._conversion.flush()])

    def _detect_format(self, start: bytes) -> np.ndarray:
        """Tell WAV from raw PCM by the first bytes, then convert the buffered chunks."""
        kind = formats.identify(start, could_be_samples=True)
        if kind is formats.WAV:
            self._wav = _WavStream()
        elif kind:
            raise AudioError(f"the stream is a file ({kind.name}), not raw samples; pass it as a file")
        first_chunks = self._first_chunks or []
        self._first_chunks = None
        if first_chunks and not self._wav:
            self._infer_channels(first_chunks[0])
        return np.concatenate([NO_SAMPLES, *map(self._convert, first_chunks)])

    def _infer_channels(self, first: bytes | np.ndarray) -> None:
        """Take the channel count from a 2-D array's shape, so that the caller need not give it."""
        shape = () if isinstance(first, bytes) else first.shape
        if self._layout.channels == 1 and len(shape) == 2 and 1 < min(shape) <= MAX_CHANNELS:
            self._set_layout(wav.Layout(self._layout.rate, min(shape)))

    def _set_layout(self, layout: wav.Layout) -> None:
        if layout != self._layout:
            self._layout = layout
            self._conversion = Conversion(layout.rate, self._rate, layout.channels, self._declip)

    def _convert(self, piece: bytes | np.ndarray) -> np.ndarray:
        if self._wav:
            piece = self._wav.sample_bytes(_bytes_of(piece))
            self._set_layout(self._wav.layout or self._layout)
        elif isinstance(piece, bytes):
            self._check.push(piece)
        frames = self._frames_of_bytes(piece) if isinstance(piece, bytes) else self._frames_of_array(piece)
        return self._conversion.push(frames)

    def _frames_of_bytes(self, data: bytes) -> np.ndarray:
        data = self._leftover_bytes + data
        whole = len(data) - len(data) % self._layout.frame_bytes
        self._leftover_bytes = data[whole:]
        return self._layout.frames(data)

    def _frames_of_array(self, array: np.ndarray) -> np.ndarray:
        channels = self._layout.channels
        if array.ndim == 1:
            samples = np.concatenate([self._leftover_samples, to_float(array)])
            whole = len(samples) - len(samples) % channels
            self._leftover_samples = samples[whole:]
            return samples[:whole].reshape(-1, channels)
        if channels not in array.shape:
            raise AudioError(f"a chunk of shape {array.shape} does not fit a stream of {channels} channel(s)")
        if array.shape != (channels, channels):  # a square chunk is ambiguous: keep the previous axis order
            self._channels_first = array.shape[0] == channels
        return to_float(array.T if self._channels_first else array)


class _WavStream:
    """Strips the header and any trailing tags from a WAV file that arrives in chunks."""

    def __init__(self) -> None:
        self.layout: wav.Layout | None = None
        self._header = b""
        self._bytes_left: int | None = None

    def sample_bytes(self, data: bytes) -> bytes:
        if self.layout is None:
            data = self._after_header(data)
        if self._bytes_left is None:
            return data
        samples = data[: max(0, self._bytes_left)]
        self._bytes_left -= len(data)
        if self._bytes_left < -_MAX_TRAILER_BYTES or data[len(samples) :].startswith(b"RIFF"):
            raise AudioError("the stream goes on after the end that its WAV header gave; send raw samples")
        return samples

    def end(self) -> None:
        if self.layout is None:
            raise AudioError("the stream was cut off inside its WAV header")
        if self._bytes_left and self._bytes_left > 0:
            _log.warning("the stream ended %d bytes before the end that its WAV header gave", self._bytes_left)

    def _after_header(self, data: bytes) -> bytes:
        self._header += data
        file = io.BytesIO(self._header)
        try:
            header = wav.read_header(file)
        except EOFError as cause:
            if len(self._header) > _MAX_HEADER_BYTES:
                raise AudioError("the stream's WAV header does not end") from cause
            return b""
        if header.layout is None:
            raise AudioError("the stream is compressed WAV; pass it as a file, or send raw samples")
        self.layout = header.layout
        self._bytes_left = header.data_bytes
        self._header = b""
        return file.read()


def _bytes_of(piece: bytes | np.ndarray) -> bytes:
    return piece if isinstance(piece, bytes) else as_bytes(piece)
