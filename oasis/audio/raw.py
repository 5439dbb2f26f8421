"""Samples with no header: their encodings, the files of Asterisk, and a check that the encoding is the right one."""

import logging
from pathlib import PurePath
from typing import Literal

import numpy as np

from oasis.audio.samples import checked_rate
from oasis.audio.wav import Layout, g711
from oasis.errors import AudioError

_log = logging.getLogger(__name__)

Encoding = Literal["pcm", "mu-law", "a-law"]
TELEPHONE_RATE = 8000
GSM = Layout(TELEPHONE_RATE, 1, 33, "GSM610")  # the bytes of 160 samples

_ENCODINGS = {"pcm": (2, "PCM_16"), "mu-law": (1, "ULAW"), "a-law": (1, "ALAW")}
_LINEAR_RATES = {"": 8, "12": 12, "16": 16, "24": 24, "32": 32, "44": 44.1, "48": 48, "96": 96, "192": 192}
_BY_SUFFIX = {".ulaw": (TELEPHONE_RATE, "mu-law"), ".alaw": (TELEPHONE_RATE, "a-law")} | {
    f".sln{name}": (round(1000 * rate), "pcm") for name, rate in _LINEAR_RATES.items()
}
SUFFIXES = frozenset({*_BY_SUFFIX, ".gsm"})

_BLOCK, _ENOUGH = 160, 25  # bytes that share a level, and how many such blocks tell the encoding
_CLEARLY = 0.5  # bits in a byte


def layout(rate: int, encoding: str | None, channels: int = 1) -> Layout:
    if (encoding := encoding or "pcm") not in _ENCODINGS:
        raise AudioError(f"the encoding must be one of {', '.join(_ENCODINGS)}, not {encoding!r}")
    return Layout(checked_rate(rate), channels, *_ENCODINGS[encoding])


def layout_of(name: str | None, rate: int | None, encoding: str | None) -> Layout | None:
    """What the caller says of raw samples, and else what their file's suffix does. None if the rate is unknown."""
    suffix = PurePath(name or "").suffix.lower()
    if suffix == ".gsm" and encoding is None:
        return GSM
    usual_rate, usual = _BY_SUFFIX.get(suffix, (None if encoding in (None, "pcm") else TELEPHONE_RATE, None))
    rate = usual_rate if rate is None else rate
    return None if rate is None else layout(rate, encoding or usual)


class EncodingCheck:
    """Warns if the first sound is far more predictable in another encoding. In a wrong one it is mere noise."""

    def __init__(self, layout: Layout, name: str = "the stream") -> None:
        self._given = next(encoding for encoding, (_, subtype) in _ENCODINGS.items() if subtype == layout.encoding)
        self._name, self._rest = name, b""
        self._blocks: list[bytes] = []

    def push(self, data: bytes) -> None:
        if len(self._blocks) == _ENOUGH:
            return
        data = self._rest + data
        whole = len(data) - len(data) % _BLOCK
        self._rest = data[whole:]
        for start in range(0, whole, _BLOCK):
            if len(set(block := data[start : start + _BLOCK])) > 16:  # silence is predictable in any encoding
                self._blocks.append(block)
            if len(self._blocks) == _ENOUGH:
                return self._judge(b"".join(self._blocks))

    def _judge(self, data: bytes) -> None:
        bits = {encoding: _bits_in_a_byte(data, *stored) for encoding, stored in _ENCODINGS.items()}
        if bits[best := min(bits, key=bits.__getitem__)] < min(bits[self._given], 8) - _CLEARLY:
            _log.warning(
                "%s is read as %s, but looks like %s: give that as its encoding", self._name, self._given, best
            )


def _bits_in_a_byte(data: bytes, width: int, subtype: str) -> float:
    """The code length, if each sample differs from the last by a Laplacian amount."""
    samples = Layout(TELEPHONE_RATE, 1, width, subtype).frames(data).reshape(_ENOUGH, -1)
    levels = np.unique(g711(subtype)) if width == 1 else np.array([0, 2.0**-15])
    steps = np.interp(samples, levels, np.gradient(levels))
    spread = np.abs(np.diff(samples)).mean(axis=1, keepdims=True)
    return float(np.log2(1 + 2 * np.e * spread / steps).mean()) / width
