"""A transducer as a prefix tree (trie) over units. Only the nodes that the search reaches are built."""

from collections.abc import Mapping

from oasis.language.rules import Word
from oasis.language.speech.prefix_tree import Successors, TrieNode
from oasis.language.transducer.machine import Arc, Machine

Configurations = dict[tuple[int, str], float]  # from a state and the output so far to their probability
Steps = list[tuple[float, str, Arc]]  # arcs that consume a unit, each with its probability and the output before it


class TransducerTrie:
    """The paths that start with the same units. `units` gives the unit of each input symbol that has one."""

    __slots__ = ("_machine", "_steps", "_units")

    def __init__(self, machine: Machine, units: Mapping[str, int], steps: Steps | None = None) -> None:
        self._machine, self._units = machine, units
        self._steps = self._epsilon_closure({(0, ""): 1.0})[0] if steps is None else steps

    def successors(self) -> Successors:
        total = _weight(self._steps)
        by_unit: dict[int, Configurations] = {}
        for weight, text, arc in self._steps:
            configurations = by_unit.setdefault(self._units[arc.input], {})
            _add(configurations, (arc.target, text + arc.output), weight / total)
        children: dict[int, tuple[float, TrieNode]] = {}
        word_ends = {}
        for unit, configurations in by_unit.items():
            steps, words = self._epsilon_closure(configurations)
            if weight := _weight(steps):
                children[unit] = weight, TransducerTrie(self._machine, self._units, steps)
            word_ends.update({(unit, Word(text)): share for (_, text), share in words.items() if share})
        return Successors(children, word_ends)

    def _epsilon_closure(self, configurations: Configurations) -> tuple[Steps, Configurations]:
        """Follow the arcs that consume no unit, to those that do and to the ends of words."""
        steps: Steps = []
        words: Configurations = {}
        work = 0
        while configurations:
            following: Configurations = {}
            for (state, text), weight in configurations.items():
                _add(words, (0, text), weight * self._machine.final(state))
                for arc in self._machine.arcs(state):
                    work = self._machine.checked_steps(work + 1)
                    if arc.input in self._units:
                        steps.append((weight * arc.probability, text, arc))
                    else:
                        _add(following, (arc.target, text + arc.output), weight * arc.probability)
            configurations = following
        return steps, words


def _weight(steps: Steps) -> float:
    return sum([weight for weight, _, _ in steps])


def _add(configurations: Configurations, configuration: tuple[int, str], weight: float) -> None:
    configurations[configuration] = configurations.get(configuration, 0.0) + weight
