"""Eq 3: the product of the sources' probabilities, each raised to its exponent."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from oasis.errors import UsageError
from oasis.search.records import Table
from oasis.sources.protocols import Source, context_of, scores_of
from oasis.sources.scores import SourceScores

ANTI_PHONE = "anti-phone"  # the source of this name is asked first, and the stopping rules see its scores


@dataclass(frozen=True)
class Fusion:
    """Itself a source. An exponent of 0 leaves a source out."""

    sources: Mapping[str, Source]
    exponents: Mapping[str, float]
    levelled: tuple[str, ...] = ()  # the sources that joined a finished model; see `tables/levelling.py`

    def __post_init__(self) -> None:
        if set(self.sources) != set(self.exponents):
            raise UsageError(f"the sources are {', '.join(self.sources)}, not {', '.join(self.exponents)}")
        if not all(0 <= exponent < np.inf for exponent in self.exponents.values()) or not any(self.exponents.values()):
            raise UsageError(f"exponents must be 0 or more, and not all 0: {dict(self.exponents)}")

    @property
    def context(self) -> tuple[int, int]:
        before, after = zip(*map(context_of, self.sources.values()), strict=True)
        return max(before), max(after)

    @property
    def used(self) -> dict[str, Source]:
        return {name: source for name, source in self.sources.items() if self.exponents[name]}

    @property
    def used_exponents(self) -> dict[str, float]:
        return {name: exponent for name, exponent in self.exponents.items() if exponent}

    def score(self, frames: np.ndarray, spans: np.ndarray) -> np.ndarray:
        by_source = {name: scores_of(source, frames, spans) for name, source in self.used.items()}
        return self._fuse(by_source, np.broadcast_shapes(*(scores.shape for scores in by_source.values())))

    def table(self, scores: SourceScores) -> Table:
        """g1 for the search. The sources are not asked again, so tuning can try many exponents on the same scores."""
        g1 = self._fuse(scores.by_source, (len(scores.spans), scores.n_units))
        if self.exponents.get(ANTI_PHONE):
            anti_phone = scores.by_source[ANTI_PHONE][:, 0]
        else:
            anti_phone = np.zeros(len(scores.spans), np.float32)
        return Table(scores.end, scores.longest, scores.spans, g1, anti_phone)

    def _fuse(self, by_source: Mapping[str, np.ndarray], shape: tuple[int, ...]) -> np.ndarray:
        """Eq 3 in logarithms: a weighted sum."""
        fused = np.zeros(shape, np.float32)
        for name, scores in by_source.items():
            if exponent := self.exponents[name]:
                fused += scores if exponent == 1 else np.float32(exponent) * scores
        return fused
