"""A weighted finite-state transducer (WFST) as flat arrays, and the walks over it."""

import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import exp, inf
from random import Random
from typing import NamedTuple

import numpy as np

from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.tokens import normalised_words

Label = tuple[str, str]  # the input symbol, which is heard, and the output text, which is written; "" is epsilon


class Arc(NamedTuple):
    input: str
    output: str
    probability: float
    target: int


class Form(NamedTuple):
    """The input and output strings of a path."""

    input: str
    output: str


@dataclass(frozen=True, eq=False)
class Machine:
    """State 0 is the start. Costs are negative log probabilities, and the probabilities sum to one at every state.

    An acyclic machine is topologically sorted. No accepting path or cycle is all epsilon on either side.
    """

    labels: tuple[Label, ...]
    first_arc: np.ndarray  # int, (n_states + 1,): the arcs of state s are first_arc[s]:first_arc[s + 1]
    arc_labels: np.ndarray  # int, (n_arcs,): indices into labels
    arc_targets: np.ndarray  # int, (n_arcs,)
    arc_costs: np.ndarray  # float32, (n_arcs,)
    final_costs: np.ndarray  # float32, (n_states,): inf where no word ends
    source: str = "<code>"

    def arcs(self, state: int) -> list[Arc]:
        own = slice(self.first_arc[state], self.first_arc[state + 1])
        labels = [self.labels[label] for label in self.arc_labels[own].tolist()]
        rows = zip(labels, self.arc_costs[own].tolist(), self.arc_targets[own].tolist(), strict=True)
        return [Arc(ilabel, olabel, exp(-cost), target) for (ilabel, olabel), cost, target in rows]

    def final(self, state: int) -> float:
        return exp(-self.final_costs.item(state))

    @cached_property
    def input_symbols(self) -> frozenset[str]:
        return frozenset(ilabel for ilabel, _ in self.labels if ilabel)

    @cached_property
    def is_acceptor(self) -> bool:
        return all(ilabel == olabel for ilabel, olabel in self.labels)

    @property
    def is_spelled(self) -> bool:
        """Whether the input side is text, which a lexicon can pronounce, rather than names of phones."""
        return self.is_acceptor or all(len(symbol) == 1 for symbol in self.input_symbols)

    @cached_property
    def path_count(self) -> float:
        """A whole number, or inf."""
        sources = np.repeat(np.arange(len(self.final_costs)), np.diff(self.first_arc))
        if (self.arc_targets <= sources).any():
            return inf
        counts = np.isfinite(self.final_costs).astype(float).tolist()
        for source, target in zip(sources[::-1].tolist(), self.arc_targets[::-1].tolist(), strict=True):
            counts[source] += counts[target]
        return counts[0]

    def paths(self) -> Iterator[tuple[Form, float]]:
        """Every accepting path with its probability, breadth first. Endless if there is a cycle."""
        level = [(0, "", "", 1.0)]
        known: dict[int, list[Arc]] = {}
        while level:
            for state, heard, written, weight in level:
                if state not in known:
                    known[state] = self.arcs(state)
                if final := self.final(state):
                    yield Form(heard, written), weight * final
            level = [
                (arc.target, heard + arc.input, written + arc.output, weight * arc.probability)
                for state, heard, written, weight in level
                for arc in known[state]
            ]

    def sample(self, random: Random, most_arcs: int) -> str | None:
        """The output of a random path, or None if the path is too long."""
        state, text = 0, ""
        for _ in range(most_arcs):
            stop = Arc("", "", self.final(state), -1)
            arcs = [*self.arcs(state), stop]
            arc = random.choices(arcs, [arc.probability for arc in arcs])[0]
            if arc is stop:
                return text
            state, text = arc.target, text + arc.output
        return None

    def probability(self, text: str) -> float:
        """Summed over the paths whose output is the text."""
        total = 0.0
        steps = 0
        level = {(0, 0): 1.0}  # by state and position in the text
        while level:
            following: dict[tuple[int, int], float] = {}
            for (state, position), weight in level.items():
                if position == len(text):
                    total += weight * self.final(state)
                for arc in self.arcs(state):
                    steps = self.checked_steps(steps + 1)
                    if text.startswith(arc.output, position):
                        reached = arc.target, position + len(arc.output)
                        following[reached] = following.get(reached, 0.0) + weight * arc.probability
            level = following
        return total

    def typed_words(self, keys: Sequence[str]) -> list[tuple[int, str]]:
        """The words that normalised text may start with: how many keys each takes, and how it is written."""
        found = set()
        sides = ("output", "input") if self.is_spelled and not self.is_acceptor else ("output",)
        for side in sides:
            for text, written in self._prefixes(_letters("".join(keys)), side):
                if (reading := normalised_words(text)) and reading == keys[: len(reading)]:
                    found.add((len(reading), written))
        return sorted(found)

    def _prefixes(self, letters: str, side: str) -> Iterator[tuple[str, str]]:
        """For each accepting path whose `side` spells a prefix of `letters`: that side's text, and the output."""
        steps = 0
        level = {(0, 0, "", "")}
        while level:
            following = set()
            for state, position, text, written in level:
                if self.final(state):
                    yield text, written
                for arc in self.arcs(state):
                    steps = self.checked_steps(steps + 1)
                    symbol = getattr(arc, side)
                    # The bound on length ends a cycle that writes only punctuation.
                    if letters.startswith(own := _letters(symbol), position) and len(text) <= 4 * position + 8:
                        following.add((arc.target, position + len(own), text + symbol, written + arc.output))
            level = following

    def checked_steps(self, steps: int) -> int:
        if steps > limits.STEPS:
            raise GrammarError(f"{self.source}:1: following one word takes over {limits.STEPS:,} steps")
        return steps


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))
