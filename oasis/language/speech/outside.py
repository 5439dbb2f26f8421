"""What lies just outside a rule's bounds, such as "sixty" where a number ends at twenty."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache

from oasis.language.rules import (
    Annotation,
    Bounded,
    Choice,
    Node,
    Reference,
    Repeat,
    Rule,
    Series,
    choice,
    phrase,
    series,
    walk,
)


class OutsideWord(str):
    """A label of a sentence that the grammar lacks."""

    __slots__ = ()


def with_outside(rules: Mapping[str, Rule]) -> dict[str, Rule]:
    """A rule is pronounced once, so the wider rules refer to those that exist wherever they can."""
    wider = dict(rules)

    def added(rule: Rule) -> Node:
        wider[key := f"\0{len(wider)}"] = rule
        return Reference(key)

    def widened(node: Node, rule: Rule) -> Node:
        if isinstance(node, Bounded):
            outside = series([phrase(node.before), added(_rule_of(node.outside)), phrase(node.after)])
            return choice([added(rule) if node is rule.body else node.item, outside])
        if isinstance(node, Series):
            return Series(tuple(widened(item, rule) for item in node.items))
        if isinstance(node, Choice):
            return Choice(tuple(widened(option, rule) for option in node.options), node.weights)
        return replace(node, item=widened(node.item, rule)) if isinstance(node, Repeat | Annotation) else node

    for name, rule in rules.items():
        if any(isinstance(node, Bounded) for node in walk(rule.body)):
            wider[name] = replace(rule, body=widened(rule.body, rule))
    return wider


@lru_cache(maxsize=128)
def _rule_of(outside: Callable[[], Node]) -> Rule:
    return Rule("outside", outside())
