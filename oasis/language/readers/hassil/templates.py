"""Turns templates into rules. A template joins characters and a rule joins words, so `light[s]` is multiplied out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import permutations
from math import factorial
from typing import Any, NamedTuple

from hassil import expression as hassil
from hassil.util import fold_case, remove_punctuation

from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.pronunciation.number_words import primary
from oasis.language.readers.document import Document
from oasis.language.readers.hassil.definitions import Definitions, Holding, either
from oasis.language.readers.hassil.lists import Context, Lists
from oasis.language.readers.hassil.slots import Slots, Use
from oasis.language.readers.hassil.syntax import SPACE, Item, Parsing, flat, located
from oasis.language.readers.yaml_data import fail, place_of
from oasis.language.rules import NULL, VOID, Node, Phrase, Rewritten, Wildcard, choice, phrase, series, with_wildcards
from oasis.language.tokens import is_unspaced

# In these languages a whole sentence would be one word. So each piece is a word, and the text is put together again.
_UNSPACED_LANGUAGES = ("cmn", "ja", "th", "yue", "zh")


@dataclass(eq=False)
class Scope:
    rules: dict[str, Any]
    lists: Lists


class _Edges(NamedTuple):
    """Whether an item may be empty, and whether it may start and end inside a word."""

    empty: bool
    starts: bool
    ends: bool


_APART, _JOINING = _Edges(False, False, False), _Edges(False, True, True)


class _Reading(NamedTuple):
    scope: Scope
    context: Context
    template: str  # which errors point at
    within: tuple[str, ...] = ()  # the expansion rules that are open
    in_list: bool = False  # where "..." may be a part of a name


class _UnknownRule(Exception):
    """Holds the template that names it, and the cause."""


class Templates:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._is_unspaced = primary(document.language or "") in _UNSPACED_LANGUAGES
        self._parse, self._definitions = Parsing(document), Definitions(document)
        self._edges_of_rules: dict[tuple[Scope, str], _Edges] = {}
        self._with_words = Holding(lambda leaf: not isinstance(leaf, Wildcard), self._definitions)
        self.slots = Slots(document, self._definitions, self._is_unspaced)

    def sentence(self, template: str, scope: Scope, context: Context) -> Node:
        parts_left = self._document.budget.parts
        try:
            node = self._words([self._parse(template)], _Reading(scope, context, template))
        except GrammarError:
            self._document.budget.parts = parts_left  # one that is too large must leave room for the others
            raise
        except RecursionError:
            fail(self._document, template, f"the template {template[:40]!r} is nested too deep")
        except _UnknownRule as error:
            near, cause = error.args
            self._document.faults.loss(*place_of(near, self._document), cause)
            return VOID
        if "\n" in template.strip():
            cause = "these lines make one sentence; give each sentence a dash of its own"
            self._document.faults.warn(*place_of(template, self._document), cause)
        if self._document.faults.lenient:
            node = self._without_catch_all(template, node)
        if node in (NULL, VOID):
            return VOID
        return Rewritten(node, _as_written) if self._is_unspaced else node

    def with_any_of(self, keywords: Sequence[str], node: Node) -> Node:
        wanted = set(map(fold_case, keywords))

        def has_one(leaf: Node) -> bool:
            words = leaf.words if isinstance(leaf, Phrase) else ()
            return any(fold_case(remove_punctuation(word.text)) in wanted for word in words)

        return Holding(has_one, self._definitions)(node)

    def _without_catch_all(self, template: str, node: Node) -> Node:
        worded = self._with_words(node)
        if worded is node or Holding(lambda leaf: isinstance(leaf, Wildcard), self._definitions)(node) is VOID:
            return node
        cause = f"{template[:60]!r} would take any speech for its free text, so it needs a word of its own"
        self._document.faults.warn(*place_of(template, self._document), cause)
        return worded

    def _words(self, items: Sequence[Item], reading: _Reading) -> Node:
        """Of items that have a break between words on both sides."""
        nodes: list[Node] = []
        for cluster in self._clusters(list(flat(items)), reading):
            node = self._cluster(cluster, reading)
            if isinstance(node, Phrase) and nodes and isinstance(last := nodes[-1], Phrase):
                nodes[-1] = Phrase(last.words + node.words, last.line)
            else:
                nodes.append(node)
        return VOID if any(node is VOID for node in nodes) else series(nodes)

    def _clusters(self, items: list[Item], reading: _Reading) -> Iterator[list[Item]]:
        """Split wherever no word can run across."""
        self._document.spend(len(items), place_of(reading.template, self._document)[1])
        edges = [self._edges(item, reading) for item in items]
        starts = [False] * (len(items) + 1)
        for at in reversed(range(len(items))):
            starts[at] = edges[at].starts or (edges[at].empty and starts[at + 1])
        first, ends = 0, False
        for at, edge in enumerate(edges):
            ends = edge.ends or (edge.empty and ends)
            if not (ends and starts[at + 1]):
                yield items[first : at + 1]
                first = at + 1

    def _cluster(self, items: list[Item], reading: _Reading) -> Node:
        if all(isinstance(item, str) for item in items):
            if items == [SPACE] and not self._is_unspaced:
                return NULL
            text, line = "".join(items), place_of(reading.template, self._document)[1]
            node = phrase(text, line) if reading.in_list else with_wildcards(text, line)
            # Nobody says a lone "-" or "/", but hassil needs it in the text.
            is_kept = remove_punctuation(text).strip() or (self._is_unspaced and SPACE in text)
            return Rewritten(NULL, partial(_only, text)) if node is NULL and is_kept else node
        if len(items) == 1 and isinstance(item := items[0], hassil.RuleReference):
            key = ("rule", item.rule_name, reading.scope, reading.context)
            return self._definitions.shared(
                key, f"<{item.rule_name}>", lambda: self._words(*self._opened(item, reading)), reading.template
            )
        for at, item in enumerate(items):
            before, after = items[:at], items[at + 1 :]
            if isinstance(item, hassil.Alternative):
                return either([self._words([*before, option, *after], reading) for option in item.items])
            if isinstance(item, hassil.RuleReference):
                return self._words([*before, *self._opened(item, reading)[0], *after], reading)
            if isinstance(item, hassil.Permutation):
                return self._permutation(item, reading)
        return self._with_lists(items, reading)

    def _permutation(self, item: Any, reading: _Reading) -> Node:
        count, place = min(len(item.items), 12), place_of(reading.template, self._document)
        located(reading.template, self._document)[1].spend(count * factorial(count), place[1])
        parts = [self._words([part], reading) for part in item.items]
        if any(part is VOID for part in parts):
            return VOID
        names = [self._definitions.define("(;)", part, *place) for part in parts]
        return choice([series([self._definitions.refer(name) for name in order]) for order in permutations(names)])

    def _with_lists(self, items: list[Item], reading: _Reading) -> Node:
        """Text and lists in one word, as in l'{area} or {brightness}%. Two lists are heard as two words."""
        at = next(at for at, item in enumerate(items) if not isinstance(item, str))
        end = next((end for end in range(at + 1, len(items)) if not isinstance(items[end], str)), len(items))
        item, before, after = items[at], "".join(items[:at]), "".join(items[at + 1 : end])

        def expand(value: str) -> Node:
            inner = reading._replace(template=value if hasattr(value, "line") else reading.template, in_list=True)
            return self._words([before, self._parse(value), after], inner)

        node = self.slots(Use(item, before, after, reading.template, expand), reading.scope.lists, reading.context)
        rest = self._words(items[end:], reading)
        return VOID if VOID in (node, rest) else series([node, rest])

    def _opened(self, item: Any, reading: _Reading) -> tuple[list[Item], _Reading]:
        name, rules = item.rule_name, reading.scope.rules
        if name not in rules:
            is_list = name in reading.scope.lists  # Home Assistant's English once had <area> and <name>
            hint = f"; write {{{name}}} for the list" if is_list else self._document.faults.suggestion(name, rules)
            cause = f"there is no expansion rule <{name}>, so the sentences that need it cannot be heard{hint}"
            raise _UnknownRule(reading.template, cause)
        if name in reading.within or len(reading.within) > limits.NESTING:
            fail(self._document, reading.template, f"the expansion rule <{name}> contains itself")
        return [self._parse(rules[name])], reading._replace(template=rules[name], within=(*reading.within, name))

    def _edges(self, item: Item, reading: _Reading) -> _Edges:
        if isinstance(item, str):
            if item != SPACE and self._is_unspaced:
                return _Edges(False, not is_unspaced(item[0]), not is_unspaced(item[-1]))
            return _APART if item == SPACE else _JOINING
        if isinstance(item, hassil.RuleReference):
            if (key := (reading.scope, item.rule_name)) not in self._edges_of_rules:
                self._edges_of_rules[key] = self._edges_in_order(*self._opened(item, reading))
            return self._edges_of_rules[key]
        if isinstance(item, hassil.Alternative):
            each = [self._edges_in_order([option], reading) for option in item.items]
            return _Edges(*map(any, zip(*each, strict=True)))
        return _JOINING if isinstance(item, hassil.ListReference) else _APART  # a permutation stands between spaces

    def _edges_in_order(self, items: Sequence[Item], reading: _Reading) -> _Edges:
        empty, starts, ends = True, False, False
        for edge in (self._edges(item, reading) for item in flat(items)):
            starts, ends = starts or (empty and edge.starts), edge.ends or (edge.empty and ends)
            empty = empty and edge.empty
        return _Edges(empty, starts, ends)


def _only(text: str, words: list[Any]) -> list[str]:
    return [text]


def _as_written(words: list[Any]) -> list[str]:
    """Beside a script without spaces, there are only those that the template has."""
    text = ""
    for word in map(str, words):
        is_tight = not text or any(end == SPACE or is_unspaced(end) for end in text[-1] + word[:1])
        text += word if is_tight else f" {word}"
    return [" ".join(text.split())]
