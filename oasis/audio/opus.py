"""Mono and stereo Ogg Opus (RFC 7845) straight through libopus.

This is a fast path: libsndfile gives the same samples, but its build in soundfile's wheels takes three times as long.
"""

import ctypes
import functools
import struct
from collections.abc import Iterator
from typing import IO

import numpy as np

from oasis.audio import ogg
from oasis.audio.samples import BLOCK_SECONDS, Block
from oasis.errors import AudioError

_HEAD = struct.Struct("<8sBBHIhB")
_GRANULE_RATE = 48_000  # Opus counts time at this rate, whatever rate is decoded
_MAX_PACKET_SECONDS = 0.12


def can_decode(first: ogg.Page) -> bool:
    if len(first.body) < _HEAD.size:
        return False
    magic, _, channels, _, _, _, mapping = _HEAD.unpack_from(first.body)
    return magic == b"OpusHead" and mapping == 0 and channels in (1, 2) and _libopus() is not None


def decode(file: IO[bytes], first: ogg.Page, wanted_rate: int) -> Iterator[Block]:
    _, _, channels, pre_skip, _, gain, _ = _HEAD.unpack_from(first.body)
    rate = next((rate for rate in (16_000, 24_000) if rate >= wanted_rate), _GRANULE_RATE)
    decimation = _GRANULE_RATE // rate
    decoder = _Decoder(rate, channels)
    headers_left = 2  # the OpusHead and OpusTags packets
    to_skip = pre_skip // decimation
    granule = 0
    pieces: list[np.ndarray] = []
    for page, packets in ogg.packets_by_page(file):
        audio_packets = packets[headers_left:]
        headers_left = max(0, headers_left - len(packets))
        if not audio_packets:
            continue
        frames = decoder.decode(audio_packets)
        if page.ends_stream and page.granule >= granule:
            # End trimming: the last granule position says where the audio ends.
            stream_end = (page.granule - pre_skip) // decimation + pre_skip // decimation
            frames = frames[: stream_end - granule // decimation]
        pieces.append(frames[to_skip:] * 10 ** (gain / 256 / 20))  # the gain is in 1/256 dB
        to_skip = max(0, to_skip - len(frames))
        granule = page.granule
        if sum(map(len, pieces)) >= BLOCK_SECONDS * rate:
            yield Block(np.concatenate(pieces), rate)
            pieces = []
    if pieces:
        yield Block(np.concatenate(pieces), rate)


class _Decoder:
    def __init__(self, rate: int, channels: int) -> None:
        library = _libopus()
        assert library is not None
        self._channels = channels
        self._max_packet_frames = round(_MAX_PACKET_SECONDS * rate)
        self._state = ctypes.create_string_buffer(library["opus_decoder_get_size"](channels))
        library["opus_decoder_init"](self._state, rate, channels)
        # Indexing gives a function object of our own, so these types disturb no other user of the library.
        self._decode = library["opus_decode_float"]
        pointer, integer = ctypes.c_void_p, ctypes.c_int
        self._decode.argtypes = (pointer, ctypes.c_char_p, integer, pointer, integer, integer)

    def decode(self, packets: list[bytes]) -> np.ndarray:
        frames = np.empty((len(packets) * self._max_packet_frames, self._channels), np.float32)
        address, stride = frames.ctypes.data, frames.strides[0]
        filled = 0
        for packet in filter(None, packets):
            output = address + filled * stride
            count = self._decode(self._state, packet, len(packet), output, self._max_packet_frames, 0)
            if count < 0:
                raise AudioError("damaged: an Opus packet cannot be decoded")
            filled += count
        return frames[:filled]


@functools.cache
def _libopus() -> ctypes.CDLL | None:
    try:
        from opuslib_next.api import libopus
    except Exception:  # absent on this platform, or its library will not load: it raises plain Exception
        return None
    return libopus
