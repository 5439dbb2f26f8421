"""g2: joins the score of a prefix, a segment's g1 and the language model's probability."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Protocol

from oasis.errors import UsageError
from oasis.search.records import Hypothesis, Segment


class Aggregation(Protocol):
    def join(self, prefix: Hypothesis, segment: Segment) -> float:
        """The score of the prefix with the segment added."""

    def finish(self, hypothesis: Hypothesis, log_probability: float) -> float:
        """The score of a solution, given the language model's probability of ending there."""

    def merge_key(self, hypothesis: Hypothesis) -> Hashable:
        """What hypotheses must share, besides end time and language state, for the best to stand for them all."""


@dataclass(frozen=True)
class Product:
    """Eq 2, in logarithms: the sum over segments of g1 + language_exponent * log P - insertion_penalty."""

    language_exponent: float = 1.0
    insertion_penalty: float = 0.0  # a negative one is a bonus

    def __post_init__(self) -> None:
        if not math.isfinite(self.language_exponent + self.insertion_penalty):
            raise UsageError(f"{self}: the exponent and the penalty must be finite")

    def join(self, prefix: Hypothesis, segment: Segment) -> float:
        return prefix.score + segment.g1 + language_score(self, segment)

    def finish(self, hypothesis: Hypothesis, log_probability: float) -> float:
        return hypothesis.score + self.language_exponent * log_probability

    def merge_key(self, hypothesis: Hypothesis) -> Hashable:
        return None


def language_score(g2: Product, segment: Segment) -> float:
    """What the language model and the insertion penalty add for a segment."""
    return g2.language_exponent * segment.log_probability - g2.insertion_penalty * segment.penalised


def weights_of(g2: Aggregation) -> Product:
    """Any g2's language exponent and insertion penalty, as far as it has them."""
    return Product(getattr(g2, "language_exponent", 1.0), getattr(g2, "insertion_penalty", 0.0))


@dataclass(frozen=True)
class SegmentMean(Product):
    """The product's root by the number of units, so that a string does not lose by having many. Pauses do not count."""

    def join(self, prefix: Hypothesis, segment: Segment) -> float:
        total = prefix.score * max(prefix.units, 1) + segment.g1 + language_score(self, segment)
        return total / max(prefix.units + segment.penalised, 1)

    def finish(self, hypothesis: Hypothesis, log_probability: float) -> float:
        return hypothesis.score + self.language_exponent * log_probability / max(hypothesis.units, 1)

    def merge_key(self, hypothesis: Hypothesis) -> Hashable:
        return hypothesis.units


@dataclass(frozen=True)
class FrameMean(Product):
    """The mean over frames, each with the g1 of its segment: long segments weigh more, and all times compare."""

    def join(self, prefix: Hypothesis, segment: Segment) -> float:
        total = prefix.score * prefix.time + (segment.end - segment.start) * segment.g1 + language_score(self, segment)
        return total / segment.end

    def finish(self, hypothesis: Hypothesis, log_probability: float) -> float:
        return hypothesis.score + self.language_exponent * log_probability / max(hypothesis.time, 1)
