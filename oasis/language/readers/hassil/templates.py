"""Turns templates into rules. A template joins characters and a rule joins words, so `light[s]` is multiplied out."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import permutations
from math import factorial
from pathlib import Path
from typing import Any, NamedTuple

from hassil import expression as hassil
from hassil.parse_expression import parse_sentence
from hassil.util import fold_case, remove_punctuation

from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.pronunciation.number_words import primary
from oasis.language.readers.document import Document
from oasis.language.readers.foreign_marks import warn_of_marks
from oasis.language.readers.hassil.holding import Holding, either
from oasis.language.readers.hassil.lists import Context, Lists, Value, range_of, scaled, speller_of
from oasis.language.readers.yaml_data import Fields, fail, place_of
from oasis.language.rules import (
    DICTATION,
    NULL,
    VOID,
    Computed,
    Display,
    Node,
    Phrase,
    Property,
    Rewritten,
    Rule,
    Wildcard,
    choice,
    phrase,
    series,
    walk,
    with_wildcards,
)
from oasis.language.tokens import is_unspaced

_SYNTAX = re.compile(r"[()\[\]{}<>|;\\]")
_SPACE = " "
# In these languages a whole sentence would be one word. So each piece is a word, and the text is put together again.
_UNSPACED_LANGUAGES = ("cmn", "ja", "th", "yue", "zh")
# For each character of a list's value. Home Assistant takes the parse with the longest name, then the fewest wildcards,
# and then the most fixed text.
_HANDICAPS = {True: -10_000.0, False: 50.0}
_HANDICAP_OF_A_WILDCARD = 4_000.0

Item = Any  # a piece of a word, a space, or one of hassil's expressions other than text and sequences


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
        self._parsed: dict[str, Any] = {}
        self._edges_of_rules: dict[tuple[Scope, str], _Edges] = {}
        self._defined: dict[tuple[Any, ...], str | None] = {}  # None for a rule that nothing can match
        self._targets: dict[Node, Rule] = {}  # of references, which are not linked yet
        self._suiting: dict[tuple[Lists, str, Context], tuple[int, ...]] = {}
        self._with_words = self._holding(lambda leaf: not isinstance(leaf, Wildcard))
        self._unheard: dict[str, tuple[str, str]] = {}  # lists, each with a template that names it, and why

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

        return self._holding(has_one)(node)

    def report(self) -> None:
        for name, (template, why) in self._unheard.items():
            cause = f"{{{name}}} {why}, so the sentences that need it are left out"
            self._document.faults.warn(*place_of(template, self._document), cause)

    def _without_catch_all(self, template: str, node: Node) -> Node:
        worded = self._with_words(node)
        if worded is node or self._holding(lambda leaf: isinstance(leaf, Wildcard))(node) is VOID:
            return node
        cause = f"{template[:60]!r} would take any speech for its free text, so it needs a word of its own"
        self._document.faults.warn(*place_of(template, self._document), cause)
        return worded

    def _holding(self, is_wanted: Callable[[Node], bool]) -> Holding:
        return Holding(is_wanted, self._targets, self._refer_to_variant)

    def _place(self, near: Any) -> tuple[int, Document]:
        """A home's templates come from several files."""
        source, line = place_of(near, self._document)
        return line, self._document if source == self._document.source else replace(self._document, path=Path(source))

    def _parse(self, template: Any) -> Any:
        if not isinstance(template, str):
            fail(self._document, template, f"a template must be text, not {str(template)[:40]}; put it in quotes")
        if template not in self._parsed:
            self._document.spend(len(template) // 4, place_of(template, self._document)[1])
            try:
                _check_brackets(template)
                is_plain = not _SYNTAX.search(template)
                self._parsed[template] = hassil.TextChunk(template) if is_plain else parse_sentence(template).expression
            except Exception as error:  # hassil raises several kinds, and asserts
                cause = f": {error}" if type(error) is ValueError else ""
                fail(self._document, template, f"the template {template[:60]!r} is broken{cause}")
            if hasattr(template, "line"):  # a user wrote it
                # Brackets may stand inside a word, braces may hold a range, and an escaped mark is meant as text.
                words = re.sub(r"\\.|\{[^{}]*\}|(?<=\w)(?=[\[(])", " ", template)
                warn_of_marks(words, *self._place(template), "[]()|<>")
        return self._parsed[template]

    def _words(self, items: Sequence[Item], reading: _Reading) -> Node:
        """Of items that have a break between words on both sides."""
        nodes: list[Node] = []
        for cluster in self._clusters(list(_flat(items)), reading):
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
            if items == [_SPACE] and not self._is_unspaced:
                return NULL
            text, line = "".join(items), place_of(reading.template, self._document)[1]
            node = phrase(text, line) if reading.in_list else with_wildcards(text, line)
            # Nobody says a lone "-" or "/", but hassil needs it in the text.
            is_kept = remove_punctuation(text).strip() or (self._is_unspaced and _SPACE in text)
            return Rewritten(NULL, partial(_only, text)) if node is NULL and is_kept else node
        if len(items) == 1 and isinstance(item := items[0], hassil.RuleReference):
            key = ("rule", item.rule_name, reading.scope, reading.context)
            return self._shared(key, f"<{item.rule_name}>", lambda: self._words(*self._opened(item, reading)), reading)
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
        self._place(reading.template)[1].spend(count * factorial(count), place[1])
        parts = [self._words([part], reading) for part in item.items]
        if any(part is VOID for part in parts):
            return VOID
        names = [self._define("(;)", part, *place) for part in parts]
        return choice([series([self._refer(name) for name in order]) for order in permutations(names)])

    def _with_lists(self, items: list[Item], reading: _Reading) -> Node:
        """Text and lists in one word, as in l'{area} or {brightness}%. Two lists are heard as two words."""
        at = next(at for at, item in enumerate(items) if not isinstance(item, str))
        end = next((end for end in range(at + 1, len(items)) if not isinstance(items[end], str)), len(items))
        item, before, after = items[at], "".join(items[:at]), "".join(items[at + 1 : end])
        key = ("list", item.list_name, item.slot_name, item.is_capture, before, after, reading.scope)
        key += (self._values_for(item.list_name, reading),)  # type: ignore[assignment]
        node = self._shared(key, f"{{{item.list_name}}}", lambda: self._list(item, before, after, reading), reading)
        if item.slot_name == "name" and (rule := self._targets.get(node)) and not rule.names:
            rule.names = _plain_values(rule.body)
        rest = self._words(items[end:], reading)
        return VOID if VOID in (node, rest) else series([node, rest])

    def _values_for(self, name: str, reading: _Reading) -> tuple[int, ...]:
        """Contexts that choose the same values of a list share one rule."""
        lists = reading.scope.lists
        if (key := (lists, name, reading.context)) not in self._suiting:
            self._suiting[key] = reading.context.among(lists.values(name)) if lists.has_values(name) else ()
        return self._suiting[key]

    def _list(self, item: Any, before: str, after: str, reading: _Reading) -> Node:
        lists, name = reading.scope.lists, item.list_name
        if item.is_inline_range:
            bounds = dict(zip(("from", "to", "step"), item.get_inline_range(), strict=True))
            return self._range(Fields(bounds, self._document, reading.template), item, before, after, reading)
        if name not in lists:
            self._unheard.setdefault(name, (reading.template, "is not among the lists"))
            return VOID
        if lists.is_wildcard(name):
            line = place_of(reading.template, self._document)[1]
            text: Node = Wildcard(word=DICTATION, handicap=_HANDICAPS[False])
            text = text if item.is_capture else Property(text, item.slot_name, None, _HANDICAP_OF_A_WILDCARD)
            return series([phrase(before, line), text, phrase(after, line)])
        if span := lists.range(name):
            return self._range(span, item, before, after, reading)
        listed = lists.values(name)
        values = [listed[at] for at in self._values_for(name, reading)]
        if not values and not self._document.faults.lenient:  # no home has a device of every kind
            self._unheard.setdefault(name, (reading.template, "has no value, or none for this context"))
        return self._values(values, item, before, after, reading)

    def _range(self, fields: Fields, item: Any, before: str, after: str, reading: _Reading) -> Node:
        span, value_of = range_of(fields), partial(scaled, fields.number("multiplier", 1))
        (line, document), speller = self._place(fields.name), speller_of(fields)
        if number := span.as_builtin(document, line):
            if not item.is_capture:
                handicap = len(str(span.high)) * _HANDICAPS[False]
                number = Property(Computed(number, "number", value_of), item.slot_name, None, handicap)
            number = Rewritten(number, speller) if speller else number
            return series([phrase(before, line), number, phrase(after, line)])
        texts = span.listed(document, line)
        values = [Value(text, value_of([text]), {}, speller([text])[0] if speller else None) for text in texts]
        return span.bounded(self._values(values, item, before, after, reading), before, after)

    def _values(self, values: list[Value], item: Any, before: str, after: str, reading: _Reading) -> Node:
        line, options = place_of(reading.template, self._document)[1], []
        self._document.spend(sum(len(value.template.split()) for value in values), line)
        for text, out, _, shown in values:
            node: Node = VOID
            if _SYNTAX.search(text):
                inner = reading._replace(template=text if hasattr(text, "line") else reading.template, in_list=True)
                with self._document.faults.costing("that value"):
                    node = self._words([before, self._parse(text), after], inner)
            else:
                node, out = (
                    phrase(before + text + after, getattr(text, "line", line)),
                    str(text) if out is None else out,
                )
                written = (before + (shown or text) + after).split()
                keeps_spaces = self._is_unspaced and len(written) > 1
                if isinstance(node, Phrase) and (
                    shown or keeps_spaces or len(written) > len(node.words)
                ):  # a lone mark
                    node = Display(node, " ".join(written))
            if node not in (VOID, NULL):
                handicap = len(text) * _HANDICAPS[item.slot_name == "name"]
                options.append(node if item.is_capture else Property(node, item.slot_name, out, handicap))
        return either(options)

    def _shared(self, key: tuple[Any, ...], label: str, make: Any, reading: _Reading) -> Node:
        if key not in self._defined:
            body, place = make(), place_of(reading.template, self._document)
            self._defined[key] = None if body is VOID else self._define(label, body, *place)
        return VOID if (name := self._defined[key]) is None else self._refer(name)

    def _refer(self, name: str) -> Node:
        self._targets[reference := self._document.refer(0, name)] = self._document.rules[name]
        return reference

    def _refer_to_variant(self, rule: Rule, body: Node) -> Node:
        return self._refer(self._define(rule.name, body, rule.source, rule.line))

    def _define(self, label: str, body: Node, source: str, line: int) -> str:
        name = label if label not in self._document.rules else f"{label} {len(self._document.rules)}"
        self._document.define(name, body, line).source = source
        self._document.public.add(name)  # it may belong to a sentence that was left out, which is no fault
        return name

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
            if item != _SPACE and self._is_unspaced:
                return _Edges(False, not is_unspaced(item[0]), not is_unspaced(item[-1]))
            return _APART if item == _SPACE else _JOINING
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
        for edge in (self._edges(item, reading) for item in _flat(items)):
            starts, ends = starts or (empty and edge.starts), edge.ends or (edge.empty and ends)
            empty = empty and edge.empty
        return _Edges(empty, starts, ends)


def _flat(items: Sequence[Item]) -> Iterator[Item]:
    for item in items:
        if isinstance(item, str):
            yield from _pieces(item)
        elif isinstance(item, hassil.TextChunk):
            yield from _pieces(item.original_text)
        elif isinstance(item, hassil.Sequence):
            yield from _flat(item.items)
        else:
            yield item


def _plain_values(body: Node) -> tuple[tuple[str, ...], ...]:
    values = [node.item for node in walk(body) if isinstance(node, Property | Display)]
    return tuple(tuple(word.text for word in value.words) for value in values if isinstance(value, Phrase))


@lru_cache(maxsize=10_000)
def _pieces(text: str) -> tuple[str, ...]:
    return tuple(_SPACE if piece.isspace() else piece for piece in re.findall(r"\s+|\S+", text))


def _only(text: str, words: list[Any]) -> list[str]:
    return [text]


def _as_written(words: list[Any]) -> list[str]:
    """Beside a script without spaces, there are only those that the template has."""
    text = ""
    for word in map(str, words):
        is_tight = not text or any(end == _SPACE or is_unspaced(end) for end in text[-1] + word[:1])
        text += word if is_tight else f" {word}"
    return [" ".join(text.split())]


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
