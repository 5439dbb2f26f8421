"""Parses YAML or JSON into plain data whose strings know their place, and checks its shape.

It reads PyYAML's events: `compose` would take 57 MB for each 200,000 values before any could be counted.
"""

import json
import re
from collections.abc import Collection, ItemsView
from contextlib import suppress
from itertools import islice
from math import isfinite
from typing import Any, NoReturn

import yaml

from oasis.language import limits
from oasis.language.faults import suggestion
from oasis.language.readers.document import Document

_TAG = "tag:yaml.org,2002:"
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_SURROGATES = re.compile(r"\\\\|\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}")
_SURPRISING = re.compile(r"(?i)on|off|yes|no|[-+]?0\d+|.*:.*")  # YAML 1.1 reads these as truths and numbers
_NUMBER_SIGN = re.compile(r"""^[^"'#\n]*\w (#\d+)""", re.MULTILINE)
_SHORT_LINE = 60  # no program folds a text that is shorter


class Placed(str):
    __slots__ = ("line", "source")
    source: str
    line: int


def fail(document: Document, near: Any, cause: str) -> NoReturn:
    document.faults.fatal(*place_of(near, document), cause)


def place_of(near: Any, document: Document) -> tuple[str, int]:
    """A list or a mapping is where its first entry is."""
    while isinstance(near, list | dict) and near:
        near = next(iter(near))
    return getattr(near, "source", document.source), getattr(near, "line", 1)


def parsed(text: str, document: Document, as_text: bool = False) -> Any:
    """No tag builds an object, and an alias counts against the limits at each use. as_text: "on" and "1" stay text."""
    kind, hint = "YAML", "check the indentation and the brackets, and put a template in quotes"
    if re.match(r"(?:\s+|//.*)*+[{\[]", text):  # YAML lacks JSON's tabs, surrogate pairs and informal comments
        kind, hint = "JSON", "check the commas, the brackets and the quotes"
        text = re.sub(r"(?m)^[ \t]*//.*", "", text)
        text = _SURROGATES.sub(lambda found: json.loads(f'"{found[0]}"').replace("\\", found[0]), text)
        text = text.replace("\t", " ")
    for found in islice(_NUMBER_SIGN.finditer(text), limits.FAULTS) if " #" in text else ():
        cause = f"YAML takes {found[1]} for the start of a comment; put the text in quotes"
        document.warn(text.count("\n", 0, found.start()) + 1, cause)
    builder = None
    try:
        return (builder := _Builder(text, document, as_text)).whole()
    except yaml.MarkedYAMLError as error:
        line, opened = _line_at_fault(error, builder and builder.latest), _line_of(error.context_mark)
        line = min(line, text.rstrip().count("\n") + 1)  # the end of the text is marked past its last line
        where = f" ({error.context} from line {opened})" if 0 < opened < line else ""
        hint += "; a no-break space does not count as a space" * ("\xa0" in text)
        document.faults.fatal(document.source, line or 1, f"not {kind}: {error.problem}{where}; {hint}")
    except (yaml.YAMLError, ValueError) as error:
        line = text.encode().count(b"\n", 0, getattr(error, "position", 0)) + 1
        document.faults.fatal(document.source, line, f"not {kind}: {str(error).partition(chr(10))[0]}")


def _line_at_fault(error: yaml.MarkedYAMLError, latest: Any) -> int:
    """The parser notices a missing quotation mark, colon, comma or bracket only later. latest: its last event."""
    noticed, context = _line_of(error.problem_mark), error.context or ""
    if isinstance(latest, yaml.ScalarEvent) and _line_of(latest.end_mark) == noticed and latest.style not in ("|", ">"):
        return _line_of(latest.start_mark)
    if context.endswith(("simple key", "quoted scalar")) and "escape" not in (error.problem or ""):
        return _line_of(error.context_mark)
    return _line_of(latest.end_mark) if latest and "flow" in context else noticed


def _line_of(mark: Any) -> int:
    return int(mark.line) + 1 if mark else 0


