"""Loads a recording from a path, a file object, bytes or an array."""

import io
import logging
import math
import os
from collections.abc import Generator, Iterator
from contextlib import closing
from pathlib import Path
from typing import IO, TypeAlias

import numpy as np

from oasis.audio import formats, raw, wav
from oasis.audio.conversion import Conversion
from oasis.audio.decoding import decode_file, decode_raw
from oasis.audio.samples import BLOCK_SECONDS, Block, as_bytes, bytes_or_array, checked_rate, to_float
from oasis.errors import AudioError

AudioInput: TypeAlias = str | os.PathLike[str] | IO[bytes] | bytes | bytearray | memoryview | np.ndarray

_log = logging.getLogger(__name__)

_OVERSHOOT_SECONDS = 0.5  # how far a segment may reach past the end of its recording, as in Kaldi


def load(
    source: AudioInput,
    rate: int,
    *,
    source_rate: int | None = None,
    offset: float = 0,
    duration: float | None = None,
    declip: bool = False,
    channel: int | None = None,
    encoding: raw.Encoding | None = None,
) -> np.ndarray:
    """Read a recording, or `duration` seconds of it from `offset` on.

    source_rate: the rate of an array, or of samples that have no header.
    declip: rebuild the peaks that were clipped at full scale. They then exceed it.
    channel: the one to take, counted from 0. By default they are mixed.
    encoding: of samples that have no header. "pcm" is 16-bit little-endian. The others are at 8 kHz by default.
    Returns: float32, shape (n_samples,), at `rate`. Full scale is 1.
    """
    part = blocks(
        source,
        rate,
        source_rate=source_rate,
        offset=offset,
        duration=duration,
        declip=declip,
        channel=channel,
        encoding=encoding,
    )
    return np.concatenate(list(part))


def blocks(
    source: AudioInput,
    rate: int,
    *,
    source_rate: int | None = None,
    offset: float = 0,
    duration: float | None = None,
    declip: bool = False,
    channel: int | None = None,
    encoding: raw.Encoding | None = None,
) -> Iterator[np.ndarray]:
    """The samples of `load` in blocks of about ten seconds. Damage may show only when it is reached."""
    try:
        if not (0 <= offset < math.inf and (duration is None or 0 < duration < math.inf)):
            raise AudioError(f"no part starts at {offset} s and lasts {duration} s")
        with closing(_decode(source, checked_rate(rate), source_rate, offset, encoding)) as decoded:
            chosen = decoded if channel is None else (_channel(block, channel) for block in decoded)
            yield from filter(len, _converted(chosen, rate, offset, duration, declip))
    except AudioError as error:
        raise AudioError(f"{name_of(source) or 'audio'}: {error}") from error.__cause__
    except OSError as cause:
        raise AudioError(f"{name_of(source) or 'audio'}: {cause.strerror or cause}") from cause


def channels_of(path: Path) -> int:
    with closing(_decode(path, 16000, None, 0)) as decoded:
        return next((block.frames.shape[1] for block in decoded), 0)


def _channel(block: Block, channel: int) -> Block:
    if not isinstance(channel, int) or not 0 <= channel < (count := block.frames.shape[1]):
        raise AudioError(f"there is no channel {channel!r}: it has {block.frames.shape[1]}, counted from 0")
    return block if count == 1 else Block(block.frames[:, [channel]], block.rate)


def _converted(
    decoded: Iterator[Block], rate: int, offset: float, duration: float | None, declip: bool
) -> Iterator[np.ndarray]:
    conversion = None
    count = 0
    seconds = 0.0
    for frames, source_rate in decoded:
        conversion = conversion or Conversion(source_rate, rate, frames.shape[1], declip)
        wanted = None if duration is None else round(duration * source_rate) - count
        frames = frames[:wanted]
        count += len(frames)
        seconds = count / source_rate
        yield conversion.push(frames)
        if len(frames) == wanted:
            break
    if conversion is None or round(seconds * rate) == 0:
        raise AudioError(f"there are no samples after {offset:g} s" if offset else "there are no samples")
    if duration is not None and seconds < duration - _OVERSHOOT_SECONDS:
        raise AudioError(
            f"ends at {offset + seconds:.2f} s, inside the part from {offset:g} to {offset + duration:g} s"
        )
    yield conversion.flush()


def _decode(
    source: AudioInput, rate: int, source_rate: int | None, offset: float, encoding: str | None = None
) -> Generator[Block, None, None]:
    layout, name = raw.layout_of(name_of(source), source_rate, encoding), name_of(source) or "audio"
    if isinstance(source, str | os.PathLike):
        yield from _decode_path(Path(source), rate, layout, offset)
    elif not isinstance(source, np.ndarray | bytes | bytearray | memoryview) and hasattr(source, "read"):
        if getattr(source, "closed", False) or isinstance(source.read(0), str):
            raise AudioError('the file must be open in binary mode ("rb")')
        yield from _decode_copy(source, rate, layout, offset, name)
    elif isinstance(data := bytes_or_array(source, is_g711=encoding not in (None, "pcm")), bytes):
        yield from _decode_bytes(data, rate, layout, offset)
    elif formats.identify(as_bytes(data.flat[: formats.SIGNATURE_BYTES]), could_be_samples=True):
        yield from _decode_bytes(as_bytes(data), rate, None, offset)
    else:
        yield from _decode_array(data, source_rate, offset)


def _decode_path(path: Path, rate: int, layout: wav.Layout | None, offset: float) -> Iterator[Block]:
    if path.is_file():
        yield from decode_file(path, rate, layout, offset, str(path))
    elif path.is_dir():
        raise AudioError("is a folder, not a recording")
    elif not path.exists():
        raise AudioError("no such file")
    else:
        with path.open("rb") as pipe:
            yield from _decode_copy(pipe, rate, layout, offset, str(path))


def _decode_bytes(data: bytes, rate: int, layout: wav.Layout | None, offset: float) -> Iterator[Block]:
    if formats.identify(data, could_be_samples=layout is not None):
        return _decode_copy(io.BytesIO(data), rate, None, offset, "audio")
    if layout is None:
        raise AudioError("not audio in a known format; raw samples need their rate" if data else "there are no samples")
    return decode_raw(io.BytesIO(data), layout, offset, "audio")


def _decode_copy(file: IO[bytes], rate: int, layout: wav.Layout | None, offset: float, name: str) -> Iterator[Block]:
    """Decode through a temporary file, because decoders seek and ffmpeg needs a path."""
    import shutil
    import tempfile

    with tempfile.TemporaryDirectory(prefix="oasis-") as folder:
        path = Path(folder, "audio")
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
        yield from decode_file(path, rate, layout, offset, name)


def _decode_array(array: np.ndarray, source_rate: int | None, offset: float) -> Iterator[Block]:
    if source_rate is None:
        raise AudioError("an array of samples needs its rate")
    rate = checked_rate(source_rate)
    if not array.size:
        return
    if array.dtype == np.int32 and array.any() and array.min() >= -32768 and array.max() < 32768:
        _log.warning("full scale for int32 samples is 2**31, so these are all but silent; pass 16-bit values as int16")
    if array.ndim == 1:
        frames = array[:, None]
    elif array.shape[0] < array.shape[1]:  # channels first
        frames = array.T
    else:
        frames = array
    for start in range(round(offset * rate), len(frames), BLOCK_SECONDS * rate):
        yield Block(to_float(frames[start : start + BLOCK_SECONDS * rate]), rate)


def name_of(source: AudioInput) -> str | None:
    """The path of a source that has one."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return os.fspath(name) if isinstance(name, str | os.PathLike) else None
