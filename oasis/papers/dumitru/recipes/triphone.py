"""Word-internal triphones, whose states are tied by decision trees."""

from dataclasses import dataclass, replace

import numpy as np

from oasis._support.checks import check_ranges
from oasis._support.progress import progress
from oasis.model import Model
from oasis.papers.common.aligned_frames import AlignedFrames
from oasis.papers.common.assembly import MIXTURE_EXPONENT, state_model
from oasis.papers.common.unit_classes import questions_for
from oasis.papers.dumitru.training.states import StateSettings, fit_states, likeliest_states
from oasis.papers.dumitru.training.tying import ContextSums, states_in_context, tie
from oasis.papers.dumitru.triphones import TiedTriphones
from oasis.sources.classifiers.mixtures import GaussianMixtures
from oasis.training.data.records import TrainingData
from oasis.training.hmm.baum_welch import Hmm, Transcribed, reestimate
from oasis.training.hmm.mixtures import fit_mixtures


@dataclass(frozen=True)
class Settings(StateSettings):
    threshold: float = 600.0  # the log likelihood that a split must gain: the paper's TL
    least_frames: int = 100  # in a leaf
    gaussians: int = 6  # in each state
    passes: int = 2  # of embedded Baum-Welch after the tying

    def __post_init__(self) -> None:
        super().__post_init__()
        check_ranges(self, threshold=(0, np.inf), least_frames=(1, np.inf), gaussians=(1, 1024), passes=(0, 100))


def train(data: TrainingData, settings: Settings) -> Model:
    corpus = AlignedFrames.for_training(data, settings)
    monophones = fit_states(corpus, settings.states_for(corpus), settings.gaussians)
    seen, self_loops = ContextSums.of(corpus, likeliest_states(corpus, monophones)), monophones.self_loops
    questions, shape = questions_for(data.units, corpus), (corpus.n_units, -1)
    topology, labels = tie(seen, questions, self_loops.reshape(shape), settings.threshold, settings.least_frames)
    hmm = Hmm(fit_mixtures(corpus.frames, labels, topology.n_states, settings.gaussians), topology.staying)
    utterances = _transcribed(corpus, topology)
    for _ in progress(range(settings.passes), "Baum-Welch", settings.passes):
        hmm = reestimate(_with_monophones(hmm, monophones), utterances)[0]
    hmm = _with_monophones(hmm, monophones)
    topology = replace(topology, staying=hmm.self_loops)
    return state_model("triphone", data, settings, hmm.emissions, MIXTURE_EXPONENT, topology)


def _transcribed(corpus: AlignedFrames, topology: TiedTriphones) -> list[Transcribed]:
    states = states_in_context(topology, corpus)
    return [
        Transcribed(corpus.frames[corpus.spans[at[0], 0] : corpus.spans[at[-1], 1]], states[at].ravel())
        for at in corpus.by_utterance()
    ]


def _with_monophones(hmm: Hmm, monophones: Hmm) -> Hmm:
    """The leaves have taken the monophones' frames, so those keep what they had learned before."""

    def spliced(first: np.ndarray, whole: np.ndarray) -> np.ndarray:
        return np.concatenate([first, whole[len(first) :]])

    old, new = monophones.emissions, hmm.emissions
    arrays = map(spliced, (old.log_weights, old.means, old.variances), (new.log_weights, new.means, new.variances))
    return Hmm(GaussianMixtures(*arrays), spliced(monophones.self_loops, hmm.self_loops))
