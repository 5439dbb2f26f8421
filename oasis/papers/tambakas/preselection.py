"""Two passes for long word lists: a free string of phones picks a few words, and only those are searched."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple, NoReturn

import numpy as np

from oasis._support.checks import check_ranges
from oasis.errors import UsageError
from oasis.papers.tambakas.kernels import match_strings
from oasis.search.decoder import Decoder, Decoding
from oasis.search.language import Extension, LanguageModel, ListedLanguageModel, State, extensions
from oasis.search.records import Solution, Table, Wanted
from oasis.search.strategies import Search
from oasis.search.topology import Topology, in_units

_LONGEST_WORD, _MOST_STEPS = 100, 2_000_000  # a language that goes beyond either is not taken for a word list


@dataclass(frozen=True)
class Preselection:
    costs: np.ndarray  # (n_units, n_units): of hearing the column where the row was said; unit 0 stands for nothing
    search: Search  # of the first pass
    size: int = 40  # words that are kept

    def __post_init__(self) -> None:
        check_ranges(self, size=(1, 1e6))

    def decoder(self, language: LanguageModel, loop: LanguageModel, topology: Topology | None) -> Decoder:
        """The first pass searches `loop`. Any language but a long list of single words gets just one."""
        words = _listed_words(language)
        if len({word.label for word in words}) <= self.size:
            return Decoder(_in_states(language, topology))
        return _TwoPassDecoder(self, words, loop, topology)


def string_costs(costs: np.ndarray, said: np.ndarray, bounds: np.ndarray, heard: Sequence[int]) -> np.ndarray:
    """The cheapest edits from each string to `heard`. String i is said[bounds[i] : bounds[i + 1]]."""
    totals = np.empty(len(bounds) - 1)
    by_place = np.ascontiguousarray(costs[:, [0, *heard]], np.float64)
    if said.max() >= len(costs):
        raise ValueError(f"there are costs for only {len(costs)} units")
    match_strings(by_place, np.asarray(said, np.int64), np.asarray(bounds, np.int64), np.empty(len(heard) + 1), totals)
    return totals


class _Word(NamedTuple):
    """One pronunciation."""

    label: str
    units: tuple[int, ...]
    log_probability: float


def _listed_words(language: LanguageModel) -> list[_Word]:
    """The language's sentences if each is one word, and else none."""
    words: list[_Word] = []
    waiting: list[tuple[State, tuple[int, ...], float]] = [(language.start(), (), 0.0)]
    for _ in range(_MOST_STEPS):
        if not waiting:
            return words
        state, units, so_far = waiting.pop()
        for unit, log_probability, after, label, *_ in extensions(language, state):
            if unit == 0 and not units:
                continue
            if unit == 0 or len(units) == _LONGEST_WORD:
                return []
            if label is None:
                waiting.append((after, (*units, unit), so_far + log_probability))
            elif any(extension.unit for extension in extensions(language, after)):
                return []
            else:
                words.append(_Word(label, (*units, unit), so_far + log_probability + language.final(after)))
    return []


def _in_states(language: LanguageModel, topology: Topology | None) -> LanguageModel:
    return language if topology is None else topology.expand(language)


class _Shortlist(ListedLanguageModel):
    """A state is what is left of a word, or else it lies before or after the word."""

    def __init__(self, words: Sequence[_Word]) -> None:
        self._words = words

    def start(self) -> State:
        return "before"

    def final(self, state: Any) -> float:
        return 0.0 if state == "after" else -inf

    def listed(self, state: Any) -> Sequence[Extension]:
        if isinstance(state, _Word):
            return [self._step(state)]
        pause = Extension(0, 0.0, state, penalised=False)
        return [pause, *map(self._step, self._words)] if state == "before" else [pause]

    @staticmethod
    def _step(word: _Word) -> Extension:
        if len(word.units) == 1:
            return Extension(word.units[0], word.log_probability, "after", word.label)
        return Extension(word.units[0], word.log_probability, _Word(word.label, word.units[1:], 0.0))


class _TwoPassDecoder(Decoder):
    def __init__(
        self, settings: Preselection, words: list[_Word], loop: LanguageModel, topology: Topology | None
    ) -> None:
        super().__init__(_in_states(loop, topology))
        self._settings, self._words, self._topology = settings, words, topology
        self._said = np.concatenate([word.units for word in words], dtype=np.int64)
        self._bounds = np.cumsum([0, *(len(word.units) for word in words)], dtype=np.int64)
        self._variants: dict[str, list[_Word]] = {}
        for word in words:
            self._variants.setdefault(word.label, []).append(word)

    def begin(self, search: Search, wanted: Wanted = 1) -> Decoding:
        first = super().begin(self._settings.search)
        return _TwoPasses(first, lambda heard: self._nearest(heard).begin(search, wanted))

    def begin_lattice(self, search: Search, beam: float) -> NoReturn:
        raise UsageError("two passes over a long list of words keep no lattice; --nbest lists the candidates")

    def _nearest(self, free: Sequence[Solution]) -> Decoder:
        heard = [each.unit for solution in free for each in in_units(solution, self._topology).segments if each.unit]
        chosen: dict[str, list[_Word]] = {}
        for index in np.argsort(string_costs(self._settings.costs, self._said, self._bounds, heard), kind="stable"):
            label = self._words[index].label
            chosen[label] = self._variants[label]
            if len(chosen) == self._settings.size:
                break
        return Decoder(_in_states(_Shortlist([word for words in chosen.values() for word in words]), self._topology))


class _TwoPasses:
    def __init__(self, first: Decoding, begin_second: Callable[[Sequence[Solution]], Decoding]) -> None:
        self._first, self._begin_second = first, begin_second
        self._second: Decoding | None = None
        self._tables: list[Table] = []

    def step(self, table: Table) -> None:
        self._first.step(table)
        self._tables.append(table)

    def end(self) -> list[Solution]:
        self._second = self._begin_second(self._first.end())
        for table in self._tables:
            self._second.step(table)
        return self._second.end()

    def leader(self) -> Solution:
        """No word is known before the end."""
        return Solution(0.0, ()) if self._second is None else self._second.leader()

    def alive(self) -> list[int]:
        passes = [self._first] if self._second is None else [self._first, self._second]
        return [sum(counts) for counts in zip(*(each.alive() for each in passes), strict=True)]
