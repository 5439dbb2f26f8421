"""A generalised HMM for each unit, which scores whole segments by the Choquet integral."""

from dataclasses import dataclass

from oasis._support.checks import check_ranges
from oasis.model import Model
from oasis.papers.common.aligned_frames import AlignedFrames
from oasis.papers.common.assembly import MIXTURE_EXPONENT, segment_model
from oasis.papers.dumitru.fuzzy_hmm import FuzzyHmm
from oasis.papers.dumitru.training.states import StateSettings, fit_states
from oasis.sources import Fusion
from oasis.training.data.records import TrainingData


@dataclass(frozen=True)
class Settings(StateSettings):
    gaussians: int = 12  # in each state
    interaction: float = -0.5  # the measure's λ: 0 is additive, and at -1 a certain state gains nothing from another

    def __post_init__(self) -> None:
        super().__post_init__()
        check_ranges(self, gaussians=(1, 1024), interaction=(-1, 100))


def train(data: TrainingData, settings: Settings) -> Model:
    corpus = AlignedFrames.for_training(data, settings)
    hmm = fit_states(corpus, settings.states_for(corpus), settings.gaussians, settings.interaction)
    source = FuzzyHmm(hmm.emissions, hmm.self_loops.reshape(corpus.n_units, -1), settings.interaction)
    fusion = Fusion({"units": source}, {"units": MIXTURE_EXPONENT})
    return segment_model("fuzzy-hmm", data, settings, fusion, corpus.longest)
