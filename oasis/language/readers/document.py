"""One parsed grammar file, before its references are resolved."""

import os
from dataclasses import dataclass, field, replace
from math import isfinite
from pathlib import Path
from typing import Literal, NamedTuple

from oasis._support.text import decode
from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.faults import Faults
from oasis.language.rules import VOID, Node, Reference, Rule, nesting

Format = Literal["SAPI XML", "JSGF", "SRGS XML", "SRGS ABNF", "transducer", "list", "hassil", "Rhasspy", "Rhino"]


class Link(NamedTuple):
    """A reference whose target the linker has to fill in."""

    reference: Reference
    rule: str | None  # None means the root of the other file
    address: str | None = None  # None means this file
    media_type: str | None = None
    source: str = ""  # the file that holds it


class Import(NamedTuple):
    """A JSGF import."""

    grammar: str
    rule: str  # or *
    line: int


@dataclass
class Budget:
    """What is left of the limits that the files of one grammar share."""

    size: int = limits.BYTES
    parts: int = limits.PARTS
    files: int = limits.FILES
    folders: tuple[Path, ...] = ()  # no file outside them is read, since grammars are downloaded and shared

    def allows(self, path: Path) -> bool:
        try:
            real = Path(os.path.realpath(path))
        except ValueError:  # a null in its name
            return False
        return any(real.is_relative_to(os.path.realpath(folder)) for folder in self.folders)


@dataclass(eq=False)
class Document:
    path: Path
    faults: Faults
    budget: Budget
    format: Format | None = None  # None if the file could not be read
    rules: dict[str, Rule] = field(default_factory=dict)
    aliases: dict[str, str] = field(default_factory=dict)  # other names of rules: SAPI's ids
    caseless: dict[str, str] = field(default_factory=dict)  # rules by case-folded name, in formats that ignore case
    broken: set[str] = field(default_factory=set)  # rules whose definitions could not be parsed
    public: set[str] = field(default_factory=set)  # those that other files may refer to
    entries: dict[str, bool] = field(default_factory=dict)  # rules that may start a sentence, and whether they are on
    root: str | None = None
    links: list[Link] = field(default_factory=list)
    imports: list[Import] = field(default_factory=list)
    name: str = ""  # that a JSGF grammar gives itself
    base: str = ""  # against which relative addresses are resolved
    mode: str = "voice"
    language: str | None = None
    skip_words: tuple[str, ...] = ()  # may stand anywhere in a sentence

    def __post_init__(self) -> None:
        self.source = str(self.path)

    def error(self, line: int, cause: str) -> None:
        self.faults.error(self.source, line, cause)

    def irregular(self, line: int, cause: str) -> None:
        self.faults.irregular(self.source, line, cause)

    def warn(self, line: int, cause: str) -> None:
        self.faults.warn(self.source, line, cause)

    def contents(self, data: bytes | None = None) -> bytes:
        """The file's bytes, counted against the limit. data: stands for them."""
        if data is None:
            with self.path.open("rb") as file:
                data = file.read(self.budget.size + 1)
        self.budget.size -= len(data)
        self.budget.files -= 1
        if self.budget.files < 0:
            self.faults.fatal(self.source, 1, f"the grammar is spread over more than {limits.FILES} files")
        if self.budget.size < 0:
            self.faults.fatal(self.source, 1, f"the grammar is over the limit of {limits.BYTES // 10**6} MB")
        return data

    def may_read(self, path: Path, line: int) -> bool:
        """Every file that a grammar names passes here. A refusal is reported."""
        if not self.budget.allows(path):
            remedy = "name the folder that holds it with --allow-folder, or allow_folders in Python"
            self.error(line, f"{str(path)!r} lies outside the grammar's own folder, so it is not read; {remedy}")
        elif not os.path.isfile(path):  # noqa: PTH113  # it never raises. A device or a pipe could block for ever.
            self.error(line, f"there is no file {str(path)!r}")
        else:
            return True
        return False

    def text_of(self, path: Path, line: int) -> str:
        """Of a file that belongs to this one, such as a symbol table. Empty if it cannot be read, which is reported."""
        try:
            if self.may_read(path, line):
                return decode(replace(self, path=path).contents(), str(path), GrammarError)
        except OSError as error:
            self.error(line, f"cannot read {str(path)!r}: {error.strerror or error}")
        return ""

    def define(self, name: str, body: Node, line: int) -> Rule:
        if nesting(body) > limits.NESTING:
            self.faults.loss(self.source, line, f"rule {name!r} is nested more than {limits.NESTING} deep")
            body = VOID
        rule = Rule(name, body, self.source, line)
        if self.rules.setdefault(name, rule) is not rule:
            self.error(line, f"rule {name!r} is already defined on line {self.rules[name].line}")
        return rule

    def refer(self, line: int, rule: str | None, address: str | None = None, media_type: str | None = None) -> Node:
        self.links.append(Link(Reference("", line), rule, address, media_type, self.source))
        return self.links[-1].reference

    def spend(self, parts: int, line: int) -> None:
        self.foresee(parts, line)
        self.budget.parts -= parts

    def foresee(self, parts: int, line: int) -> None:
        """Refuses early what will be spent later."""
        if parts > self.budget.parts:
            self.faults.fatal(self.source, line, f"the grammar has over {limits.PARTS:,} words and elements")

    def count(self, text: str, line: int) -> int:
        """A number of repeats."""
        text = text.strip()
        if not (text.isascii() and text.isdigit()):
            self.error(line, f"{text!r} is not a number of repeats")
        elif len(text) > 20 or int(text) > limits.REPEATS:
            self.error(line, f"{text[:20]} repeats are over the limit of {limits.REPEATS:,}; leave the count open")
        else:
            return int(text)
        return 1

    def weight(self, text: str, line: int) -> float:
        try:
            weight = float(text)
        except ValueError:
            weight = -1.0
        if weight >= 0 and isfinite(weight):
            return weight
        self.error(line, f"the weight {text.strip()!r} is not a number of zero or more")
        return 1.0
