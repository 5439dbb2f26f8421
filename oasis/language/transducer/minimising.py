"""Epsilon removal, determinisation, weight pushing and minimisation, in the log semiring.

Each pair of input and output symbols is encoded as one label, so the transducer is treated as an acceptor.
"""

from collections.abc import Iterable, Sequence
from math import inf

import numpy as np

from oasis.errors import GrammarError
from oasis.language import limits
from oasis.language.transducer.machine import Label, Machine
from oasis.language.transducer.network import EPSILON, Edge, Network, log_sum, reachable

_PLACES = 6  # costs that agree to so many decimals are the same

Subset = tuple[tuple[int, float], ...]  # states of a network, each with its residual cost


class Register:
    """Keeps one state for each class of equivalent states. A state is added after those that it leads to."""

    def __init__(self) -> None:
        self.network = Network()
        self._known: dict[tuple[object, ...], int] = {}

    def add(self, final: float, edges: Sequence[Edge]) -> tuple[float, int]:
        """Push a state's weights so that they sum to one. Returns the cost pushed out and the registered state."""
        total = log_sum([edge.cost for edge in edges] + ([final] if final < inf else []))
        key = (round(final - total, _PLACES), *[(label, round(cost - total, _PLACES), to) for label, cost, to in edges])
        state = self._known.get(key)
        if state is None:
            state = self._known[key] = len(self._known)
            self.network.edges[state] = [Edge(label, cost - total, target) for label, cost, target in edges]
            if final < inf:
                self.network.finals[state] = final - total
        return total, state

    def add_words(self, words: Iterable[tuple[Sequence[Label], float]]) -> tuple[float, int]:
        """`add` for the trie of sorted words with their costs, by the incremental construction of Daciuk et al.

        Only the latest word's path is held unmerged.
        """
        latest: Sequence[Label] = ()
        finals: list[float] = [inf]
        edges: list[list[Edge]] = [[]]

        def close(depth: int) -> None:
            while len(finals) > depth + 1:
                label = latest[len(finals) - 2]
                cost, state = self.add(finals.pop(), edges.pop())
                edges[-1].append(Edge(label, cost, state))

        for word, cost in words:
            shared = 0
            most = min(len(word), len(latest))
            while shared < most and word[shared] == latest[shared]:
                shared += 1
            close(shared)
            finals += [inf] * (len(word) - shared)
            edges += [[] for _ in word[shared:]]
            finals[-1] = cost
            latest = word
        close(0)
        return self.add(finals[0], edges[0])


def minimised(network: Network) -> Machine:
    """The minimal machine for a network, without the empty word.

    An acyclic network is determinised, and its words keep the ratios of their weights. A cyclic one is not, and since
    its total weight may diverge, it is normalised locally: only the arcs of each state keep their ratios.
    """
    network = network.trimmed()
    if network.topological_order(lambda label: label == EPSILON) is None:
        raise GrammarError("the transducer has a cycle that reads nothing")
    work = _Work()
    network = _without_epsilons(network, work).trimmed()
    network.check()
    if network.topological_order() is None:
        return flattened(_moore_minimised(network, work))
    network = _determinised(network, work)
    register = Register()
    done: dict[int, tuple[float, int]] = {}
    for state in reversed(network.topological_order() or []):
        edges = [Edge(label, cost + done[to][0], done[to][1]) for label, cost, to in network.leaving(state)]
        done[state] = register.add(network.finals.get(state, inf), edges)
    register.network.start = done[network.start][1]
    return flattened(register.network)


def flattened(network: Network) -> Machine:
    """The arrays of a trimmed network whose weights sum to one at every state."""
    order = network.topological_order()
    if not order:
        order = list(reachable([network.start], lambda state: (edge.target for edge in network.leaving(state))))
    numbers = {state: number for number, state in enumerate(order)}
    edges = [edge for state in order for edge in network.leaving(state)]
    labels = {label: number for number, label in enumerate(sorted({edge.label for edge in edges}))}
    return Machine(
        tuple(labels),
        np.cumsum([0, *(len(network.leaving(state)) for state in order)], dtype=np.int32),
        np.array([labels[edge.label] for edge in edges], np.int32),
        np.array([numbers[edge.target] for edge in edges], np.int32),
        _costs([edge.cost for edge in edges]),
        _costs([network.finals.get(state, inf) for state in order]),
    )


def _costs(costs: list[float]) -> np.ndarray:
    exact = np.array(costs)
    return np.where(exact == inf, inf, exact.clip(0, limits.COST)).round(_PLACES + 1).astype(np.float32)


class _Work:
    def __init__(self) -> None:
        self._left = limits.ARCS

    def spend(self, arcs: int) -> None:
        self._left -= arcs
        if self._left < 0:
            raise GrammarError(f"minimising the transducer takes over {limits.ARCS:,} arcs")


def _without_epsilons(network: Network, work: _Work) -> Network:
    """Epsilon removal. The result has a new start state, which is not final and which no edge enters."""
    result = Network(min(network.edges, default=0) - 1)
    for state in reversed(network.topological_order(lambda label: label == EPSILON) or []):
        costs: dict[tuple[Label, int], list[float]] = {}
        finals = [network.finals.get(state, inf)]
        for label, cost, target in network.leaving(state):
            if label != EPSILON:
                costs.setdefault((label, target), []).append(cost)
                continue
            work.spend(len(result.edges[target]))
            finals.append(cost + result.finals.get(target, inf))
            for onward in result.edges[target]:
                costs.setdefault((onward.label, onward.target), []).append(cost + onward.cost)
        result.edges[state] = [Edge(label, log_sum(same), target) for (label, target), same in sorted(costs.items())]
        if (final := log_sum(finals)) < inf:
            result.finals[state] = final
    result.edges[result.start] = result.leaving(network.start)
    return result


def _determinised(network: Network, work: _Work) -> Network:
    """The weighted subset construction, which always terminates on an acyclic network."""
    result = Network()
    subsets: list[Subset] = [((network.start, 0.0),)]
    numbers = {subsets[0]: 0}
    for number, subset in enumerate(subsets):
        by_label: dict[Label, dict[int, list[float]]] = {}
        for state, residual in subset:
            work.spend(len(network.leaving(state)))
            for label, cost, target in network.leaving(state):
                by_label.setdefault(label, {}).setdefault(target, []).append(residual + cost)
        result.edges[number] = []
        for label, targets in sorted(by_label.items()):
            costs = {target: log_sum(same) for target, same in targets.items()}
            total = log_sum(list(costs.values()))
            following = tuple(sorted([(target, round(cost - total, 9)) for target, cost in costs.items()]))
            if numbers.setdefault(following, len(subsets)) == len(subsets):
                subsets.append(following)
            result.edges[number].append(Edge(label, total, numbers[following]))
        if (final := log_sum([residual + network.finals.get(state, inf) for state, residual in subset])) < inf:
            result.finals[number] = final
    return result


def _moore_minimised(network: Network, work: _Work) -> Network:
    """Moore's partition refinement: split the classes of states until the states of each are equivalent."""
    classes = dict.fromkeys(network.edges, 0)
    while True:
        register = Register()
        refined = {}
        for state, edges in network.edges.items():
            work.spend(2 + 2 * len(edges))  # a round costs about this much of the other work
            onward = sorted(Edge(label, cost, classes[target]) for label, cost, target in edges)
            refined[state] = register.add(network.finals.get(state, inf), onward)[1]
        if refined == classes:
            register.network.start = classes[network.start]
            return register.network
        classes = refined
