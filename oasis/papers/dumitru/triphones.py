"""Word-internal triphones: which states a unit has depends on its neighbours, as decision trees say."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np

from oasis.search.language import Extension, LanguageModel, ListedLanguageModel, State, extensions

EDGE = 0  # the neighbour of a word's first and last unit


@dataclass(frozen=True)
class TiedTriphones:
    """A topology. Its first states are monophones, numbered as `LeftToRight` numbers them, and the leaves follow.

    A unit without neighbours keeps its monophone: a pause, a word of one unit, and every unit of a phone loop.
    """

    questions: np.ndarray  # bool (n_questions, n_units): the neighbours for which the answer is yes
    nodes: np.ndarray  # (n_nodes, 4): 0 asks about the left and 1 the right; the question; where no and yes lead
    roots: np.ndarray  # (n_units, states_in_a_unit). Here and in `nodes`, ~s stands for the leaf that is state s.
    units: np.ndarray  # (n_states,): the unit that each state is part of
    staying: np.ndarray  # (n_states,): the log probability of another frame

    def __post_init__(self) -> None:
        if ((self.nodes[:, 2:] >= 0) & (self.nodes[:, 2:] >= np.arange(len(self.nodes))[:, None])).any():
            raise ValueError("a node must follow its children")  # or else a walk might never end

    @property
    def n_states(self) -> int:
        return len(self.units)

    @property
    def self_loops(self) -> np.ndarray:
        """The monophones', as in `LeftToRight`."""
        return self.staying[: self.roots.size].reshape(self.roots.shape)

    def expand(self, language: LanguageModel) -> LanguageModel:
        return _InContext(language, self)

    def unit_of(self, state: int) -> int:
        return int(self.units[state])

    def states_of(self, left: int, unit: int, right: int) -> tuple[int, ...]:
        """Any triphone has states, whether training saw it or not."""
        length = self.roots.shape[1]
        if unit == 0 or left == right == EDGE:
            return tuple(range(unit * length, (unit + 1) * length))
        states = []
        for node in self.roots[unit].tolist():
            while node >= 0:
                side, question, no, yes = self.nodes[node].tolist()
                node = yes if self.questions[question, right if side else left] else no
            states.append(~node)
        return tuple(states)


class _Inside(NamedTuple):
    states: tuple[int, ...]  # this one and the unit's later ones; none before the first unit
    after: State  # where the language model is once the unit has ended
    left: int  # what the next unit has to its left
    rights: tuple[int, ...] | None  # the next units that these states were chosen for; None at a word's end


class _InContext(ListedLanguageModel):
    def __init__(self, language: LanguageModel, topology: TiedTriphones) -> None:
        self._language, self._topology = language, topology
        self._staying: list[float] = topology.staying.tolist()
        self._leaving: list[float] = np.log1p(-np.exp(topology.staying)).tolist()

    def start(self) -> State:
        return _Inside((), self._language.start(), EDGE, None)

    def final(self, state: Any) -> float:
        may_end = len(state.states) <= 1 and (state.rights is None or EDGE in state.rights)
        return self._language.final(state.after) if may_end else -inf

    def listed(self, state: Any) -> Sequence[Extension]:
        if not state.states:
            return self._entries(state, 0.0)
        now, later = state.states[0], state.states[1:]
        stay = Extension(now, self._staying[now], state, None, False)
        if later:
            return [stay, Extension(later[0], self._leaving[now], state._replace(states=later), None, False)]
        return [stay, *self._entries(state, self._leaving[now])]

    def _entries(self, ended: _Inside, leaving: float) -> list[Extension]:
        entries = []
        for unit, log_probability, after, label, penalised, _ in extensions(self._language, ended.after):
            if ended.rights is not None and unit not in ended.rights:
                continue
            if unit == 0 or label is not None:
                insides = [_Inside(self._topology.states_of(ended.left, unit, EDGE), after, EDGE, None)]
            else:
                insides = self._looking_ahead(ended.left, unit, after)
            entries += [
                Extension(each.states[0], leaving + log_probability, each, label, penalised) for each in insides
            ]
        return entries

    def _looking_ahead(self, left: int, unit: int, after: State) -> list[_Inside]:
        """One way into the unit for each row of states that some next unit asks for."""
        following = {extension.unit for extension in extensions(self._language, after)}
        rights: dict[tuple[int, ...], list[int]] = {}
        for right in sorted(following | ({EDGE} if self._language.final(after) > -inf else set())):
            rights.setdefault(self._topology.states_of(left, unit, right), []).append(right)
        return [_Inside(states, after, unit, tuple(units)) for states, units in rights.items()]
