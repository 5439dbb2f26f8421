"""What the sources say of a block of frames, before fusion."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class SourceScores:
    """`Fusion.table` turns these into the search's `Table`, whose `end`, `longest` and `spans` they share."""

    end: int
    longest: int
    n_units: int
    spans: np.ndarray
    by_source: Mapping[str, np.ndarray]  # each (n_spans, n_units), or (n_spans, 1) for all units alike

    @staticmethod
    def joined(blocks: Sequence["SourceScores"]) -> "SourceScores":
        """Consecutive blocks as one."""
        last, spans = blocks[-1], np.concatenate([block.spans for block in blocks])
        by_source = {name: np.concatenate([block.by_source[name] for block in blocks]) for name in last.by_source}
        return SourceScores(last.end, last.longest, last.n_units, spans, by_source)
