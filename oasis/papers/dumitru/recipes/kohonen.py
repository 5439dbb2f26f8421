"""An HMM whose emissions come from the winning neuron of a Kohonen map."""

from dataclasses import dataclass

from oasis._support.checks import check_choices, check_ranges
from oasis.model import Model
from oasis.papers.dumitru.training.hybrids import HybridSettings, hybrid_model
from oasis.papers.dumitru.training.kohonen import Lattice, fit_map
from oasis.sources.classifiers.networks import Classifier
from oasis.training.classifiers.perceptrons import Labelled
from oasis.training.data.records import TrainingData


@dataclass(frozen=True)
class Settings(HybridSettings):
    offsets: tuple[int, ...] = (-8, -4, 0, 4, 8)
    tied_states: int | None = 250
    discriminants: int | None = 24
    lattice: Lattice = "grid"
    neurons: int = 1024
    rate_exponent: float = 0.5  # the learning rate falls as t ** -rate_exponent; the paper also tries 1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choices(self, lattice=Lattice)
        check_ranges(self, neurons=(4, 4096), rate_exponent=(0, 2))


def train(data: TrainingData, settings: Settings) -> Model:
    def fit(training: Labelled, held_out: Labelled, n_states: int) -> Classifier:
        return fit_map(training, n_states, settings.lattice, settings.neurons, settings.rate_exponent, data.seed)

    return hybrid_model("kohonen", data, settings, fit, exponent=0.5)
