"""Detects a file's container format, checks it for truncation, and chooses its decoder."""

import io
import logging
import re
import struct
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import IO

from oasis.audio import ffmpeg, formats, ogg, opus, raw, wav
from oasis.audio.conversion import Conversion
from oasis.audio.formats import Format
from oasis.audio.samples import Block
from oasis.errors import AudioError

_log = logging.getLogger(__name__)


def decode_file(
    path: Path, wanted_rate: int, layout: wav.Layout | None, offset: float, name: str = "audio"
) -> Iterator[Block]:
    """Decode from `offset` seconds on. layout: of the samples, if the file has no header."""
    with path.open("rb") as file:
        if not _peek(file, 1):
            raise AudioError("the file is empty")
        could_be_samples = layout is not None and path.suffix.lower() not in formats.CONTAINER_SUFFIXES
        match _identify(file, could_be_samples):
            case None if could_be_samples and layout:
                yield from decode_raw(file, layout, offset, name)
            case None:
                raise AudioError("not audio in a known format (such as WAV, FLAC, Ogg, MP3, AIFF, SPHERE, M4A or WebM)")
            case formats.WAV:
                yield from _decode_wav(path, file, offset)
            case formats.OGG:
                yield from _decode_ogg(path, file, offset, wanted_rate)
            case formats.MP3:
                yield from _decode_mp3(path, file, offset)
            case formats.SPHERE:
                yield from _decode_sphere(path, file, offset)
            case Format() as kind:
                yield from _decode_any(path, kind, offset)


def decode_raw(file: IO[bytes], layout: wav.Layout, offset: float, name: str) -> Iterator[Block]:
    if layout is not raw.GSM:
        raw.EncodingCheck(layout, name).push(_peek(file, 1 << 20))
        return wav.decode(file, layout, offset=offset)
    from oasis.audio import sndfile

    if any(first >> 4 != 0xD for first in _peek(file, 1 << 20)[:: layout.sample_bytes]):  # each frame's signature
        raise AudioError("damaged, or not raw GSM 06.10 as its suffix says")
    sound = sndfile.SoundFile(file, "r", layout.rate, 1, layout.encoding, format="RAW")
    return sndfile.decode(sound, offset, length_is_exact=False)


def _identify(file: IO[bytes], could_be_samples: bool) -> Format | None:
    """Detect the format, and seek past any ID3 tags. They may precede FLAC and AAC as well as MP3."""
    start = _peek(file, formats.SIGNATURE_BYTES)
    kind = formats.identify(start, could_be_samples)
    while kind is formats.ID3_TAG:
        size = sum(byte << 7 * place for place, byte in enumerate(reversed(start[6:10])))  # a synchsafe integer
        file.seek(10 + size, io.SEEK_CUR)
        start = _peek(file, formats.SIGNATURE_BYTES)
        kind = formats.identify(start) or formats.MP3
    return kind


def _decode_wav(path: Path, file: IO[bytes], offset: float) -> Iterator[Block]:
    try:
        header = wav.read_header(file)
    except EOFError as cause:
        raise AudioError("cut off inside the WAV header") from cause
    wav.check_length(header.data_bytes or 0, _bytes_left(file))
    if header.layout is None:
        return _decode_any(path, formats.WAV, offset)
    return wav.decode(file, header.layout, header.data_bytes, offset)


def _decode_ogg(path: Path, file: IO[bytes], offset: float, wanted_rate: int) -> Iterator[Block]:
    pages = ogg.pages(file, with_checksums=not offset)  # a long file may have thousands of parts
    first = last = next(pages)
    starts, is_multiplexed = [first.position], False
    for page in pages:
        if page.begins_stream and last.begins_stream:  # streams that run side by side all open together
            is_multiplexed = True
        elif page.begins_stream:
            starts.append(page.position)
        last = page
    if len(starts) > 1:
        return _decode_chain(file, starts, offset, wanted_rate)
    if not last.ends_stream:
        # Recorders that write as they go often omit the end-of-stream flag, so this is no error.
        _log.warning("%s: the Ogg stream has no end mark, so it may be cut off", path)
    if is_multiplexed:
        return ffmpeg.decode(path, formats.OGG, offset)  # libsndfile would read the first stream alone
    if not offset and opus.can_decode(first):
        return opus.decode(file, first, wanted_rate)
    return _decode_any(path, formats.OGG, offset)


