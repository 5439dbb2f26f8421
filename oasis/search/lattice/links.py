"""The state lattice. A node is an end time and a language state, and a link is a segment that reached one."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oasis.search.aggregation import Product
from oasis.search.compiled import kernels

# Node 0 is the start. Links are in order of their ends. `loss` is how far one lay behind the best to reach its target.
LINK = np.dtype(
    [("loss", "f8"), ("g1", "f4"), *[(name, "i4") for name in ("source", "target", "arc", "start", "end")]], align=True
)
TOLERANCE = 1e-6  # of sums that differ only in their order


class LanguageArc(NamedTuple):
    unit: int
    log_probability: float
    label: str | None
    penalised: bool


class Ending(NamedTuple):
    score: float  # of the best whole path that ends at the node
    log_probability: float  # the language model's, of ending there


@dataclass(frozen=True)
class StateLattice:
    links: np.ndarray
    arcs: Mapping[int, LanguageArc]
    endings: Mapping[int, Ending]  # by node
    g2: Product
    n_frames: int
    n_nodes: int

    def within(self, beam: float) -> tuple[np.ndarray, np.ndarray]:
        """The links on a path that scores within `beam` of the best. And for each node, the least loss after it."""
        best = max((ending.score for ending in self.endings.values()), default=0.0)
        later_loss = np.full(self.n_nodes, np.inf)
        for node, ending in self.endings.items():
            later_loss[node] = best - ending.score
        return pruned(self.links, later_loss, beam), later_loss


def pruned(links: np.ndarray, later_loss: np.ndarray, beam: float) -> np.ndarray:
    """later_loss: given for the nodes where paths may end, and infinite elsewhere. The rest is filled in."""
    is_kept = np.zeros(len(links), np.bool_)
    kernels.mark_backwards(np.ascontiguousarray(links), later_loss, min(beam + TOLERANCE, 1e300), is_kept)
    return links[is_kept]
