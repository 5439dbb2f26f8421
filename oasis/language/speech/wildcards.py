"""What the search may put in a wildcard's place: any phones, or once a decoder has written them, any of its words."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, log
from typing import NamedTuple, Protocol

from oasis.language.rules import written_label
from oasis.language.speech.prefix_tree import Units
from oasis.search.language import Extension

# What each unit pays, so that a word of the grammar beats a wildcard over the same sounds.
GARBAGE_PENALTY = 1.0  # beside its probability in a uniform loop
WRITTEN_PENALTY = 1.2  # beside its word's probability in the transcript
WRITTEN_ENTRY = 4.0  # once, since a decoder's own words always suit it best


class Place(NamedTuple):
    """A wildcard that may come next."""

    label: str
    exit: Hashable  # the grammar's state after it


class Filling(Protocol):
    def entering(self, place: Place, log_probability: float) -> list[Extension]:
        """They lead to the place's exit, or to states that have their own `extensions`."""


@dataclass(frozen=True)
class Garbage:
    n_units: int

    def entering(self, place: Place, log_probability: float) -> list[Extension]:
        """Each unit but silence, twice: to stay in the wildcard, and to leave it."""
        units, inside = range(1, self.n_units), _InGarbage(self, place)
        score = log_probability - log(len(units)) - GARBAGE_PENALTY
        staying = [Extension(unit, score, inside) for unit in units]
        return staying + [Extension(unit, score, place.exit, place.label) for unit in units]


@dataclass(frozen=True)
class _InGarbage:
    garbage: Garbage
    place: Place

    @cached_property
    def extensions(self) -> list[Extension]:
        return [Extension(0, 0.0, self, penalised=False), *self.garbage.entering(self.place, 0.0)]


class Runs:
    """Any run of words in one of some transcripts. The label of its last unit holds them all."""

    def __init__(
        self,
        transcripts: Sequence[tuple[Sequence[str], Sequence[float]]],
        pronunciations: Mapping[str, Sequence[Units]],
        hesitations: Collection[str] = (),
    ) -> None:
        """No run begins or ends with a hesitation, or holds a word that has no pronunciation.

        transcripts: the words of each, and their log probabilities.
        """
        self._transcripts, self._pronunciations, self._hesitations = transcripts, pronunciations, hesitations

    def entering(self, place: Place, log_probability: float, run: tuple[str, ...] = ()) -> list[Extension]:
        following: dict[str, float] = {}
        for words, scores in self._transcripts:
            for at, word in enumerate(words[len(run) :]):
                if tuple(words[at : at + len(run)]) == run and (run or word not in self._hesitations):
                    following[word] = max(following.get(word, -inf), scores[at + len(run)])
        return [
            extension
            for word, score in following.items()
            for units in self._pronunciations.get(word, ())
            for extension in self.saying(
                units, place, (*run, word), log_probability + score - WRITTEN_ENTRY * (not run)
            )
        ]

    def saying(self, units: Units, place: Place, run: tuple[str, ...], log_probability: float = 0.0) -> list[Extension]:
        """units: what is left of the run's last word."""
        score = log_probability - WRITTEN_PENALTY
        onward = [Extension(units[0], score, _InRun(self, place, run, units[1:]))]
        if units[1:] or run[-1] in self._hesitations:
            return onward
        return [*onward, Extension(units[0], score, place.exit, written_label(place.label, run))]


@dataclass(frozen=True)
class _InRun:
    runs: Runs
    place: Place
    run: tuple[str, ...]
    units: Units

    @cached_property
    def extensions(self) -> list[Extension]:
        if self.units:
            return self.runs.saying(self.units, self.place, self.run)
        return [Extension(0, 0.0, self, penalised=False), *self.runs.entering(self.place, 0.0, self.run)]
