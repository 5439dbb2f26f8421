"""Strings of units that compete with each word that is recognised."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from oasis.errors import UsageError
from oasis.search.compiled.competitors import END, LONGEST


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The rows are in order, so they are a prefix tree: each goes on from what it shares with the one before."""

    units: np.ndarray  # int16 (n_words, width), with END after each word. 0 is a pause that may be left out.
    log_priors: np.ndarray  # float32 (n_words,)
    shared: np.ndarray = field(init=False)  # int16 (n_words,): the length of that common prefix
    highest_unit: int = field(init=False)
    head_start: float = field(init=False)

    def __post_init__(self) -> None:
        units, log_priors = self.units, self.log_priors
        is_padded = units.ndim == 2 and 0 < units.shape[1] <= LONGEST + 1 and (units[:, -1] == END).all()
        if not (is_padded and units.dtype == np.int16 and log_priors.shape == (len(units),)):
            raise UsageError(f"damaged: {log_priors.shape} priors for a vocabulary of {units.dtype} {units.shape}")
        differs = (units[1:] != units[:-1]) | (units[1:] < 0)
        object.__setattr__(self, "shared", np.append(0, differs.argmax(axis=1))[: len(units)].astype(np.int16))
        object.__setattr__(self, "highest_unit", int(units.max(initial=0)))
        object.__setattr__(self, "head_start", float(log_priors.max(initial=0)))

    def without(self, words: Iterable[Sequence[int]]) -> "Vocabulary":
        kept = np.ones(len(self.units), bool)
        for word in words:
            if len(word) < self.units.shape[1]:
                kept &= (self.units[:, : len(word) + 1] != (*word, END)).any(axis=1)
        return Vocabulary(self.units[kept], self.log_priors[kept])

    @classmethod
    def of(cls, log_priors: Mapping[tuple[int, ...], float]) -> "Vocabulary":
        """A word of more than `LONGEST` units is left out."""
        words = sorted(word for word in log_priors if len(word) <= LONGEST)
        width = 1 + max(map(len, words), default=0)
        units = np.array([word + (END,) * (width - len(word)) for word in words], np.int16).reshape(-1, width)
        return cls(units, np.array([log_priors[word] for word in words], np.float16).astype(np.float32))
