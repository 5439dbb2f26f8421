"""Reads the names, lines and content of parsed XML, for SAPI and SRGS alike."""

from collections.abc import Iterator
from typing import Any

Element = Any


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def line_of(element: Element) -> int:
    return element.sourceline or 1


def content(element: Element) -> Iterator[tuple[Element | str, int]]:
    """The child elements and the texts between them, each with the line where it starts."""
    if element.text and not element.text.isspace():
        yield element.text, line_of(element)
    for child in element:
        if isinstance(child.tag, str):
            yield child, line_of(child)
        if child.tail and not child.tail.isspace():
            yield child.tail, _last_line(child)


def _last_line(element: Element) -> int:
    if not isinstance(element.tag, str):
        return line_of(element)  # a comment's line is its last
    if len(element):
        return _last_line(element[-1]) + (element[-1].tail or "").count("\n")
    return line_of(element) + (element.text or "").count("\n")
