"""The same two classifiers and a frame source, all over a small learned encoder. Training it needs PyTorch."""

from dataclasses import astuple, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from oasis._support.checks import check_ranges
from oasis.errors import ModelError, UsageError
from oasis.model import Model
from oasis.model.calibration import Calibration
from oasis.search import Beam, LongestPerUnit, Product, Search, StackSize
from oasis.sources import Fusion, Source
from oasis.sources.anti_phone import AntiPhoneClassifier
from oasis.sources.classifiers.networks import Perceptron, PoolingNetwork
from oasis.sources.frame_thirds import FrameThirds
from oasis.sources.fusion import ANTI_PHONE
from oasis.sources.phone import PhoneClassifier
from oasis.sources.tables.segmentation import Segmentation
from oasis.training.classifiers.perceptrons import as_half_precision
from oasis.training.data.records import TrainingData
from oasis.training.encoder.architecture import Architecture
from oasis.training.encoder.teacher import TARGET_WIDTH, Teacher
from oasis.whisper import files

try:
    from oasis.training.encoder.fitting import LEARNING_RATE, Objective, fit, usual_hours
    from oasis.training.encoder.losses import losses
    from oasis.training.encoder.network import LONGEST, SegmentalNetwork, exported
except ModuleNotFoundError as missing:
    raise UsageError('training an encoder needs PyTorch: install OASIS with its "train" extra') from missing

_CONTINUING_RATE = 1.5e-3
_ADAPTING_RATE = 2e-4  # low, so that the sounds which a few recordings lack are not forgotten
_HEAD = "project.weight", "durations", "output.weight", "output.bias"  # in the order of PoolingNetwork's fields


@dataclass(frozen=True)
class Settings:
    hours: float | None = None  # of augmented examples; by default 14 times the corpus, up to 210
    start: str | None = None  # a model whose encoder to start from
    adapt: bool = True  # if that model has the corpus's units, move its weights only a little and keep its tuning
    teacher: str | None = None  # a Whisper model, by name or folder, whose hidden layer the encoder learns to imitate
    beam: float = 24.0  # nats, in the search of a grammar

    def __post_init__(self) -> None:
        check_ranges(self, beam=(1, np.inf))
        if self.teacher is not None:
            files.require_extra()
            try:
                files.read_sizes(files.folder_of(self.teacher))
            except ModelError as error:
                raise UsageError(str(error)) from error


def train(data: TrainingData, settings: Settings) -> Model:
    hours = settings.hours or usual_hours(data)
    objective = Objective("encoder", partial(SegmentalNetwork, len(data.units)), losses)
    if settings.teacher is not None:
        network = partial(SegmentalNetwork, len(data.units), target_width=TARGET_WIDTH)
        objective = Objective("taught-encoder", network, losses, Teacher(settings.teacher, data))
    if settings.start is None:
        return model_of(fit(data, objective, Architecture(), hours, LEARNING_RATE), data, settings)
    start: Any = Model.load(settings.start)
    heads = _heads_of(start) if start.units == data.units else None
    rate = LEARNING_RATE if heads is None else _ADAPTING_RATE if settings.adapt else _CONTINUING_RATE
    fitted = fit(data, objective, Architecture.of(start), hours, rate, start.front_end.arrays, heads)
    return model_of(fitted, data, settings)


def _heads_of(model: Any) -> dict[str, dict[str, np.ndarray]]:
    sources = model.fusion.sources
    states = sources["frames"].classifier
    return {
        "phone": dict(zip(_HEAD, astuple(sources["phone"].network), strict=True)),
        "anti_phone": dict(zip(_HEAD, astuple(sources[ANTI_PHONE].network), strict=True)),
        "states": {"weight": states.weights[0], "bias": states.biases[0]},
    }


def model_of(network: SegmentalNetwork, data: TrainingData, settings: Settings) -> Model:
    weights = {name: as_half_precision(array) for name, array in exported(network).items()}

    def head(name: str) -> PoolingNetwork:
        return PoolingNetwork(*(weights[f"{name}.{part}"] for part in _HEAD))

    encoder: dict[str, np.ndarray] = {name: weights[f"encoder.{name}"] for name in network.encoder.state_dict()}
    sources: dict[str, Source] = {
        "phone": PhoneClassifier(head("phone")),
        ANTI_PHONE: AntiPhoneClassifier(head("anti_phone")),
        "frames": FrameThirds(Perceptron((weights["states.weight"],), (weights["states.bias"],))),
    }
    stopping = (LongestPerUnit((1, *[LONGEST] * (len(data.units) - 1))),)  # a pause is one frame that repeats
    return Model(
        system="segmental-encoder",
        units=data.units,
        lexicon=data.lexicon,
        front_end=replace(network.architecture.front_end, arrays=encoder),
        fusion=Fusion(sources, {"phone": 1.0, ANTI_PHONE: 1.25, "frames": 0.25}),
        segmentation=Segmentation(LONGEST, anti_phone_floor=-3.5),
        search=Search(Product(0.9, -2.2), pruning=(Beam(float(settings.beam)), StackSize(500)), stopping=stopping),
        phone_search=Search(Product(0.7, -1.4), pruning=(Beam(8.0), StackSize(100)), stopping=stopping),
        calibration=Calibration(threshold=0.15),  # with an encoder, fewer wrong results come near it
    )
