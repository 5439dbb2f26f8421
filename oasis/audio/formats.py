"""Detects the container format from a file's first bytes (its signature, or magic number)."""

import re
from dataclasses import dataclass

from oasis.audio import raw

SIGNATURE_BYTES = 12

CONTAINER_SUFFIXES = frozenset(
    {".wav", ".wave", ".w64", ".rf64", ".flac", ".ogg", ".oga", ".opus", ".spx", ".mp3", ".aif", ".aiff", ".aifc"}
    | {".sph", ".nist", ".wv1", ".au", ".snd", ".caf", ".m4a", ".mp4", ".3gp", ".aac", ".webm", ".mka", ".amr", ".wma"}
)
SUFFIXES = CONTAINER_SUFFIXES | raw.SUFFIXES


@dataclass(frozen=True)
class Format:
    name: str
    signature: bytes  # a regular expression
    demuxer: str  # ffmpeg's name
    needs_ffmpeg: bool = False


WAV = Format("WAV", rb"(RIFF|RF64|BW64)....WAVE", "wav")
OGG = Format("Ogg", rb"OggS\x00", "ogg")
SPHERE = Format("SPHERE", rb"NIST_1A", "nistsphere")
MP3 = Format("MP3", rb"\xff[\xe2-\xe5\xf2-\xf5\xfa-\xfd]", "mp3")
AAC = Format("AAC", rb"\xff[\xf0\xf1\xf8\xf9]", "aac", needs_ffmpeg=True)
ID3_TAG = Format("MP3", rb"ID3[\x02-\x04]\x00", "mp3")

_UNAMBIGUOUS = (
    WAV,
    OGG,
    SPHERE,
    ID3_TAG,
    Format("WAV", rb"RIFX....WAVE", "wav"),
    Format("Wave64", rb"riff\x2e\x91\xcf\x11", "w64"),
    Format("FLAC", rb"fLaC[\x00\x80]", "flac"),
    Format("AIFF", rb"FORM....AIF[FC]", "aiff"),
    Format("AU", rb"\.snd\x00", "au"),
    Format("CAF", rb"caff\x00", "caf"),
    Format("M4A", rb"\x00...ftyp", "mov", needs_ffmpeg=True),
    Format("WebM", rb"\x1a\x45\xdf\xa3", "matroska", needs_ffmpeg=True),
    Format("AMR", rb"#!AMR", "amr", needs_ffmpeg=True),
    Format("WMA", rb"\x30\x26\xb2\x75\x8e\x66", "asf", needs_ffmpeg=True),
)


def identify(start: bytes, could_be_samples: bool = False) -> Format | None:
    """With `could_be_samples`, untagged MP3 and AAC are not tried: raw PCM often matches their short sync word."""
    candidates = _UNAMBIGUOUS if could_be_samples else (*_UNAMBIGUOUS, MP3, AAC)
    return next((kind for kind in candidates if re.match(kind.signature, start, re.DOTALL)), None)
