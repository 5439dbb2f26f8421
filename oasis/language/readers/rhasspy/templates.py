"""Rhasspy's template language: a part of JSGF, with substitutions, tags that name slots, converters and ranges."""

import logging
import re
from collections.abc import Callable, Sequence
from functools import partial
from math import isfinite
from typing import Any, NamedTuple

from lark import Token

from oasis.language.readers.document import Document
from oasis.language.readers.expressions import Expressions
from oasis.language.readers.ranges import Range
from oasis.language.rules import NULL, Node, Rewritten, choice, phrase

_log = logging.getLogger(__name__)

_WHOLE = r"(-?[0-9]{1,18})"
_RANGE = re.compile(rf"{_WHOLE}\.\.{_WHOLE}(?:,{_WHOLE})?")
_RANGE_SLOT = re.compile(rf"\$rhasspy/number,{_WHOLE},{_WHOLE}(?:,{_WHOLE})?")


def _finite(token: Any) -> float:
    if not isfinite(number := float(token)):
        raise ValueError(token)
    return number


_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "int": int,
    "float": _finite,
    "bool": lambda token: token != 0 and str(token).lower() not in ("false", "0"),
    "lower": lambda token: str(token).lower(),
    "upper": lambda token: str(token).upper(),
}


class Use(NamedTuple):
    """Of a rule or a slot, which may be defined later or in another file."""

    name: str
    intent: str
    document: Document
    line: int


class Templates(Expressions):
    syntax = r"""
        ?start: alternatives
        alternatives: sequence ("|" sequence)*
        sequence: item*
        ?item: WORD                     -> word
             | SLOT                     -> slot
             | RULE                     -> rule
             | ADDED                    -> added
             | "(" alternatives ")"
             | "[" alternatives "]"     -> optional
             | item (SUBSTITUTION | CONVERTER) -> rewritten
             | item TAG                 -> tagged
        _OUTPUT: /\([^()]*\)|[^\s()\[\]{}<>|!]+/
        SUBSTITUTION: /(?<=[^\s(\[|]):/ _OUTPUT?
        ADDED: /(?<![^\s(\[|]):/ _OUTPUT?
        CONVERTER: /!\w[^\s()\[\]{}<>|!]*/
        TAG: /\{[^{}]+\}/
        RULE: /<[^<>]+>/
        SLOT: /\$[^\s()\[\]{}<>|:!]+/
        WORD: /(?!\$)(?:[^\s()\[\]{}<>|:!]|!(?!\w))+/
    """
    marks = "[]()|{}<>$:!"
    opaque = r"\{[^{}]*\}|<[^<>]*>|:\([^()]*\)|[$:!][^\s()\[\]|{]+|\d\.\.-?\d"
    hints = {"{": "; a tag follows its words, as in (hall | kitchen){room}"}  # noqa: RUF012
    doubts = {  # noqa: RUF012
        r"^\d+[.)] ": "this number must be said",
        r"(?<![\w:])\d\d?:\d\d\b": "a colon substitutes, so only what stands before it is said",
        r"^\w+: [^()\[\]|]*\|": "this line is a sentence; a rule is written with =",
        r"(?<!\S)[^\W\d]+ +\{\w+\}": "a tag names the word before it; a list is written ($rooms){room}",
        r"(?<= ); \w+": "this starts no comment here, so what follows must be said",
    }

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.intent = ""
        self.uses: list[Use] = []

    def word(self, children: list[Token]) -> Node:
        if span := _RANGE.fullmatch(text := str(children[0])):
            return self._range(span)
        if re.search(r"\d\.\.+-?\d", text):
            self.document.error(self.line, f"{text[:30]!r} is no range; write whole numbers, as in 0..100 or 0..100,5")
        node = super().word(children)
        return self._rewritten(node, "!int") if re.fullmatch(_WHOLE, text) else node

    def slot(self, children: list[Token]) -> Node:
        span = _RANGE_SLOT.fullmatch(children[0])
        return self._range(span) if span else self._used(str(children[0]))

    def rule(self, children: list[Token]) -> Node:
        name = children[0][1:-1].strip()
        return self._used(name if "." in name else f"{self.intent}.{name}")

    def added(self, children: list[Token]) -> Node:
        return self._rewritten(NULL, children[0])

    def rewritten(self, children: list[Any]) -> Node:
        return self._rewritten(*children)

    def tagged(self, children: list[Any]) -> Node:
        name, *changes = re.split("(?=[:!])", children[1][1:-1], maxsplit=1)
        return self._rewritten(children[0], "".join(changes), name.strip())

    def _used(self, name: str) -> Node:
        self.uses.append(Use(name, self.intent, self.document, self.line))
        return self.document.refer(self.line, name)

    def _range(self, found: re.Match[str]) -> Node:
        low, high = sorted([int(found[1]), int(found[2])])
        span = Range(low, high, int(found[3] or 1))
        if span.step < 1:
            self.document.error(self.line, f"the step of {found[0]} must be 1 or more")
            return NULL
        node = span.as_builtin(self.document, self.line)
        node = node or span.bounded(choice([phrase(text, self.line) for text in span.listed(self.document, self.line)]))
        return self._rewritten(node, "!int")

    def _rewritten(self, item: Node, changes: str, slot: str | None = None) -> Node:
        """changes: as in :output!converter!converter, where each part may be missing."""
        output, *names = changes.split("!")
        for name in names:
            if name not in _CONVERTERS:
                known = ", ".join(_CONVERTERS)
                self.document.warn(self.line, f"the converter !{name} is not run, so the value stays; {known} are")
        tokens = output[1:].strip().removeprefix("(").removesuffix(")").split() if output else None
        converters = [name for name in names if name in _CONVERTERS]
        return Rewritten(item, partial(_output, tokens, converters, f"{self.document.source}:{self.line}"), slot)


def _output(substitute: list[str] | None, converters: Sequence[str], place: str, said: list[Any]) -> list[Any]:
    tokens = said if substitute is None else substitute
    for name in converters:
        try:
            tokens = list(map(_CONVERTERS[name], tokens))
        except (ValueError, OverflowError):
            _log.warning("%s: !%s cannot convert %r, so it stays text", place, name, " ".join(map(str, tokens)))
    return tokens
