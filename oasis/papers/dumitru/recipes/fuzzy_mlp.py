"""An HMM whose emissions come from a perceptron with fuzzy inputs and outputs."""

from dataclasses import dataclass, field

from oasis._support.checks import check_ranges
from oasis.model import Model
from oasis.papers.dumitru.training.fuzzy_perceptron import Fuzziness, fit_fuzzy_perceptron
from oasis.papers.dumitru.training.hybrids import HybridSettings, hybrid_model
from oasis.sources.classifiers.networks import Classifier
from oasis.training.classifiers.perceptrons import Labelled
from oasis.training.data.records import TrainingData


@dataclass(frozen=True)
class Settings(HybridSettings):
    offsets: tuple[int, ...] = (-12, -8, -4, 0, 4, 8, 12)
    examples: int = 1000
    tied_states: int | None = 250
    discriminants: int | None = 40
    hidden_units: int = 256
    updates: int = 5000  # each from 256 examples
    fuzziness: Fuzziness = field(default_factory=Fuzziness)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_ranges(self, hidden_units=(1, 10_000), updates=(1, 1e9))


def train(data: TrainingData, settings: Settings) -> Model:
    def fit(training: Labelled, held_out: Labelled, n_states: int) -> Classifier:
        hidden, updates = settings.hidden_units, settings.updates
        return fit_fuzzy_perceptron(training, n_states, hidden, settings.fuzziness, updates, data.seed)

    return hybrid_model("fuzzy-mlp", data, settings, fit, exponent=0.5)
