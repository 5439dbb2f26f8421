"""The same two classifiers and a frame source, all over a small learned encoder. Training it needs PyTorch."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from oasis._support.checks import check_ranges
from oasis.errors import UsageError
from oasis.model import Model
from oasis.search import Beam, LongestPerUnit, Product, Search, StackSize
from oasis.sources import Fusion
from oasis.sources.fusion import ANTI_PHONE
from oasis.sources.tables.segmentation import Segmentation
from oasis.training.classifiers.perceptrons import as_half_precision
from oasis.training.data.records import TrainingData
from oasis.training.data.rooms import measured_rooms
from oasis.training.encoder.architecture import Architecture, has_segmental_heads
from oasis.training.encoder.labels import LONGEST
from oasis.training.encoder.teacher import TARGET_WIDTH, Teacher, check_teacher

try:
    from oasis.training.encoder.course import LEARNING_RATE, Objective, fit_encoder
    from oasis.training.encoder.fitting import usual_hours
    from oasis.training.encoder.losses import FRAME_EXPONENT, losses
    from oasis.training.encoder.network import SegmentalNetwork, exported
    from oasis.training.encoder.sources import heads_of, segmental_sources
    from oasis.training.second_pass.recipe import SecondPassSettings
except ModuleNotFoundError as missing:
    raise UsageError('training an encoder needs PyTorch: install OASIS with its "train" extra') from missing

_EXPONENTS = {"phone": 1.0, ANTI_PHONE: 1.0, "frames": FRAME_EXPONENT}  # of sequence training; tuning begins there
_CONTINUING_RATE = 1.5e-3
_ADAPTING_RATE = 2e-4  # low, so that the sounds which a few recordings lack are not forgotten


@dataclass(frozen=True)
class Settings:
    hours: float | None = None  # of augmented examples; by default 14 times the corpus, up to 210
    start: str | None = None  # a model whose encoder to start from
    adapt: bool = True  # if that model has the corpus's units, move its weights only a little and keep its tuning
    teacher: str | None = None  # a Whisper or a model with a second pass, whose hidden layer the encoder imitates
    beam: float = 24.0  # nats, in the search of a grammar
    rooms: str | None = None  # a corpus of measured impulse responses, to train through beside simulated ones
    keep_first_pass: bool = False  # the starting model's stays as it is
    second_pass: SecondPassSettings | None = field(default_factory=SecondPassSettings)

    def __post_init__(self) -> None:
        check_ranges(self, beam=(1, np.inf))
        if self.teacher is not None:
            check_teacher(self.teacher)
        if self.rooms is not None:
            measured_rooms(self.rooms)


def train(data: TrainingData, settings: Settings) -> Model:
    hours = settings.hours or usual_hours(data)
    objective = Objective("encoder", partial(SegmentalNetwork, len(data.units)), losses, rooms=settings.rooms)
    if settings.teacher is not None:
        network = partial(SegmentalNetwork, len(data.units), target_width=TARGET_WIDTH)
        objective = Objective("taught-encoder", network, losses, Teacher(settings.teacher, data), settings.rooms)
    if settings.start is None:
        return model_of(fit_encoder(data, objective, Architecture(), hours, LEARNING_RATE), data, settings)
    start: Any = Model.load(settings.start)
    heads = heads_of(start.fusion.sources) if start.units == data.units and has_segmental_heads(start) else None
    rate = LEARNING_RATE if heads is None else _ADAPTING_RATE if settings.adapt else _CONTINUING_RATE
    fitted = fit_encoder(data, objective, Architecture.of(start), hours, rate, start.front_end.arrays, heads)
    model = model_of(fitted, data, settings)
    return model if heads is None else model.with_exponents({name: start.exponents[name] for name in _EXPONENTS})


def model_of(network: SegmentalNetwork, data: TrainingData, settings: Settings) -> Model:
    encoder = {name: as_half_precision(array) for name, array in exported(network.encoder).items()}
    stopping = (LongestPerUnit((1, *[LONGEST] * (len(data.units) - 1))),)  # a pause is one frame that repeats
    return Model(
        system="segmental-encoder",
        units=data.units,
        lexicon=data.lexicon,
        front_end=replace(network.architecture.front_end, arrays=encoder),
        fusion=Fusion(segmental_sources(network), dict(_EXPONENTS)),
        segmentation=Segmentation(LONGEST, anti_phone_floor=-3.5),
        search=Search(Product(0.9, -2.2), pruning=(Beam(float(settings.beam)), StackSize(500)), stopping=stopping),
        phone_search=Search(Product(0.7, -1.4), pruning=(Beam(8.0), StackSize(100)), stopping=stopping),
    )