class _Builder:
    """Works from the parser's events, so that a file past the limit is refused before it fills the memory."""

    def __init__(self, text: str, document: Document, as_text: bool) -> None:
        self._loader, self._document, self._as_text = _LOADER(text), document, as_text
        self._anchors: dict[str, Any] = {}
        self._items = 0
        self.latest: Any = None

    def whole(self) -> Any:
        found: list[Any] = []
        while event := self._next():
            if isinstance(event, yaml.DocumentStartEvent) and (data := self._value(0)) is not None:
                if found:
                    self._fail(event.start_mark.line + 1, "--- starts a second document; join the two")
                found.append(data)
        return found[0] if found else {}

    def _next(self) -> Any:
        self.latest = self._loader.get_event()
        return self.latest

    def _fail(self, line: int, cause: str) -> NoReturn:
        self._document.faults.fatal(self._document.source, line, cause)

    def _value(self, depth: int, is_key: bool = False) -> Any:
        event = self._next()
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                self._fail(line, f"no anchor &{event.anchor} ends before this line; put a template in quotes")
            self._count(value := self._anchors[event.anchor], depth, line)
            return value
        self._count(None, depth, line)
        if event.tag and event.tag.removeprefix(_TAG) not in ("!", "str", "int", "float", "bool", "null", "seq", "map"):
            self._fail(line, f"the tag {event.tag} is not supported")
        if isinstance(event, yaml.ScalarEvent):
            value = self._scalar(event, line, is_key)
        else:
            value = [] if isinstance(event, yaml.SequenceStartEvent) else {}
        if isinstance(value, list):
            while not self._loader.check_event(yaml.SequenceEndEvent):
                value.append(self._value(depth + 1))
            self._next()
        elif isinstance(value, dict):
            self._fill(value, depth)
        if event.anchor:  # only now, so that nothing can contain itself
            self._anchors[event.anchor] = value
        return value

    def _count(self, value: Any, depth: int, line: int) -> None:
        self._items += 1
        self._document.foresee(self._items, line)
        if depth > limits.NESTING:
            self._fail(line, f"the data is nested more than {limits.NESTING} deep")
        if isinstance(value, list | dict):
            for item in value.values() if isinstance(value, dict) else value:
                self._count(item, depth + 1, line)

    def _fill(self, mapping: dict[str, Any], depth: int) -> None:
        lines: dict[str, int] = {}
        while not self._loader.check_event(yaml.MappingEndEvent):
            line = self._loader.peek_event().start_mark.line + 1
            key, value = self._value(depth + 1, is_key=True), self._value(depth + 1)
            if not isinstance(key, str):
                self._fail(line, "expected text; put a template in quotes")
            if key == "<<":
                for other in value if isinstance(value, list) else [value]:
                    mapping |= (other if isinstance(other, dict) else {}) | mapping
                continue
            if key in lines:
                cause = f"the key {key!r} is given twice, so what it holds on line {lines[key]} is not read"
                self._document.faults.loss(self._document.source, line, cause)
            mapping[key], lines[key] = value, line
        self._next()

    def _scalar(self, event: Any, line: int, is_key: bool) -> Any:
        text = Placed(event.value)
        text.source, text.line = self._document.source, line
        if not event.style and event.end_mark.line >= line and len(text) < _SHORT_LINE:
            self._document.warn(line, f"two lines make the one text {text!r}; is a dash missing, or indented too far?")
        tag = event.tag or self._loader.resolve(yaml.ScalarNode, event.value, event.implicit)
        if is_key or tag.removeprefix(_TAG) not in ("int", "float", "bool", "null") or (self._as_text and text):
            return text
        with suppress(KeyError, ValueError, IndexError):
            value = self._loader.construct_document(yaml.ScalarNode(tag, event.value))
            if not isinstance(value, float) or isfinite(value):
                if _SURPRISING.fullmatch(text):
                    self._document.warn(
                        line, f"YAML reads {text} as {json.dumps(value)}; put it in quotes if it is text"
                    )
                return value
        return text


class Fields:
    """A mapping whose fields are checked as they are read. One that is missing or null is empty."""

    def __init__(self, data: Any, document: Document, name: str) -> None:
        self.document, self.name, self._data = document, name, {} if data is None else data
        if not isinstance(self._data, dict):
            fail(document, data if isinstance(data, Placed) else name, f"{name} must hold keys with values")
        self._keys = {key: key for key in self._data}

    def __contains__(self, key: str) -> bool:
        return key in self._data

    @property
    def names(self) -> list[str]:
        return list(self._data)

    def expect(self, keys: Collection[str], elsewhere: Collection[str] = ()) -> None:
        """Reports every other key. elsewhere: the format's keys at other levels."""
        for key, value in self._data.items():
            if key not in keys:
                faults, inner = self.document.faults, value if isinstance(value, dict) else {}
                hint = "; is it indented wrongly?" if key in elsewhere else suggestion(key, keys)
                is_meant = hint or any(each in inner for each in elsewhere)  # else it may be a note, or hold an anchor
                cause = f"the key {key!r} is not known in {self.name}, so it is not read{hint}"
                (faults.loss if is_meant else faults.irregular)(*place_of(key, self.document), cause)

    def items(self) -> ItemsView[str, Any]:
        return self._data.items()

    def get(self, key: str) -> Any:
        return self._data.get(key)

    def key(self, key: str) -> str:
        """As the file has it, with its place."""
        return self._keys.get(key, key)

    def plain(self) -> dict[str, Any]:
        return json.loads(json.dumps(self._data))

    def fail(self, key: str, cause: str) -> NoReturn:
        fail(self.document, self._keys.get(key, self.name), f"{key} {cause}")

    def table(self, key: str) -> "Fields":
        return Fields(self.get(key), self.document, self.key(key))

    def listed(self, key: str) -> list[Any]:
        if not isinstance(found := self.get(key), list | None):
            self.fail(key, "must be a list; give each entry a line that starts with a dash")
        return found or []

    def tables(self, key: str) -> list["Fields"]:
        return [Fields(item, self.document, self._keys[key]) for item in self.listed(key)]

    def texts(self, key: str) -> list[str]:
        return [self.as_text(key, item) for item in self.listed(key)]

    def as_text(self, key: str, item: Any) -> str:
        """item: of the list under that key."""
        if not isinstance(item, str):
            cause = f"{key} must hold text, not {json.dumps(item)[:40]}; put it in quotes"
            fail(self.document, item if isinstance(item, dict | list) and item else self._keys[key], cause)
        return item

    def text(self, key: str) -> str | None:
        if not isinstance(found := self.get(key), str | None):
            self.fail(key, f"must be text, not {json.dumps(found)[:40]}; put it in quotes")
        return found and str(found)

    def number(self, key: str, default: float | None = None) -> float:
        with suppress(TypeError, ValueError, OverflowError):
            if isfinite(found := float(default if self.get(key) is None else self.get(key))):  # type: ignore[arg-type]
                return found
        self.fail(key, "must be a number")
