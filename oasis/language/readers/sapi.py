"""Microsoft's SAPI 5 XML grammars. Names of elements and attributes, and keywords, may be in any case."""

import re
from locale import windows_locale
from math import isfinite

from oasis.language import limits
from oasis.language.faults import suggestion
from oasis.language.readers.document import Document
from oasis.language.readers.sapi_text import TextReader, word
from oasis.language.readers.xml_elements import Element, content, line_of, name_of
from oasis.language.rules import (
    NULL,
    VOID,
    Display,
    Node,
    Phrase,
    Property,
    Series,
    Wildcard,
    choice,
    dictation,
    repeated,
    series,
    walk,
)

Attributes = dict[str, str]
Value = int | float | str | None

_ENGLISH = 9  # the low ten bits of a LANGID name the language
_SYNONYMS = {"PHRASE": "P", "PN": "P", "OPT": "O", "LIST": "L", "LN": "L"}
_ITEM = {"PROPNAME", "PROPID", "VAL", "VALSTR", "WEIGHT", "MIN", "MAX"}
_ITEMS = {
    "P": _ITEM | {"PRON", "DISP"},
    "O": _ITEM | {"PRON", "DISP"},
    "L": _ITEM,
    "RULEREF": _ITEM | {"NAME", "REFID", "URL", "OBJECT"},
    "WILDCARD": _ITEM,
    "DICTATION": _ITEM,
}
_ATTRIBUTES = {
    "GRAMMAR": {"LANGID", "WORDTYPE", "LEXDELIMITER"},
    "ID": {"NAME", "VAL", "VALSTR"},
    "RULE": {"NAME", "ID", "TOPLEVEL", "EXPORT", "DYNAMIC", "INTERPRETER", "TEMPLATE"},
    **_ITEMS,
}
_ON, _OFF = {"1", "TRUE", "YES", "ACTIVE"}, {"0", "FALSE", "NO", "INACTIVE"}


def read(root: Element, document: Document) -> None:
    document.format = "SAPI XML"
    _Reader(root, document).read()


