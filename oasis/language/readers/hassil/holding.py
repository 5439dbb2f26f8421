"""Narrows a template to its sentences that hold something, such as one of the `required_keywords`."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from oasis.language.rules import VOID, Annotation, Choice, Node, Rule, Series, choice, series


def either(options: list[Node]) -> Node:
    kept = [option for option in options if option is not VOID]
    return choice(kept) if kept else VOID


class Holding:
    def __init__(
        self, is_wanted: Callable[[Node], bool], targets: Mapping[Node, Rule], refer: Callable[[Rule, Node], Node]
    ) -> None:
        """
        is_wanted: asked of each leaf. targets: the rule that each reference leads to.
        refer: makes a rule like another but with a new body, and gives a reference to it.
        """
        self._is_wanted, self._targets, self._refer = is_wanted, targets, refer
        self._rules: dict[Rule, Node | None] = {}  # None for one that stays as it is

    def __call__(self, node: Node) -> Node:
        """The node itself if all its sentences hold it, and VOID if none does."""
        if rule := self._targets.get(node):
            if rule not in self._rules:
                body = self(rule.body)
                self._rules[rule] = None if body is rule.body else VOID if body is VOID else self._refer(rule, body)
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
