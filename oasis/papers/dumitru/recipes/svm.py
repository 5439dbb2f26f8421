"""An HMM whose emissions come from support vector machines, one for each pair of states."""

from dataclasses import dataclass

from sklearn.svm import SVC

from oasis._support.checks import check_ranges
from oasis.model import Model
from oasis.papers.dumitru.training.hybrids import HybridSettings, hybrid_model
from oasis.sources.classifiers.networks import Classifier
from oasis.training.classifiers.estimators import fit_classifier
from oasis.training.classifiers.perceptrons import Labelled
from oasis.training.data.records import TrainingData


@dataclass(frozen=True)
class Settings(HybridSettings):
    offsets: tuple[int, ...] = (-12, -8, -4, 0, 4, 8, 12)
    tied_states: int | None = 200
    discriminants: int | None = 40
    examples: int = 45  # nearly each becomes a support vector, which every frame is then compared with
    cost: float = 3.0  # C, of an example on the wrong side of the margin

    def __post_init__(self) -> None:
        super().__post_init__()
        check_ranges(self, cost=(1e-6, 1e6))


def train(data: TrainingData, settings: Settings) -> Model:
    def fit(training: Labelled, held_out: Labelled, n_states: int) -> Classifier:
        return fit_classifier(SVC(C=settings.cost), training, held_out, n_states, data.seed)

    return hybrid_model("svm", data, settings, fit, exponent=0.5)
