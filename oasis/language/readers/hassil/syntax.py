"""The syntax of a template, as hassil parses it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from hassil import expression as hassil
from hassil.parse_expression import parse_sentence

from oasis.language.readers.document import Document
from oasis.language.readers.foreign_marks import warn_of_marks
from oasis.language.readers.yaml_data import fail, place_of

SYNTAX = re.compile(r"[()\[\]{}<>|;\\]")
SPACE = " "

Item = Any  # a piece of a word, a space, or one of hassil's expressions other than text and sequences


class Parsing:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._parsed: dict[str, Any] = {}

    def __call__(self, template: Any) -> Any:
        if not isinstance(template, str):
            fail(self._document, template, f"a template must be text, not {str(template)[:40]}; put it in quotes")
        if template not in self._parsed:
            self._document.spend(len(template) // 4, place_of(template, self._document)[1])
            try:
                _check_brackets(template)
                is_plain = not SYNTAX.search(template)
                self._parsed[template] = hassil.TextChunk(template) if is_plain else parse_sentence(template).expression
            except Exception as error:  # hassil raises several kinds, and asserts
                cause = f": {error}" if type(error) is ValueError else ""
                fail(self._document, template, f"the template {template[:60]!r} is broken{cause}")
            if hasattr(template, "line"):  # a user wrote it
                # Brackets may stand inside a word, braces may hold a range, and an escaped mark is meant as text.
                words = re.sub(r"\\.|\{[^{}]*\}|(?<=\w)(?=[\[(])", " ", template)
                warn_of_marks(words, *located(template, self._document), "[]()|<>")
        return self._parsed[template]


def located(near: Any, document: Document) -> tuple[int, Document]:
    """The line and the file of a text. A home's templates come from several files."""
    source, line = place_of(near, document)
    return line, document if source == document.source else replace(document, path=Path(source))


def flat(items: Sequence[Item]) -> Iterator[Item]:
    for item in items:
        if isinstance(item, str):
            yield from _pieces(item)
        elif isinstance(item, hassil.TextChunk):
            yield from _pieces(item.original_text)
        elif isinstance(item, hassil.Sequence):
            yield from flat(item.items)
        else:
            yield item


@lru_cache(maxsize=10_000)
def _pieces(text: str) -> tuple[str, ...]:
    return tuple(SPACE if piece.isspace() else piece for piece in re.findall(r"\s+|\S+", text))


def _check_brackets(template: str) -> None:
    """hassil's own errors do not say which bracket is at fault."""
    closing = []
    for character in re.sub(r"\\.", "", template):
        if character in "([{<":
            closing.append(")]}>"["([{<".index(character)])
        elif character in ")]}>" and (not closing or closing.pop() != character):
            raise ValueError(f"{character} closes nothing")
    if closing:
        raise ValueError(f"{closing[-1]} is missing")
