"""A mutable transducer, as it is read or built: weights are not normalised and states are not sorted."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from math import exp, inf, log
from typing import NamedTuple

from oasis.errors import GrammarError
from oasis.language.transducer.machine import Label, Machine

EPSILON: Label = ("", "")


class Edge(NamedTuple):
    label: Label
    cost: float  # minus the log of a weight
    target: int


@dataclass
class Network:
    start: int = 0
    edges: dict[int, list[Edge]] = field(default_factory=dict)  # by their source
    finals: dict[int, float] = field(default_factory=dict)  # costs

    @classmethod
    def of(cls, machine: Machine) -> "Network":
        labels = [machine.labels[label] for label in machine.arc_labels.tolist()]
        edges = list(map(Edge, labels, machine.arc_costs.tolist(), machine.arc_targets.tolist()))
        spans = enumerate(pairwise(machine.first_arc.tolist()))
        finals = {state: cost for state, cost in enumerate(machine.final_costs.tolist()) if cost < inf}
        return cls(0, {state: edges[first:end] for state, (first, end) in spans}, finals)

    def include(self, part: "Network") -> tuple[int, dict[int, float]]:
        """Copy a part's edges, and return its start and its finals. Both must number their states from zero."""
        shift = len(self.edges)
        for state, edges in part.edges.items():
            self.edges[state + shift] = [Edge(label, cost, target + shift) for label, cost, target in edges]
        return part.start + shift, {state + shift: cost for state, cost in part.finals.items()}

    def leaving(self, state: int) -> list[Edge]:
        return self.edges.get(state, [])

    def trimmed(self) -> "Network":
        """Without the states that lie on no path from the start to a final state."""
        accessible = reachable([self.start], lambda state: (edge.target for edge in self.leaving(state)))
        sources: dict[int, list[int]] = {}
        for state in accessible:
            for edge in self.leaving(state):
                sources.setdefault(edge.target, []).append(state)
        coaccessible = reachable(accessible.keys() & self.finals, lambda state: sources.get(state, ()))
        edges = {
            state: [edge for edge in self.leaving(state) if edge.target in coaccessible]
            for state in accessible
            if state in coaccessible
        }
        return Network(self.start, edges, {state: cost for state, cost in self.finals.items() if state in coaccessible})

    def topological_order(self, follows: Callable[[Label], bool] = lambda label: True) -> list[int] | None:
        """Kahn's topological sort, over the edges whose labels `follows` accepts. None if those form a cycle."""
        in_degree = dict.fromkeys(self.edges, 0)
        for state in self.edges:
            for target in self._targets(state, follows):
                in_degree[target] = in_degree.get(target, 0) + 1
        order = [state for state, count in in_degree.items() if not count]
        for state in order:
            for target in self._targets(state, follows):
                in_degree[target] -= 1
                if not in_degree[target]:
                    order.append(target)
        return order if len(order) == len(in_degree) else None

    def check(self) -> None:
        """Raise if no path is accepted, or if an accepting path or a cycle is all epsilon on its input or output."""
        if not self.finals:
            raise GrammarError("the transducer has no word: no path leads from its start to a final state")
        self._check_side(lambda label: not label[0], "reads")
        self._check_side(lambda label: not label[1], "writes")

    def _check_side(self, is_epsilon: Callable[[Label], bool], verb: str) -> None:
        if self.topological_order(is_epsilon) is None:
            raise GrammarError(f"the transducer has a cycle that {verb} nothing")
        if reachable([self.start], lambda state: self._targets(state, is_epsilon)).keys() & self.finals:
            raise GrammarError(f"the transducer has a word that {verb} nothing")

    def _targets(self, state: int, follows: Callable[[Label], bool]) -> Iterator[int]:
        return (edge.target for edge in self.leaving(state) if follows(edge.label))


def reachable(roots: Iterable[int], targets: Callable[[int], Iterable[int]]) -> dict[int, None]:
    """The states that the roots lead to, in breadth-first order."""
    found = dict.fromkeys(roots)
    queue = list(found)
    for state in queue:
        for target in targets(state):
            if target not in found:
                found[target] = None
                queue.append(target)
    return found


def log_sum(costs: list[float]) -> float:
    """Addition in the log semiring: -log(sum(exp(-cost)))."""
    if len(costs) == 1:
        return costs[0]
    least = min(costs, default=inf)
    return inf if least == inf else least - log(sum([exp(least - cost) for cost in costs]))
