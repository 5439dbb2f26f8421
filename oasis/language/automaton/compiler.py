"""Turns the outlines of rules into stacks."""

from collections.abc import Mapping, Sequence
from math import prod

from oasis.language import limits
from oasis.language.automaton.outline import Outline
from oasis.language.automaton.stacks import DONE, Call, Stack, Stacks, empty_loop
from oasis.language.automaton.transitions import Moves
from oasis.language.graph import callers_of, groups, rules_that_can
from oasis.language.rules import (
    ANYTHING,
    NULL,
    VOID,
    Choice,
    Forms,
    Node,
    Phrase,
    Reference,
    Repeat,
    Series,
    Wildcard,
    choice,
)

_MOST_ROUNDS = 10_000


def compile_rules(outlines: Mapping[str, Outline], active: Sequence[str], stacks: Stacks, source: str) -> Stack | None:
    """The stack that every sentence starts from, or None if there is no sentence. Active rules are equally likely."""
    calls = {name: outline.callees for name, outline in outlines.items()}
    bodies = {name: outline.body for name, outline in outlines.items()}
    alive = rules_that_can(bodies, calls, lambda leaf: not isinstance(leaf, Choice))
    compiler = _Compiler(stacks, alive)
    bodies = {name: compiler.pruned(body) for name, body in bodies.items() if name in alive}
    for group in groups({name: [callee for callee in calls[name] if callee in alive] for name in bodies}):
        compiler.find_empty({name: bodies[name] for name in group}, calls)
        compiler.calls.update({name: Call(name, compiler.empty[name]) for name in group})
        compiled = {compiler.calls[name]: compiler.stack(bodies[name]) for name in group}
        if len(group) > 1 or group[0] in calls[group[0]]:
            openings = Moves(stacks, source).without_left_recursion(compiled)
        else:
            openings = {call: [(1.0, body, DONE)] for call, body in compiled.items()}
        for call in compiled:
            call.openings = openings[call]
    entries = [(1.0, compiler.calls[name]) for name in active if name in alive]
    return stacks.mix(entries)[1] if entries else None


class _Compiler:
    def __init__(self, stacks: Stacks, alive: set[str]) -> None:
        self._stacks = stacks
        self._alive = alive
        self.empty: dict[str, float] = {}
        self.calls: dict[str, Call] = {}

    def pruned(self, node: Node) -> Node:
        """Without the branches that cannot be finished. The others share their probability."""
        if isinstance(node, Reference):
            return node if node.target in self._alive else VOID
        if isinstance(node, Series):
            items = tuple(map(self.pruned, node.items))
            return VOID if VOID in items else Series(items)
        if isinstance(node, Choice):
            options = list(map(self.pruned, node.options))
            weights = [0.0 if option is VOID else weight for option, weight in zip(options, node.weights, strict=True)]
            return choice(options, weights) if any(weights) else VOID
        if isinstance(node, Repeat):
            item = self.pruned(node.item)
            if item is VOID:
                return VOID if node.least else NULL
            return Repeat(item, node.least, node.most, node.probability)
        return node

    def find_empty(self, bodies: dict[str, Node], calls: Mapping[str, Sequence[str]]) -> None:
        """How likely each rule of a group is to give no word: the least fixed point, approached from zero."""
        self.empty.update(dict.fromkeys(bodies, 0.0))
        callers = callers_of({name: calls[name] for name in bodies})
        wave = list(bodies)
        steps = 0
        for _ in range(_MOST_ROUNDS):
            steps += len(wave)
            found = {name: self._empty(bodies[name]) for name in wave}
            grown = [name for name in wave if found[name] > self.empty[name] * (1 + 1e-15)]
            self.empty.update(found)
            wave = list(dict.fromkeys(caller for name in grown for caller in callers[name]))
            if not wave or steps > limits.STEPS:
                return

    def _empty(self, node: Node) -> float:
        if isinstance(node, Reference):
            return self.empty[node.target]
        if isinstance(node, Series):
            return prod(map(self._empty, node.items))
        if isinstance(node, Choice):
            shares = zip(map(self._empty, node.options), node.weights, strict=True)
            return sum(map(prod, shares)) / sum(node.weights)
        if isinstance(node, Repeat):
            return empty_loop(self._empty(node.item), node.least, node.most, node.probability, 1 - node.probability)
        return 0.0

    def stack(self, node: Node) -> Stack:
        stacks = self._stacks
        if isinstance(node, Phrase):
            return stacks.phrase(node.words)
        if isinstance(node, Reference):
            return self.calls[node.target]
        if isinstance(node, Series):
            stack = DONE
            for item in reversed(node.items):
                stack = stacks.push(self.stack(item), stack)
            return stack
        if isinstance(node, Choice):
            return stacks.mix(zip(node.weights, map(self.stack, node.options), strict=True))[1]
        if isinstance(node, Repeat):
            return stacks.loop(self.stack(node.item), node.least, node.most, node.probability, 1 - node.probability)
        if isinstance(node, Wildcard):
            return stacks.phrase((ANYTHING,))
        return stacks.terminal(node.transducer if isinstance(node, Forms) else node, "")
