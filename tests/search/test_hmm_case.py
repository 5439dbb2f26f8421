"""The search with Eq 1 as g1 is Viterbi's."""

from dataclasses import dataclass

import numpy as np
import pytest
from hmmlearn.base import BaseHMM

from oasis.search import Decoder, Extension, ListedLanguageModel, Search
from oasis.search.topology import LeftToRight, in_units
from oasis.sources import Fusion
from oasis.sources.hmm import HmmStates
from oasis.sources.scores import SourceScores
from oasis.sources.tables.builder import TableBuilder
from oasis.sources.tables.segmentation import Segmentation


@dataclass
class Given:
    def score_frames(self, frames):
        return frames


class GivenHmm(BaseHMM):
    def _compute_log_likelihood(self, frames):
        return frames


class Row(ListedLanguageModel):
    """The units in order, each once."""

    def __init__(self, n_units):
        self.n_units = n_units

    def start(self):
        return 0

    def final(self, state):
        return 0.0 if state == self.n_units else -np.inf

    def listed(self, state):
        return [Extension(state, 0.0, state + 1, f"unit {state}")] if state < self.n_units else []


@pytest.mark.parametrize("plain", [True, False])
@pytest.mark.parametrize("longest", [1, 4])
@pytest.mark.parametrize("seed", range(4))
def test_path_and_score_equal_hmmlearns(seed, longest, plain):
    rng = np.random.default_rng(seed)
    n_units, n_frames = int(rng.integers(1, 4)), 50
    staying = rng.uniform(0.2, 0.9, 3 * n_units)
    emissions = rng.normal(-3, 2, (n_frames, len(staying))).astype(np.float32)

    topology = LeftToRight(np.log(staying).reshape(n_units, 3))
    fusion = Fusion({"hmm": HmmStates(Given(), topology.self_loops)}, {"hmm": 1.0})
    blocks = TableBuilder(fusion, Segmentation(longest), topology.n_states).push(emissions, True)
    table = fusion.table(SourceScores.joined(list(blocks)))
    (solution,) = Decoder(topology.expand(Row(n_units))).decode(table, Search(plain=plain))

    # A state that emits nothing takes what leaves the last one, and only the last may emit the final frame.
    reference = GivenHmm(len(staying) + 1)
    reference.startprob_ = np.eye(len(staying) + 1)[0]
    reference.transmat_ = np.diag([*staying, 1.0]) + np.diag(1 - staying, 1)
    allowed = np.pad(emissions.astype(float), ((0, 0), (0, 1)), constant_values=-1e9)
    allowed[-1, :-2] = -1e9
    score, path = reference.decode(allowed)

    assert solution.score == pytest.approx(score, abs=1e-3)
    assert [each.unit for each in solution.segments for _ in range(each.start, each.end)] == path.tolist()
    assert max(each.end - each.start for each in solution.segments) > longest
    whole_units = [(each.unit, each.start) for each in in_units(solution, topology).segments]
    assert whole_units == [(unit, path.tolist().index(3 * unit)) for unit in range(n_units)]
