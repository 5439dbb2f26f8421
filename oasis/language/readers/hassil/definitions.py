"""The rules that templates share, which are followed before they are linked."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from oasis.language.readers.document import Document
from oasis.language.readers.yaml_data import place_of
from oasis.language.rules import VOID, Annotation, Choice, Node, Rule, Series, choice, series


def either(options: list[Node]) -> Node:
    kept = [option for option in options if option is not VOID]
    return choice(kept) if kept else VOID


class Definitions:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._shared: dict[Hashable, str | None] = {}  # None for a rule that nothing can match
        self.targets: dict[Node, Rule] = {}  # of each reference

    def shared(self, key: Hashable, label: str, make: Callable[[], Node], template: str) -> Node:
        """A reference to the rule for that key, which is made on first use."""
        if key not in self._shared:
            body, place = make(), place_of(template, self._document)
            self._shared[key] = None if body is VOID else self.define(label, body, *place)
        return VOID if (name := self._shared[key]) is None else self.refer(name)

    def define(self, label: str, body: Node, source: str, line: int) -> str:
        name = label if label not in self._document.rules else f"{label} {len(self._document.rules)}"
        self._document.define(name, body, line).source = source
        self._document.public.add(name)  # it may belong to a sentence that was left out, which is no fault
        return name

    def refer(self, name: str) -> Node:
        self.targets[reference := self._document.refer(0, name)] = self._document.rules[name]
        return reference


class Holding:
    """Narrows a node to its sentences that hold something, such as one of the `required_keywords`."""

    def __init__(self, is_wanted: Callable[[Node], bool], definitions: Definitions) -> None:
        """is_wanted: asked of each leaf."""
        self._is_wanted, self._definitions = is_wanted, definitions
        self._rules: dict[Rule, Node | None] = {}  # None for one that stays as it is

    def __call__(self, node: Node) -> Node:
        """The node itself if all its sentences hold it, and VOID if none does."""
        if rule := self._definitions.targets.get(node):
            if rule not in self._rules:
                body = self(rule.body)
                if body is rule.body:
                    self._rules[rule] = None
                elif body is VOID:
                    self._rules[rule] = VOID
                else:
                    narrower = self._definitions.define(rule.name, body, rule.source, rule.line)
                    self._rules[rule] = self._definitions.refer(narrower)
            return self._rules[rule] or node
        if isinstance(node, Annotation):
            item = self(node.item)
            return node if item is node.item else VOID if item is VOID else replace(node, item=item)
        if isinstance(node, Choice):
            options = list(map(self, node.options))
            return node if tuple(options) == node.options else either(options)
        if isinstance(node, Series):
            ways = []
            for at, item in enumerate(node.items):
                if (narrowed := self(item)) is item:
                    return node
                if narrowed is not VOID:
                    ways.append(series([*node.items[:at], narrowed, *node.items[at + 1 :]]))
            return either(ways)
        return node if self._is_wanted(node) else VOID