class _Reader:
    def __init__(self, root: Element, document: Document) -> None:
        self._root = root
        self._document = document
        self._symbols: dict[str, Value] = {}
        self._names: dict[Value, str] = {}  # of the numbers that DEFINE gives
        self._slot: str | None = None  # of the rule being read, if the rule is one named list
        header = self._attributes(root)
        self._text = TextReader(header.get("LEXDELIMITER") or "/", document)
        if not re.fullmatch(r"(0x)?[0-9a-f]{1,8}", header.get("LANGID", "0"), re.IGNORECASE):
            document.irregular(line_of(root), f"LANGID {header['LANGID']!r} is not a hexadecimal language id")
        elif int(header.get("LANGID", "0"), 16) & 0x3FF != _ENGLISH:
            document.language = windows_locale.get(int(header.get("LANGID", "0"), 16))
        if header.get("WORDTYPE", "LEXICAL").upper() != "LEXICAL":
            document.irregular(line_of(root), f"WORDTYPE {header['WORDTYPE']!r} is read as LEXICAL")

    def read(self) -> None:
        document = self._document
        sections = self._children(self._root, "DEFINE", "RULE")
        for section in sections:
            if _kind(section) == "DEFINE":
                for element in self._children(section, "ID"):
                    self._define(element)
        for section in sections:
            if _kind(section) == "RULE":
                self._rule(section)
        if len(document.entries) == 1:
            document.root = next(iter(document.entries))

    def _children(self, parent: Element, *kinds: str) -> list[Element]:
        found = []
        for child, line in content(parent):
            if isinstance(child, str):
                self._document.irregular(line, f"text in <{_kind(parent)}> is ignored: {child.strip()[:30]!r}")
            elif _kind(child) in kinds:
                found.append(child)
            else:
                self._document.error(line, f"<{_kind(parent)}> holds {' and '.join(kinds)}, not <{name_of(child)}>")
        return found

    def _attributes(self, element: Element) -> Attributes:
        attributes = {name.upper(): value for name, value in element.items() if not name.startswith("{")}
        known = _ATTRIBUTES[_kind(element)]
        for name in attributes.keys() - known:
            cause = f"<{name_of(element)}> has no attribute {name}{self._document.faults.suggestion(name, known)}"
            self._document.irregular(line_of(element), cause)
        return {name: value if name == "VALSTR" else value.strip() for name, value in attributes.items()}

    def _flag(self, attributes: Attributes, name: str, line: int) -> bool:
        setting = attributes.get(name, "0").upper()
        if setting not in _ON | _OFF:
            allowed = "ACTIVE or INACTIVE" if name == "TOPLEVEL" else "TRUE or FALSE"
            self._document.error(line, f"{name} must be {allowed}, not {attributes[name]!r}")
        return setting in _ON

    def _define(self, element: Element) -> None:
        attributes, line = self._attributes(element), line_of(element)
        name = attributes.get("NAME")
        if not name or not attributes.keys() & {"VAL", "VALSTR"}:
            return self._document.error(line, "<ID> needs NAME and VAL")
        if name in self._symbols:
            return self._document.irregular(line, f"{name!r} is defined twice; the first value holds")
        self._symbols[name] = self._value(attributes, line)
        self._names.setdefault(self._symbols[name], name)

    def _value(self, attributes: Attributes, line: int) -> Value:
        if "VAL" not in attributes:
            return attributes.get("VALSTR")
        text = attributes["VAL"]
        value = self._symbols.get(text, _number(text))
        if value is None:
            cause = f"VAL {text!r} is not a number or a defined name, so it is read as text"
            self._document.irregular(line, cause + self._document.faults.suggestion(text, self._symbols))
            return attributes.get("VALSTR", text)
        return value

    def _id_name(self, text: str) -> str:
        """An id as it is shown: by its DEFINE name, where it has one."""
        return self._names.get(_number(text), text)

    def _id_alias(self, text: str) -> str:
        """An id's canonical form, which is the same for every way of writing it."""
        number = self._symbols.get(text, _number(text))
        return text if number is None else f"{number}"

    def _rule(self, element: Element) -> None:
        document = self._document
        attributes, line = self._attributes(element), line_of(element)
        identifier = attributes.get("ID")
        name = attributes.get("NAME") or (identifier and self._id_name(identifier))
        if not name:
            return document.error(line, "<RULE> needs a NAME or an ID")
        if attributes.get("INTERPRETER", "0").upper() not in _OFF:
            document.error(line, "INTERPRETER is not supported: it hands the rule to a COM object")
        self._slot = None
        dynamic = self._flag(attributes, "DYNAMIC", line)
        items = self._items(element, 0)
        if not items and not dynamic:
            document.irregular(line, f"rule {name!r} is empty and not DYNAMIC, so it matches nothing")
        rule = document.define(name, series(items) if items else VOID, line)
        rule.slot = self._slot if len(items) == 1 else None
        document.caseless.setdefault(name.casefold(), name)
        if identifier:
            document.aliases.setdefault(identifier, name)
            document.aliases.setdefault(self._id_alias(identifier), name)
        if "TOPLEVEL" in attributes:
            document.entries[name] = self._flag(attributes, "TOPLEVEL", line)
        if self._flag(attributes, "EXPORT", line) or "TOPLEVEL" in attributes:
            document.public.add(name)

    def _items(self, parent: Element, depth: int) -> list[Node]:
        return [
            self._text.read(child, line) if isinstance(child, str) else self._item(child, depth + 1)[0]
            for child, line in content(parent)
            if isinstance(child, str) or _kind(child) != "RESOURCE"
        ]

    def _item(self, element: Element, depth: int, name: str | None = None, value: Value = None) -> tuple[Node, float]:
        """An item and its weight. `name` and `value` are inherited from the list around it."""
        document = self._document
        kind, line = _kind(element), line_of(element)
        if depth > limits.NESTING or kind not in _ITEMS:
            document.error(line, _why_refused(element))
            return NULL, 1.0
        attributes = self._attributes(element)
        if attributes.get("PROPNAME") or attributes.get("PROPID"):
            name = attributes.get("PROPNAME") or self._id_name(attributes["PROPID"])
        if "VAL" in attributes or "VALSTR" in attributes:
            value = self._value(attributes, line)
        least, most = self._counts(kind, attributes, line)
        node: Node
        if kind == "L":
            node = self._list(element, depth, name, value)
            name = value = None  # the options have inherited them
        elif kind == "RULEREF":
            node = self._reference(attributes, line)
        elif kind in ("P", "O"):
            node = self._shown(series(self._items(element, depth)), attributes, line)
        else:
            node = (dictation if kind == "DICTATION" else Wildcard)(max(least, 1), most)
            least, most = min(least, 1), 1  # the wildcard counts its own words
        if kind not in ("P", "O", "L") and any(content(element)):
            document.error(line, f"<{kind}> must be empty")
        node = repeated(node, max(least, 1), most)
        if name is not None or value is not None:
            node = Property(node, name, value)
        weight = document.weight(attributes["WEIGHT"], line) if "WEIGHT" in attributes else 1.0
        return repeated(node, min(least, 1), 1), weight

    def _counts(self, kind: str, attributes: Attributes, line: int) -> tuple[int, int | None]:
        least = 0 if kind == "O" else 1
        if "MIN" in attributes:
            least = self._document.count(attributes["MIN"], line)
        if "MAX" in attributes:
            most = None if attributes["MAX"].upper() == "INF" else self._document.count(attributes["MAX"], line)
        elif kind == "WILDCARD":
            most = None
        elif kind == "DICTATION":
            most = max(least, 1)
        else:
            most = 1
        if most == 0:
            self._document.error(line, "MAX must be 1 or more")
        elif most is not None and least > most:
            self._document.warn(line, f"MIN is {least} but MAX is {most}, so MIN is lowered to {most}")
            least = most
        return least, most

    def _list(self, element: Element, depth: int, name: str | None, value: Value) -> Node:
        options = []
        for child, line in content(element):
            if isinstance(child, str):
                self._document.error(line, f"text in a list must be inside <P>: {child.strip()[:30]!r}")
            elif _kind(child) != "RESOURCE":
                options.append(self._item(child, depth + 1, name, value))
        if depth == 1:
            self._slot = name
        return choice([node for node, _ in options], [weight for _, weight in options])

    def _reference(self, attributes: Attributes, line: int) -> Node:
        name, identifier, address = attributes.get("NAME"), attributes.get("REFID"), attributes.get("URL")
        if "OBJECT" in attributes:
            self._document.error(line, f"OBJECT {attributes['OBJECT']!r} is not supported: it is a COM object")
        elif name or identifier or address:
            return self._document.refer(line, name or (identifier and self._id_alias(identifier)), address or None)
        else:
            self._document.error(line, "<RULEREF> needs a NAME, a REFID or a URL")
        return NULL

    def _shown(self, node: Node, attributes: Attributes, line: int) -> Node:
        """Apply DISP and PRON, which make one token of a plain phrase."""
        shown, phones = attributes.get("DISP", ""), attributes.get("PRON", "")
        if not shown and not phones:
            return node
        parts = list(walk(node))
        phrases = [part for part in parts if isinstance(part, Phrase)]
        contents = parts[1:] if isinstance(node, Series) else parts
        if len(phrases) == len(contents):
            words = [each for part in phrases for each in part.words]
            spoken = " ".join(each.spoken or each.text for each in words)
            return word(shown or " ".join(each.text for each in words), spoken, phones, line)
        if phones:
            self._document.irregular(line, "PRON is ignored on a phrase that holds more than words")
        return Display(node, shown) if shown else node


def _kind(element: Element) -> str:
    name = name_of(element).upper()
    return _SYNONYMS.get(name, name)


def _number(text: str) -> int | float | None:
    try:
        base = 16 if "x" in text.lower() else 10
        number = float(text) if re.fullmatch(r"[-+]?\d*\.\d*", text) else int(text, base)
    except ValueError:
        return None
    return number if isinstance(number, int) or isfinite(number) else None


def _why_refused(element: Element) -> str:
    kind = _kind(element)
    if kind in _ITEMS:
        return f"elements are nested more than {limits.NESTING} deep"
    if kind == "TEXTBUFFER":
        return "TEXTBUFFER is not supported; use a DYNAMIC rule and replace its list"
    return f"<{name_of(element)}> is not an element of a SAPI rule{suggestion(kind, [*_ITEMS, *_SYNONYMS])}"
