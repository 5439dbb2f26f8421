"""Lets the units that are scored be parts of the units that a language model spells with, as an HMM's states are."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, log1p
from typing import Any, NamedTuple, Protocol

import numpy as np

from oasis.search.language import Extension, LanguageModel, ListedLanguageModel, State, extensions
from oasis.search.records import Solution, without_repeats


class Topology(Protocol):
    @property
    def n_states(self) -> int:
        """How many states the sources score."""

    def expand(self, language: LanguageModel) -> LanguageModel:
        """The same language over states. Only the first state of a unit is penalised."""

    def unit_of(self, state: int) -> int:
        """The unit that a state is part of."""


@dataclass(frozen=True)
class LeftToRight:
    """Each unit is a row of states. A state may repeat without limit, so it needs no longest duration.

    State k of unit u is number u * states_in_a_unit + k.
    """

    self_loops: np.ndarray  # (n_units, states_in_a_unit): the log probability of staying for another frame, Eq 1's l_f

    @property
    def n_states(self) -> int:
        return self.self_loops.size

    def expand(self, language: LanguageModel) -> LanguageModel:
        return _States(language, self.self_loops)

    def unit_of(self, state: int) -> int:
        return state // self.self_loops.shape[1]


class _Inside(NamedTuple):
    state: int  # -1 before the first
    after: State  # where the language model is once the unit has ended


class _States(ListedLanguageModel):
    def __init__(self, language: LanguageModel, self_loops: np.ndarray) -> None:
        self._language, self._n_states = language, self_loops.shape[1]
        self._staying: list[float] = self_loops.ravel().tolist()
        self._leaving = [log1p(-np.exp(staying)) for staying in self._staying]

    def start(self) -> State:
        return _Inside(-1, self._language.start())

    def final(self, state: Any) -> float:
        return self._language.final(state.after) if self._is_last(state) else -inf

    def listed(self, state: Any) -> Sequence[Extension]:
        if state.state < 0:
            return self._entries(state.after, 0.0)
        stay = Extension(state.state, self._staying[state.state], state, penalised=False)
        leaving = self._leaving[state.state]
        if self._is_last(state):
            return [stay, *self._entries(state.after, leaving)]
        return [stay, Extension(state.state + 1, leaving, _Inside(state.state + 1, state.after), None, False)]

    def _is_last(self, state: _Inside) -> bool:
        return (state.state + 1) % self._n_states == 0

    def _entries(self, outer: State, leaving: float) -> list[Extension]:
        entries = []
        for unit, log_probability, after, label, penalised, _ in extensions(self._language, outer):
            first = unit * self._n_states
            entries.append(Extension(first, leaving + log_probability, _Inside(first, after), label, penalised))
        return entries


def in_units(solution: Solution, topology: Topology | None) -> Solution:
    """Join the states of each unit into one segment."""
    if topology is None:
        return solution
    renamed = (segment._replace(unit=topology.unit_of(segment.unit)) for segment in solution.segments)
    return Solution(solution.score, without_repeats(renamed))
