"""Tambakas and others: prototypes and histograms, boundaries proposed by rules, and two passes for word lists."""

from dataclasses import dataclass, replace

import numpy as np

from oasis._support.checks import check_ranges
from oasis.features.streaming import FrontEnd
from oasis.model import Model
from oasis.papers.common.aligned_frames import AlignedFrames, FrameSettings
from oasis.papers.common.assembly import PHONE_SEARCH, SEGMENT_SEARCH
from oasis.papers.common.linear_prediction import LinearPrediction
from oasis.papers.common.short_time import LogEnergy, ShortTime
from oasis.papers.common.unit_classes import context_classes
from oasis.papers.tambakas.boundaries import PrototypeBoundaries
from oasis.papers.tambakas.preselection import Preselection
from oasis.papers.tambakas.training.confusions import confusion_costs
from oasis.papers.tambakas.training.energy_analysis import find_rules
from oasis.papers.tambakas.training.histograms import fit_distances, fit_durations, fit_prototypes
from oasis.sources import Fusion, Source
from oasis.sources.tables.segmentation import Segmentation
from oasis.training.data.records import TrainingData

_FRONT_END = ShortTime((LogEnergy(), LinearPrediction(20)), derivatives=1)


@dataclass(frozen=True)
class Settings(FrameSettings):
    front_end: FrontEnd = _FRONT_END  # a frame must begin with its log energy
    prototypes: int = 16  # for each unit
    least_transition: float = 1.0  # of log energy: about 4 dB
    rules: bool = True  # without them it is the paper's baseline
    shortlist: int | None = 40  # words that the first pass keeps

    def __post_init__(self) -> None:
        super().__post_init__()
        check_ranges(self, prototypes=(1, 1024), least_transition=(0, 100), shortlist=(1, 1e6))


def train(data: TrainingData, settings: Settings) -> Model:
    corpus = AlignedFrames.for_training(data, settings)
    prototypes = fit_prototypes(corpus, settings.prototypes, data.seed)
    rules = find_rules(corpus, context_classes(data.units, corpus)) if settings.rules else None
    frames, counts = (np.bincount(units, minlength=corpus.n_units) for units in (corpus.frame_units, corpus.units))
    means = np.clip(np.rint(frames / np.maximum(counts, 1)), 1, corpus.longest).astype(int)
    boundaries = PrototypeBoundaries(prototypes, means, settings.least_transition, rules)
    sources: dict[str, Source] = {"prototypes": fit_distances(corpus, prototypes), "durations": fit_durations(corpus)}
    model = Model(
        system="energy-rules",
        units=data.units,
        lexicon=data.lexicon,
        front_end=settings.front_end,
        fusion=Fusion(sources, {"prototypes": 0.3, "durations": 0.5}),
        segmentation=Segmentation(corpus.longest, boundaries=boundaries),
        search=SEGMENT_SEARCH,
        phone_search=PHONE_SEARCH,
    )
    if settings.shortlist is None:
        return model
    costs = confusion_costs(model, corpus)
    return replace(model, preselection=Preselection(costs, model.phone_search, settings.shortlist))