def _decode_chain(file: IO[bytes], starts: list[int], offset: float, wanted_rate: int) -> Iterator[Block]:
    """Streams that were joined end to end. One in another format is converted to the first's."""
    import tempfile

    shape, passed = None, 0
    with tempfile.TemporaryDirectory(prefix="oasis-") as folder:
        for start, end in pairwise([*starts, file.seek(0, io.SEEK_END)]):
            file.seek(start)
            (link := Path(folder, "link.ogg")).write_bytes(file.read(end - start))
            conversion = None
            for frames, rate in decode_file(link, wanted_rate, None, 0):
                shape = shape or (rate, frames.shape[1])
                if shape != (rate, frames.shape[1]):
                    conversion = conversion or Conversion(rate, shape[0], frames.shape[1])
                    frames = conversion.push(frames)[:, None].repeat(shape[1], axis=1)
                skipped, passed = max(round(offset * shape[0]) - passed, 0), passed + len(frames)
                if skipped < len(frames):
                    yield Block(frames[skipped:], shape[0])
            if conversion and shape and passed > offset * shape[0]:
                yield Block(conversion.flush()[:, None].repeat(shape[1], axis=1), shape[0])


def _decode_mp3(path: Path, file: IO[bytes], offset: float) -> Iterator[Block]:
    if xing := re.search(rb"(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f]....(....)", _peek(file, 60), re.DOTALL):
        # Some encoders count the tags too.
        wav.check_length(struct.unpack(">I", xing[1])[0], path.stat().st_size)
    elif ffmpeg.is_installed():
        # Without a Xing header, libsndfile guesses the length from the first frame, and stops there.
        return ffmpeg.decode(path, formats.MP3, offset)
    return _decode_any(path, formats.MP3, offset)


def _decode_sphere(path: Path, file: IO[bytes], offset: float) -> Iterator[Block]:
    header = file.read(1024)
    if b"shorten" in header.partition(b"end_head")[0]:
        try:
            yield from ffmpeg.decode(path, formats.SPHERE, offset)
        except AudioError as cause:
            raise AudioError(f"shorten-compressed SPHERE, which sph2pipe can unpack: {cause}") from cause
        return
    fields = {name: int(value) for name, value in re.findall(rb"(\w+) -i (\d+)", header)}
    frame_bytes = fields.get(b"sample_n_bytes", 1) * fields.get(b"channel_count", 1)
    wav.check_length(fields.get(b"sample_count", 0) * frame_bytes, _bytes_left(file))
    yield from _decode_any(path, formats.SPHERE, offset)


def _decode_any(path: Path, kind: Format, offset: float) -> Iterator[Block]:
    if not kind.needs_ffmpeg:
        from oasis.audio import sndfile

        if sound := sndfile.try_open(path):
            return sndfile.decode(sound, offset, length_is_exact=not sound.subtype.startswith("MPEG"))
        if not ffmpeg.is_installed():
            raise AudioError(f"this {kind.name} file is damaged, or in an encoding that needs ffmpeg")
    return ffmpeg.decode(path, kind, offset)


def _peek(file: IO[bytes], size: int) -> bytes:
    data = file.read(size)
    file.seek(-len(data), io.SEEK_CUR)
    return data


def _bytes_left(file: IO[bytes]) -> int:
    position = file.tell()
    size = file.seek(0, io.SEEK_END)
    file.seek(position)
    return size - position
