"""Compiles the outlines of rules into parse stacks: drops unproductive rules and removes left recursion."""

from collections.abc import Mapping, Sequence
from math import prod

from oasis.language import limits
from oasis.language.automaton.outline import Outline
from oasis.language.automaton.stacks import EMPTY, Nonterminal, ParseStack, ParseStacks, loop_null_probability
from oasis.language.automaton.transitions import Transitions
from oasis.language.graph import callers_of, rules_deriving, strongly_connected_components
from oasis.language.rules import (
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

_MOST_ITERATIONS = 10_000


def compile_rules(
    outlines: Mapping[str, Outline], active: Sequence[str], stacks: ParseStacks, source: str
) -> ParseStack | None:
    """The stack that every sentence starts from, or None if there is no sentence. Active rules are equally likely."""
    calls = {name: outline.callees for name, outline in outlines.items()}
    bodies = {name: outline.body for name, outline in outlines.items()}
    productive = rules_deriving(bodies, calls, lambda leaf: not isinstance(leaf, Choice))
    compiler = _Compiler(stacks, productive)
    bodies = {name: compiler.pruned(body) for name, body in bodies.items() if name in productive}
    productive_calls = {name: [callee for callee in calls[name] if callee in productive] for name in bodies}
    for component in strongly_connected_components(productive_calls):
        compiler.find_null_probabilities({name: bodies[name] for name in component}, calls)
        for name in component:
            compiler.nonterminals[name] = Nonterminal(name, compiler.null_probabilities[name])
        compiled = {compiler.nonterminals[name]: compiler.stack(bodies[name]) for name in component}
        if len(component) > 1 or component[0] in calls[component[0]]:
            productions = Transitions(stacks, source).without_left_recursion(compiled)
        else:
            productions = {nonterminal: [(1.0, body, EMPTY)] for nonterminal, body in compiled.items()}
        for nonterminal in compiled:
            nonterminal.productions = productions[nonterminal]
    entries = [(1.0, compiler.nonterminals[name]) for name in active if name in productive]
    return stacks.mix(entries)[1] if entries else None


class _Compiler:
    def __init__(self, stacks: ParseStacks, productive: set[str]) -> None:
        self._stacks = stacks
        self._productive = productive
        self.null_probabilities: dict[str, float] = {}
        self.nonterminals: dict[str, Nonterminal] = {}

    def pruned(self, node: Node) -> Node:
        """The node without its unproductive branches. The other branches share their probability."""
        if isinstance(node, Reference):
            return node if node.target in self._productive else VOID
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

    def find_null_probabilities(self, bodies: dict[str, Node], calls: Mapping[str, Sequence[str]]) -> None:
        """The probability that each rule of a component derives epsilon: the least fixed point, iterated from zero."""
        self.null_probabilities.update(dict.fromkeys(bodies, 0.0))
        callers = callers_of({name: calls[name] for name in bodies})
        worklist = list(bodies)
        steps = 0
        for _ in range(_MOST_ITERATIONS):
            steps += len(worklist)
            found = {name: self._null_probability(bodies[name]) for name in worklist}
            grown = [name for name in worklist if found[name] > self.null_probabilities[name] * (1 + 1e-15)]
            self.null_probabilities.update(found)
            worklist = list(dict.fromkeys(caller for name in grown for caller in callers[name]))
            if not worklist or steps > limits.STEPS:
                return

    def _null_probability(self, node: Node) -> float:
        if isinstance(node, Reference):
            return self.null_probabilities[node.target]
        if isinstance(node, Series):
            return prod(map(self._null_probability, node.items))
        if isinstance(node, Choice):
            shares = zip(map(self._null_probability, node.options), node.weights, strict=True)
            return sum(map(prod, shares)) / sum(node.weights)
        if isinstance(node, Repeat):
            once = self._null_probability(node.item)
            return loop_null_probability(once, node.least, node.most, node.probability, 1 - node.probability)
        return 0.0

    def stack(self, node: Node) -> ParseStack:
        stacks = self._stacks
        if isinstance(node, Phrase):
            return stacks.phrase(node.words)
        if isinstance(node, Reference):
            return self.nonterminals[node.target]
        if isinstance(node, Series):
            stack = EMPTY
            for item in reversed(node.items):
                stack = stacks.push(self.stack(item), stack)
            return stack
        if isinstance(node, Choice):
            return stacks.mix(zip(node.weights, map(self.stack, node.options), strict=True))[1]
        if isinstance(node, Repeat):
            return stacks.loop(self.stack(node.item), node.least, node.most, node.probability, 1 - node.probability)
        if isinstance(node, Wildcard):
            return stacks.phrase((node.word,))
        return stacks.terminal(node.transducer if isinstance(node, Forms) else node, "")
