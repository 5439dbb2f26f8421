"""Left-to-right states inside the units of an alignment."""

from dataclasses import dataclass

import numpy as np

from oasis._support.checks import check_ranges
from oasis.papers.common.aligned_frames import AlignedFrames, FrameSettings
from oasis.papers.dumitru.fuzzy_hmm import state_occupancies
from oasis.training.hmm.baum_welch import Hmm, self_loops_of
from oasis.training.hmm.mixtures import Statistics, fit_mixtures
from oasis.training.hmm.monophones import even_states

_PASSES = 3
_SECONDS_IN_A_STATE = 0.05


@dataclass(frozen=True)
class StateSettings(FrameSettings):
    states: int | None = None  # in each unit; by default one for each 50 ms of the median unit, and at least three

    def __post_init__(self) -> None:
        super().__post_init__()
        check_ranges(self, states=(1, 50))

    def states_for(self, corpus: AlignedFrames) -> int:
        median = np.median(corpus.durations[corpus.units > 0]) * corpus.step
        return self.states or max(3, round(median / _SECONDS_IN_A_STATE))


def fit_states(corpus: AlignedFrames, states_in_a_unit: int, gaussians: int, interaction: float = 0.0) -> Hmm:
    """Baum-Welch inside each segment, over the measure that `FuzzyHmm` describes."""
    labels = even_states(corpus.spans, corpus.units, states_in_a_unit)
    n_states = corpus.n_units * states_in_a_unit
    visits = np.repeat(np.bincount(corpus.units, minlength=corpus.n_units), states_in_a_unit)
    self_loops = self_loops_of(np.bincount(labels, minlength=n_states), visits)
    hmm = Hmm(fit_mixtures(corpus.frames, labels, n_states, gaussians), self_loops)
    for _ in range(_PASSES):
        statistics = Statistics.empty(hmm.emissions.means.shape)
        for unit in range(corpus.n_units):
            times, responsibilities, occupancies = _posteriors(corpus, hmm, unit, interaction)
            frames = corpus.frames[times]
            for k in range(states_in_a_unit):
                statistics.add(unit * states_in_a_unit + k, frames, responsibilities[:, :, k], occupancies[:, k])
        hmm = Hmm(statistics.mixtures(), self_loops_of(statistics.counts.sum(axis=1), visits))
    return hmm


def likeliest_states(corpus: AlignedFrames, hmm: Hmm) -> np.ndarray:
    """One for each frame."""
    labels = np.empty(len(corpus.frames), np.int64)
    for unit in range(corpus.n_units):
        times, _, occupancies = _posteriors(corpus, hmm, unit, 0.0)
        labels[times] = unit * occupancies.shape[1] + occupancies.argmax(axis=1)
    return labels


def _posteriors(
    corpus: AlignedFrames, hmm: Hmm, unit: int, interaction: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The times of a unit's frames, the components' responsibilities, and the states' occupancies."""
    n_states = len(hmm.self_loops) // corpus.n_units
    states, durations = unit * n_states + np.arange(n_states), corpus.durations[corpus.units == unit]
    times, bounds = np.flatnonzero(corpus.frame_units == unit), np.append(0, np.cumsum(durations))
    responsibilities, densities = hmm.emissions.responsibilities(corpus.frames[times], states)
    # A segment with fewer frames than states has no path, so it is divided evenly.
    occupancies = np.eye(n_states)[even_states(np.stack([bounds[:-1], bounds[1:]], axis=1), 0 * durations, n_states)]
    fits = durations >= n_states
    rows, bounds = np.repeat(fits, durations), np.append(0, np.cumsum(durations[fits]))
    occupancies[rows] = state_occupancies(densities[rows], bounds, hmm.self_loops[states], interaction)
    return times, responsibilities, occupancies
