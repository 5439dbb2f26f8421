"""The syntax tree of rules that every format is read into. Nothing changes a tree once its grammar has loaded."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from oasis.language.tokens import trimmed

if TYPE_CHECKING:
    from oasis.language.transducer.machine import Machine


class Word(NamedTuple):
    text: str  # as it is shown
    spoken: str = ""  # what is said, where that differs
    phones: str = ""  # the author's own pronunciation


# The labels of the speech that a wildcard absorbed, and of free text. A decoder adds the words that it hears there.
ANYTHING, DICTATION = Word("..."), Word("…")
_ELLIPSIS = re.compile(r"(?<!\S)(\.{3,}|…)(?!\S)")


class Node:
    """A part of a rule. Nodes compare by identity."""

    __slots__ = ("__weakref__",)


@dataclass(eq=False, slots=True)
class Phrase(Node):
    words: tuple[Word, ...]  # one or more
    line: int = 0


@dataclass(eq=False, slots=True)
class Series(Node):
    items: tuple[Node, ...]


@dataclass(eq=False, slots=True)
class Choice(Node):
    options: tuple[Node, ...]
    weights: tuple[float, ...]  # positive, and relative to each other


@dataclass(eq=False, slots=True)
class Reference(Node):
    target: str  # a key of the grammar's rules
    line: int = 0


@dataclass(eq=False, slots=True)
class Wildcard(Node):
    """Any speech. The bounds on the number of words apply to typed text only."""

    least: int = 1
    most: int | None = None
    word: Word = ANYTHING  # with DICTATION, the result shows what was said
    handicap: float = 0.0  # as a property's, for each character of typed text


@dataclass(eq=False, slots=True)
class Forms(Node):
    """One word of a transducer."""

    transducer: Machine
    line: int = 0


@dataclass(eq=False, slots=True)
class Tag(Node):
    text: str
    line: int = 0


@dataclass(eq=False, slots=True)
class Repeat(Node):
    item: Node
    least: int
    most: int | None
    probability: float = 0.5  # of one more, once `least` is reached


@dataclass(eq=False, slots=True)
class Annotation(Node):
    """Matches what its item matches, and gives that a meaning."""

    item: Node


@dataclass(eq=False, slots=True)
class Property(Annotation):
    """A slot. Without a name it hands its value to the slot around it."""

    name: str | None
    value: Any = None
    handicap: float = 0.0  # in nats, where a sentence has several parses; the search never sees it


@dataclass(eq=False, slots=True)
class Defaults(Annotation):
    """Slots that hold unless the item fills them."""

    slots: dict[str, Any]
    handicap: float = 0.0  # as a property's


@dataclass(eq=False, slots=True)
class Display(Annotation):
    """Shows `text` in place of the words."""

    text: str


@dataclass(eq=False, slots=True)
class Computed(Annotation):
    """The value of a built-in rule, made from the words and the slots inside it. None rules the sentence out."""

    name: str
    compute: Callable[[list[str], dict[str, Any]], Any]


@dataclass(eq=False, slots=True)
class Bounded(Annotation):
    """A value within bounds. `outside` makes what lies just beyond them, which competes but never matches."""

    outside: Callable[[], Node]
    before: str = ""  # these two are written in one word with each value
    after: str = ""


@dataclass(eq=False, slots=True)
class Rewritten(Annotation):
    """Shows what `rewrite` makes of the words, or of a built-in rule's value. With a name, that also fills a slot."""

    rewrite: Callable[[list[Any]], list[Any]]
    name: str | None = None


Dialect = Literal["literals", "script", "properties", "unknown"]


class Semantics(NamedTuple):
    """How the tags of one SRGS file give values."""

    dialect: Dialect
    header: tuple[Tag, ...] = ()


class Applied(NamedTuple):
    """A matched rule reference, with the rule's value and text: what SISR calls a rule variable."""

    name: str
    value: Any
    text: str


@dataclass(eq=False)
class Rule:
    name: str
    body: Node
    source: str = "<code>"
    line: int = 0
    semantics: Semantics | None = None
    slot: str | None = None  # the name that the entries take when the rule is replaced by a list
    shared: bool = False  # other files may refer to it, or it is in another file, so it need not be used here
    is_intent: bool = False  # programs act on its name and slots, and never on its words
    names: tuple[tuple[str, ...], ...] = ()  # phrases of it that other words with the same letters may be read as
    if_not_english: str | None = None  # set where OASIS supplies English words: the remedy in another language

    def place(self, line: int = 0) -> str:
        line = line or self.line
        return f"{self.source}:{line}" if line else f"{self.source}: rule {self.name!r}"


NULL = Series(())
VOID = Choice((), ())


def phrase(text: str, line: int = 0) -> Node:
    """The words of a text. A token that is only punctuation is not one."""
    words = tuple([Word(token) for token in text.split() if token.isalnum() or trimmed(token)])
    return Phrase(words, line) if words else NULL


def with_wildcards(text: str, line: int = 0) -> Node:
    """The same, but "..." as a word of its own is any speech."""
    if "..." not in text and "…" not in text:
        return phrase(text, line)
    parts = _ELLIPSIS.split(text)
    return series(Wildcard() if at % 2 else phrase(part, line) for at, part in enumerate(parts))


def dictation(least: int = 1, most: int | None = None) -> Node:
    """Free text, for the slot around it or else for one named dictation."""
    return Computed(Wildcard(least, most, DICTATION), "dictation", _joined)


def _joined(words: list[str], slots: object) -> str:
    return " ".join(words)


def written_label(wildcard: str, words: Sequence[str]) -> str:
    return " ".join([wildcard, *words])


def written_words(label: str) -> list[str]:
    return label.split(" ")[1:]


def is_wildcard(label: str) -> bool:
    return label.partition(" ")[0] in (ANYTHING.text, DICTATION.text)


def unwritten(label: str) -> str:
    """A wildcard's label without its words, and any other as it is."""
    return label.partition(" ")[0] if is_wildcard(label) else label


def series(items: Iterable[Node]) -> Node:
    kept = tuple(item for item in items if item is not NULL)
    if not kept:
        return NULL
    return kept[0] if len(kept) == 1 else Series(kept)


def choice(options: Sequence[Node], weights: Sequence[float] | None = None) -> Node:
    """An option of weight zero can never be said."""
    if weights is None:
        weights = (1.0,) * len(options)
    else:
        options = [option for option, weight in zip(options, weights, strict=True) if weight > 0]
        largest = max(weights, default=1.0)
        weights = [max(weight / largest, 1e-30) for weight in weights if weight > 0]
    return options[0] if len(options) == 1 else Choice(tuple(options), tuple(weights))


def repeated(item: Node, least: int, most: int | None, probability: float = 0.5) -> Node:
    if most == 0 or item is NULL:
        return NULL
    if least == most == 1:
        return item
    # A probability makes a count unlikely, never impossible.
    return Repeat(item, least, most, min(max(probability, 1e-6), 1 - 1e-6))


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Series):
        return node.items
    if isinstance(node, Choice):
        return node.options
    return (node.item,) if isinstance(node, Repeat | Annotation) else ()


def walk(root: Node) -> Iterator[Node]:
    """Every node of one rule, in written order."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        if not isinstance(node, Phrase):
            pending.extend(reversed(children(node)))


def references(root: Node) -> list[Reference]:
    return [node for node in walk(root) if isinstance(node, Reference)]


def nesting(root: Node) -> int:
    depth = 0
    level = [root]
    while level := [child for node in level if not isinstance(node, Phrase) for child in children(node)]:
        depth += 1
    return depth
