"""The transitions of the pushdown automaton: weighted FIRST sets, computed on demand and cached."""

from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.automaton.stacks import (
    EMPTY,
    Loop,
    Mixture,
    Nonterminal,
    ParseStack,
    ParseStacks,
    Production,
    Pushed,
    Weighted,
)

# For each terminal that may come first: its probability, summed over all derivations, and the stack that is left.
FirstSet = dict[ParseStack, Weighted]

# Epsilon rounds of a counted loop are followed until they are this unlikely. Further ones allow no new sentence.
_NEGLIGIBLE = 1e-18


class Transitions:
    def __init__(self, stacks: ParseStacks, source: str) -> None:
        self._stacks = stacks
        self._source = source
        self._first_sets: dict[ParseStack, FirstSet] = {EMPTY: {}}

    def first_set(self, root: ParseStack) -> FirstSet:
        """The FIRST set of a stack. A nonterminal whose productions are not yet filled in counts as a terminal."""
        first_sets = self._first_sets
        started = self._stacks.steps
        pending = [root]
        while pending:
            stack = pending.pop()
            if stack in first_sets:
                continue
            productions = self._productions(stack)
            if productions is None:
                first_sets[stack] = {stack: (1.0, EMPTY)}
            elif missing := [first for _, first, _ in productions if first not in first_sets]:
                pending += [stack, *missing]
            else:
                self._check_work(started)
                terms = [(weight, first_sets[first], rest) for weight, first, rest in productions]
                first_sets[stack] = self._union(terms)
        return first_sets[root]

    def without_left_recursion(self, bodies: dict[Nonterminal, ParseStack]) -> dict[Nonterminal, list[Production]]:
        """Productions for mutually recursive rules, with left recursion eliminated.

        The rules are linear equations in their left corners. Gaussian elimination solves them, with Arden's rule
        for division: A = A m + b gives A = b m*. Every sentence keeps its probability.
        """
        order = {nonterminal: index for index, nonterminal in enumerate[ParseStack](bodies)}
        solved: dict[ParseStack, FirstSet] = {}
        started = self._stacks.steps
        for nonterminal, body in bodies.items():
            row = dict(self.first_set(body))
            while earlier := [first for first in row if first in solved]:
                first = min(earlier, key=order.__getitem__)
                weight, rest = row.pop(first)
                row = self._union([(1.0, row, EMPTY), (weight, solved[first], rest)])
                self._check_work(started)
            if nonterminal in row:
                again, item = row.pop(nonterminal)
                stop = 1 - again if again < 1 - 1e-9 else 1.0
                row = self._union([(1 / stop, row, self._stacks.loop(item, 0, None, again, stop))])
            solved[nonterminal] = row
        return {
            nonterminal: [(weight, first, rest) for first, (weight, rest) in solved[nonterminal].items()]
            for nonterminal in bodies
        }

    def _productions(self, stack: ParseStack) -> list[Production] | None:
        if isinstance(stack, Pushed):
            productions = [(1.0, stack.top, stack.below)]
            if stack.top.null_probability:
                productions.append((stack.top.null_probability, stack.below, EMPTY))
            return productions
        if isinstance(stack, Mixture):
            return [(weight, part, EMPTY) for weight, part in stack.parts]
        if isinstance(stack, Loop):
            weight, rest = self._after_one_round(stack)
            return [(weight, stack.item, rest)]
        return stack.productions if isinstance(stack, Nonterminal) else None

    def _after_one_round(self, loop: Loop) -> Weighted:
        """The stack that is left after the first round that derives a word. Epsilon rounds may come before it."""
        least, most = loop.least, loop.most
        reached = 1.0
        rests: list[Weighted] = []
        while most != 0 and reached > _NEGLIGIBLE:
            reached *= 1.0 if least else loop.again
            endless = most is None and not least
            least = max(least - 1, 0)
            most = None if most is None else most - 1
            rest = self._stacks.loop(loop.item, least, most, loop.again, loop.stop)
            if endless:
                rests.append((reached / max(1 - loop.again * loop.item.null_probability, 1e-12), rest))
                break
            rests.append((reached, rest))
            reached *= loop.item.null_probability
        return self._stacks.mix(rests)

    def _union(self, terms: list[tuple[float, FirstSet, ParseStack]]) -> FirstSet:
        """The weighted union of FIRST sets. Each term is a scale, a set, and the stack that goes below its rests."""
        if len(terms) == 1:
            scale, first_set, below = terms[0]
            if scale == 1 and below is EMPTY:
                return first_set
        push = self._stacks.push
        gathered: dict[ParseStack, list[Weighted]] = {}
        for scale, first_set, below in terms:
            self._stacks.steps += len(first_set)
            for terminal, (weight, rest) in first_set.items():
                gathered.setdefault(terminal, []).append((max(scale * weight, 1e-200), push(rest, below)))
        return {terminal: self._stacks.merge(parts) for terminal, parts in gathered.items()}

    def _check_work(self, started: int) -> None:
        if self._stacks.steps - started > limits.TRANSITIONS:
            raise GrammarError(f"{self._source}:1: finding the next words takes over {limits.TRANSITIONS:,} steps")
