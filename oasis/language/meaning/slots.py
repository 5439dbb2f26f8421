"""Reads the words, slots and tags off a parse."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.meaning.parser import Parse
from oasis.language.meaning.sisr import Interpreter
from oasis.language.rules import (
    Annotation,
    Applied,
    Bounded,
    Computed,
    Defaults,
    Display,
    Node,
    Property,
    Reference,
    Rewritten,
    Rule,
    Tag,
)

_OWN_VALUE = "_value"  # where a slot has both a value and slots inside it


class _Slot(NamedTuple):
    name: str
    value: Any
    loose: bool = False  # the slot around it may take the value; `name` serves where none does


@dataclass
class _Scope:
    """What has been gathered inside one rule or annotation."""

    node: Node | None
    rule: Rule | None
    first_word: int
    slots: list[_Slot] = field(default_factory=list)
    steps: list[Tag | Applied] = field(default_factory=list)  # in order, for an SRGS rule


class Interpretation:
    def __init__(self, rules: Mapping[str, Rule], parse: Parse, source: str) -> None:
        self.words: list[Any] = []  # text, or the numbers that stand in its place
        self.tags: list[str] = []
        self.is_possible = True  # unless a built-in rule finds that its words have no value
        self._rules = rules
        self._source = source
        self._interpreter = Interpreter()
        self._scopes = [_Scope(None, None, 0)]
        self._walk(parse)
        self.slots = {} if self._interpreter.failed else _named(self._scopes[0].slots)

    def _walk(self, root: Parse) -> None:
        """Depth first, without recursion: a recursive rule nests as deep as the sentence is long."""
        pending: list[Parse | None] = [root]  # None closes a scope
        for _ in range(limits.STEPS):
            if not pending:
                return
            parse = pending.pop()
            if parse is None:
                self._close(self._scopes.pop(), self._scopes[-1])
                continue
            node, backpointers = parse.node, parse.backpointers
            self.words += parse.words
            if isinstance(node, Tag):
                self.tags.append(node.text.strip())
                self._scopes[-1].steps.append(node)
            elif isinstance(node, Reference | Annotation):
                rule = self._rules[node.target] if isinstance(node, Reference) else self._scopes[-1].rule
                self._scopes.append(_Scope(node, rule, len(self.words)))
                pending.append(None)
            while backpointers:
                child, backpointers = backpointers
                pending.append(child)
        raise GrammarError(f"{self._source}:1: the meaning of this sentence has over {limits.STEPS:,} parts")

    def _close(self, scope: _Scope, outer: _Scope) -> None:
        node = scope.node
        words = self.words[scope.first_word :]
        assert scope.rule is not None
        text = " ".join(map(str, words))
        if isinstance(node, Reference):
            self._close_rule(scope.rule, scope, outer, text)
        elif isinstance(node, Computed):
            outer.slots.append(_Slot(node.name, node.compute(words, _named(scope.slots)), loose=True))
            self.is_possible &= outer.slots[-1].value is not None
        elif isinstance(node, Bounded):
            outer.slots += scope.slots
        elif isinstance(node, Defaults):
            unfilled = [name for name in node.slots if all(slot.name != name for slot in scope.slots)]
            outer.slots += [*scope.slots, *(_Slot(name, deepcopy(node.slots[name])) for name in unfilled)]
        elif isinstance(node, Display):
            self.words[scope.first_word :] = [node.text] if words else []
            outer.slots += scope.slots
        elif isinstance(node, Rewritten):
            shown = node.rewrite([slot.value for slot in scope.slots if slot.loose] or words)
            self.words[scope.first_word :] = shown
            outer.slots += [slot for slot in scope.slots if not slot.loose]
            if node.name and shown:
                outer.slots.append(_Slot(node.name, shown[0] if len(shown) == 1 else " ".join(map(str, shown))))
        elif isinstance(node, Property):
            if node.name is None:
                outer.slots += [_Slot(scope.rule.name, deepcopy(node.value), loose=True), *scope.slots]
            elif words or scope.slots or node.value is not None:
                outer.slots.append(_Slot(node.name, _value(deepcopy(node.value), scope.slots, text)))

    def _close_rule(self, rule: Rule, scope: _Scope, outer: _Scope, text: str) -> None:
        if rule.semantics is None:
            outer.slots += scope.slots
            if outer.rule is not None and outer.rule.semantics is not None:
                outer.steps.append(Applied(rule.name, _value(None, scope.slots, text), text))
            return
        value = self._interpreter.value(rule, scope.steps, text)
        outer.steps.append(Applied(rule.name, value, text))
        if isinstance(value, dict):
            outer.slots += [_Slot(*pair) for pair in value.items()]
        else:
            outer.slots.append(_Slot(rule.name, value, loose=True))


def _value(own: Any, inner: list[_Slot], text: str) -> Any:
    if own is not None:
        nested = [slot for slot in inner if not slot.loose]
        return {_OWN_VALUE: own, **_named(nested)} if nested else own
    if inner and all(slot.loose for slot in inner):
        return inner[0].value if len(inner) == 1 else [slot.value for slot in inner]
    return _named(inner) if inner else text


def _named(slots: list[_Slot]) -> dict[str, Any]:
    """A name that comes more than once gives a list."""
    values: dict[str, list[Any]] = {}
    for slot in slots:
        values.setdefault(slot.name, []).append(slot.value)
    return {name: same[0] if len(same) == 1 else same for name, same in values.items()}
