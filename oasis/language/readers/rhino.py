"""The contexts of Picovoice's Rhino, as its console exports them."""

from collections.abc import Callable
from functools import partial
from string import ascii_lowercase
from typing import Any

from lark import Token

from oasis.language.faults import suggestion
from oasis.language.readers.document import Document
from oasis.language.readers.expressions import Expressions
from oasis.language.readers.foreign_marks import warn_of_marks
from oasis.language.readers.yaml_data import Fields, parsed, place_of
from oasis.language.rules import NULL, Computed, Node, Phrase, Property, Word, choice, phrase, series

_KEYS = ("expressions", "slots", "macros")
_NUMBERS = {
    "pv.SingleDigitInteger": "number?min=0;max=9;decimals=0",
    "pv.TwoDigitInteger": "number?min=0;max=99;decimals=0",
    "pv.Percent": "number?min=0;max=100;decimals=0",
    "pv.SingleDigitOrdinal": "ordinal?max=9",
    "pv.TwoDigitOrdinal": "ordinal?max=99",
}
_BUILTINS = (*_NUMBERS, "pv.Alphabetic", "pv.Alphanumeric")


def read(text: str, document: Document) -> None:
    """Each intent becomes an active rule."""
    document.format = "Rhino"
    context = Fields(parsed(text, document, as_text=True), document, "the file")
    if "context" in context:
        context.expect(("context",), elsewhere=_KEYS)
        context = context.table("context")
    context.expect(_KEYS)
    intents, slots, macros = map(context.table, _KEYS)
    expressions = _Rhino(document, {*(f"${name}" for name in slots.names), *(f"@{name}" for name in macros.names)})

    def expression(text: str, line: int) -> Node:
        return expressions.parse(text, document, line)

    def value(text: str, line: int) -> Node:
        document.spend(len(text.split()), line)
        warn_of_marks(text, line, document)
        return phrase(text, line)

    _define(slots, "$", value)
    _define(macros, "@", expression)
    _define(intents, "", expression)
    document.entries = dict.fromkeys(map(str, intents.names), True)
    document.public = set(document.entries)


def _define(table: Fields, prefix: str, node_of: Callable[[str, int], Node]) -> None:
    document = table.document
    for name in table.names:
        line = place_of(name, document)[1]
        options = [node_of(text, place_of(text, document)[1]) for text in table.texts(name)]
        if NULL in options and not document.faults.failed:
            document.warn(line, f"an entry of {prefix}{name} has no words, so it is not read")
        if not (options := [option for option in options if option is not NULL]) and not document.faults.failed:
            document.warn(line, f"{prefix}{name} lists nothing, so it cannot be heard")
        document.define(f"{prefix}{name}", choice(options), line).is_intent = not prefix


class _Rhino(Expressions):
    syntax = r"""
        start: (item | ",")*            -> sequence
        alternatives: sequence ("," sequence)*
        sequence: item+
        ?item: WORD                     -> word
             | SLOT                     -> slot
             | MACRO                    -> macro
             | "[" alternatives "]"
             | "(" alternatives ")"     -> optional
        SLOT: /\$[\w.-]+(:[\w-]*)?/
        MACRO: /@[\w-]+/
        WORD: /[^\s,()\[\]$@|{}<>]+/
    """
    marks = "[](),$@"
    opaque = r"[$@][\w.:-]+"
    hints = {  # noqa: RUF012
        "|": "; Rhino writes a choice as [on, off]",
        "{": "; Rhino writes a slot as $type:name",
        "<": "; Rhino writes a macro as @name",
    }
    doubts = {  # noqa: RUF012
        r"\[[^\[\](),]*\]": "this is a choice of one, which must be said; Rhino writes what is optional in ( )",
        r"\$pv\.Percent:[\w-]+ percent": "$pv.Percent holds the word percent already",
    }

    def __init__(self, document: Document, defined: set[str]) -> None:
        super().__init__(document)
        self._defined = defined

    def macro(self, children: list[Token]) -> Node:
        return self._reference(str(children[0]))

    def slot(self, children: list[Token]) -> Node:
        kind, _, name = children[0][1:].partition(":")
        if not name:
            self.document.irregular(self.line, f"${kind} needs a name, as in ${kind}:name; it gets that of its type")
        return Property(self._builtin(kind) if kind in _BUILTINS else self._reference(f"${kind}"), name or kind)

    def _reference(self, name: str) -> Node:
        if name in self._defined:
            return self.document.refer(self.line, name)
        hint = suggestion(name, [*sorted(self._defined), *(f"${kind}" for kind in _BUILTINS)])
        self.document.error(self.line, f"there is no {'slot' if name[0] == '$' else 'macro'} {name}{hint}")
        return NULL

    def _builtin(self, kind: str) -> Node:
        if kind in _NUMBERS:
            number = self.document.refer(self.line, None, f"builtin:{_NUMBERS[kind]}")
            # Each language's lexicon has its own word for the sign.
            unit = Phrase((Word("percent", "%"),), self.line) if kind == "pv.Percent" else NULL
            said = series([number, unit])
            return Computed(said, kind, partial(_written, kind))
        if kind == "pv.Alphanumeric":
            return choice([self._builtin("pv.Alphabetic"), self._builtin("pv.SingleDigitInteger")], [26, 10])
        self.document.spend(len(ascii_lowercase), self.line)
        # With its point, "a" is the letter and not the article.
        return choice([Phrase((Word(letter, "a." * (letter == "a")),), self.line) for letter in ascii_lowercase])


def _written(kind: str, words: list[str], slots: dict[str, Any]) -> str:
    """Rhino gives every value as text: "7", "50%", "21st"."""
    (number,) = slots.values()
    if kind.endswith("Ordinal"):
        return f"{number}{'th' if 10 < number < 14 else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"
    return f"{number}%" if kind == "pv.Percent" else f"{number}"
