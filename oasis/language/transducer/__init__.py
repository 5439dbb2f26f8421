"""Weighted transducers: terminals that stand for more words than a list could hold."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from oasis.errors import GrammarError, UsageError
from oasis.language.transducer import openfst, storage, wordlists
from oasis.language.transducer.machine import Machine
from oasis.language.transducer.wordlists import Words

__all__ = ["Transducer"]


class Transducer:
    """A minimal weighted automaton whose paths are words. It never changes. Use it as a part of a rule."""

    _machine: Machine

    def __init__(self) -> None:
        raise UsageError("make a Transducer with from_words, from_stems or load")

    @classmethod
    def from_words(cls, words: Words, *, sounds: Mapping[str, str] | None = None) -> Transducer:
        """Any one of the words. A mapping gives their relative weights.

        `sounds` gives the model's units for each letter or group of letters, as in {"sz": "S", "c": "T S"}.
        Without it, the lexicon pronounces the words.
        """
        return cls._of(wordlists.from_words(words, sounds))

    @classmethod
    def from_stems(cls, stems: Words, *suffixes: Words, sounds: Mapping[str, str] | None = None) -> Transducer:
        """A stem followed by one entry of each list of suffixes, where "" is none. Weights multiply.

        The words are never listed, so there may be billions.
        """
        return cls._of(wordlists.from_stems([stems, *suffixes], sounds))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Transducer:
        """Read what `save` wrote, or OpenFst's text format."""
        from oasis.language.faults import Faults
        from oasis.language.readers.linking import link
        from oasis.language.rules import Forms

        faults = Faults()
        bodies = [rule.body for rule in link(Path(path), faults).rules.values()]
        faults.report()
        if len(bodies) != 1 or not isinstance(bodies[0], Forms):
            raise GrammarError(f"{path}:1: this is a grammar, not a transducer")
        return cls._of(bodies[0].transducer)

    @classmethod
    def _of(cls, machine: Machine) -> Transducer:
        transducer = cls.__new__(cls)
        transducer._machine = machine
        return transducer

    def save(self, path: str | os.PathLike[str]) -> None:
        """Store the arrays, compressed. The usual suffix is .npz."""
        storage.save(self._machine, Path(path))

    def save_openfst(self, path: str | os.PathLike[str]) -> None:
        """Write OpenFst's text format, and beside it the symbol table, with the suffix .syms."""
        openfst.write(self._machine, Path(path))

    def probability(self, word: str) -> float:
        """Zero for a word that it lacks."""
        return self._machine.probability(word)

    def __or__(self, other: Transducer) -> Transducer:
        """The words of both. Each side weighs as much as it has words."""
        if not isinstance(other, Transducer):
            return NotImplemented
        return self._of(wordlists.union([self._machine, other._machine]))

    def __contains__(self, word: str) -> bool:
        return self.probability(word) > 0

    def __iter__(self) -> Iterator[str]:
        """The word on each path, shorter paths first. A cycle makes them endless."""
        return (form.output for form, _ in self._machine.paths())

    @property
    def state_count(self) -> int:
        return len(self._machine.final_costs)

    @property
    def arc_count(self) -> int:
        return len(self._machine.arc_costs)

    def __repr__(self) -> str:
        return f"<Transducer of {self.state_count:,} states and {self.arc_count:,} arcs>"
