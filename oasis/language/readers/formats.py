"""Finds a file's format from its content, and hands it to that format's reader."""

import re
from importlib import import_module
from typing import Any

from oasis._support.text import text_and_encoding
from oasis.errors import GrammarError
from oasis.language.readers.document import Document

_COMMENTS = re.compile(r"(?:\s+|//[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_SIGNATURES = {
    r"#JSGF|grammar\s+[^\s;]+\s*;|(public\s*)?<[^<>\s]+>\s*=": "jsgf",
    r"#ABNF|(language\s+[a-z]{2,3}(-\w+)*|mode\s+(voice|dtmf))\s*;|root\s+\$|((public|private)\s*)?\$[^\s=]+\s*=": (
        "srgs_abnf"
    ),
    r"<[^\d\s]|<$": "xml",
}
# A key of YAML or JSON that no phrase would be. One is enough, so that a misspelt or broken file is no list of phrases.
_KEY = re.compile(
    r"""(?: ^[ \t]* (?:-[ \t]+)? | [{,] \s* (?=") | \{ \s* ) ["']?
        (?: (?P<rhino> expressions | ^context (?= :[ \t]*\n\s*[ \t]\w+: ) )
          | intents | expansion_rules | (?: (?<=") | (?<=-[ ]) ) sentences )
        ["']? [ \t]* : [ \t]* (?: [#{&\[] | $ )""",
    re.MULTILINE | re.VERBOSE,
)
_SECTION = re.compile(r"(?:\s+|[#;][^\n]*)*+\[(?!unk\]|UNK\])[ \t]*[^\W\d][^\[\]|\n]*\][ \t]*(?:[#;].*)?\n")
_FENCE = re.compile(r"^```[\w-]*[ \t]*$", re.MULTILINE)  # Markdown's, which comes along with pasted code
_ARC = r"\d+[ \t]+\d+[ \t]+\S"
_HEADER_ENCODING = re.compile(rb"\s*#(?:JSGF|ABNF)[ \t]+[^\s;]+[ \t]+([\w.-]+)", re.IGNORECASE)
_ZIP = b"PK\x03\x04"
_BINARY_OPENFST = b"\xd6\xfd\xb2\x7e"


def read(document: Document, data: bytes | None = None) -> None:
    """Fill in the document, from its file by default. OSError is left to the caller, who knows which line named it."""
    data = document.contents(data)
    if data.startswith(_ZIP):
        return _reader("transducer").read_stored(data, document)
    if data.startswith(_BINARY_OPENFST):
        return document.error(1, "OpenFst's binary format is not supported; turn it into text with fstprint")
    text, _ = decoded(data, document.source)
    text = _FENCE.sub("", text)
    if not text.strip():
        return document.error(1, "the file is empty")
    _reader(_format_of(text, document.path.suffix.lower())).read(text, document)


def _format_of(text: str, suffix: str) -> str:
    start = _COMMENTS.match(text).end()  # type: ignore[union-attr]
    for signature, reader in _SIGNATURES.items():
        if re.match(signature, text[start : start + 300], re.IGNORECASE):
            return reader
    # A suffix decides only for a text that has some of its format's marks.
    if (key := _KEY.search(text)) or (suffix in (".yaml", ".yml") and re.search(r"(?m):(?!\S)|^\s*[-{\[]", text)):
        return "rhino" if key and key["rhino"] else "hassil"
    if _SECTION.match(text) or (suffix == ".ini" and re.search(r"[\[=]", text)):
        return "rhasspy"
    return "transducer" if _is_openfst(text[start : start + 100_000]) else "phrases"


def decoded(data: bytes, name: str) -> tuple[str, str]:
    """A grammar's text and its encoding, which XML, JSGF and ABNF may declare."""
    if data.startswith(b"<?xml"):
        declared = _reader("xml").declared_encoding(data)
    else:
        declared = header[1].decode() if (header := _HEADER_ENCODING.match(data)) else ""
    is_unicode = declared.lower().startswith(("utf", "ucs", "unicode"))  # then the bytes show it, or it is stale
    return text_and_encoding(data, name, GrammarError, None if is_unicode else declared)


def _is_openfst(text: str) -> bool:
    """A list of addresses or telephone numbers starts with digits too, but its "states" do not lead to each other."""
    rows = [line.split() for line in text.split("\n") if line.strip()]
    if not re.match(rf"{_ARC}|\d+([ \t]+\S+)?\s*\n{_ARC}", text):
        return False
    sources, targets = {row[0] for row in rows}, [row[1] for row in rows if len(row) > 2]
    return rows[0][0] == "0" or 2 * sum(target in sources for target in targets) >= len(targets)


def _reader(name: str) -> Any:
    """Only the reader in use is imported: some need libraries that are slow to load."""
    return import_module(f"oasis.language.readers.{name}")
