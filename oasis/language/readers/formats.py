"""Finds a file's format from its content, and hands it to that format's reader."""

import re
from importlib import import_module
from typing import Any

from oasis.language import limits
from oasis.language.readers.document import Document
from oasis.language.readers.encodings import decoded

_COMMENTS = re.compile(r"(?:\s+|//[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_SIGNATURES = {
    r"#JSGF|grammar\s+[^\s;]+\s*;|(public\s*)?<[^<>\s]+>\s*=": "jsgf",
    r"#ABNF|(language|mode|root)\s[^;]*;|((public|private)\s*)?\$[^\s=]+\s*=": "srgs_abnf",
    r"<": "xml",
    r"\d+[ \t]+\d+[ \t]+\S|\d+([ \t]+\S+)?\s*\n\d+[ \t]+\d+[ \t]+\S": "transducer",
}
_ZIP = b"PK\x03\x04"
_BINARY_OPENFST = b"\xd6\xfd\xb2\x7e"


def read(document: Document) -> None:
    """Fill in the document. OSError is left to the caller, who knows which line named the file."""
    with document.path.open("rb") as file:
        data = file.read(document.budget.size + 1)
    document.budget.size -= len(data)
    if document.budget.size < 0:
        document.faults.fatal(document.source, 1, f"the grammar is over the limit of {limits.BYTES // 10**6} MB")
    if data.startswith(_ZIP):
        return _reader("transducer").read_stored(data, document)
    if data.startswith(_BINARY_OPENFST):
        return document.error(1, "OpenFst's binary format is not supported; turn it into text with fstprint")
    text = decoded(data, document)
    start = _COMMENTS.match(text).end()  # type: ignore[union-attr]
    for signature, reader in _SIGNATURES.items():
        if re.match(signature, text[start : start + 300], re.IGNORECASE):
            return _reader(reader).read(text, document)
    cause = "not a grammar: expected SAPI XML, SRGS XML, '#ABNF 1.0;' or '#JSGF V1.0;'"
    document.error(text.count("\n", 0, start) + 1, cause if text.strip() else "the file is empty")


def _reader(name: str) -> Any:
    """Only the reader in use is imported: some need libraries that are slow to load."""
    return import_module(f"oasis.language.readers.{name}")
