"""An HMM over the encoder of `segmental-encoder`, trained on the same examples in the same way. It needs PyTorch."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from oasis._support.checks import check_ranges
from oasis.errors import UsageError
from oasis.model import Model
from oasis.search import Beam, Product, Search, StackSize
from oasis.search.topology import LeftToRight
from oasis.sources import Fusion
from oasis.sources.classifiers.networks import Perceptron
from oasis.sources.posteriors import ScaledPosteriors
from oasis.sources.tables.segmentation import Segmentation
from oasis.training.classifiers.perceptrons import as_half_precision
from oasis.training.data.records import TrainingData
from oasis.training.data.rooms import measured_rooms
from oasis.training.encoder.architecture import Architecture

try:
    from oasis.training.encoder.course import LEARNING_RATE, Objective, fit_encoder
    from oasis.training.encoder.fitting import usual_hours
    from oasis.training.encoder.hmm import STATE_EXPONENT, HmmNetwork, HmmObjective
    from oasis.training.encoder.network import exported
except ModuleNotFoundError as missing:
    raise UsageError('training an encoder needs PyTorch: install OASIS with its "train" extra') from missing


@dataclass(frozen=True)
class Settings:
    hours: float | None = None  # of augmented examples; by default 14 times the corpus, up to 210
    states: int = 2  # in each unit. A frame lasts 20 ms, and many phones are briefer than three.
    rooms: str | None = None  # a corpus of measured impulse responses, to train through beside simulated ones

    def __post_init__(self) -> None:
        check_ranges(self, states=(1, 10), hours=(0.001, np.inf))
        if self.rooms is not None:
            measured_rooms(self.rooms)


def train(data: TrainingData, settings: Settings) -> Model:
    architecture = Architecture()
    hmm = HmmObjective.of(data, settings.states, architecture.front_end.step)
    build = partial(HmmNetwork, len(data.units), settings.states)
    objective = Objective(f"encoder-with-{settings.states}-states", build, hmm.losses, rooms=settings.rooms)
    network = fit_encoder(data, objective, architecture, settings.hours or usual_hours(data), LEARNING_RATE)
    weights = {name: as_half_precision(array) for name, array in exported(network).items()}
    encoder: dict[str, np.ndarray] = {name: weights[f"encoder.{name}"] for name in network.encoder.state_dict()}
    classifier = Perceptron((weights["states.weight"],), (weights["states.bias"],))
    states = ScaledPosteriors(classifier, np.eye(len(hmm.log_priors), dtype=np.float32), hmm.log_priors)
    return Model(
        system="hmm-encoder",
        units=data.units,
        lexicon=data.lexicon,
        front_end=replace(architecture.front_end, arrays=encoder),
        fusion=Fusion({"states": states}, {"states": STATE_EXPONENT}),
        segmentation=Segmentation(1),
        topology=LeftToRight(hmm.self_loops),
        search=Search(Product(0.9, -2.0), pruning=(Beam(30.0), StackSize(1000))),
        phone_search=Search(Product(0.7, -1.4), pruning=(Beam(10.0), StackSize(300))),
    )
