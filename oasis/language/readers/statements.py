"""What JSGF and ABNF share. Each statement is parsed alone, so that one fault does not hide the next."""

import re
from collections.abc import Callable
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from oasis.language.readers.document import Document
from oasis.language.readers.foreign_marks import warn_of_marks
from oasis.language.rules import Node, choice, repeated, with_wildcards

# An unclosed comment, tag or quotation matches to the end of the text, so that no pattern scans the text twice.
COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)"

COMMON = r"""
    alternatives: alternative ("|" alternative)*
    optional: "[" alternatives "]"
    WEIGHT: /\/[^\/*;\n]{1,40}\//
    COMMENT.2: /\/\/[^\n]*/ | /\/\*.*?\*\//s
    %ignore COMMENT
    %ignore /\s+/
"""

_BLANK = re.compile(r"(?:\s+|//[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_FIRST_NAME = re.compile(r"\s*(?:(?:public|private)\b)?\s*[<$]?([^\s<>=]*)")
_HINTS = {
    "=": "; is a ';' missing before this rule?",
    ";": "; is a bracket left open?",
    "/": "; a comment is /* like this */ and a weight is /2.5/",
    "{": "; this tag is never closed",
    '"': "; this quotation mark is never closed",
}


class Statements(Transformer[Token, Any]):
    """A subclass has a method for each rule of its syntax, which Lark calls as soon as that rule is parsed."""

    syntax: str
    opaque: str  # matches the tokens, such as tags and quotations, inside which a semicolon ends no statement
    definition: str  # finds the name in a rule's definition
    marks: str  # that have a meaning in it
    hints: dict[str, str]

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self._lines_before = 0

    def read(self, text: str) -> None:
        self.document.spend(len(text.split()) + sum(map(text.count, "([{<;|*+")), 1)
        parse = Lark(self.syntax + COMMON, parser="lalr", transformer=self).parse
        pattern = rf"(?:{COMMENT}|{self.opaque}|[^;])*+;?"
        for found in re.finditer(pattern, text, re.DOTALL):
            if not _BLANK.fullmatch(found[0]):
                self._statement(found[0], parse)
            self._lines_before += found[0].count("\n")

    def _statement(self, text: str, parse: Callable[[str], Any]) -> None:
        try:
            parse(text)
        except UnexpectedInput as error:
            noticed = len(text) if error.pos_in_stream is None else error.pos_in_stream
            at, cause = self._left_open(text, noticed) or (noticed, self._explained(error))
            self.document.error(self._lines_before + text.count("\n", 0, at) + 1, cause)
            # References to the rules of a broken statement are not faults of their own.
            first = _FIRST_NAME.findall(re.sub(COMMENT, " ", text, flags=re.S))[0]
            self.document.broken.update([first, *re.findall(self.definition, text)])
        else:
            words = re.sub(
                f"{COMMENT}|{self.opaque}", lambda found: " " + "\n" * found[0].count("\n"), text, flags=re.S
            )
            warn_of_marks(words, self._lines_before + 1, self.document, self.marks)

    def _left_open(self, text: str, noticed: int) -> tuple[int, str] | None:
        """A parser notices a missing quotation mark, semicolon or bracket only later, often on another line."""
        brackets, end = list[int](), 0  # end: of the token before
        head = rf"(?P<head>(?:\b(?:public|private)\s*)?{self.definition})"
        for token in re.finditer(rf"(?P<comment>{COMMENT})|{head}|{self.opaque}|\w+|\S", text, re.DOTALL):
            if token.start() > noticed:
                break
            if token[0].startswith('"') and "\n" in token[0]:
                return token.start(), "this quotation mark is never closed"
            if token["head"] and "\n" in text[end : token.start()] and end:
                return end, "a ';' is missing at the end of this line"
            if token[0] in "([":
                brackets.append(token.start())
            elif token[0] in ")];" and brackets:
                if (opening := text[brackets[-1]]) + token[0] not in ("()", "[]"):
                    return brackets[-1], f"unexpected {token[0]!r}; is the bracket {opening} left open?"
                brackets.pop()
            end = end if token["comment"] else token.end()
        return None

    def _explained(self, error: UnexpectedInput) -> str:
        if isinstance(error, UnexpectedCharacters):
            found = error.char
        elif isinstance(error, UnexpectedToken) and error.token.type != "$END":
            found = str(error.token)[:30]
        else:
            return "the file ends before this statement's ';'"
        hint = (_HINTS | self.hints).get(found, "")
        return f"unexpected {found!r}{hint}"

    def line(self, token: Token) -> int:
        return self._lines_before + (token.line or 1)

    def weight(self, token: Token | None) -> float:
        return 1.0 if token is None else self.document.weight(token[1:-1], self.line(token))

    def alternatives(self, options: list[tuple[Token | None, Node]]) -> Node:
        return choice([node for _, node in options], [self.weight(weight) for weight, _ in options])

    def optional(self, children: list[Node]) -> Node:
        return repeated(children[0], 0, 1)

    def word(self, children: list[Token]) -> Node:
        return with_wildcards(children[0], self.line(children[0]))


def without_header(text: str, header: re.Match[str] | None) -> str:
    """Blank out the header, keeping the line numbers."""
    return text[: header.start()] + "\n" * header[0].count("\n") + text[header.end() :] if header else text


def find_header(text: str, pattern: str) -> re.Match[str] | None:
    """The self-identifying line, even where comments were put before it."""
    blank = _BLANK.match(text)
    return re.compile(pattern, re.IGNORECASE).match(text, blank.end() if blank else 0)
