"""Parses XML safely, and tells SAPI from SRGS."""

import re

from lxml import etree

from oasis.language import limits
from oasis.language.readers.document import Document
from oasis.language.readers.xml_elements import Element, line_of, name_of

_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>", re.IGNORECASE)
_TAG_NAME = re.compile(r"</?[A-Za-z]+(?=[\s/>])")
_BARE_AMPERSAND = re.compile(r"(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?!#?[\w.-]+;)", re.DOTALL)
_SAPI_ONLY = frozenset({"p", "l", "o", "phrase", "list", "opt", "ln", "pn", "define", "wildcard", "dictation"})
_SRGS_ONLY = frozenset({"item", "one-of", "token", "tag", "meta"})


def read(text: str, document: Document) -> None:
    document.spend(text.count("<") - text.count("</"), 1)
    root = _parse(text, document)
    if root is None:
        return
    document.spend(len(" ".join(root.itertext()).split()), 1)
    if name_of(root).lower() != "grammar":
        document.error(line_of(root), f"not a grammar: the root element is <{name_of(root)}>")
    elif _is_sapi(root):
        from oasis.language.readers import sapi

        sapi.read(root, document)
    else:
        from oasis.language.readers import srgs_xml

        srgs_xml.read(root, document)


def declared_encoding(data: bytes) -> str:
    declaration = data[:200].partition(b"?>")[0] + b"?>"
    try:
        return str(etree.fromstring(declaration + b"<a/>").getroottree().docinfo.encoding)
    except etree.XMLSyntaxError:
        return ""


def _parse(text: str, document: Document) -> Element | None:
    if declaration := _DECLARATION.match(text):  # the text is decoded already
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    try:
        return _parsed(text)
    except etree.XMLSyntaxError as error:
        first = last = error
    # Real files have bare ampersands, and closing tags in another case than the opening ones.
    escaped = _BARE_AMPERSAND.sub(lambda found: found[1] or "&amp;", text)
    for repaired in (escaped, _TAG_NAME.sub(lambda name: name[0].lower(), escaped)):
        try:
            root = _parsed(repaired)
        except etree.XMLSyntaxError as error:
            last = error if error.lineno > last.lineno else last
        else:
            document.irregular(max(first.lineno, 1), _explained(first.msg))
            return root
    document.error(_line_at_fault(last, text), _explained(last.msg))
    return None


def _line_at_fault(error: etree.XMLSyntaxError, text: str) -> int:
    """The parser notices a tag or an element that is left open only at a later tag."""
    line, column = max(error.lineno, 1), error.position[1]
    if found := re.search(r"tag mismatch: \S+ line (\d+) and ([^\s,]+)", error.msg):
        opened, closed = (len(re.findall(rf"(?i){mark}{re.escape(found[2])}[\s>]", text)) for mark in ("<", "</"))
        return int(found[1]) if opened >= closed else line
    at = sum(len(each) + 1 for each in text.split("\n")[: line - 1]) + column - 1
    is_in_tag = "attribute" in error.msg and text[at : at + 1] == "<"
    return text.count("\n", 0, text.rfind("<", 0, at)) + 1 if is_in_tag else line


def _parsed(text: str) -> Element:
    parser = etree.XMLParser(resolve_entities="internal", no_network=True, load_dtd=False, encoding="utf-8")
    return etree.fromstring(text.encode(errors="replace"), parser)


def _explained(message: str) -> str:
    message = re.sub(r", line \d+, column \d+$", "", message)
    if "depth" in message.lower() and "entity" not in message.lower():
        return f"elements are nested more than {limits.NESTING} deep"
    if re.search("amplification|entity reference loop|entity nesting", message):
        return "entities grow past the limit of five times the file's size"
    if re.match("Entity .* not defined", message):
        return f"{message.strip()}; entities from outside the file are never read"
    return f"not well-formed XML: {' '.join(message.split())}"


def _is_sapi(root: Element) -> bool:
    if "w3.org" in root.tag:
        return False
    for element in root.iter(etree.Element):
        name = name_of(element).lower()
        if name in _SAPI_ONLY or (name == "rule" and {"name", "toplevel"} & set(map(str.lower, element.attrib))):
            return True
        if name in _SRGS_ONLY:
            return False
    return name_of(root).isupper() or "langid" in map(str.lower, root.attrib)
