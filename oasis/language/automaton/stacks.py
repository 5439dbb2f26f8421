"""The pushdown automaton's states: weighted sets of parse stacks. A stack holds the symbols still to be matched.

Stacks are interned (hash-consed), so states compare by identity. A stack holds no return addresses: a tail call
leaves nothing behind, and phrases with a common suffix share it.
"""

from collections.abc import Hashable, Iterable
from math import fsum
from typing import Any
from zlib import crc32

from oasis.language.rules import Word


class ParseStack:
    """The base class is the empty stack."""

    __slots__ = ("null_probability", "rank")

    def __init__(self, null_probability: float, rank: int) -> None:
        self.null_probability = null_probability  # of deriving epsilon; above zero if the stack is nullable
        self.rank = rank  # orders stacks by their content, never by when they were made


class Terminal(ParseStack):
    """A word, a phrase of a long list, or a word of a transducer."""

    __slots__ = ("content",)

    def __init__(self, content: Any, rank: int) -> None:
        super().__init__(0.0, rank)
        self.content = content


class Pushed(ParseStack):
    __slots__ = ("below", "top")

    def __init__(self, top: ParseStack, below: ParseStack) -> None:
        super().__init__(top.null_probability * below.null_probability, hash((top.rank, below.rank)))
        self.top = top
        self.below = below


Weighted = tuple[float, ParseStack]


class Mixture(ParseStack):
    __slots__ = ("parts",)

    def __init__(self, parts: tuple[Weighted, ...]) -> None:
        null_probability = sum([weight * part.null_probability for weight, part in parts])
        super().__init__(null_probability, hash(tuple([(weight, part.rank) for weight, part in parts])))
        self.parts = parts


class Loop(ParseStack):
    """`least` rounds; then each further round weighs `again`, and leaving before `most` weighs `stop`."""

    __slots__ = ("again", "item", "least", "most", "stop")

    def __init__(self, item: ParseStack, least: int, most: int | None, again: float, stop: float) -> None:
        null_probability = loop_null_probability(item.null_probability, least, most, again, stop)
        super().__init__(null_probability, hash((item.rank, least, most or 0, again)))
        self.item = item
        self.least, self.most = least, most
        self.again, self.stop = again, stop


# (weight, first, rest): the right-hand side "first rest", where `first` derives at least one word. There are no
# epsilon productions; `null_probability` stands for them.
Production = tuple[float, ParseStack, ParseStack]


class Nonterminal(ParseStack):
    """A rule. Its productions are filled in afterwards, since they may refer back to it."""

    __slots__ = ("productions",)

    def __init__(self, name: str, null_probability: float) -> None:
        super().__init__(null_probability, _checksum(name) + 1)
        self.productions: list[Production] | None = None


EMPTY = ParseStack(1.0, 0)


def loop_null_probability(once: float, least: int, most: int | None, again: float, stop: float) -> float:
    """The probability that a loop derives epsilon, when one round does so with probability `once`."""
    null_round = again * once
    at_most = 0.0 if most is None else null_round ** (most - least)
    return once**least * (stop * (1 - at_most) / max(1 - null_round, 1e-12) + at_most)


def rounded(weight: float) -> float:
    """Drop the last digits, so that weights that differ only by floating-point error compare equal."""
    return float(f"{weight:.12g}")


class ParseStacks:
    """Makes and interns parse stacks."""

    def __init__(self) -> None:
        self._interned: dict[Hashable, ParseStack] = {}
        self.steps = 0  # of work so far

    def terminal(self, content: Hashable, name: str) -> ParseStack:
        return self._interned.get(content) or self._interned.setdefault(content, Terminal(content, _checksum(name)))

    def phrase(self, words: tuple[Word, ...]) -> ParseStack:
        stack = EMPTY
        for word in reversed(words):
            stack = self.push(self.terminal(word, "/".join(word)), stack)
        return stack

    def push(self, upper: ParseStack, below: ParseStack) -> ParseStack:
        if upper is EMPTY:
            return below
        if below is EMPTY:
            return upper
        tops = []
        while isinstance(upper, Pushed):
            tops.append(upper.top)
            upper = upper.below
        self.steps += 1 + len(tops)
        for top in (upper, *reversed(tops)):
            below = self._interned.get((top, below)) or self._interned.setdefault((top, below), Pushed(top, below))
        return below

    def loop(self, item: ParseStack, least: int, most: int | None, again: float, stop: float) -> ParseStack:
        if most == 0:
            return EMPTY
        key = (item, least, most, again, stop)
        return self._interned.get(key) or self._interned.setdefault(key, Loop(*key))

    def mix(self, parts: Iterable[Weighted]) -> Weighted:
        """The total weight of some stacks, and their normalised mixture."""
        weights: dict[ParseStack, list[float]] = {}
        for weight, part in parts:
            weights.setdefault(part, []).append(weight)
        self.steps += len(weights)
        total = fsum([weight for same in weights.values() for weight in same])
        if len(weights) == 1 or not total:
            return total, next(iter(weights))
        ranked = sorted(weights, key=lambda part: part.rank)
        key = tuple([(rounded(fsum(weights[part]) / total), part) for part in ranked])
        return total, self._interned.get(key) or self._interned.setdefault(key, Mixture(key))

    def merge(self, parts: list[Weighted], depth: int = 8) -> Weighted:
        """Mix, and left-factor stacks with a common top. That keeps an ambiguous grammar's states small."""
        if len(parts) == 1:
            return parts[0]
        if not depth or all(part is parts[0][1] for _, part in parts):
            return self.mix(parts)
        by_top: dict[ParseStack, list[Weighted]] = {}
        for weight, part in parts:
            alternatives = part.parts if isinstance(part, Mixture) else ((1.0, part),)
            for share, stack in alternatives:
                top, below = (stack.top, stack.below) if isinstance(stack, Pushed) else (stack, EMPTY)
                by_top.setdefault(top, []).append((weight * share, below))
        merged = {top: self.merge(belows, depth - 1) for top, belows in by_top.items()}
        return self.mix((weight, self.push(top, below)) for top, (weight, below) in merged.items())


def _checksum(text: str) -> int:
    return crc32(text.encode(errors="replace"))
