"""The moves of the stack automaton, worked out on demand and remembered."""

from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.automaton.stacks import DONE, Call, Loop, Mixture, Opening, Pushed, Stack, Stacks, Weighted

# For each terminal that may come first: its probability, summed over all derivations, and the stack that is left.
Table = dict[Stack, Weighted]

# Idle rounds of a counted loop are followed until they are this unlikely. Further ones allow no new sentence.
_NEGLIGIBLE = 1e-18


class Moves:
    def __init__(self, stacks: Stacks, source: str) -> None:
        self._stacks = stacks
        self._source = source
        self._tables: dict[Stack, Table] = {DONE: {}}

    def table(self, root: Stack) -> Table:
        """A rule whose openings are not yet filled in counts as a terminal."""
        tables, pending, started = self._tables, [root], self._stacks.steps
        while pending:
            stack = pending.pop()
            if stack in tables:
                continue
            openings = self._openings(stack)
            if openings is None:
                tables[stack] = {stack: (1.0, DONE)}
            elif missing := [first for _, first, _ in openings if first not in tables]:
                pending += [stack, *missing]
            else:
                self._check_work(started)
                tables[stack] = self._joined([(weight, tables[first], rest) for weight, first, rest in openings])
        return tables[root]

    def without_left_recursion(self, bodies: dict[Call, Stack]) -> dict[Call, list[Opening]]:
        """Openings for rules that refer to each other, such that none can open with itself.

        The rules are linear equations in what they open with. Gaussian elimination solves them, with Arden's rule
        for division: A = A m + b gives A = b m*. Every sentence keeps its probability.
        """
        order = {call: index for index, call in enumerate[Stack](bodies)}
        solved: dict[Stack, Table] = {}
        started = self._stacks.steps
        for call, body in bodies.items():
            row = dict(self.table(body))
            while earlier := [first for first in row if first in solved]:
                first = min(earlier, key=order.__getitem__)
                weight, rest = row.pop(first)
                row = self._joined([(1.0, row, DONE), (weight, solved[first], rest)])
                self._check_work(started)
            if call in row:
                again, item = row.pop(call)
                stop = 1 - again if again < 1 - 1e-9 else 1.0
                row = self._joined([(1 / stop, row, self._stacks.loop(item, 0, None, again, stop))])
            solved[call] = row
        return {call: [(weight, first, rest) for first, (weight, rest) in solved[call].items()] for call in bodies}

    def _openings(self, stack: Stack) -> list[Opening] | None:
        if isinstance(stack, Pushed):
            skipping = [(stack.top.empty, stack.below, DONE)] if stack.top.empty else []
            return [(1.0, stack.top, stack.below), *skipping]
        if isinstance(stack, Mixture):
            return [(weight, part, DONE) for weight, part in stack.parts]
        if isinstance(stack, Loop):
            weight, rest = self._after_one_round(stack)
            return [(weight, stack.item, rest)]
        return stack.openings if isinstance(stack, Call) else None

    def _after_one_round(self, loop: Loop) -> Weighted:
        """What is left after the first round that gives a word. Rounds that give none may come before it."""
        least, most, reached = loop.least, loop.most, 1.0
        rests: list[Weighted] = []
        while most != 0 and reached > _NEGLIGIBLE:
            reached *= 1.0 if least else loop.again
            endless = most is None and not least
            least, most = max(least - 1, 0), None if most is None else most - 1
            rest = self._stacks.loop(loop.item, least, most, loop.again, loop.stop)
            if endless:
                rests.append((reached / max(1 - loop.again * loop.item.empty, 1e-12), rest))
                break
            rests.append((reached, rest))
            reached *= loop.item.empty
        return self._stacks.mix(rests)

    def _joined(self, tables: list[tuple[float, Table, Stack]]) -> Table:
        if len(tables) == 1 and tables[0][0] == 1 and tables[0][2] is DONE:
            return tables[0][1]
        push = self._stacks.push
        gathered: dict[Stack, list[Weighted]] = {}
        for scale, table, below in tables:
            self._stacks.steps += len(table)
            for terminal, (weight, rest) in table.items():
                gathered.setdefault(terminal, []).append((max(scale * weight, 1e-200), push(rest, below)))
        return {terminal: self._stacks.merge(parts) for terminal, parts in gathered.items()}

    def _check_work(self, started: int) -> None:
        if self._stacks.steps - started > limits.MOVES:
            raise GrammarError(f"{self._source}:1: finding the next words takes over {limits.MOVES:,} steps")
