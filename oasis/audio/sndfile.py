"""Decoding by libsndfile. It reads a truncated file without an error, so the length is checked here."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import soundfile

from oasis.audio import wav
from oasis.audio.samples import BLOCK_SECONDS, Block, checked_rate
from oasis.errors import AudioError

_UNKNOWN_LENGTH = 2**63 - 1
_SHORT_CHUNK = re.compile(r"^ *(?:data|SSND|Data Size|Riff size|riff) *: (\d+) \(should be (\d+)\)", re.MULTILINE)


class SoundFile(soundfile.SoundFile):
    def seekable(self) -> bool:
        """Stop soundfile from seeking after every read, which makes an MP3 decoder lose its state."""
        return False


def try_open(path: Path) -> SoundFile | None:
    name = path.absolute()  # libsndfile takes "-" for standard input
    try:
        return SoundFile(str(name) if sys.platform == "win32" else os.fsencode(name))
    except (soundfile.LibsndfileError, TypeError):  # soundfile wants arguments for any name that ends in .raw
        return None


def decode(sound: SoundFile, offset: float, length_is_exact: bool) -> Iterator[Block]:
    with sound:
        for declared, present in _SHORT_CHUNK.findall(sound.extra_info):
            wav.check_length(int(declared), int(present) + 1)  # writers disagree about a pad byte
        rate = checked_rate(sound.samplerate)
        position = round(offset * rate)
        if position >= sound.frames:
            return
        try:
            if position:
                _seek(sound, position)
            while len(frames := sound.read(BLOCK_SECONDS * rate, dtype="float32", always_2d=True)):
                position += len(frames)
                yield Block(frames, rate)
        except soundfile.LibsndfileError as cause:
            raise AudioError(f"cut off or damaged: {cause.error_string.removeprefix('Error : ')}") from cause
        if length_is_exact and position < sound.frames < _UNKNOWN_LENGTH:
            raise AudioError(f"cut off or damaged: {position / rate:.2f} s of {sound.frames / rate:.2f} s can be read")


def _seek(sound: SoundFile, position: int) -> None:
    """Seek with a pre-roll: decode from a second before `position`, so that a lossy decoder has settled."""
    reached = sound.seek(max(0, position - sound.samplerate)) if soundfile.SoundFile.seekable(sound) else 0
    for start in range(reached, position, sound.samplerate):
        sound.read(min(sound.samplerate, position - start), dtype="float32")
