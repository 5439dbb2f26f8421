"""The one place where users' text files are decoded."""

import codecs
import logging
import re
from pathlib import Path

from oasis.errors import OasisError

_log = logging.getLogger(__name__)

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN_PUNCTUATION = "[‘’“”„«»…–—•·´€£°§©®™\xa0\xad]"
# Another code page, read as Windows-1252, shows as words of nothing but accents, or as symbols inside words.
_GARBLED = r"[^\0-\x7f]{4,}|(?<![A-Za-z])[^\0-\x7f]{2,}(?![A-Za-z])|(?<=[^\W\d])[†‡ˆ‰‹›˜‚¡-¿×÷](?=[^\W\d])"


def read_text(path: Path, error: type[OasisError]) -> str:
    """Read a text file however it was saved. Failures are raised as `error`."""
    try:
        data = path.read_bytes()
    except OSError as cause:
        raise error(f"{path}: {cause.strerror or cause}") from cause
    return decode(data, str(path), error)


def decode(data: bytes, name: str, error: type[OasisError], declared: str | None = None) -> str:
    """Decode by the byte-order mark, else as `declared`, else UTF-8, else Windows-1252 where that is plausible.

    Lines end in \\n.
    """
    marked = _marked_encoding(data) or declared
    try:
        text = data.decode(marked or "utf-8")
    except LookupError as cause:
        raise error(f"{name}:1: unknown encoding {marked!r}") from cause
    except UnicodeDecodeError as cause:
        line = _unix_lines(data[: cause.start].decode(marked or "utf-8", errors="replace")).count("\n") + 1
        text = data.decode("cp1252", errors="replace")
        if doubt := f"not {marked} text" if marked else _doubt(data, text):
            raise error(f"{name}:{line}: {doubt} (byte 0x{cause.object[cause.start]:02X}); save it as UTF-8") from cause
        _log.warning("%s:%d: not UTF-8, so read as Windows-1252", name, line)
    if "\0" in text:
        raise error(f"{name}:1: not a text file")
    return _unix_lines(text.lstrip("\ufeff").removesuffix("\x1a"))


def _unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _doubt(data: bytes, western: str) -> str | None:
    """Why bytes that are not UTF-8 should not be read as Windows-1252 either."""
    if "\0" in western:
        return "not UTF-8 text"
    as_utf8 = data.decode(errors="replace")
    stray = as_utf8.count("\ufffd")
    sound = _count_non_ascii(as_utf8) - stray
    if sound >= stray:
        return "not UTF-8 text here, though the rest of the file is"
    words = re.sub(_WESTERN_PUNCTUATION, " ", western)
    garbled = sum(map(len, re.findall(_GARBLED, words)))
    if "\ufffd" in western or 5 * sound > stray or 5 * garbled > _count_non_ascii(words):
        return "not UTF-8 text, and Windows-1252 would garble it"
    return None


def _count_non_ascii(text: str) -> int:
    return len(text) - len(text.encode("ascii", errors="ignore"))


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark shows as zeros in every other byte.
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) > len(data[:400]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
