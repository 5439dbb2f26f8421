"""An HMM whose emissions come from a multilayer perceptron."""

from dataclasses import dataclass

from oasis._support.checks import check_ranges
from oasis.model import Model
from oasis.papers.dumitru.training.hybrids import HybridSettings, hybrid_model
from oasis.sources.classifiers.networks import Classifier
from oasis.training.classifiers.perceptrons import Labelled, fit_perceptron
from oasis.training.data.records import TrainingData


@dataclass(frozen=True)
class Settings(HybridSettings):
    offsets: tuple[int, ...] = (-10, -5, 0, 5, 10)
    tied_states: int | None = 300
    hidden_units: int = 256

    def __post_init__(self) -> None:
        super().__post_init__()
        check_ranges(self, hidden_units=(1, 10_000))


def train(data: TrainingData, settings: Settings) -> Model:
    def fit(training: Labelled, held_out: Labelled, n_states: int) -> Classifier:
        place = data.workspace.given(settings, [each.clip for each in data.training])
        return fit_perceptron("state", training, held_out, settings.hidden_units, n_states, place, data.seed)

    return hybrid_model("hybrid", data, settings, fit, exponent=0.5)
